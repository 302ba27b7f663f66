"""The map of regions: the one description of a geometry that meshing takes.

It is a graph of arcs that meet at nodes, on a torus or in a rectangle. Each arc has a region on
either side. Separate particles, overlapping ones, grains and traced images all become such a map.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, components, norm
from microstructures.errors import InputError
from microstructures.geometry import arcs as chain
from microstructures.geometry.arcs import Arcs, Curves
from microstructures.geometry.neighbours import periodic_tree

MATRIX = -1  # the family and the particle of the matrix
OUTSIDE = -1  # the region beyond the border of a window
SAME_POINT = 1e-10  # of the cell's longer side


class PlacedCurves(Curves, Protocol):
    """Curves in a cell. They may be open or closed."""

    @property
    def centres(self) -> Floats:
        """The point (curves, 2) from which each curve's `trace` is measured."""

    @property
    def radii(self) -> Floats:
        """The length (curves,) to which the accuracy of each curve's arcs is relative."""

    def name(self, curve: int) -> str:
        """The curve in the user's terms, for messages."""


@dataclass(frozen=True, eq=False)
class Regions:
    """What each region is. Region 0 is the matrix. A region may be in many pieces, or in none."""

    family: Integers  # (regions,) from 0, or MATRIX
    particle: Integers  # (regions,) one number for a core and its coating, or MATRIX
    is_coating: Flags  # (regions,)
    angles: Floats  # (regions,) degrees by which a tensor of conductivity is turned
    # The regions of a grain that lie along a boundary with its own periodic copy.
    beside_own_copy: Integers = field(default_factory=lambda: np.zeros(0, int))

    def __len__(self) -> int:
        return len(self.family)

    def have_interface(self, pairs: Integers) -> Flags:
        """Whether these pairs (n, 2) of regions that meet are not just two parts of one body."""
        one, other = self.particle[pairs.T]
        return (one != other) | np.isin(pairs, self.beside_own_copy).all(axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class RegionMap:
    """Arcs that meet only at their ends. Make it with `RegionMap.of`.

    An arc's end lies at `nodes[i] + shift * size`. A window is not `periodic`: its border is made
    of arcs too, which run anticlockwise and have OUTSIDE on their right.
    """

    size: Floats  # (2,)
    periodic: bool
    curves: PlacedCurves
    regions: Regions
    arcs: Arcs
    sides: Integers  # (arcs, 2) the regions on the left and on the right
    nodes: Floats  # (nodes, 2)
    ends: Integers  # (arcs, 2) the nodes at the start and at the stop
    shifts: Integers  # (arcs, 2, 2) of those nodes
    background: int  # the region that fills the cell if there is no arc

    @classmethod
    def of(
        cls,
        size: Floats,
        periodic: bool,
        curves: PlacedCurves,
        regions: Regions,
        arcs: Arcs,
        sides: Integers,
        background: int = 0,
    ) -> "RegionMap":
        """The map of these arcs, in any order. Ends within SAME_POINT become one node.

        No arc may have a corner inside it, or turn by more than `arcs.LARGEST_TURN`. On a torus
        the arcs may lie in any periodic copy of the cell.
        """
        period = search_period(size, periodic)
        points = (arcs.points[:, [0, -1]] + curves.centres[arcs.curve, None]).reshape(-1, 2)
        close = periodic_tree(points, period).query_pairs(
            SAME_POINT * size.max(), output_type="ndarray"
        )
        ends = components(len(points), close).reshape(-1, 2)

        # Where three curves pass through one point, they leave arcs of no length between them.
        kept = (ends[:, 0] != ends[:, 1]) | (arcs.length > 10 * SAME_POINT * size.max())
        points = points.reshape(-1, 2, 2)[kept]
        _, first, ends = np.unique(ends[kept], return_index=True, return_inverse=True)
        nodes, ends = points.reshape(-1, 2)[first], ends.reshape(-1, 2)
        on_border = ends[sides[kept, 1] == OUTSIDE]
        nodes[on_border] = _onto_the_border(nodes[on_border], size)
        shifts = np.rint((points - nodes[ends]) / period).astype(int)
        return cls(
            size,
            periodic,
            curves,
            regions,
            arcs if kept.all() else arcs[kept],
            sides[kept],
            nodes,
            ends,
            shifts,
            background,
        )

    def __repr__(self) -> str:
        return f"<RegionMap: {len(self.regions)} regions, {len(self.arcs)} arcs>"

    @property
    def period(self) -> Floats:
        return search_period(self.size, self.periodic)

    @cached_property
    def end_points(self) -> Floats:
        """Where the two nodes of each arc are: (arcs, 2, 2)."""
        return self.nodes[self.ends] + self.shifts * self.size

    @cached_property
    def degrees(self) -> Integers:
        """How many arcs end at each node. A junction has more than two."""
        return np.bincount(self.ends.ravel(), minlength=len(self.nodes))

    @property
    def errors(self) -> Floats:
        """How far each arc is from its true curve, once its ends are moved onto its nodes."""
        own_ends = self.arcs.points[:, [0, -1]] + self.curves.centres[self.arcs.curve, None]
        rounding = 8 * np.finfo(float).eps * self.size.max()
        moved = norm(own_ends - self.end_points).max(axis=1, initial=0)
        return self.arcs.error + np.maximum(moved - rounding, 0)

    def split(self, which: Flags, at: Floats | None = None) -> "RegionMap":
        """The map with some arcs cut in two, at the given parameters or else near the middle.

        Nodes keep their numbers, and the new ones follow in the order of their arcs.
        """
        halves, count = chain.halves(self.curves, self.arcs[which], at), int(which.sum())
        middles = halves.points[:count, -1] + self.curves.centres[halves.curve[:count]]
        ends, shifts = np.tile(self.ends[which], (2, 1)), np.tile(self.shifts[which], (2, 1, 1))
        ends[:count, 1] = ends[count:, 0] = len(self.nodes) + np.arange(count)
        shifts[:count, 1] = shifts[count:, 0] = 0
        return replace(
            self,
            arcs=self.arcs[~which] + halves,
            sides=np.r_[self.sides[~which], self.sides[which], self.sides[which]],
            nodes=np.r_[self.nodes, middles],
            ends=np.r_[self.ends[~which], ends],
            shifts=np.r_[self.shifts[~which], shifts],
        )

    def refined(self, too_coarse: Callable[[Arcs], Flags]) -> "RegionMap":
        """The map with its arcs split until none is too coarse."""
        result, limit = self, chain.most_arcs(self.arcs)
        while (coarse := too_coarse(result.arcs) & result.arcs.can_be_split).any():
            chain.refuse_roughness(result.arcs[coarse], len(result.arcs), limit)
            result = result.split(coarse)
        return result

    @cached_property
    def areas(self) -> Floats:
        """The area (regions,) of each region, to rounding, as ∮ x dy along its arcs.

        A boundary that leaves the cell comes back a period away, which adds a term. On a torus
        that gives each area only up to a multiple of the cell's, and that is enough.
        """
        total = float(self.size.prod())
        exact = self.refined(
            lambda arcs: arcs.error * arcs.length > 1e-14 * self.curves.radii[arcs.curve] ** 2
        )
        relative = exact.arcs.points - exact.arcs.points[:, :1]
        (x, y), periods = exact.nodes[exact.ends].T, exact.shifts.T * self.size[:, None, None]
        swept = (relative[..., 0] * (chain.SLOPES @ relative)[..., 1]) @ chain.WEIGHTS
        rise, periods_along_x = np.diff(y + periods[1], axis=0)[0], np.diff(periods[0], axis=0)[0]
        integrals = swept + x[0] * rise - periods_along_x * y[1]

        areas = np.zeros(len(self.regions) + 1)  # the last is OUTSIDE
        np.add.at(areas, exact.sides, integrals[:, None] * [1, -1])
        areas = areas[:-1]
        if self.periodic:
            rounding = 1e-9 * total  # so that a sliver's error never makes it the whole cell
            areas = np.maximum(areas - np.floor((areas + rounding) / total) * total, 0)
            if areas.sum() < total / 2:  # one region has all of the cell, or all but a speck
                areas[self.background] = total - np.delete(areas, self.background).sum()
        return areas

    @cached_property
    def neighbours(self) -> Integers:
        """The pairs (pairs, 2) of regions that share an arc, sorted, with the lower one first."""
        pairs = np.sort(self.sides[self.sides[:, 1] != OUTSIDE], axis=1)
        keys = np.unique(pairs[:, 0] * len(self.regions) + pairs[:, 1])
        return np.column_stack(np.divmod(keys, len(self.regions)))

    @property
    def contacts(self) -> int:
        """How many pairs of particles share a boundary."""
        pairs = self.regions.particle[self.sides[self.is_contact]]
        return len(np.unique(np.sort(pairs, axis=1), axis=0))

    @cached_property
    def is_contact(self) -> Flags:
        """Whether each arc lies between two particles, or two grains."""
        return (self.sides > 0).all(axis=1) & self.regions.have_interface(self.sides)

    @property
    def has_matrix(self) -> bool:
        """Whether the particles leave any gap."""
        return bool((self.sides == 0).any()) or self.background == 0

    def refuse_gaps(self) -> None:
        """Raise InputError if there is any matrix, and say where."""
        if not self.has_matrix:
            return
        where = ""
        if (beside := np.flatnonzero((self.sides == 0).any(axis=1))).size:
            arc = beside[self.arcs.length[beside].argmax()]
            point = (
                self.arcs.points[arc, chain.DEGREE // 2] + self.curves.centres[self.arcs.curve[arc]]
            )
            x, y = point % self.size if self.periodic else point
            where = f" One gap is at ({x:.6g}, {y:.6g})."
        raise InputError(
            f"There is no matrix, but the particles leave {self.areas[0] / self.size.prod():.2g} "
            f"of the cell's area empty.{where} Give the conductivity of the matrix, which is 0 for "
            "voids. If edges should coincide there, set snap to more than their distance."
        )


class Phase(Protocol):
    """What solving and drawing need to know of a family of particles."""

    @property
    def name(self) -> str: ...

    @property
    def coating(self) -> float:
        """The thickness, or 0."""


class Geometry(Protocol):
    """What can be meshed and solved: a Cell, a Polycrystal, or a traced image."""

    @property
    def size(self) -> Floats: ...

    @property
    def families(self) -> Sequence[Phase]: ...

    @property
    def region_map(self) -> RegionMap: ...


def search_period(size: Floats, periodic: bool) -> Floats:
    """The period for neighbour searches. That of a window is so long that no copy is ever near."""
    return size if periodic else np.full(2, 1024 * size.max())


def _onto_the_border(points: Floats, size: Floats) -> Floats:
    """Nodes that rounding leaves beside a window's border would give flat triangles along it."""
    nearest = np.rint(points / size) * size
    return np.where(np.abs(points - nearest) < SAME_POINT * size.max(), nearest, points)
