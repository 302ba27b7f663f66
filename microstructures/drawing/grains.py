"""Pictures of the grains of a polycrystal, and of their orientations."""

from typing import Protocol, runtime_checkable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array

from microstructures.arrays import Floats, Integers, norm, turned
from microstructures.drawing.style import COLOURS
from microstructures.geometry.neighbours import periodic_images
from microstructures.geometry.regions import RegionMap
from microstructures.geometry.voronoi import Voronoi

GRAIN_OPACITY = 0.7  # so that the boundaries and the dashes stand out
_DASH = 0.45  # its length, over the square root of the grain's area


@runtime_checkable
class HasGrains(Protocol):
    @property
    def voronoi(self) -> Voronoi: ...

    @property
    def region_map(self) -> RegionMap: ...


def draw_grains(axes: Axes, polycrystal: HasGrains, width: float, by_family: bool) -> None:
    """Each grain has a dash along its x axis, and the colour of its family or of that angle."""
    voronoi, region_map = polycrystal.voronoi, polycrystal.region_map
    grain, offsets = _copies(voronoi, region_map)
    family, angles = region_map.regions.family[grain + 1], region_map.regions.angles[grain + 1]

    polygons = voronoi.polygons
    corners = [polygons[each] + offset for each, offset in zip(grain, offsets, strict=True)]
    fill = PolyCollection(corners, linewidths=0)
    if by_family:
        fill.set_facecolor(to_rgba_array(COLOURS, GRAIN_OPACITY)[family % len(COLOURS)].tolist())
    else:
        cyclic = colormaps["twilight"](np.linspace(0, 1, 180))
        fill.set(cmap=ListedColormap(1 - GRAIN_OPACITY * (1 - cyclic)), norm=Normalize(0, 180))
        fill.set_array(angles % 180)
        bar = axes.inset_axes((1.04, 0, 0.05, 1))
        axes.figure.colorbar(fill, cax=bar, ticks=range(0, 181, 45), label="Orientation (degrees)")
    axes.add_collection(fill)

    middles = voronoi.centroids[grain] + offsets
    halves = turned(np.c_[_DASH / 2 * np.sqrt(voronoi.areas[grain]), 0 * angles], angles)
    dashes = np.stack([middles - halves, middles + halves], axis=1)
    axes.add_collection(LineCollection(list(dashes), colors="black", linewidths=2 * width))


def _copies(voronoi: Voronoi, region_map: RegionMap) -> tuple[Integers, Floats]:
    """The grain and the offset of each periodic copy that may be seen in the cell."""
    if not region_map.periodic:
        return np.arange(len(voronoi.points)), 0 * voronoi.points
    grain, shift = periodic_images(voronoi.points, region_map.size, norm(voronoi.starts).max())
    return grain, shift * region_map.size
