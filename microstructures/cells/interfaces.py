"""All the closed curves of a cell under one numbering."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, turned
from microstructures.cells.particles import Particles
from microstructures.geometry import arcs as chain
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.regions import MATRIX, PlacedCurves, Regions, search_period
from microstructures.shapes.outline import Outline

_CHUNK = 500  # curves that are cut into arcs at a time


@dataclass(frozen=True, eq=False)
class Interfaces:
    """Family by family: the outsides of the particles, then their cores if they are coated.

    Curve i bounds region i + 1 from outside. Region 0 is the matrix. The border of a window can be
    added as a last curve.
    """

    size: Floats  # (2,)
    families: Sequence[Particles]
    family: Integers  # (curves,)
    particle: Integers  # (curves,) number within the family
    surrounding: Integers  # (curves,) the region outside, if the particle overlaps no other
    periodic: bool
    has_border: bool = False

    @classmethod
    def of(cls, size: Floats, families: Sequence[Particles], periodic: bool = True) -> "Interfaces":
        rows: list[tuple[int, int, int]] = []
        for number, family in enumerate(families):
            first = len(rows) + 1
            rows += [(number, particle, 0) for particle in range(len(family))]
            if family.coating:
                rows += [(number, particle, first + particle) for particle in range(len(family))]
        numbers, particles, surrounding = np.array(rows, int).reshape(-1, 3).T
        return cls(size, families, numbers, particles, surrounding, periodic)

    def with_border(self) -> "Interfaces":
        border = Particles(_rectangle(*self.size.tolist()), [[0, 0]])
        return replace(self.of(self.size, [*self.families, border], False), has_border=True)

    def __len__(self) -> int:
        return len(self.family)

    @property
    def period(self) -> Floats:
        return search_period(self.size, self.periodic)

    @cached_property
    def regions(self) -> Regions:
        is_coated = np.array([bool(family.coating) for family in self.families], bool)
        is_coating = is_coated[self.family] & (self.surrounding == 0)
        return Regions(
            family=np.r_[MATRIX, self.family],
            particle=np.r_[MATRIX, self.particle_in_cell],
            is_coating=np.r_[False, is_coating],
            angles=np.r_[0, self.angles],
        )

    @cached_property
    def height(self) -> Integers:
        """A later particle lies on top of an earlier one, and a core on top of its coating."""
        return 2 * self.particle_in_cell + (self.surrounding > 0)

    @cached_property
    def hubs(self) -> Floats:
        """The centres of circles that hold the curves."""
        return self._per_curve([family.hubs for family in self.families]).reshape(-1, 2)

    @cached_property
    def reach(self) -> Floats:
        """The radii of those circles."""
        return self._per_curve([family.reach for family in self.families])

    @cached_property
    def deep_points(self) -> Floats:
        """A point well inside each curve, measured from its centre."""
        points = [turned(f.shape.contour.deep_point * f.scales, f.angles) for f in self.families]
        return self._per_curve(points).reshape(-1, 2)

    @cached_property
    def centres(self) -> Floats:
        return self._per_curve([family.centres for family in self.families]).reshape(-1, 2)

    @cached_property
    def angles(self) -> Floats:
        return self._per_curve([family.angles for family in self.families])

    @cached_property
    def radii(self) -> Floats:
        """The equal-area radius of the core within each curve."""
        return self._per_curve([family.radii for family in self.families])

    @cached_property
    def enclosed_areas(self) -> Floats:
        whole = self._per_curve([family.areas for family in self.families])
        return np.where(self.surrounding > 0, np.pi * self.radii**2, whole)

    @cached_property
    def arcs(self) -> Arcs:
        """The coarsest arcs, with points measured from each curve's centre."""
        parts = []
        for curves in np.array_split(np.arange(len(self)), 1 + len(self) // _CHUNK):
            curve, start, stop = self.pieces_of(curves).T
            parts.append(coarsest_arcs(self, curve.astype(int), start, stop))
        return Arcs.joined(parts)

    def pieces_of(self, curves: Integers) -> Floats:
        """The rows (curve, start, stop) into which their shapes divide these curves."""
        rows = [np.zeros((0, 3))]
        for family, _, members in self._groups(curves):
            own = family.shape.contour.arcs
            pieces = np.tile(np.c_[own.start, own.stop], (len(members), 1))
            rows.append(np.c_[np.repeat(curves[members], len(own)), pieces])
        return np.concatenate(rows)

    def trace(self, curve: Integers, t: Floats) -> Floats:
        points = np.empty((*t.shape, 2))
        for family, offset, rows in self._groups(curve):
            points[rows] = family.trace(self.particle[curve[rows]], t[rows], offset)
        return points

    def is_corner(self, curve: Integers, t: Floats) -> Flags:
        """Whether the curves (n,) have a corner at exactly these parameters (n, m)."""
        found = np.zeros(t.shape, bool)
        for family, _, rows in self._groups(curve):
            if len(corners := family.shape.contour.corners):
                found[rows] = np.isin(t[rows] % 1, corners)
        return found

    def is_border(self, curve: Integers) -> Flags:
        return (curve == len(self) - 1) & self.has_border

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        middle = np.empty(len(curve))
        for family, _, rows in self._groups(curve):
            middle[rows] = family.shape.contour.middle(curve[rows], start[rows], stop[rows])
        return middle

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        pieces: list[Integers] = [np.zeros(0, int)]
        marks: list[Floats] = [np.zeros(0)]
        for family, _, rows in self._groups(curve):
            if not family.are_ellipses:  # which have nothing to hide
                piece, t = family.shape.contour.landmarks(curve[rows], start[rows], stop[rows])
                pieces.append(rows[piece])
                marks.append(t)
        return np.concatenate(pieces), np.concatenate(marks)

    def name(self, curve: int) -> str:
        """The particle as its user knows it, counted from 1."""
        if self.is_border(np.array(curve)):
            return "the border"
        number, several = self.family[curve], len(self.families) - self.has_border > 1
        family = self.families[number].name or (several and f"family {number + 1}")
        x, y = self.centres[curve]
        of_family = f" of {family}" if family else ""
        return f"particle {self.particle[curve] + 1}{of_family} at ({x:.6g}, {y:.6g})"

    @cached_property
    def particle_in_cell(self) -> Integers:
        """The number of each curve's particle among those of all families."""
        return np.cumsum([0, *map(len, self.families)])[self.family] + self.particle

    def _per_curve(self, values: list[Floats]) -> Floats:
        return np.concatenate(values or [np.zeros(0)])[self.particle_in_cell]

    def _groups(self, curve: Integers) -> Iterator[tuple[Particles, float, Integers]]:
        """The entries of `curve` by family and by distance from the core."""
        group = 2 * self.family[curve] + (self.surrounding[curve] > 0)
        for key in np.flatnonzero(np.bincount(group)).tolist():
            family = self.families[key // 2]
            yield family, 0.0 if key % 2 else family.coating, np.flatnonzero(group == key)


def coarsest_arcs(curves: PlacedCurves, curve: Integers, start: Floats, stop: Floats) -> Arcs:
    """Arcs that cover these pieces, which must have no corner inside."""
    return chain.refine(
        curves,
        chain.fit(curves, curve, start, stop),
        lambda a: (a.turn > chain.LARGEST_TURN) | (a.error > 1e-4 * curves.radii[a.curve]),
    )


@lru_cache(maxsize=16)
def _rectangle(width: float, height: float) -> Outline:
    return Outline(np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * [width, height])
