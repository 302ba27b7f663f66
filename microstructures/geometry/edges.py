"""Closed curves as chains of edges, which run from one vertex to the next."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, cross, dot, norm
from microstructures.geometry.neighbours import pairs_between_bodies


@dataclass(frozen=True, eq=False)
class Edges:
    """In order along each curve, from the parameter 0. Edge i starts at vertex i."""

    curve: Integers  # (edges,)
    start: Floats  # (edges,) parameter
    vertices: Floats  # (edges, 2) in the cell's coordinates, and not wrapped into it
    straight: Flags  # (edges,)
    node: Integers  # (edges,) equal for vertices that coincide, also in other periodic copies

    @classmethod
    def none(cls) -> "Edges":
        numbers = np.zeros(0, int)
        return cls(numbers, np.zeros(0), np.zeros((0, 2)), np.zeros(0, bool), numbers)

    def __len__(self) -> int:
        return len(self.curve)

    def __getitem__(self, which: Integers | Flags) -> "Edges":
        return Edges(*(getattr(self, field.name)[which] for field in fields(self)))

    def __add__(self, other: "Edges") -> "Edges":
        """The vertices of both, in order along the curves."""
        names = [field.name for field in fields(self)]
        both = Edges(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))
        return both[np.lexsort((both.start, both.curve))]

    @cached_property
    def following(self) -> Integers:
        """The next edge of the same curve."""
        is_last = np.diff(self.curve, append=-1) != 0
        return np.where(is_last, np.searchsorted(self.curve, self.curve), np.arange(len(self)) + 1)

    @cached_property
    def stop(self) -> Floats:
        return np.where(self.start[self.following] > self.start, self.start[self.following], 1.0)

    @cached_property
    def chords(self) -> Floats:
        """(edges, 2) from the start to the stop."""
        return self.vertices[self.following] - self.vertices

    @cached_property
    def is_junction(self) -> Flags:
        """Whether each vertex coincides with another."""
        return np.bincount(self.node)[self.node] > 1

    def at(self, curve: Integers, t: Floats) -> Integers:
        """The edge that holds each parameter, or -1 on a curve that is not among these."""
        # Complex numbers are sorted by their real part first.
        edge = np.searchsorted(self._keys, curve + 1j * t, side="right") - 1
        return np.where(np.r_[self.curve, -1][edge] == curve, edge, -1)

    def areas(self, count: int) -> Floats:
        """The area of the polygon through the vertices of each of `count` curves."""
        from_first = self.vertices - self.vertices[np.searchsorted(self.curve, self.curve)]
        return np.bincount(self.curve, cross(from_first, self.chords), count) / 2

    def side_by_side(
        self, which: Flags, body: Integers, period: Floats
    ) -> tuple[Integers, Floats, Floats]:
        """Pairs (pairs, 2) of these straight edges, of different bodies or copies, that are near.

        Also the length of the stretch along which each pair runs together, and their greatest
        distance there. `body` has a number for each curve.
        """
        edge = np.flatnonzero(which)
        starts, chords = self.vertices[edge], self.chords[edge]
        lengths = norm(chords)
        i, j, shift = pairs_between_bodies(
            starts + chords / 2, lengths / 2, body[self.curve[edge]], period
        )
        # The ends of the second edge, along the first and across it.
        ends = starts[j] + shift * period - starts[i] + np.array([0 * chords[j], chords[j]])
        direction = chords[i] / lengths[i, None]
        along, across = dot(ends, direction), cross(ends, direction)

        shared = np.clip(along, 0, lengths[i])
        beside = shared[0] != shared[1]
        along, across, shared = along[:, beside], across[:, beside], shared[:, beside]
        slope = (across[1] - across[0]) / (along[1] - along[0])
        distances = np.abs(across[0] + slope * (shared - along[0])).max(axis=0)
        return np.c_[edge[i], edge[j]][beside], np.abs(shared[1] - shared[0]), distances

    @cached_property
    def _keys(self) -> np.ndarray:
        return self.curve + 1j * self.start
