"""Hierarchical polynomials on the reference triangle, and rules to integrate them.

The functions of order p are, in this order: 3 of the vertices, p − 1 of each edge, and bubbles that
vanish on all edges. The first 3 p form the skeleton, which neighbours share.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from microstructures.arrays import Floats, Integers
from microstructures.meshing import bezier

HIGHEST_ORDER = 12


def triangle_basis(order: int, points: Floats) -> Floats:
    """The values (points, functions)."""
    weights = bezier.barycentric(points)
    edges = [_edge_modes(order, weights[:, e], weights[:, (e + 1) % 3]) for e in range(3)]
    return np.column_stack([weights, *edges, _bubbles(order, points) @ _orthonormalizer(order)])


def edge_basis(order: int, s: Floats) -> Floats:
    """The values (points, order + 1) along an edge: its two ends, then its own modes."""
    return np.column_stack([1 - s, s, _edge_modes(order, 1 - s, s)])


def reversal(order: int) -> Integers:
    """The signs that an edge's modes take when it is run backwards."""
    return (-1) ** np.arange(order - 1, dtype=np.int8)


@dataclass(frozen=True, eq=False)
class Rule:
    """A quadrature rule, with the gradients (2, points, functions) that elements need there."""

    points: Floats
    weights: Floats
    gradients: Floats  # of the basis, without its first function
    slopes: Floats  # of the geometry's Bernstein polynomials
    edge_points: Floats
    edge_weights: Floats
    edge_values: Floats  # (edge points, functions) of `edge_basis`
    edge_slopes: Floats  # their derivatives along the edge


def rule(order: int, fine: bool = False) -> Rule:
    """The coarse rule assembles the equations. The fine one is for the bounds on curves."""
    return _rule(order, max(order, 4) + 2 * fine)


@cache
def _rule(order: int, count: int) -> Rule:
    points, weights = _collapsed_gauss(count)
    along, edge_weights = legendre.leggauss(count + 2)
    gradients = bezier.gradient(partial(triangle_basis, order), points)[..., 1:].copy()
    slopes = bezier.gradient(bezier.bernstein, points)
    s = (along + 1) / 2
    edge_slopes = bezier.gradient(lambda at: edge_basis(order, at[:, 0]), np.c_[s, s])[0]
    on_edge = s, edge_weights / 2, edge_basis(order, s), edge_slopes
    return Rule(points, weights, gradients, slopes, *on_edge)


def _collapsed_gauss(count: int) -> tuple[Floats, Floats]:
    """Gauss points of a square collapsed onto the triangle: exact to degree 2 count − 1."""
    (u, u_weights), (v, v_weights) = legendre.leggauss(count), roots_jacobi(count, 1, 0)
    x, y = np.outer(1 + u, 1 - v) / 4, np.tile((1 + v) / 2, (count, 1))
    return np.c_[x.ravel(), y.ravel()], np.outer(u_weights, v_weights).ravel() / 8


def _edge_modes(order: int, start: Floats, stop: Floats) -> Floats:
    """Integrated Legendre polynomials on the edge, from two barycentric coordinates."""
    degrees = np.arange(1, order)
    kernels = legendre.legder(np.eye(order + 1))[:, 1:order] / degrees
    return (start * stop)[:, None] * (legendre.legvander(stop - start, order - 1) @ kernels)


def _bubbles(order: int, points: Floats) -> Floats:
    return bezier.bernstein(points, order)[:, bezier.exponents(order).all(axis=1)]


@cache
def _orthonormalizer(order: int) -> Floats:
    """Makes the bubbles orthonormal in energy, so that high orders stay well conditioned."""
    points, weights = _collapsed_gauss(order)
    gradients = bezier.gradient(partial(_bubbles, order), points) * np.sqrt(weights)[:, None]
    return np.linalg.inv(np.linalg.qr(np.concatenate(gradients), mode="r"))
