"""The next mesh and orders, from the error that each element holds.

The aim is the same small error in every element. Where the field is smooth, each order divides the
error by a fixed factor, so the order rises. At a singular vertex that hardly helps, so the mesh is
graded towards it in layers, with low orders inside and rising orders outwards (Babuška and Guo).
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.solver.bounds import Errors
from microstructures import Mesh
from microstructures.arrays import Flags, Floats, Integers, kink_sizes
from microstructures.meshing import LAYER_RATIO, bisect, cut_towards, next_side, side_lengths

_GAIN_PER_ORDER = 5  # where the field is smooth; cautious, since it is 10 far from corners
_LONGEST_STEP = 300  # the factor by which the error can be lowered with foresight
_USUAL_GAIN_PER_LAYER = LAYER_RATIO ** (-4 / 3)  # at a right-angled corner and high contrast
_LEAST_GAIN_PER_LAYER = 1.3
_MOST_LAYERS = 8  # at one vertex between two solves
_SMALLEST_ELEMENT = 1e-12  # of the cell
_SLIGHTEST_KINK = 0.02  # radians


@dataclass(frozen=True, eq=False)
class Design:
    """A mesh with its orders, and what is known of its singular vertices."""

    mesh: Mesh
    orders: Integers  # (elements,)
    # By vertex, for those of the last solve: the error there, and the layers that it got since.
    earlier_errors: Floats
    layers: Integers

    @classmethod
    def first(cls, mesh: Mesh, orders: Integers | int) -> "Design":
        return cls(mesh, np.broadcast_to(orders, len(mesh)), np.zeros(0), np.zeros(0, int))


def beyond_grading(mesh: Mesh, errors: Errors) -> Floats:
    """By element, the error at the vertices towards which the mesh can be graded no further."""
    return errors.elements * (_layers_that_fit(mesh) == 0)[mesh.triangles].any(axis=1)


def worst_kink(mesh: Mesh, errors: Errors) -> int | None:
    """Of the corners and junctions, the vertex with the most error in its elements."""
    at_kinks = kinks(mesh) * np.bincount(mesh.triangles.ravel(), np.repeat(errors.elements, 3))
    return int(at_kinks.argmax()) if at_kinks.any() else None


def kinks(mesh: Mesh) -> Flags:
    """The vertices at which a boundary has a corner, ends, or meets another."""
    inner = mesh.boundaries[:, 0]
    tangents = mesh.side_tangents(inner, np.array([0.0, 1.0]))
    ends = mesh.triangles.ravel()[np.c_[inner, next_side(inner)]]
    is_junction = np.bincount(ends.ravel(), minlength=len(mesh.vertices)) > 2
    return is_junction | (kink_sizes(tangents, ends, len(mesh.vertices)) > _SLIGHTEST_KINK)


def improved(
    design: Design, errors: Errors, budget: float, highest_order: int | None, may_cut: bool
) -> Design:
    """A design that should leave an error of about `budget`. None keeps the orders as they are."""
    # A far goal is better reached in two steps, of which the first is cheap and shows the way.
    if (reduction := errors.elements.sum() / budget) > _LONGEST_STEP:
        budget *= np.sqrt(reduction)
    allowed = _allowed_per_element(errors.elements, budget)
    expected = errors.elements
    if may_cut:
        design, expected = _graded(design, errors, allowed)

    if highest_order is not None:
        steps = np.ceil(np.log(np.maximum(expected / allowed, 1)) / np.log(_GAIN_PER_ORDER))
        orders = np.clip(
            design.orders + steps.astype(int), None, max(highest_order, design.orders.max())
        )
        expected = expected / float(_GAIN_PER_ORDER) ** (orders - design.orders)
        design = replace(design, orders=_with_neighbours_raised(design.mesh, orders))
    return _bisected(design, expected / allowed) if may_cut else design


def _allowed_per_element(errors: Floats, budget: float) -> float:
    """The level such that the errors add up to the budget, once none is above it."""
    ascending = np.sort(errors)
    below = np.cumsum(ascending) - ascending
    levels = (budget - below) / np.arange(len(errors), 0, -1)
    # If the budget is met already, the worst elements are improved all the same.
    return float(min(levels[(levels < ascending).argmax()], ascending[-1] / 2)) or budget


def _graded(design: Design, errors: Errors, allowed: float) -> tuple[Design, Floats]:
    """Add layers at the singular vertices. Also gives the error to expect in the other elements."""
    mesh, orders = design.mesh, design.orders

    # 1. Split each element's error into that of its singular vertices, and a smooth rest.
    is_singular = (_has_error_beside(mesh, errors) | kinks(mesh))[mesh.triangles]
    singular = 2 * errors.near_corners * is_singular
    at_most = np.maximum(singular.sum(axis=1), errors.elements).clip(min=1e-300)
    singular *= (errors.elements / at_most)[:, None]
    expected = np.maximum(errors.elements - singular.sum(axis=1), 0)
    valence = np.bincount(mesh.triangles.ravel())
    at_vertex = np.bincount(mesh.triangles.ravel(), singular.ravel()) / valence  # per element

    # 2. Each layer divides a vertex's error by a factor, which earlier layers there have shown.
    gains = np.full(len(at_vertex), _USUAL_GAIN_PER_LAYER)
    known = np.flatnonzero((design.layers > 0) & (at_vertex[: len(design.layers)] > 0))
    gains[known] = (design.earlier_errors[known] / at_vertex[known]) ** (1 / design.layers[known])
    gains = np.clip(gains, _LEAST_GAIN_PER_LAYER, _USUAL_GAIN_PER_LAYER)
    needed = np.log(np.maximum(at_vertex / allowed, 1)) / np.log(gains)
    # An edge between two such vertices is first cut in the middle, which is half a layer less.
    crowded = mesh.triangles[(needed[mesh.triangles] > 0).sum(axis=1) > 1]
    needed[crowded] += (needed[crowded] > 0) / 2
    needed = np.ceil(needed)
    layers = np.minimum(needed, np.minimum(_layers_that_fit(mesh), _MOST_LAYERS)).astype(int)

    # A vertex that gets no layer leaves its error to the orders.
    expected += (singular * (layers == 0)[mesh.triangles]).sum(axis=1)

    # 3. What a layer cuts off is smooth, and keeps a part of the vertex's error.
    for layer in range(layers.max()):
        towards = np.pad(layers > layer, (0, len(mesh.vertices) - len(layers)))
        error_before = np.pad(at_vertex / gains**layer, (0, len(towards) - len(layers))) * towards
        of_parents = error_before[mesh.triangles].sum(axis=1)
        mesh, parents = cut_towards(mesh, towards)
        orders = orders[parents]
        is_tip = np.isin(mesh.triangles, np.flatnonzero(towards)).any(axis=1)
        left_behind = of_parents[parents] * _ring_share(orders)
        expected = np.where(is_tip, 0, expected[parents] + left_behind)
    return Design(mesh, orders, at_vertex, layers), expected


def _ring_share(orders: Integers) -> Floats:
    """The error in a layer, over that of the singular element from which it was cut. Measured."""
    return 0.15 * 3.5 ** (3.0 - orders)


def _has_error_beside(mesh: Mesh, errors: Errors) -> Flags:
    """The vertices with much more error right beside them than in the middle of their elements."""
    beside = np.bincount(mesh.triangles.ravel(), errors.near_corners.ravel())
    elsewhere = errors.elements - errors.near_corners.sum(axis=1)
    return beside > 1.5 * np.bincount(mesh.triangles.ravel(), np.repeat(elsewhere, 3))


def _layers_that_fit(mesh: Mesh) -> Floats:
    """By vertex, before its shortest edge would be lost in rounding."""
    shortest = np.full(len(mesh.vertices), np.inf)
    np.minimum.at(shortest, mesh.triangles.ravel(), side_lengths(mesh).ravel())
    fitting = np.log(_SMALLEST_ELEMENT * mesh.size.max() / shortest) / np.log(LAYER_RATIO)
    return np.maximum(np.floor(fitting), 0)


def _with_neighbours_raised(mesh: Mesh, orders: Integers) -> Integers:
    """An edge has the lower order of its two elements, so none may lag far behind its neighbour."""
    pairs, raised = mesh.facing // 3, orders.copy()
    np.maximum.at(raised, pairs.ravel(), orders[pairs[:, ::-1]].ravel() - 1)
    return raised


def _bisected(design: Design, excess: Floats) -> Design:
    """Halve the elements whose error is still too large, or quarter them if it is far too large."""
    mesh, lengths = design.mesh, side_lengths(design.mesh)
    # Far from the goal, the worst come first: they spoil the errors of the others.
    worst = excess > max(1, excess.max() / 500)
    worst &= lengths.min(axis=1) > _SMALLEST_ELEMENT * mesh.size.max()
    if not worst.any():
        return design
    longest = lengths == lengths.max(axis=1, keepdims=True)
    mesh, parents = bisect(mesh, worst[:, None] & (longest | (excess > 8)[:, None]))
    return replace(design, mesh=mesh, orders=design.orders[parents])
