"""Curves as chains of polynomial arcs, each with a measured error.

Meshing, overlap checks and areas all see a shape in this form, so that a shape has to give nothing
but points.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from microstructures.arrays import (
    Flags,
    Floats,
    Integers,
    chunks,
    cross,
    distance_to_segment,
    dot,
    norm,
    ranges,
    turning,
)
from microstructures.errors import ShapeError

DEGREE = 8
# The Gauss-Lobatto points and weights of [0, 1].
NODES = (np.r_[-1, roots_jacobi(DEGREE - 1, 1, 1)[0], 1] + 1) / 2
WEIGHTS = 1 / (DEGREE * (DEGREE + 1) * legendre.Legendre.basis(DEGREE)(2 * NODES - 1) ** 2)
LARGEST_TURN = np.radians(50)
# From values at the nodes to the Legendre coefficients of their polynomial, and of its derivative.
_VALUES_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE))
_TO_LEGENDRE = _VALUES_TO_LEGENDRE, legendre.legder(_VALUES_TO_LEGENDRE, scl=2)
_SHORTEST = 1e-13  # of the parameter's range
_MOST_PER_CURVE = 200_000
_CHUNK = 4096  # arcs, whose work arrays are many times their own size


def interpolation(at: Floats, derivative: int = 0) -> Floats:
    """The matrix from values at `NODES` to their polynomial, or its derivative, at other points."""
    return legendre.legvander(2 * at - 1, DEGREE - derivative) @ _TO_LEGENDRE[derivative]


SLOPES = interpolation(NODES, derivative=1)
_CHECKS = (NODES[1:] + NODES[:-1]) / 2
_AT_CHECKS = interpolation(_CHECKS), interpolation(_CHECKS, derivative=1)


def along(points: Floats, s: Floats, derivative: int = 0) -> Floats:
    """Arcs (arcs, nodes, 2), or their derivatives, at their own places s (arcs, m) from 0 to 1."""
    return interpolation(s, derivative) @ points


def nearest_places(points: Floats, targets: Floats) -> Floats:
    """The places s on arcs (arcs, nodes, 2) that are nearest to their targets (arcs, m, 2)."""
    points, targets = points - points[:, :1], targets - points[:, :1]
    chords = points[:, -1:]
    s = np.clip(dot(targets, chords) / dot(chords, chords), 0, 1)
    with_slopes = np.array([points, SLOPES @ points])
    for _ in range(4):
        places, tangents = along(with_slopes, s)
        s = np.clip(s + dot(targets - places, tangents) / dot(tangents, tangents), 0, 1)
    return s


class Curves(Protocol):
    """Numbered curves, each with a parameter from 0 to 1."""

    def trace(self, curve: Integers, t: Floats) -> Floats:
        """Points (n, m, 2) of the curves (n,) at the parameters (n, m)."""

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        """The parameter at which each piece is best cut in two."""

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        """Parameters at which a feature could hide between an arc's points, and their pieces."""


@dataclass(frozen=True)
class Arcs:
    """Pieces of curves. Each is the polynomial through its `points`."""

    curve: Integers  # (arcs,)
    start: Floats  # (arcs,) parameter
    stop: Floats  # (arcs,) parameter
    points: Floats  # (arcs, DEGREE + 1, 2) at NODES
    length: Floats  # (arcs,)
    error: Floats  # (arcs,) largest distance from the true curve

    def __len__(self) -> int:
        return len(self.curve)

    def __getitem__(self, which: Integers | Flags) -> "Arcs":
        return Arcs(*(getattr(self, field.name)[which] for field in fields(self)))

    def __add__(self, other: "Arcs") -> "Arcs":
        return Arcs.joined([self, other])

    @classmethod
    def joined(cls, parts: "list[Arcs]") -> "Arcs":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def can_be_split(self) -> Flags:
        return self.stop - self.start > _SHORTEST

    @cached_property
    def turn(self) -> Floats:
        """How far the tangent turns along each arc, to either side, in radians."""
        tangents = SLOPES @ (self.points - self.points[:, :1])
        return turning(tangents[:, :-1], tangents[:, 1:]).sum(axis=1)

    @cached_property
    def bulge(self) -> Floats:
        """A bound on the distance of the true curve from each arc's chord."""
        farthest = np.empty(len(self))
        for part in chunks(len(self), _CHUNK):
            points = self.points[part]
            farthest[part] = distance_to_segment(points, points[:, :1], points[:, -1:]).max(axis=1)
        return 1.1 * farthest + self.error


def fit(curves: Curves, curve: Integers, start: Floats, stop: Floats) -> Arcs:
    """The arcs between the given parameters."""
    if len(curve) > _CHUNK:
        parts = chunks(len(curve), _CHUNK)
        return Arcs.joined([fit(curves, curve[part], start[part], stop[part]) for part in parts])
    t = start[:, None] + (stop - start)[:, None] * np.r_[NODES, _CHECKS]
    t[:, DEGREE] = stop
    samples = curves.trace(curve, t)
    nodes, checks, origin = samples[:, : DEGREE + 1], samples[:, DEGREE + 1 :], samples[:, :1]
    points = nodes - origin
    length = np.maximum(norm(np.diff(points, axis=1)).sum(axis=1), 1e-150)

    # Where the parameter stalls or races, the polynomial would fold its element: use the chord.
    speed = norm(SLOPES @ points)
    straight = speed.min(axis=1) < 0.3 * speed.max(axis=1)
    nodes[straight, 1:-1] = origin[straight] + NODES[1:-1, None] * points[straight, -1:]

    error = _distances(checks - origin, _AT_CHECKS, points, length, straight).max(axis=1)
    arc, t = curves.landmarks(curve, start, stop)
    if len(arc):
        s = (t - start[arc]) / (stop - start)[arc]
        at = interpolation(s)[:, None], interpolation(s, derivative=1)[:, None]
        marks = curves.trace(curve[arc], t[:, None]) - origin[arc]
        np.maximum.at(
            error, arc, _distances(marks, at, points[arc], length[arc], straight[arc])[:, 0]
        )
    return Arcs(curve, start, stop, nodes, length, error)


def _distances(
    true: Floats, at: tuple[Floats, Floats], points: Floats, length: Floats, straight: Flags
) -> Floats:
    """From points (arcs, m, 2) of the curves to their arcs, whose values and slopes are `at`."""
    misfit, tangents = true - at[0] @ points, at[1] @ points
    # A misfit along the curve moves no boundary, to first order.
    distances = np.abs(cross(misfit, tangents)) / np.maximum(norm(tangents), 1e-150)
    distances += dot(misfit, misfit) / length[:, None]
    ends = points[straight, :1], points[straight, -1:]
    distances[straight] = distance_to_segment(true[straight], *ends)
    return distances


def halves(curves: Curves, arcs: Arcs, at: Floats | None = None) -> Arcs:
    """All the first parts, then all the second. The cuts are at the middles, unless given."""
    middle = curves.middle(arcs.curve, arcs.start, arcs.stop) if at is None else at
    return fit(curves, np.tile(arcs.curve, 2), np.r_[arcs.start, middle], np.r_[middle, arcs.stop])


def refine(curves: Curves, arcs: Arcs, too_coarse: Callable[[Arcs], Flags]) -> Arcs:
    """Split arcs until none is too coarse."""
    done, limit = arcs[np.zeros(0, int)], most_arcs(arcs)
    while (coarse := too_coarse(arcs) & arcs.can_be_split).any():
        refuse_roughness(arcs[coarse], len(done) + len(arcs), limit)
        done, arcs = done + arcs[~coarse], halves(curves, arcs[coarse])
    return _in_order(done + arcs)


def most_arcs(arcs: Arcs) -> int:
    """How many arcs a refinement of these may make, before their curves count as noise."""
    return len(arcs) + _MOST_PER_CURVE + 20_000 * len(np.unique(arcs.curve))


def refuse_roughness(coarse: Arcs, count: int, limit: int) -> None:
    if count > limit:
        raise ShapeError(
            f"The boundary is too rough to follow near t = {coarse.start[0]:.6g}. "
            "Give it in double precision and without noise, or smooth it."
        )


def within(marks: Floats, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
    """The sorted marks that lie inside each piece, as pairs of the piece's index and the mark."""
    first = np.searchsorted(marks, start, side="right")
    counts = np.maximum(np.searchsorted(marks, stop) - first, 0)
    return np.repeat(np.arange(len(start)), counts), marks[ranges(first, counts)]


def _in_order(arcs: Arcs) -> Arcs:
    return arcs[np.lexsort((arcs.start, arcs.curve))]
