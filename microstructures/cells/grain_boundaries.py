"""From Voronoi cells to the map of regions of a polycrystal.

An interface lies between two regions, but in a small cell a grain meets its own periodic copy. So
a triangle on either side of such a boundary is a region of its own, and is bonded to its grain.
"""

import numpy as np

from microstructures.arrays import Floats, Integers, norm
from microstructures.geometry.regions import MATRIX, OUTSIDE, RegionMap, Regions
from microstructures.geometry.segments import Segments
from microstructures.geometry.voronoi import Voronoi


def map_of_grains(
    voronoi: Voronoi, size: Floats, periodic: bool, family: Integers, angles: Floats
) -> RegionMap:
    """`family` and `angles` are those of each grain. Grain i is region i + 1."""
    grain, neighbour, count = voronoi.cell, voronoi.neighbour, len(voronoi.points)
    sides = np.c_[grain + 1, np.where(neighbour == OUTSIDE, OUTSIDE, neighbour + 1)]
    once = (grain < neighbour) | (neighbour == OUTSIDE)
    lines = [(grain[once], voronoi.starts[once], voronoi.stops[once], sides[once])]

    # The other side of a boundary with a grain's own copy lies one period back.
    own = (grain == neighbour) & (voronoi.shift @ [2, 1] > 0)
    owner, starts, stops = grain[own], voronoi.starts[own], voronoi.stops[own]
    period = voronoi.shift[own] * size
    near, far = 1 + count + np.arange(2 * len(owner)).reshape(2, -1)
    lines.append((owner, starts, stops, np.c_[near, far]))
    for region, start, stop in ((near, starts, stops), (far, stops - period, starts - period)):
        apex, bonded = _incentres(start, stop), np.c_[region, owner + 1]
        lines += [(owner, stop, apex, bonded), (owner, apex, start, bonded)]

    origin, starts, stops, sides = map(np.concatenate, zip(*lines, strict=True))
    segments = Segments(voronoi.points[origin] + starts, stops - starts)
    grain_of_region = np.r_[np.arange(count), owner, owner]
    regions = Regions(
        family=np.r_[MATRIX, family[grain_of_region]],
        particle=np.r_[MATRIX, grain_of_region],
        is_coating=np.zeros(1 + len(grain_of_region), bool),
        angles=np.r_[0, angles[grain_of_region]],
        beside_own_copy=np.r_[near, far],
    )
    largest = 1 + int(voronoi.areas.argmax())
    return RegionMap.of(size, periodic, segments, regions, segments.arcs(), sides, largest)


def _incentres(a: Floats, b: Floats) -> Floats:
    """Of the triangles with the corners 0, a and b. Each corner weighs as the side opposite it."""
    perimeters = norm(a) + norm(b) + norm(b - a)
    return (norm(b)[:, None] * a + norm(a)[:, None] * b) / perimeters[:, None]
