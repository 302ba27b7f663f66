"""A straight triangulation of a map's nodes and of free points, while it is being refined.

A window lies in the middle of a much larger torus, whose other triangles are dropped at the end.
So there is one kind of triangulation, and the border is a chain of arcs like any other.
"""

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, kink_sizes, norm
from microstructures.geometry.arcs import DEGREE, along
from microstructures.geometry.neighbours import close_pairs
from microstructures.geometry.regions import RegionMap
from microstructures.meshing.cuts import cuts
from microstructures.meshing.delaunay import triangulate

_TORUS = 8  # the period around a window, over its longer side
_SLIGHTEST_TIP = 0.1  # radians by which a boundary turns
_LONGEST_AT_TIP = 30  # edge at a tip, over the shortest there


class Draft:
    def __init__(self, region_map: RegionMap, longest: float) -> None:
        self.map = region_map
        free = _background(region_map, 0.6 * longest)
        points, size = np.r_[region_map.nodes, free], region_map.size
        self.vertex_of_node = np.arange(len(region_map.nodes))
        period = size
        if not region_map.periodic:
            points, period = np.r_[points, _surroundings(size)], np.full(2, _TORUS * size.max())
        self.triangulation = triangulate(points, period, centre=size / 2)
        self._free_spacing = np.full(len(self.triangulation.points), longest)
        self._tips = _tips(region_map)  # whose vertices have the same numbers

    def __len__(self) -> int:
        return len(self.triangulation.points)

    def in_cell(self) -> Flags:
        """Whether each triangle belongs to the cell, and not to the surroundings of a window."""
        if self.map.periodic:
            return np.ones(len(self.triangulation.triangles), bool)
        shifts = self.triangulation.shifts
        points = self.triangulation.points[self.triangulation.triangles]
        rounding = 1e-9 * self.map.size.max()
        within = (points > -rounding) & (points < self.map.size + rounding)
        return (within & (shifts == shifts[:, :1])).all(axis=(1, 2))

    def spacing(self) -> Floats:
        """The length that the edges at each vertex should have: at a node, that of its arcs.

        Where a tip almost touches another boundary, the field changes on every scale down to their
        distance. So the spacing there follows that distance, and the mesh is graded towards it.
        """
        ends, spacing = self.map.ends.ravel(), self._free_spacing.copy()
        lengths = np.bincount(ends, np.repeat(self.map.arcs.length, 2), len(self.map.nodes))
        spacing[self.vertex_of_node] = lengths / self.map.degrees

        if len(self._tips):
            triangles, corners = self.triangulation.triangles, self.triangulation.corners()
            triangle, corner = np.nonzero(np.isin(triangles, self._tips))
            edges = norm(corners[triangle, corner] - corners[triangle, corner - 1])
            np.minimum.at(spacing, triangles[triangle, corner], _LONGEST_AT_TIP * edges)
        return spacing

    def refine(self, to_split: Flags, points: Floats, spacing: Floats, near: Integers) -> None:
        """Split some arcs, and add free points, each with its spacing and a vertex close by."""
        known = len(self.map.nodes)
        starts = self.vertex_of_node[self.map.ends[to_split, 0]]
        if to_split.any():
            self.map = self.map.split(to_split, cuts(self.map, to_split))
        if self.map.periodic:
            points = points % self.map.size
        added = self.triangulation.add(np.r_[self.map.nodes[known:], points], np.r_[starts, near])
        self.vertex_of_node = np.r_[self.vertex_of_node, added[: len(starts)]]
        self._free_spacing = np.r_[self._free_spacing, np.zeros(len(starts)), spacing]


def _tips(region_map: RegionMap) -> Integers:
    """The nodes at which a boundary has a corner, and meets no other."""
    points = region_map.arcs.points
    tangents = along(points - points[:, :1], np.tile([0.0, 1.0], (len(points), 1)), derivative=1)
    kinks = kink_sizes(tangents, region_map.ends, len(region_map.nodes))
    return np.flatnonzero((region_map.degrees == 2) & (kinks > _SLIGHTEST_TIP))


def _background(region_map: RegionMap, spacing: float) -> Floats:
    """A grid of points where the cell has no boundary nearby."""
    size, arcs = region_map.size, region_map.arcs
    counts = np.ceil(size / spacing).astype(int)
    column, row = np.indices(counts).reshape(2, -1)
    grid = np.c_[column + 0.25 + 0.5 * (row % 2), row + 0.5] * size / counts
    middles = arcs.points[:, DEGREE // 2] + region_map.curves.centres[arcs.curve]
    clearance = np.full(len(grid), 0.3 * spacing)
    near = close_pairs(grid, clearance, middles, 0.6 * arcs.length, region_map.period)[0]
    return np.delete(grid, near, axis=0)


def _surroundings(size: Floats) -> Floats:
    """A coarse grid on the torus around a window, with no point in it or beside it."""
    steps = np.indices((_TORUS, _TORUS)).reshape(2, -1).T - (_TORUS - 1) / 2
    return size / 2 + steps[np.abs(steps).max(axis=1) > 1] * size.max()
