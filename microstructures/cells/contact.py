"""Distances between particles, and the refusal of those that overlap."""

from collections.abc import Iterable

import numpy as np

from microstructures.arrays import Floats, Integers, inside, norm
from microstructures.cells.interfaces import Interfaces
from microstructures.errors import OverlapError
from microstructures.geometry.arc_pairs import ArcPairs
from microstructures.geometry.neighbours import close_pairs

TOUCHING = 1e-9  # of the cell's longer side
_GAP_ACCURACY = 1e-7  # relative
_FEW_PAIRS = 300  # for which a step of a search costs little more than for one
_PAIRS_NAMED = 5


def refuse_overlaps(curves: Interfaces) -> None:
    """Raise OverlapError, naming the particles, if any overlap or touch."""
    pairs, fault = _buried(curves), "overlaps"
    if not len(pairs):
        pairs, fault = _touching(curves), "overlaps or touches"
    if not len(pairs):
        return
    window = (
        " If the cell is a window on a larger material, such as a micrograph, also set boundary = "
        '"mirror".'
    )
    raise OverlapError(
        f"{describe_pairs(curves, pairs, fault)}. To solve them as they are, set overlaps = "
        f'"allow".{window * curves.periodic} Otherwise move or shrink them, so that every gap is '
        f"above {TOUCHING:g} of the cell."
    )


def describe_pairs(curves: Interfaces, pairs: Integers, verb: str) -> str:
    """A sentence about the first few of the pairs (curve, curve, across the border)."""
    facts = [
        f"{curves.name(i)} {verb} "
        + ("its own periodic copy" if i == j else curves.name(j) + " across the border" * across)
        for i, j, across in pairs[:_PAIRS_NAMED].tolist()
    ]
    if len(pairs) > _PAIRS_NAMED:
        facts.append(f"and {len(pairs) - _PAIRS_NAMED} more pairs")
    sentence = "; ".join(facts)
    return sentence[0].upper() + sentence[1:]


def distinct_pairs(groups: Iterable[ArcPairs]) -> Integers:
    """The rows (curve, curve, across the border) that occur among pairs of arcs."""
    rows = [np.c_[pairs.curves.T, pairs.across] for pairs in groups]
    return np.unique(np.concatenate([np.zeros((0, 3), int), *rows]), axis=0)


def smallest_gap(curves: Interfaces, may_overlap: bool) -> float:
    """The shortest distance between two particles: 0 if any touch, and inf if there are no two."""
    if np.count_nonzero(curves.surrounding == 0) < (1 if curves.periodic else 2):
        return np.inf
    if may_overlap and len(_buried(curves)):
        return 0.0
    limit = curves.radii.min() / 4
    while (gap := _smallest_gap_below(curves, limit)) == limit:
        limit *= 4
    return gap


def _smallest_gap_below(curves: Interfaces, limit: float) -> float:
    touching = TOUCHING * curves.size.max()
    pairs, smallest = _outsides_within(curves, limit), limit
    while len(pairs):
        smallest = min(smallest, float(_upper_bounds(pairs).min()))
        if smallest < touching:
            return 0.0
        may_be_closer = pairs.distances - pairs.uncertainty < smallest * (1 - _GAP_ACCURACY)
        pairs = pairs[may_be_closer & (pairs.uncertainty > 1e-4 * touching)]
        if not len(pairs):
            break
        pieces = int(np.sqrt(_FEW_PAIRS / len(pairs)))
        pairs = pairs.divided(curves, pieces) if pieces > 2 else pairs.halved(curves)
    return smallest


def _touching(curves: Interfaces) -> Integers:
    """The pairs (curve, curve, across the border) whose boundaries cross or touch."""
    touching = TOUCHING * curves.size.max()
    pairs, found = _outsides_within(curves, touching), []
    while len(pairs):
        touches = _upper_bounds(pairs) < touching
        found.append(pairs[touches])

        keys = pairs.curves[0] * len(curves) + pairs.curves[1]
        known = np.isin(keys, keys[touches])
        may_touch = pairs.distances - pairs.uncertainty < touching
        pairs = pairs[may_touch & ~known & (pairs.uncertainty > 1e-4 * touching)].halved(curves)
    return distinct_pairs(found)


def _outsides_within(curves: Interfaces, distance: float) -> ArcPairs:
    is_outside = curves.surrounding[curves.arcs.curve] == 0
    outsides = curves.arcs if is_outside.all() else curves.arcs[is_outside]
    return ArcPairs.within(distance, curves, outsides, curves.period)


def _upper_bounds(pairs: ArcPairs) -> Floats:
    """On the distance between the true curves. The start of an arc lies on its curve exactly."""
    between_starts = norm(pairs.chords[1, 0] - pairs.chords[0, 0])
    return np.minimum(pairs.distances + pairs.uncertainty, between_starts)


def _buried(curves: Interfaces) -> Integers:
    """The pairs in which a point deep inside one particle also lies in the other.

    This finds a particle wholly inside another, whose boundaries never come close.
    """
    outsides = np.flatnonzero(curves.surrounding == 0)
    if not len(outsides):
        return np.zeros((0, 3), int)
    deep = (curves.centres + curves.deep_points)[outsides]
    found = []
    for number, family in enumerate(curves.families):
        own = outsides[curves.family[outsides] == number]
        i, j, shift = close_pairs(family.hubs, family.reach, deep, 0 * deep[:, 0], curves.period)
        others = (own[i] != outsides[j]) | shift.any(axis=1)
        i, j, shift = i[others], j[others], shift[others]
        t = family.shape.contour.parameters
        for chunk in np.array_split(np.arange(len(i)), 1 + len(i) * len(t) // 500_000):
            host, guest = i[chunk], j[chunk]
            points = deep[guest] + shift[chunk] * curves.period - family.centres[host]
            within = inside(points, family.trace(host, np.tile(t, (len(host), 1)), family.coating))
            ends = np.sort(np.c_[own[host], outsides[guest]], axis=1)
            found.append(np.c_[ends, shift[chunk].any(axis=1)][within])
    return np.unique(np.concatenate(found), axis=0)
