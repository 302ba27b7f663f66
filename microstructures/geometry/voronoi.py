"""The Voronoi cells of points, on a torus or in a rectangle: the places nearest to each point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import Delaunay

from microstructures.arrays import Floats, Integers, cross, dot, norm
from microstructures.geometry.regions import OUTSIDE, SAME_POINT

_FIRST_MARGIN = 5  # mean spacings of the points, within which they are copied around the cell
_SHIFTS = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])


@dataclass(frozen=True, eq=False)
class Voronoi:
    """The sides of all cells. They are in order, and run anticlockwise round each cell.

    Positions are measured from the point of the side's own cell.
    """

    points: Floats  # (cells, 2)
    cell: Integers  # (sides,)
    neighbour: Integers  # (sides,) the cell on the right, or OUTSIDE
    shift: Integers  # (sides, 2) of the neighbour's copy
    starts: Floats  # (sides, 2)
    stops: Floats  # (sides, 2)

    @classmethod
    def of(cls, points: Floats, size: Floats, periodic: bool) -> "Voronoi":
        """The points must differ, and lie in the cell. In a window none may be on the border."""
        margin = _FIRST_MARGIN * np.sqrt(size.prod() / len(points))
        while True:
            found = _from_copies(points, size, periodic, margin)
            # A vertex is right if no point that was left out could be as near to it as its own.
            reach = np.abs(points[found.cell] + found.starts - size / 2) - size / 2
            if ((reach + norm(found.starts)[:, None] < margin) | (margin > size)).all():
                return found
            margin *= 2

    @cached_property
    def areas(self) -> Floats:
        return np.bincount(self.cell, cross(self.starts, self.stops), len(self.points)) / 2

    @property
    def centroids(self) -> Floats:
        """They are not wrapped into the cell."""
        triangle_areas = cross(self.starts, self.stops)[:, None] / 2
        moments = np.zeros_like(self.points)
        np.add.at(moments, self.cell, triangle_areas * (self.starts + self.stops) / 3)
        return self.points + moments / self.areas[:, None]

    @property
    def polygons(self) -> list[Floats]:
        """The corners (n, 2) of each cell."""
        corners = self.points[self.cell] + self.starts
        return np.split(corners, np.flatnonzero(np.diff(self.cell)) + 1)


def _from_copies(points: Floats, size: Floats, periodic: bool, margin: float) -> Voronoi:
    """The dual of the Delaunay triangulation of the points and of their copies within the margin.

    In a window, the copies are reflections in its sides.
    """
    shift = np.repeat(_SHIFTS, len(points), axis=0)
    original = np.tile(np.arange(len(points)), len(_SHIFTS))
    # A copy lies at base + offset. Kept apart, they give every copy of a triangle the same sides.
    base, offset = points[original], shift * size
    if not periodic:
        base, offset = np.where(shift, -base, base), 2 * np.maximum(offset, 0)
    near = (np.abs(base + offset - size / 2) < size / 2 + margin).all(axis=1)
    shift, original, base, offset = shift[near], original[near], base[near], offset[near]

    # Four points far away close the cells at the rim, and are too far to change any other.
    far = size / 2 + 4 * size.max() * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    base, offset = np.r_[base, far], np.r_[offset, 0 * far]
    shift, original = np.r_[shift, _SHIFTS[-4:]], np.r_[original, np.full(4, len(points))]
    delaunay = Delaunay((base + offset - size / 2) / size.max())
    triangles = delaunay.simplices  # anticlockwise

    def between(start: Integers, stop: Integers) -> Floats:
        return (base[stop] - base[start]) + (offset[stop] - offset[start])

    def circumcentres(triangle: Integers, seen_from: Integers) -> Floats:
        first = original[triangles[triangle]].argmin(axis=1)
        a, b, c = (triangles[triangle, (first + step) % 3] for step in range(3))
        return between(seen_from, a) + _circumcentres(between(a, b), between(a, c))

    # Each corner of a triangle at one of the points gives a side of that point's cell.
    triangle, corner = np.nonzero(triangles < len(points))
    cell, other = triangles[triangle, corner], triangles[triangle, (corner + 1) % 3]
    triangle_before = delaunay.neighbors[triangle, (corner + 2) % 3]
    starts, stops = circumcentres(triangle_before, cell), circumcentres(triangle, cell)
    neighbour = np.where(periodic | (other < len(points)), original[other], OUTSIDE)

    # Four points on one circle give a side of no length.
    sides = np.flatnonzero(norm(stops - starts) > 1e-3 * SAME_POINT * size.max())
    towards = between(cell, other)[sides]
    sides = sides[np.lexsort((np.arctan2(towards[:, 1], towards[:, 0]), cell[sides]))]
    return Voronoi(
        points, cell[sides], neighbour[sides], shift[other[sides]], starts[sides], stops[sides]
    )


def _circumcentres(b: Floats, c: Floats) -> Floats:
    """Of the triangles with the corners 0, b and c."""
    along = dot(c, c)[:, None] * b - dot(b, b)[:, None] * c
    return along[:, ::-1] * [-1, 1] / (2 * cross(b, c))[:, None]
