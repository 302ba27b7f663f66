"""Moving apart the boundaries that touch, so that every meeting of two curves is a clear crossing.

Whether touching particles are joined cannot be told from rounded numbers, and a cusp cannot be
meshed. So such particles are shrunk, each about a point deep inside it, until they are TOUCHING
apart. Where shrinking does not part them, they are also turned by as little. What has
been snapped stays where it is.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, cross, dot, norm, turned
from microstructures.cells.adjusted import Adjusted
from microstructures.cells.contact import TOUCHING, describe_pairs, distinct_pairs
from microstructures.errors import OverlapError
from microstructures.geometry.arc_pairs import ArcPairs
from microstructures.geometry.crossings import Alongside, Meetings, find_meetings

_ATTEMPTS = 20
_EXACT_ATTEMPTS = 3  # that move each curve by no more than it needs
_CLOSEST = 0.98  # of TOUCHING, so that what has been moved apart is not found again
_SAME_CURVATURE = 1e-5  # times the radius


def separated(curves: Adjusted) -> tuple[Adjusted, Meetings, Integers]:
    """The curves with no touch left, their crossings, and the pairs of curves that touched."""
    size, random = curves.typed.size.max(), np.random.default_rng(0)
    touched: list[ArcPairs] = []
    for attempt in range(_ATTEMPTS):
        arcs = curves.arcs[~curves.is_needless(curves.arcs.curve, curves.arcs.start)]
        meetings = find_meetings(
            curves, arcs, curves.typed.period, size, _CLOSEST * TOUCHING * size
        )
        if not meetings.touching:
            return curves, meetings, distinct_pairs(touched)

        # Corners mostly touch because the sides beside them do, so those go first.
        if meetings.touching_sides:
            sides = Alongside.joined(meetings.touching_sides)
            touched.append(sides.pairs[~_in_line_with_own_copy(sides)])
            needs = [_to_part_sides(curves, sides)]
        else:
            touched += meetings.touching
            needs = [_to_part_corners(curves, *each, attempt) for each in meetings.touching_corners]
        perturbation = np.zeros((len(curves.typed), 2))
        for curve, need in needs:
            np.maximum.at(perturbation, curve, need)
        if attempt >= _EXACT_ATTEMPTS:  # Several curves keep catching up with each other.
            perturbation *= random.uniform(1, attempt, (len(curves.typed), 1))
        curves = replace(curves, perturbation=curves.perturbation + perturbation)

    facts = describe_pairs(curves.typed, distinct_pairs(meetings.touching), "touches")
    raise OverlapError(
        f"{facts}, and they could not be moved apart. Let them overlap or be apart by more than "
        f"{TOUCHING:g} of the cell, or remove one if they are the same particle."
    )


def _to_part_sides(curves: Adjusted, sides: Alongside) -> tuple[Integers, Floats]:
    """Curves, and the shrinkage and turn that each needs where two run side by side."""
    curve = sides.pairs.curves
    facing = _face_each_other(sides)
    # How far the other curve is in front of each one. It is negative where that pokes through.
    separation = sides.separation.mean(axis=1)
    clearance = np.array([separation, np.where(facing, separation, -separation)])

    # Particles that face each other both give way, and of nested ones the inner does.
    second_is_inner = _second_is_inner(curves, sides, ~facing)
    is_fixed = _are_fixed(curves, sides.pairs)
    moves = (facing | np.array([~second_is_inner, second_is_inner]) | is_fixed[::-1]) & ~is_fixed

    arms = sides.points - curves.typed.deep_points[curve][:, :, None]
    levers = np.maximum(dot(arms, turned(sides.tangents, -90)), 0.02 * norm(arms)).min(axis=2)
    distances = (TOUCHING * curves.typed.size.max() - clearance) / np.maximum(moves.sum(axis=0), 1)
    shrinkage = np.maximum(distances, 0) / levers

    in_line = _in_line_with_own_copy(sides)  # Only a turn parts those.
    turn = np.zeros_like(shrinkage)
    turn[:, in_line] = 2 * TOUCHING * curves.typed.size.max() / norm(sides.pairs.offset[in_line])
    return curve[moves], np.stack([shrinkage * ~in_line, turn], axis=-1)[moves]


def _are_fixed(curves: Adjusted, pairs: ArcPairs) -> Flags:
    """(2, pairs)"""
    return curves.is_fixed(pairs.arcs.curve, pairs.arcs.start)[pairs.members]


def _face_each_other(sides: Alongside) -> Flags:
    """Whether the particles lie on opposite sides. If not, one lies inside the other there."""
    return dot(*sides.tangents[:, :, 0]) < 0


def _in_line_with_own_copy(sides: Alongside) -> Flags:
    """A rod that is longer than the cell merges into a band, however its sides are parted."""
    first, second = sides.pairs.curves
    return (first == second) & ~_face_each_other(sides)


def _second_is_inner(curves: Adjusted, sides: Alongside, nested: Flags) -> Flags:
    """The inner of two curves is the more curved one, or else the one that lies below.

    All arcs of the same two curves must agree on that. If both gave way, they would touch again.
    """
    curve = sides.pairs.curves
    first, second = map(partial(_curvatures, curves), curve, sides.parameters)
    differ = np.abs(second - first) > _SAME_CURVATURE / curves.radii[curve].min(axis=0)
    second_is_lower = curves.typed.height[curve[1]] < curves.typed.height[curve[0]]
    lower_may_be_inner = ~differ | ((second > first) == second_is_lower)

    # Arcs that only lie end to end say nothing about curvature.
    stretch = dot(sides.points[0, :, -1] - sides.points[0, :, 0], sides.tangents[0, :, 0])
    shorter = sides.pairs.arcs.length[sides.pairs.members].min(axis=0)
    tells = nested & (np.abs(stretch) > 0.01 * shorter)
    pair = curve.min(axis=0) * len(curves.typed) + curve.max(axis=0)
    upper_is_inner = np.isin(pair, pair[tells]) & ~np.isin(pair, pair[tells & lower_may_be_inner])
    return second_is_lower != upper_is_inner


def _curvatures(curves: Adjusted, curve: Integers, t: Floats) -> Floats:
    """Those of the circles through three points. The arcs at a touch are too short to tell."""
    a, b, c = curves.typed.trace(curve, (t[:, None] + [-1e-4, 0, 1e-4]) % 1).swapaxes(0, 1)
    return 2 * cross(b - a, c - b) / (norm(b - a) * norm(c - b) * norm(c - a))


def _to_part_corners(
    curves: Adjusted, pairs: ArcPairs, has_corner: Flags, attempt: int
) -> tuple[Integers, Floats]:
    """The same for corners. One may slide along the other curve, so later attempts try more."""
    is_fixed = _are_fixed(curves, pairs)
    mover = (has_corner.argmax(axis=0) + attempt) % 2
    mover = np.where(is_fixed.any(axis=0), is_fixed[0], mover)
    arc = pairs.members[mover, np.arange(len(pairs))]
    curve = pairs.arcs.curve[arc]
    arms = norm(pairs.arcs.points[arc] - curves.typed.deep_points[curve, None]).max(axis=1)
    share = 1.5**attempt * TOUCHING * curves.typed.size.max() / arms
    return curve, share[:, None] * [1, attempt % 4 > 1]
