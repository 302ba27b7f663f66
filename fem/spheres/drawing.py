"""Pictures of a solved box. This module imports matplotlib, so import it only when drawing."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.spheres.fields import PointFields
from microstructures import Box, InputError
from microstructures.arrays import Floats
from microstructures.drawing import UNITS, draw_section, new_figure, plot_box, styled

_KINDS = ("temperature", "flux")
_POINTS = 60_000  # on the section


@styled()
def plot_section(
    box: Box,
    fields_at: Callable[[Floats], PointFields],
    mean_flux: float,
    z: float | None,
    axes: Axes | None,
    kind: str | None,
    unit: str,
) -> Axes | Figure:
    """One field on one pair of axes, or else the box and both fields in a new figure.

    The fields and their mean flux are those of a unit gradient along x.
    """
    if kind not in (None, *_KINDS):
        raise InputError(f'kind is {kind!r}: give "temperature" or "flux".')
    z = _through_a_large_sphere(box) if z is None else z % box.size[2]
    height = float(np.clip(3 * box.size[1] / box.size[0], 2, 4.8)) + 0.9
    drawn: Axes | Figure
    if axes is None and kind is None:
        drawn, (view, *both) = new_figure(3, width=4, height=height)
        plot_box(box.size, box.families, unit, view, "Box, with the section dashed", section=z)
        panels = dict(zip(_KINDS, both, strict=True))
    else:
        drawn = axes or new_figure(width=5.5, height=1.3 * height)[1][0]
        panels = {kind or "flux": drawn}

    width, depth = box.size[:2]
    counts = np.ceil(np.sqrt(_POINTS / (width * depth)) * box.size[:2]).astype(int)
    x, y = ((np.arange(n) + 0.5) / n * side for n, side in zip(counts, (width, depth), strict=True))
    fields = fields_at(np.stack(np.broadcast_arrays(x, y[:, None], z), axis=-1))
    temperature = (fields.temperature - np.nanmin(fields.temperature)) / width
    flux = np.linalg.norm(fields.flux, axis=-1) / mean_flux
    looks = {
        "temperature": (temperature, "Temperature / drop across the box", "cividis", 100),
        "flux": (flux, "Heat flux / mean heat flux", "magma", 98),
    }
    for name, panel in panels.items():
        values, title, colours, percentile = looks[name]
        limits = 0, np.nanpercentile(values, percentile)
        image = panel.imshow(
            values, colours, origin="lower", extent=(0, width, 0, depth), clim=limits
        )
        draw_section(panel, box.size, box.families, z, unit)
        place = f"$z$ = {z:.3g} {UNITS.get(unit, unit)}".strip()
        panel.set_title(f"{title} at {place},\nfor a mean gradient along $x$")
        bar = panel.inset_axes((1.04, 0, 0.05, 1))
        panel.figure.colorbar(image, cax=bar, extend="max" if percentile < 100 else "neither")
    return drawn


def _through_a_large_sphere(box: Box) -> float:
    """The z of the centre that is nearest to half the height, among the largest spheres."""
    if not box.count:
        return float(box.size[2] / 2)
    heights = box.centres[box.outer_radii > 0.8 * box.outer_radii.max(), 2]
    return float(heights[np.abs(heights - box.size[2] / 2).argmin()])
