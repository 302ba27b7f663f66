"""Pictures of what is visible in a cell or a traced image: its families and their contacts."""

from typing import Protocol, runtime_checkable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from microstructures.arrays import Flags, Integers
from microstructures.drawing.grains import GRAIN_OPACITY, HasGrains, draw_grains
from microstructures.drawing.outlines import lines, polygons
from microstructures.drawing.style import COLOURS, UNITS, new_figure, plain, styled
from microstructures.geometry.regions import OUTSIDE, Geometry, RegionMap

_CONTACT = "#F0E442"  # Okabe and Ito's yellow, which no family has
_OUTLINES = ("#FF6A00", "#00B4FF", "#00D68F", "#FF6EC7")  # that show on black and on white
_COATING_OPACITY = 0.35
_PIXEL_OPACITY = 0.6  # so that the traced lines stand out
_MOST_PIXELS = 2000  # shown along a side


@runtime_checkable
class _HasPixels(Protocol):
    """A traced image, which is shown as its pixels with the traced boundaries on them."""

    @property
    def labels(self) -> Integers: ...

    @property
    def family_of_label(self) -> Integers: ...

    @property
    def backdrop(self) -> np.ndarray | None:
        """The user's own picture, which is then shown in place of the labels."""


@styled()
def plot_cell(cell: Geometry, unit: str = "", axes: Axes | None = None, title: str = "") -> Axes:
    """The geometry with a title and a legend, on the given axes or in a new figure."""
    if axes is None:
        _, (axes,) = new_figure(width=5, height=panel_height(cell, 4.5))
    draw_cell(axes, cell, unit)
    axes.set_title(title)
    keys: list[Artist] = []
    opacity = _PIXEL_OPACITY if isinstance(cell, _HasPixels) else None
    if isinstance(cell, HasGrains):
        opacity = GRAIN_OPACITY
    has_backdrop = isinstance(cell, _HasPixels) and cell.backdrop is not None
    for number, family in enumerate(cell.families if len(cell.families) > 1 else ()):
        label = plain(family.name) or f"family {number + 1}"
        if has_backdrop:
            keys.append(Line2D([], [], color=_outline_colour(number), lw=1.5, label=label))
        else:
            keys.append(Patch(color=_colour(number), alpha=opacity, label=label))
    if cell.region_map.is_contact.any() and not isinstance(cell, HasGrains):
        edge = [withStroke(linewidth=2.6, foreground="black")]
        keys.append(Line2D([], [], color=_CONTACT, lw=1.5, path_effects=edge, label="contact"))
    if keys:
        # Names are passed by themselves, or matplotlib would drop one that starts with "_".
        names = [str(key.get_label()) for key in keys]
        below = {"bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}
        axes.legend(keys, names, loc="upper center", ncols=3, **below)
    return axes


def draw_cell(
    axes: Axes, cell: Geometry, unit: str = "", colour: str | None = None, filled: bool = True
) -> None:
    """Draw the map of regions, cut to the cell. If `filled`, it has colours and shows contacts."""
    region_map = cell.region_map
    regions = region_map.regions
    width = min(0.6, 8 / np.sqrt(regions.particle.max() + 2))
    if isinstance(cell, _HasPixels):  # in which a single particle may be a whole network
        width = min(0.6, 25 / np.sqrt(len(region_map.arcs) + 1))
    is_boundary = regions.have_interface(region_map.sides)
    is_boundary |= regions.is_coating[region_map.sides].any(axis=1)
    is_boundary &= region_map.sides[:, 1] != OUTSIDE
    axes.add_collection(
        LineCollection(list(lines(region_map, is_boundary)), colors="black", linewidths=width)
    )
    if filled and isinstance(cell, HasGrains):
        draw_grains(axes, cell, width, by_family=len(cell.families) > 1)
    elif filled and isinstance(cell, _HasPixels) and cell.backdrop is not None:
        _outline_on_backdrop(axes, cell.backdrop, region_map, width)
    elif filled and isinstance(cell, _HasPixels):
        _show_pixels(axes, cell, region_map)
    elif filled:
        for number in range(len(cell.families)):
            for is_coating, opacity in ((True, _COATING_OPACITY), (False, 1.0)):
                chosen = (regions.family == number) & (regions.is_coating == is_coating)
                _fill(axes, region_map, chosen, to_rgba(colour or _colour(number), opacity))
    if filled and not isinstance(cell, HasGrains):  # all of whose boundaries are contacts
        contacts = list(lines(region_map, region_map.is_contact))
        for line_colour, factor in (("black", 3.0), (_CONTACT, 1.8)) if contacts else ():
            axes.add_collection(
                LineCollection(contacts, colors=line_colour, linewidths=factor * width)
            )
    suffix = f" ({UNITS.get(unit, unit)})" if unit else ""
    axes.set(xlim=(0, cell.size[0]), ylim=(0, cell.size[1]), aspect="equal")
    axes.set(xlabel=f"$x${suffix}", ylabel=f"$y${suffix}")


def panel_height(cell: Geometry, width: float) -> float:
    """Inches that suit a drawing of this width, with its labels."""
    return float(np.clip(width * cell.size[1] / cell.size[0], 1, 1.6 * width)) + 0.5


def _show_pixels(axes: Axes, image: _HasPixels, region_map: RegionMap) -> None:
    tints = np.array([to_rgba(colour, _PIXEL_OPACITY) for colour in COLOURS], np.float32)
    colours = np.r_[np.zeros((1, 4), np.float32), tints[image.family_of_label % len(COLOURS)]]
    step = 1 + (max(image.labels.shape) - 1) // _MOST_PIXELS
    width, height = region_map.size
    axes.imshow(
        colours[image.labels[::step, ::step]], extent=(0, width, 0, height), interpolation="none"
    )


def _outline_on_backdrop(
    axes: Axes, backdrop: np.ndarray, region_map: RegionMap, width: float
) -> None:
    """A boundary has the colour of the later family beside it."""
    right, top = region_map.size
    axes.imshow(backdrop, cmap="gray", extent=(0, right, 0, top), interpolation="none")
    is_inner = region_map.sides[:, 1] != OUTSIDE
    family = region_map.regions.family[region_map.sides].max(axis=1)
    for number in np.unique(family[is_inner]):
        own = list(lines(region_map, is_inner & (family == number)))
        axes.add_collection(
            LineCollection(own, colors=_outline_colour(number), linewidths=1.5 * width)
        )


def _fill(axes: Axes, region_map: RegionMap, chosen: Flags, colour: tuple[float, ...]) -> None:
    loops = [Path(np.r_[each, each[:1]], closed=True) for each in polygons(region_map, chosen)]
    if loops:  # `add_patch` would walk along every side to find the limits of the axes
        axes.add_artist(PathPatch(Path.make_compound_path(*loops), facecolor=colour, linewidth=0))


def _outline_colour(family: int) -> str:
    return _OUTLINES[family % len(_OUTLINES)]


def _colour(family: int) -> str:
    return COLOURS[family % len(COLOURS)]
