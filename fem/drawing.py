"""Pictures of a solved cell. This module imports matplotlib, so import it only when drawing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from scipy.spatial import Delaunay

from fem.solver.discrete import Discrete
from fem.solver.fields import sample
from microstructures import FittedImage, InputError, TracedImage
from microstructures.arrays import Floats, norm
from microstructures.drawing import draw_cell, new_figure, panel_height, plot_cell, styled
from microstructures.geometry import Geometry, periodic_images
from microstructures.meshing import bezier

_KINDS = ("temperature", "flux")
_TITLES: dict[type, str] = {
    TracedImage: "Image with its\ntraced boundaries",
    FittedImage: "Image with its\nfitted boundaries",
}
_TRIANGLES = 100_000  # about the most that a picture can show
_NO_FLOW = "No fields: the conductivity is 0 or\ninfinite in every direction"


@styled()
def plot_solution(
    cell: Geometry, discrete: Discrete, axes: Axes | None, kind: str | None, unit: str
) -> Axes | Figure:
    """One field on one pair of axes, or else the cell and both fields in a new figure."""
    if kind not in (None, *_KINDS):
        raise InputError(f'kind is {kind!r}: give "temperature" or "flux".')
    if axes is None and kind is None:
        figure, (geometry, *panels) = new_figure(3, width=4, height=panel_height(cell, 3) + 0.4)
        plot_cell(cell, unit, geometry, _TITLES.get(type(cell), "Cell"))
        _draw_fields(dict(zip(_KINDS, panels, strict=True)), cell, discrete, unit)
        return figure
    if axes is None:
        _, (axes,) = new_figure(width=5.5, height=panel_height(cell, 4.2))
    _draw_fields({kind or "flux": axes}, cell, discrete, unit)
    return axes


def _direction_of_flow(discrete: Discrete) -> tuple[Floats, str] | None:
    """A unit vector along which K is neither 0 nor infinite, and its name. It is x if it can be."""
    directions = np.hstack([loading.directions for loading in discrete.loadings])
    for axis, name in zip(np.eye(2), ("along $x$", "along $y$"), strict=True):
        if np.allclose(directions @ directions.T @ axis, axis, rtol=0, atol=1e-12):
            return axis, name
    if not directions.size:
        return None
    x, y = direction = directions[:, 0] * np.sign(directions[0, 0])
    return direction, f"at {np.degrees(np.arctan2(y, x)):.3g}° to $x$"


def _mean_flux(discrete: Discrete, gradient: Floats) -> Floats:
    """K times the gradient, without the directions in which K is infinite."""
    flux = np.zeros(2)
    for loading, (temperature, _) in zip(discrete.loadings, discrete.fields, strict=True):
        directions, energy = loading.directions, loading.temperature.system.energy(temperature)
        flux += directions @ energy @ directions.T @ gradient / discrete.mesh.size.prod()
    return flux


def _draw_fields(panels: dict[str, Axes], cell: Geometry, discrete: Discrete, unit: str) -> None:
    """Places where a field is not determined, such as the temperature of a void, stay white."""
    for axes in panels.values():
        draw_cell(axes, cell, unit, filled=False)
    if (flow := _direction_of_flow(discrete)) is None:
        for axes in panels.values():
            axes.set_title(_NO_FLOW)
        return
    gradient, direction_name = flow
    degree = int(np.clip(np.sqrt(_TRIANGLES / len(discrete.mesh)), 1, 12))
    fields = sample(discrete, gradient, degree)

    element, shift = np.arange(len(fields.points)), np.zeros((len(fields.points), 2), int)
    if cell.region_map.periodic:
        low, high = fields.points.min(axis=1), fields.points.max(axis=1)
        element, shift = periodic_images((low + high) / 2, cell.size, (high - low).max() / 2)
    offsets = shift * cell.size
    points = fields.points[element] + offsets[:, None]
    within = ((points >= 0) & (points <= cell.size)).all(axis=2)

    if left := panels.get("temperature"):
        temperature = fields.temperature[element] + (offsets @ gradient)[:, None]
        temperature = (temperature - np.nanmin(temperature[within])) / (cell.size @ abs(gradient))
        _shade(left, points, temperature, degree, "cividis", np.nanmax(temperature[within]))
        left.set_title(f"Temperature / drop across the cell,\nfor a mean gradient {direction_name}")
        _add_colour_bar(left)
    if right := panels.get("flux"):
        flux = norm(fields.flux[element]) / norm(_mean_flux(discrete, gradient))
        _shade(right, points, flux, degree, "magma", np.nanpercentile(flux[within], 98))
        right.set_title(f"Heat flux / mean heat flux,\nfor a mean gradient {direction_name}")
        _add_colour_bar(right, extend="max")


def _add_colour_bar(axes: Axes, extend: str = "neither") -> None:
    """As an inset, it is as high as the cell, and the layout leaves room for its numbers."""
    place = axes.inset_axes((1.04, 0, 0.05, 1))
    axes.figure.colorbar(axes.collections[-1], cax=place, extend=extend)


def _shade(
    axes: Axes, points: Floats, values: Floats, degree: int, colours: str, top: float
) -> None:
    """Colour each element from its own values, so that jumps stay sharp."""
    known = np.isfinite(values).all(axis=1)
    points, values = points[known], values[known]
    small = Delaunay(bezier.lattice(degree) @ [[1, 0], [0.5, 0.75]]).simplices
    triangles = (small + values.shape[1] * np.arange(len(values))[:, None, None]).reshape(-1, 3)
    net = Triangulation(points[..., 0].ravel(), points[..., 1].ravel(), triangles)
    axes.tripcolor(
        net, values.ravel(), shading="gouraud", cmap=colours, clim=(0, top), rasterized=True
    )
