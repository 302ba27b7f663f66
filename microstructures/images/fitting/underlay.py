"""One map of regions from two: that of the particles, and another that shows where it has matrix.

1. Each arc is cut where an arc of the other map meets it.
2. The middle of each piece tells in which region of the other map it lies.
3. A lower piece is hidden unless that is the matrix. An upper one gets that region for its matrix.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, cross, norm, ranges
from microstructures.geometry import arcs as chain
from microstructures.geometry.arc_pairs import ArcPairs
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.neighbours import periodic_tree
from microstructures.geometry.regions import OUTSIDE, SAME_POINT, PlacedCurves, RegionMap, Regions

_HALVINGS = 24  # after which an arc is its chord, to rounding
_SPACING = 0.5  # pixels between the points by which the nearest arcs are found
_CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class _BothCurves:
    """The upper curves, and then the lower ones."""

    upper: PlacedCurves
    lower: PlacedCurves
    centres: Floats
    radii: Floats

    @property
    def first_lower(self) -> int:
        return len(self.upper.radii)

    def _groups(self, curve: Integers) -> list[tuple[PlacedCurves, Integers, Integers]]:
        upper, lower = (np.flatnonzero((curve >= self.first_lower) == flag) for flag in (0, 1))
        return [
            (self.upper, upper, curve[upper]),
            (self.lower, lower, curve[lower] - self.first_lower),
        ]

    def trace(self, curve: Integers, t: Floats) -> Floats:
        points = np.empty((*t.shape, 2))
        for curves, rows, own in self._groups(curve):
            points[rows] = curves.trace(own, t[rows])
        return points

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        middle = np.empty(len(curve))
        for curves, rows, own in self._groups(curve):
            middle[rows] = curves.middle(own, start[rows], stop[rows])
        return middle

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        return np.zeros(0, int), np.zeros(0)  # Neither ellipses nor spans hide anything.

    def name(self, curve: int) -> str:
        own = curve - self.first_lower
        return self.upper.name(curve) if own < 0 else self.lower.name(own)


def underlaid(upper: RegionMap, lower: RegionMap, pixel: float) -> RegionMap:
    """The regions of `upper` come first. Both maps have the same size, and no arc in common."""
    curves = _BothCurves(
        upper.curves,
        lower.curves,
        np.r_[upper.curves.centres, lower.curves.centres],
        np.r_[upper.curves.radii, lower.curves.radii],
    )
    renumbered = np.r_[0, len(upper.regions) + np.arange(len(lower.regions) - 1)]
    inner = lower.sides[:, 1] != OUTSIDE
    below = lower.arcs[inner]
    whole = upper.arcs + replace(below, curve=below.curve + curves.first_lower)
    arcs, parent = _cut(curves, whole, upper)
    sides = np.r_[upper.sides, renumbered[lower.sides[inner]]][parent]

    middles = curves.trace(arcs.curve, (arcs.start + arcs.stop)[:, None] / 2)[:, 0]
    middles += curves.centres[arcs.curve]
    is_upper = parent < len(upper.arcs)
    beneath = renumbered[_regions_at(lower, middles[is_upper], pixel)]
    sides[is_upper] = np.where(sides[is_upper] == 0, beneath[:, None], sides[is_upper])
    visible = is_upper.copy()
    visible[~is_upper] = _regions_at(upper, middles[~is_upper], pixel) == 0

    later = replace(lower.regions, particle=lower.regions.particle + len(upper.regions))
    columns = (
        np.r_[getattr(upper.regions, field.name), getattr(later, field.name)[1:]]
        for field in fields(Regions)
    )
    return RegionMap.of(
        upper.size,
        upper.periodic,
        curves,
        Regions(*columns),
        arcs[visible],
        sides[visible],
        int(renumbered[lower.background]),
    )


def _cut(curves: _BothCurves, arcs: Arcs, upper: RegionMap) -> tuple[Arcs, Integers]:
    """The pieces between the meetings, and the arc of which each is a piece."""
    rounding = SAME_POINT * upper.size.max() / 100
    pairs = ArcPairs.within(rounding, curves, arcs, upper.period)
    pairs = pairs[np.not_equal(*(pairs.curves < curves.first_lower))]
    parents = pairs.members
    for _ in range(_HALVINGS):
        may_meet: Flags = pairs.distances - pairs.uncertainty < rounding
        pairs, parents = pairs[may_meet].halved(curves), np.tile(parents[:, may_meet], 4)

    meet = pairs.distances < rounding
    pairs, parents = pairs[meet], parents[:, meet]
    starts, chords = pairs.chords[:, 0], pairs.chords[:, 1] - pairs.chords[:, 0]
    shares = np.clip(cross(starts[::-1] - starts, chords[::-1]) / cross(chords, chords[::-1]), 0, 1)
    start, stop = pairs.arcs.start[pairs.members], pairs.arcs.stop[pairs.members]

    each = np.arange(len(arcs))
    parent = np.r_[each, each, parents.ravel()]
    cuts = np.r_[arcs.start, arcs.stop, (start + shares * (stop - start)).ravel()]
    order = np.lexsort((cuts, parent))
    parent, cuts = parent[order], cuts[order]
    piece = np.flatnonzero((parent[:-1] == parent[1:]) & (np.diff(cuts) > 1e-13))
    return chain.fit(curves, arcs.curve[parent[piece]], cuts[piece], cuts[piece + 1]), parent[piece]


def _regions_at(region_map: RegionMap, points: Floats, pixel: float) -> Integers:
    """The region at each point, by the side of the nearest arc on which it lies."""
    if not (len(region_map.arcs) and len(points)):
        return np.full(len(points), region_map.background)
    region_map = region_map.refined(lambda arcs: arcs.error > 1e-7 * pixel)
    arcs, period = region_map.arcs, region_map.period
    placed = arcs.points + region_map.curves.centres[arcs.curve, None]
    counts = 2 + (arcs.length / (_SPACING * pixel)).astype(int)
    owner = np.repeat(np.arange(len(arcs)), counts)
    s = (ranges(0 * counts, counts) + 0.5) / counts[owner]
    samples = chain.along(placed[owner], s[:, None])[:, 0]
    found = periodic_tree(samples, period).query(points % period % period, _CANDIDATES)[1]
    found = np.minimum(found, len(samples) - 1).ravel()

    arc, targets = owner[found], np.repeat(points, _CANDIDATES, axis=0)
    targets = (targets - np.rint((targets - samples[found]) / period) * period)[:, None]
    # Just short of a node, the nearest of the arcs that meet there is one that faces the point.
    short = np.minimum(1e-5 * pixel / arcs.length[arc, None], 0.5)
    s = np.clip(chain.nearest_places(placed[arc], targets), short, 1 - short)
    offsets = (targets - chain.along(placed[arc], s))[:, 0]
    on_right = cross(chain.along(arcs.points[arc], s, derivative=1)[:, 0], offsets) < 0
    on_right &= region_map.sides[arc, 1] != OUTSIDE
    nearest = norm(offsets).reshape(len(points), -1).argmin(axis=1)
    regions = region_map.sides[arc, on_right.astype(int)].reshape(len(points), -1)
    return regions[np.arange(len(points)), nearest]
