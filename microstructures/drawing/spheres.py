"""Pictures of a box of spheres: a view from outside, and the circles of a section."""

from collections.abc import Sequence
from itertools import product
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from microstructures.arrays import Floats
from microstructures.drawing.style import COLOURS, UNITS, new_figure, plain, styled
from microstructures.geometry.neighbours import periodic_images

_PIXELS = 900  # along the longer side of the view
_AZIMUTH, _ELEVATION = np.radians([30, 22])
# The rows point to the right, upwards, and away from the viewer, who sees x to the right and z up.
_RIGHT = np.array([np.cos(_AZIMUTH), np.sin(_AZIMUTH), 0])
_AWAY = np.cos(_ELEVATION) * np.array([-_RIGHT[1], _RIGHT[0], -np.tan(_ELEVATION)])
_VIEW = np.array([_RIGHT, np.cross(_RIGHT, _AWAY), _AWAY])
_LIGHT = np.array([-0.36, 0.48, -0.8]) @ _VIEW
_NEAREST_CORNER = np.array([1, 0, 1])


class _Spheres(Protocol):
    @property
    def centres(self) -> Floats: ...
    @property
    def radii(self) -> Floats: ...
    @property
    def outer_radii(self) -> Floats: ...
    @property
    def name(self) -> str: ...


@styled()
def plot_box(
    size: Floats,
    families: Sequence[_Spheres],
    unit: str,
    axes: Axes | None,
    title: str,
    section: float | None = None,
) -> Axes:
    """The spheres as the faces of the box cut them. A dashed line marks a `section` at that z."""
    if axes is None:
        _, (axes,) = new_figure(width=5, height=5)
    corners = np.array(list(product([0, 1], repeat=3)))
    seen = (corners * size) @ _VIEW[:2].T
    (left, bottom), (right, top) = seen.min(axis=0), seen.max(axis=0)
    pixel = max(right - left, top - bottom) / _PIXELS
    across, up = np.arange(left, right, pixel), np.arange(bottom, top, pixel)
    image = _rendered(size, families, across + pixel / 2, up + pixel / 2)
    extent = (left, across[-1] + pixel, bottom, up[-1] + pixel)
    axes.imshow(image, extent=extent, origin="lower", zorder=1)

    for start, stop in product(corners, repeat=2):
        if (stop >= start).all() and (stop - start).sum() == 1:
            is_in_front = ((start == stop) & (start == _NEAREST_CORNER)).any()
            _line(axes, [start * size, stop * size], zorder=2 * is_in_front, linewidths=0.7)
    if section is not None:
        ends = np.array([[0, 0], [1, 0], [1, 1]]) * size[:2]
        _line(axes, np.c_[ends, [section] * 3], zorder=2, linestyles="dashed", linewidths=1)

    labels = (
        ([0.5, 0, 0], "right", "top"),
        ([1, 0.5, 0], "left", "top"),
        ([0, 0, 0.5], "right", "center"),
    )
    for name, side, (middle, horizontal, vertical) in zip("xyz", size, labels, strict=True):
        text = f" ${name}$: {side:.3g} {UNITS.get(unit, unit)} "
        turn = 90 if name == "z" else 0
        x, y, _ = _VIEW @ (middle * size)
        axes.text(x, y, text, ha=horizontal, va=vertical, rotation=turn)
    if len(families) > 1:
        keys = [Patch(color=COLOURS[number % len(COLOURS)]) for number in range(len(families))]
        names = [plain(each.name) or f"family {n + 1}" for n, each in enumerate(families)]
        axes.legend(keys, names, loc="upper center", ncols=3, bbox_to_anchor=(0.5, 0))
    margin = 5 * pixel
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    axes.set_axis_off()
    axes.set_title(title)
    return axes


def draw_section(
    axes: Axes, size: Floats, families: Sequence[_Spheres], z: float, unit: str
) -> None:
    """The circles in which the plane at this z cuts the spheres and their cores."""
    width = min(0.6, 6 / np.cbrt(1 + sum(len(family.radii) for family in families)))
    for family in families:
        index, shift = periodic_images(family.centres, size, family.outer_radii.max(initial=0))
        centres = family.centres[index] + shift * size
        for radii in np.unique([family.radii, family.outer_radii], axis=0):
            squares = radii[index] ** 2 - (centres[:, 2] - z) ** 2
            diameters = 2 * np.sqrt(squares[squares > 0])
            circles = EllipseCollection(
                diameters,
                diameters,
                0,
                units="xy",
                offsets=centres[squares > 0, :2],
                offset_transform=axes.transData,
            )
            circles.set(facecolor="none", edgecolor="black", linewidth=width)
            axes.add_collection(circles)
    suffix = f" ({UNITS.get(unit, unit)})" if unit else ""
    axes.set(xlim=(0, size[0]), ylim=(0, size[1]), aspect="equal")
    axes.set(xlabel=f"$x${suffix}", ylabel=f"$y${suffix}")


def _rendered(size: Floats, families: Sequence[_Spheres], across: Floats, up: Floats) -> Floats:
    """Colours (up, across, 4), from a ray through each pixel to the first sphere in the box."""
    origins = across[:, None] * _VIEW[0] + up[:, None, None] * _VIEW[1]
    at_faces = np.stack([-origins, size - origins]) / _AWAY
    enters, leaves = at_faces.min(axis=0).max(axis=-1), at_faces.max(axis=0).min(axis=-1)
    image, nearest = np.zeros((*enters.shape, 4)), leaves.copy()
    for number, family in enumerate(families):
        colour = np.array(to_rgb(COLOURS[number % len(COLOURS)]))
        index, shift = periodic_images(family.centres, size, family.outer_radii.max(initial=0))
        centres = family.centres[index] + shift * size
        for centre, core, radius in zip(
            centres, family.radii[index], family.outer_radii[index], strict=True
        ):
            x, y, depth = _VIEW @ centre
            rows = slice(*np.searchsorted(up, [y - radius, y + radius]))
            columns = slice(*np.searchsorted(across, [x - radius, x + radius]))
            window = rows, columns
            half_chord = np.sqrt(
                (radius**2 - (across[columns] - x) ** 2 - (up[rows, None] - y) ** 2).clip(0)
            )
            hit = np.maximum(depth - half_chord, enters[window])
            is_seen = hit < np.minimum(depth + half_chord, nearest[window])

            outwards = origins[window][is_seen] + hit[is_seen, None] * _AWAY - centre
            shaded = colour * (0.3 + 0.7 * (outwards @ _LIGHT / radius).clip(0))[:, None]
            whiteness = np.where(np.linalg.norm(outwards, axis=1) > core, 0.7, 0.3)[:, None]
            is_cut = (hit == enters[window])[is_seen, None]
            image[window][is_seen, :3] = np.where(is_cut, colour + whiteness * (1 - colour), shaded)
            image[window][is_seen, 3] = 1
            nearest[window][is_seen] = hit[is_seen]
    return image.clip(0, 1)


def _line(axes: Axes, points: Floats | list[Floats], **style: Any) -> None:
    axes.add_collection(LineCollection([np.array(points) @ _VIEW[:2].T], colors="black", **style))
