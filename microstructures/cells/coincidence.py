"""Corners and edges that particles have in common, with each other or with a window's border.

An edge that is shared must become one arc, with a particle on either side. As two arcs, it would
be a film of matrix.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, distance_to_segment, norm
from microstructures.cells.adjusted import Adjusted
from microstructures.cells.contact import TOUCHING, describe_pairs
from microstructures.cells.interfaces import Interfaces
from microstructures.errors import InputError
from microstructures.geometry.arcs import NODES
from microstructures.geometry.edges import Edges
from microstructures.geometry.snapping import Snapping

DEFAULT_SNAP = 1e-7  # of the cell's longer side
_ROUNDING = 0.99 * TOUCHING  # of that side: what is closer coincides, even if `snap` is 0
_INCLUSIVE = 1.0001  # so that rounding does not decide on a gap that was typed as `snap`
_NEAR_MISS = 1.5e-3  # the distance of two edges, over the length for which they run together
_SLIT = 0.2  # the same ratio, for a gap that is a near miss only in the company of others
_LIKE_WIDTH = 4  # factor
_FARTHEST_MOVE = 3  # of a vertex, over `snap`
_LARGEST_CHANGE = 0.1  # of a region's area


@dataclass(frozen=True, eq=False)
class Snapped:
    curves: Adjusted
    widest_gap: float = 0.0  # that was closed
    near_misses: str = ""  # a warning that names the edges which nearly coincide, if any


def snapped(curves: Interfaces, snap: float | None) -> Snapped:
    """The curves with what is within `snap` made to coincide.

    It is None where overlaps are refused. A particle may then still be flush with a window's side.
    """
    typed, movable = _typed_edges(curves)
    if not len(typed):
        return Snapped(Adjusted.of(curves, typed))
    distance = max(_INCLUSIVE * (snap or 0), _ROUNDING * curves.size.max())
    snapping = Snapping(distance, curves.size, curves.periodic, curves.particle_in_cell)

    merged, between_vertices = snapping.merge_vertices(typed, movable)
    moved_far = norm(merged.vertices - typed.vertices) > _FARTHEST_MOVE * distance
    _refuse_distorted(curves, typed.curve[moved_far], distance)
    merged = _with_vanished_edges_straight(curves, merged, distance)
    edges, beside_edges = snapping.split_edges(merged, merged.node[movable])
    _refuse_distorted(curves, _with_another_area(curves, typed, edges), distance)

    # Curves that meet no other stay as they are.
    adjusted = Adjusted.of(curves, edges[np.isin(edges.curve, edges.curve[edges.is_junction])])
    closed = max(between_vertices, beside_edges)
    warning = _warning_of(*_near_misses(adjusted, edges, closed), curves, snap is not None)
    return Snapped(_without_cusps(adjusted), closed, warning)


def _near_misses(adjusted: Adjusted, edges: Edges, closed: float) -> tuple[Integers, Floats]:
    """The pairs (n, 2) of curves with straight edges that nearly coincide, and their distances."""
    curves, rounding = adjusted.typed, _ROUNDING * adjusted.typed.size.max()
    # An edge that is shared already misses nothing, however thin the particle beside it is.
    is_free = edges.straight & ~adjusted.is_shared(edges.curve, edges.start)
    is_free &= norm(edges.chords) > rounding
    pairs, lengths, gaps = edges.side_by_side(is_free, curves.particle_in_cell, curves.period)
    slit = (gaps < _SLIT * lengths) & (gaps > rounding)
    pairs, lengths, gaps = edges.curve[pairs[slit]], lengths[slit], gaps[slit]

    # Two edges may run together, or else two chains of short edges.
    chain = np.unique(pairs @ [len(curves), 1], return_inverse=True)[1]
    widest = np.zeros(len(gaps))
    np.maximum.at(widest, chain, gaps)
    missed = gaps < _NEAR_MISS * lengths
    missed |= widest[chain] < _NEAR_MISS * np.bincount(chain, lengths)[chain]
    # Once coordinates are known to be rounded, a slit of a like width comes from that too.
    missed |= gaps < _LIKE_WIDTH * gaps[missed].max(initial=closed)
    return pairs[missed], gaps[missed]


def _warning_of(pairs: Integers, gaps: Floats, curves: Interfaces, may_overlap: bool) -> str:
    if not len(pairs):
        return ""
    named = np.unique(np.sort(pairs, axis=1), axis=0)
    facts = describe_pairs(curves, np.c_[named, 0 * named[:, 0]], "nearly shares an edge with")
    snap = _rounded_up(2 * gaps.max())
    keys = 'overlaps = "allow" and ' * (not may_overlap) + f"snap = {snap:g}"
    return (
        f"{facts}. These edges are up to {gaps.max():.2g} apart, and are solved as they were "
        f"typed. A thin gap can change the result greatly. If they should coincide, set {keys}."
    )


def _typed_edges(curves: Interfaces) -> tuple[Edges, Flags]:
    """The edges of the curves that have a corner or a straight side, and which vertices are real.

    The others only mark where the parameter starts.
    """
    columns = []
    for number, family in enumerate(curves.families):
        start, straight, is_real = family.shape.contour.edges
        if is_real.any():
            own = np.flatnonzero(curves.family == number)
            tiled = (np.tile(column, len(own)) for column in (start, straight, is_real))
            columns.append((np.repeat(own, len(start)), *tiled))
    if not columns:
        return Edges.none(), np.zeros(0, bool)
    curve, start, straight, is_real = map(np.concatenate, zip(*columns, strict=True))
    vertices = curves.trace(curve, start[:, None])[:, 0] + curves.centres[curve]
    return Edges(curve, start, vertices, straight, np.arange(len(curve))), is_real


def _with_vanished_edges_straight(curves: Interfaces, edges: Edges, distance: float) -> Edges:
    """A tiny rounded corner whose ends have merged would be left as a loop."""
    loop = np.flatnonzero(~edges.straight & (edges.node == edges.node[edges.following]))
    curve, t = edges.curve[loop], (edges.start + edges.stop)[loop, None] / 2
    middles = curves.trace(curve, t)[:, 0] + curves.centres[curve]
    straight = edges.straight.copy()
    straight[loop] = norm(middles - edges.vertices[loop]) < _FARTHEST_MOVE * distance
    return replace(edges, straight=straight)


def _without_cusps(curves: Adjusted) -> Adjusted:
    """Where a curved edge leaves a junction, it starts with a short chord.

    The gap between two rounded corners would be a cusp, which cannot be meshed. The chords open it
    to a thin wedge. They stay within TOUCHING of the curves, and keep the length of the contact.
    """
    edges = curves.edges
    leaving = np.flatnonzero(~edges.straight & edges.is_junction)
    arriving = np.flatnonzero(~edges.straight & edges.is_junction[edges.following])
    edge = np.r_[leaving, arriving]
    if not len(edge):
        return curves
    curve, is_arriving = edges.curve[edge], np.arange(len(edge)) >= len(leaving)
    ends = np.where(is_arriving, edges.stop[edge], edges.start[edge])
    steps = np.where(is_arriving, -0.25, 0.25) * (edges.stop - edges.start)[edge]
    while True:
        points = curves.trace(curve, ends[:, None] + steps[:, None] * NODES)
        sagitta = distance_to_segment(points, points[:, :1], points[:, -1:]).max(axis=1)
        if not (too_long := sagitta > TOUCHING * curves.typed.size.max()).any():
            break
        steps[too_long] *= 0.7

    straight = edges.straight.copy()
    straight[leaving] = True
    nodes = edges.node.max() + 1 + np.arange(len(edge))
    added = Edges(curve, ends + steps, points[:, -1] + curves.centres[curve], is_arriving, nodes)
    return replace(curves, edges=replace(edges, straight=straight) + added)


def _with_another_area(curves: Interfaces, typed: Edges, edges: Edges) -> Integers:
    """The curves whose region has changed by much, such as a layer that is thinner than `snap`."""
    before = curves.enclosed_areas
    change = edges.areas(len(curves)) - typed.areas(len(curves))
    return np.flatnonzero(
        np.abs(_without_cores(curves, change)) > _LARGEST_CHANGE * _without_cores(curves, before)
    )


def _without_cores(curves: Interfaces, areas: Floats) -> Floats:
    return areas - np.bincount(curves.surrounding, areas, len(curves) + 1)[1:]


def _refuse_distorted(curves: Interfaces, distorted: Integers, snap: float) -> None:
    if len(distorted):
        raise InputError(
            f"snap is {snap:.3g}, which would change the shape of {curves.name(distorted[0])}. "
            "Give a smaller snap: it must be well below the thickness of every particle, and "
            "below the length of its edges."
        )


def _rounded_up(value: float) -> float:
    """To one digit."""
    unit = 10 ** math.floor(math.log10(value))
    return math.ceil(value / unit - 1e-6) * unit
