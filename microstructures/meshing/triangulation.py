"""A Delaunay triangulation on a torus, to which points can be added.

A new point splits its triangle in three, and edges are then flipped until all are Delaunay again
(Lawson 1977). Both steps are done for many triangles at once. Every test uses only the differences
between neighbouring points, so tiny features are as safe as large ones.

Side 3 t + e is edge e of triangle t. It starts at corner 3 t + e, and runs anticlockwise.
"""

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, cross, distinct, dot, norm
from microstructures.errors import MeshError
from microstructures.meshing.mesh import next_side, previous_side

_MOST_STEPS = 10_000  # of a walk, or of flipping


class Triangulation:
    """A corner lies at `points[vertex] + shift * period`. Some points may still be left out."""

    def __init__(
        self, points: Floats, period: Floats, triangles: Integers, shifts: Integers
    ) -> None:
        self.points, self.period = points, period
        self._vertex, self._shift = triangles.ravel(), shifts.reshape(-1, 2)
        self._opposite = self._find_opposites()
        self._flip_until_delaunay(np.arange(len(self._vertex)))

    @property
    def triangles(self) -> Integers:
        return self._vertex.reshape(-1, 3)

    @property
    def shifts(self) -> Integers:
        """(triangles, 3, 2)"""
        return self._shift.reshape(-1, 3, 2)

    def corners(self, which: Integers | slice = slice(None)) -> Floats:
        """(triangles, 3, 2)"""
        return self.points.take(self.triangles[which], axis=0) + self.shifts[which] * self.period

    def around(self, vertices: Flags) -> Flags:
        """Whether each triangle has one of these vertices."""
        first, second, third = vertices[self.triangles].T
        return first | second | third

    def add(self, points: Floats, near: Integers) -> Integers:
        """Add points, each not far from the vertex `near`. Returns their numbers."""
        vertices = len(self.points) + np.arange(len(points))
        self.points = np.r_[self.points, points]
        self.insert(vertices, near)
        return vertices

    def insert(self, vertices: Integers, near: Integers) -> None:
        """Join in points that are still left out."""
        triangle_at = np.empty(len(self.points), int)
        triangle_at[self._vertex] = np.arange(len(self._vertex)) // 3
        # In a scattered order, a crowd of points in one triangle is halved at each pass.
        order = np.argsort(_scattered_ranks(len(vertices)))
        vertices, triangles = vertices[order], triangle_at[near[order]]
        while len(vertices):
            triangles, shifts = self._locate(vertices, triangles)
            first = np.unique(triangles, return_index=True)[1]
            outer_sides = self._split_in_three(triangles[first], vertices[first], shifts[first])
            self._flip_until_delaunay(outer_sides)
            vertices, triangles = np.delete(vertices, first), np.delete(triangles, first)

    def _find_opposites(self) -> Integers:
        sides = np.arange(len(self._vertex))
        start, stop = self._vertex, self._vertex[next_side(sides)]
        step = (self._shift[next_side(sides)] - self._shift) @ [1, 1024]
        edge = np.minimum(start, stop) * len(self.points) + np.maximum(start, stop)
        one, other = np.lexsort((np.where(start < stop, step, -step), edge)).reshape(-1, 2).T
        if ((start[one] != stop[other]) | (step[one] != -step[other])).any():
            raise MeshError("The cell could not be triangulated. Widen its narrowest gaps.")
        opposite = np.empty_like(sides)
        opposite[one], opposite[other] = other, one
        return opposite

    def _vector(self, start: Integers, stop: Integers) -> Floats:
        """From one corner to another of the same triangle."""
        points, vertex, shift = self.points, self._vertex, self._shift
        difference = points.take(vertex[stop], axis=0) - points.take(vertex[start], axis=0)
        return difference + (shift.take(stop, axis=0) - shift.take(start, axis=0)) * self.period

    def _step_across(self, sides: Integers) -> Integers:
        """What crossing each side adds to the shift of a point."""
        beyond = next_side(self._opposite[sides])
        return self._shift.take(beyond, axis=0) - self._shift.take(sides, axis=0)

    def _locate(self, vertices: Integers, triangles: Integers) -> tuple[Integers, Integers]:
        """Walk from these triangles to those that hold the points. Also gives their shifts."""
        triangles, points = triangles.copy(), self.points[vertices]
        away = self.points[self._vertex[3 * triangles]] - points
        shifts = self._shift[3 * triangles] + np.rint(away / self.period).astype(int)
        rounding = 2 * np.finfo(float).eps * self.period.max()

        walking = np.arange(len(vertices))
        for _ in range(_MOST_STEPS):
            here = triangles[walking]
            sides = 3 * here + np.array([[0], [1], [2], [0]])  # once round the triangle
            corners = self.points.take(self._vertex[sides], axis=0) - points.take(walking, axis=0)
            corners += (
                self._shift.take(sides, axis=0) - shifts.take(walking, axis=0)
            ) * self.period
            edges = corners[1:] - corners[:-1]
            depth = cross(corners[:-1], edges) / norm(edges)  # of the point, inwards from each side
            outside = depth.min(axis=0) < -rounding
            if not outside.any():
                return triangles, shifts
            exits = (3 * here + depth.argmin(axis=0))[outside]
            walking = walking[outside]
            shifts[walking] += self._step_across(exits)
            triangles[walking] = self._opposite[exits] // 3
        raise MeshError("A point of the mesh could not be placed. Widen the narrowest gap.")

    def _split_in_three(
        self, triangles: Integers, vertices: Integers, shifts: Integers
    ) -> Integers:
        """Each side of a triangle becomes side 0 of a child, whose last corner is the new point."""
        old_sides = 3 * triangles[:, None] + np.arange(3)
        added = len(self.triangles) + np.arange(2 * len(triangles)).reshape(-1, 2)
        children = np.c_[triangles, added]
        vertex, shift = self._vertex[old_sides], self._shift[old_sides]

        self._vertex, self._shift, self._opposite = (
            np.concatenate([array, np.zeros((3 * added.size, *array.shape[1:]), int)])
            for array in (self._vertex, self._shift, self._opposite)
        )
        self._move_sides(old_sides.ravel(), 3 * children.ravel())
        following = [1, 2, 0]
        self._vertex[3 * children], self._shift[3 * children] = vertex, shift
        self._vertex[3 * children + 1] = vertex[:, following]
        self._shift[3 * children + 1] = shift[:, following]
        self._vertex[3 * children + 2] = vertices[:, None]
        self._shift[3 * children + 2] = shifts[:, None]
        self._join(3 * children + 1, 3 * children[:, following] + 2)
        return 3 * children.ravel()

    def _flip_until_delaunay(self, suspects: Integers) -> None:
        for _ in range(_MOST_STEPS):
            suspects = distinct(np.minimum(suspects, self._opposite[suspects]))
            wrong = suspects[self._is_not_delaunay(suspects)]
            if not len(wrong):
                return
            # A triangle can take part in one flip at a time. Scattered ranks let many flips go.
            triangles = np.array([wrong, self._opposite[wrong]]) // 3
            rank = _scattered_ranks(len(wrong))
            best = np.full(len(self.triangles), 2**32)
            np.minimum.at(best, triangles.ravel(), np.concatenate([rank, rank]))
            now = (best[triangles] == rank).all(axis=0)
            suspects = np.concatenate([wrong[~now], self._flip(wrong[now])])
        raise MeshError("The cell could not be triangulated. Widen its narrowest gaps.")

    def _is_not_delaunay(self, sides: Integers) -> Flags:
        """Whether the two angles that face an edge add up to over 180° (Cline and Renka 1984)."""
        both = np.array([sides, self._opposite[sides]])
        to_start, to_stop = self._vector(previous_side(both), np.array([both, next_side(both)]))
        sines, cosines = cross(to_start, to_stop), dot(to_start, to_stop)
        sine_of_sum = sines[0] * cosines[1] + cosines[0] * sines[1]
        tie = 1e-13 * (np.abs(sines) + np.abs(cosines)).prod(axis=0)
        obtuse = cosines < 0
        return obtuse.all(axis=0) | (obtuse.any(axis=0) & (sine_of_sum < -tie))

    def _flip(self, sides: Integers) -> Integers:
        """Replace each edge by the other diagonal. Returns the four sides around each."""
        both = np.concatenate([sides, self._opposite[sides]])
        across = self._opposite[both]
        # In each triangle, the side's end moves to the apex of the other triangle.
        end, other_end, other_apex = next_side(both), next_side(across), previous_side(across)
        vertex, shift = self._vertex[other_apex], self._shift[other_apex] - self._step_across(both)
        self._vertex[end], self._shift[end] = vertex, shift
        self._move_sides(other_end, both)
        self._join(end, other_end)
        return np.concatenate([both, previous_side(both)])

    def _move_sides(self, old: Integers, new: Integers) -> None:
        """Give sides new numbers. The sides that they face may be among them."""
        facing = self._opposite[old]
        renumbered = np.empty(len(self._opposite), int)
        renumbered[facing] = facing
        renumbered[old] = new
        self._join(new, renumbered[facing])

    def _join(self, sides: Integers, others: Integers) -> None:
        self._opposite[sides], self._opposite[others] = others, sides


def _scattered_ranks(count: int) -> Integers:
    """Distinct numbers below 2³² in no order: the multiples of the golden ratio (Knuth)."""
    return np.arange(count) * 2654435761 % 2**32


def circumcircles(corners: Floats) -> tuple[Floats, Floats]:
    """The centres and radii for triangles (n, 3, 2)."""
    b, c = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    along = dot(b, b)[:, None] * c - dot(c, c)[:, None] * b
    doubled_areas = np.maximum(cross(b, c), 1e-16 * norm(b) * norm(c))
    offsets = along[:, ::-1] * [1, -1] / (2 * doubled_areas)[:, None]
    return corners[:, 0] + offsets, norm(offsets)
