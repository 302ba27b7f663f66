"""Where curves cross, and where they only touch.

Two curves touch where they come close and are parallel, or where a corner of one comes close to the
other. Everywhere else they are apart or cross at an angle, and Newton's method finds the crossing.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from microstructures.arrays import (
    Flags,
    Floats,
    Integers,
    cross,
    distance_to_segment,
    dot,
    norm,
    turning,
)
from microstructures.geometry.arc_pairs import ArcPairs
from microstructures.geometry.arcs import NODES, Arcs, along, nearest_places
from microstructures.geometry.regions import SAME_POINT, PlacedCurves

_NEWTON_STEPS = 8
_RESOLUTION = 1 / 200  # of the touching distance, to which a touch is measured
_SAMPLED_TURN = 0.3  # radians; arcs that turn less can be compared point by point


class CurvesWithCorners(PlacedCurves, Protocol):
    def is_corner(self, curve: Integers, t: Floats) -> Flags:
        """Whether the curves (n,) have a corner or a junction at these parameters (n, m)."""

    def is_junction(self, curve: Integers, t: Floats) -> Flags:
        """Whether they are known to meet another curve there."""


@dataclass(frozen=True, eq=False)
class Alongside:
    """Two arcs that run side by side, at some points of the stretch that they share."""

    pairs: ArcPairs
    parameters: Floats  # (2, pairs) of the curves, in the middle of the stretch
    points: Floats  # (2, pairs, samples, 2) each from the centre of its own curve
    tangents: Floats  # (2, pairs, samples, 2) of unit length
    separation: Floats  # (pairs, samples) of the second arc, to the right of the first
    angle: Floats  # (pairs, samples) the sine of the angle between them

    @classmethod
    def of(cls, pairs: ArcPairs) -> "Alongside":
        first, second = pairs.arcs.points[pairs.members]
        second = second + pairs.offset[:, None]
        start, stop = nearest_places(first, second[:, [0, -1]]).T
        on_first = start[:, None] + (stop - start)[:, None] * NODES
        on_second = nearest_places(second, along(first, on_first))

        places = (first, on_first), (second, on_second)
        points = np.array([along(arc, s) for arc, s in places])
        tangents = np.array([along(arc - arc[:, :1], s, derivative=1) for arc, s in places])
        tangents /= norm(tangents)[..., None]
        separation = cross(points[1] - points[0], tangents[0])
        beside = norm(points[1] - points[0]) <= np.abs(separation) + 1e-3 * _shorter(pairs)[:, None]
        separation[~beside] = norm(points[1] - points[0])[~beside]  # they only lie end to end
        points[1] -= pairs.offset[:, None]
        start, stop = pairs.arcs.start[pairs.members], pairs.arcs.stop[pairs.members]
        middles = np.array([on_first, on_second])[..., len(NODES) // 2]
        return cls(
            pairs, start + middles * (stop - start), points, tangents, separation, cross(*tangents)
        )

    @classmethod
    def joined(cls, parts: "list[Alongside]") -> "Alongside":
        return cls(
            ArcPairs.joined([part.pairs for part in parts]),
            np.concatenate([part.parameters for part in parts], axis=1),
            np.concatenate([part.points for part in parts], axis=1),
            np.concatenate([part.tangents for part in parts], axis=1),
            np.concatenate([part.separation for part in parts]),
            np.concatenate([part.angle for part in parts]),
        )

    def __getitem__(self, which: Flags) -> "Alongside":
        return Alongside(
            self.pairs[which],
            self.parameters[:, which],
            self.points[:, which],
            self.tangents[:, which],
            self.separation[which],
            self.angle[which],
        )


@dataclass(frozen=True, eq=False)
class Meetings:
    """A crossing is listed for both its curves, maybe twice. Beside a touch, it may be missing."""

    curve: Integers
    parameter: Floats
    touching_sides: list[Alongside]
    touching_corners: list[tuple[ArcPairs, Flags]]  # and which of the two arcs has the corner

    @property
    def touching(self) -> list[ArcPairs]:
        sides = [alongside.pairs for alongside in self.touching_sides]
        return sides + [pairs for pairs, _ in self.touching_corners]


def find_meetings(
    curves: CurvesWithCorners,
    arcs: Arcs,
    period: Floats,
    size: float,
    touch: float,
) -> Meetings:
    """`touch` is the distance below which curves touch, and `size` that of the cell."""
    resolution, rounding = _RESOLUTION * touch, 1e-3 * SAME_POINT * size
    pairs = ArcPairs.within(touch, curves, arcs, period)
    crossed: list[Integers] = [np.zeros(0, int)]
    parameters: list[Floats] = [np.zeros(0)]
    sides, corners = [], []
    while len(pairs := pairs[pairs.distances - pairs.uncertainty < touch]):
        pairs = pairs[~_diverge_from_a_junction(pairs, curves, SAME_POINT * size)]
        least_distance, parallel = pairs.distances - pairs.uncertainty, _may_be_parallel(pairs)

        # Chords say little about curves that stay close for long, so compare those point by point.
        exact = (pairs.arcs.error < resolution) & (pairs.arcs.turn < _SAMPLED_TURN)
        sampled = parallel & exact[pairs.members].all(axis=0)
        alongside = Alongside.of(pairs[sampled])
        least_distance[sampled] = _least_magnitude(alongside.separation) - _errors(alongside.pairs)
        angle_error = 100 * (_errors(alongside.pairs) + 1e-16 * size) / _shorter(alongside.pairs)
        parallel[sampled] = _least_magnitude(alongside.angle) <= angle_error
        may_touch = parallel & (least_distance < touch)

        touches = may_touch[sampled] & (np.ptp(alongside.separation, axis=1) < resolution)
        may_touch[sampled] &= ~touches
        if touches.any():
            sides.append(alongside[touches])

        at_corner = _near_a_corner(pairs, curves, touch)
        corner_touches = at_corner.any(axis=0) & (pairs.uncertainty < resolution)
        may_touch |= at_corner.any(axis=0) & ~corner_touches
        if corner_touches.any():
            corners.append((pairs[corner_touches], at_corner[:, corner_touches]))

        # Arcs that are nowhere parallel cross once at most.
        may_cross = ~(parallel | may_touch | corner_touches) & (least_distance < rounding)
        at, found = _newton(curves, pairs[may_cross], SAME_POINT * size / 10)
        crossed.append(pairs[may_cross].curves[:, found].ravel())
        parameters.append(at[:, found].ravel())
        may_cross[may_cross] = ~found

        pairs = pairs[may_touch | may_cross].halved(curves)
    return Meetings(np.concatenate(crossed), np.concatenate(parameters), sides, corners)


def _errors(pairs: ArcPairs) -> Floats:
    return pairs.arcs.error[pairs.members].sum(axis=0)


def _shorter(pairs: ArcPairs) -> Floats:
    return pairs.arcs.length[pairs.members].min(axis=0)


def _least_magnitude(samples: Floats) -> Floats:
    """A cautious lower bound on |f|, for a smooth f that each row samples."""
    low, high = samples.min(axis=1), samples.max(axis=1)
    return np.maximum(low, -high) - (high - low) / 4


def _may_be_parallel(pairs: ArcPairs) -> Flags:
    """Whether the two arcs of each pair could have a tangent direction in common."""
    first, second = pairs.chords[:, 1] - pairs.chords[:, 0]
    angle = np.arctan2(np.abs(cross(first, second)), np.abs(dot(first, second)))
    spread = pairs.arcs.turn + 8 * pairs.arcs.error / pairs.arcs.length
    return angle <= spread[pairs.members].sum(axis=0) + 1e-10


def _diverge_from_a_junction(pairs: ArcPairs, curves: CurvesWithCorners, rounding: float) -> Flags:
    """Whether both arcs end at one junction, and certainly meet nowhere else."""
    arcs, diverge = pairs.arcs, np.zeros(len(pairs), bool)
    at_junction = curves.is_junction(arcs.curve, np.c_[arcs.start, arcs.stop])[pairs.members]
    if not at_junction.any():
        return diverge
    first, second = pairs.chords
    spread = (arcs.turn * (arcs.bulge > 1e-3 * rounding))[pairs.members].sum(axis=0)
    for i, j in np.ndindex(2, 2):
        meet = at_junction[0, :, i] & at_junction[1, :, j] & (norm(first[i] - second[j]) < rounding)
        diverge |= meet & (turning(first[1 - i] - first[i], second[1 - j] - second[j]) > spread)
    return diverge


def _near_a_corner(pairs: ArcPairs, curves: CurvesWithCorners, touch: float) -> Flags:
    """Whether each arc (2, pairs) ends in a corner that may touch the other arc."""
    arcs = pairs.arcs
    near = curves.is_corner(arcs.curve, np.c_[arcs.start, arcs.stop])[pairs.members].swapaxes(1, 2)
    if near.any():
        other = pairs.chords[::-1, :, None]
        distances = distance_to_segment(pairs.chords, other[:, 0], other[:, 1])
        near &= distances - pairs.uncertainty < touch
    return near[:, 0] | near[:, 1]


def _newton(curves: PlacedCurves, pairs: ArcPairs, accuracy: float) -> tuple[Floats, Flags]:
    """The parameters (2, pairs) at which the true curves meet, and whether that is on the arcs."""
    if not len(pairs):
        return np.zeros((2, 0)), np.zeros(0, bool)
    arcs = pairs.arcs[pairs.members.ravel()]
    relative = arcs.points - arcs.points[:, :1]
    s = np.full(len(arcs), 0.5)
    for _ in range(_NEWTON_STEPS):
        t = arcs.start + s * (arcs.stop - arcs.start)
        first, second = curves.trace(arcs.curve, t[:, None]).reshape(2, -1, 2)
        apart = second + pairs.offset - first
        along_first, along_second = along(relative, s[:, None], derivative=1).reshape(2, -1, 2)
        # Solve along_first ds₁ − along_second ds₂ = apart, by Cramer's rule.
        determinant = cross(along_first, along_second)
        steps = np.array([cross(apart, along_second), cross(apart, along_first)])
        steps /= np.where(determinant == 0, 1e-30 * dot(along_first, along_first), determinant)
        s = np.clip(s + steps.ravel(), 0, 1)

    lengths = arcs.length.reshape(2, -1)
    converged = (np.abs(steps) * lengths < accuracy).all(axis=0) & (norm(apart) < accuracy)
    too_short_to_matter = (lengths < accuracy).all(axis=0)
    t = arcs.start + s * (arcs.stop - arcs.start)
    return t.reshape(2, -1), converged | too_short_to_matter
