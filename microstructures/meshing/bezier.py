"""Curved triangles as Bézier maps of the reference triangle (0, 0), (1, 0), (0, 1).

Edge e of a triangle runs from its vertex e to the next one anticlockwise.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import factorial

from microstructures.arrays import Floats, Integers
from microstructures.geometry import arcs
from microstructures.geometry.arcs import DEGREE

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])


def barycentric(points: Floats) -> Floats:
    return np.c_[1 - points.sum(axis=1), points]


def exponents(degree: int) -> Integers:
    """All triples (n, 3) that sum to the degree."""
    return np.array(
        [(degree - i - j, i, j) for j in range(degree + 1) for i in range(degree + 1 - j)]
    )


def lattice(degree: int) -> Floats:
    """The evenly spaced points (n, 2) that fix a polynomial of this degree."""
    return exponents(degree)[:, 1:] / degree


def along_edge(edge: int, s: Floats) -> Floats:
    return CORNERS[edge] + s[:, None] * (CORNERS[(edge + 1) % 3] - CORNERS[edge])


def bernstein(points: Floats, degree: int = DEGREE) -> Floats:
    """The Bernstein polynomials (points, n)."""
    powers = exponents(degree)
    multinomials = factorial(degree) / factorial(powers).prod(axis=1)
    return multinomials * (barycentric(points)[:, None] ** powers).prod(axis=2)


def gradient(polynomials: Callable[[Floats], Floats], points: Floats) -> Floats:
    """The derivatives (2, points, n) of any polynomials, exact to rounding by a complex step."""
    return np.array([polynomials(points + 1e-20j * step).imag / 1e-20 for step in np.eye(2)])


def control_points(values: Floats, degree: int = DEGREE) -> Floats:
    """The Bernstein coefficients of polynomials, from their values on the lattice."""
    return np.linalg.solve(bernstein(lattice(degree), degree), values)


CONTROL_WEIGHTS = barycentric(lattice(DEGREE))  # control points from corners, if straight


@cache
def blendings() -> Floats:
    """For each edge, the matrix from its offsets at an arc's inner nodes to control points.

    An offset s (1 − s) φ(s) from the chord spreads inwards as λa λb φ((1 + λb − λa) / 2), which
    leaves the other two edges straight (Szabó and Babuška's blending).
    """
    a, b = CONTROL_WEIGHTS.T, np.roll(CONTROL_WEIGHTS.T, -1, axis=0)
    inner = arcs.NODES[1:-1]
    vandermonde = np.polynomial.legendre.legvander
    kernel = vandermonde(b - a, DEGREE - 2) @ np.linalg.inv(vandermonde(2 * inner - 1, DEGREE - 2))
    return control_points((a * b)[..., None] * kernel / (inner * (1 - inner)))


def jacobians(controls: Floats, slopes: Floats) -> Floats:
    """The derivatives ∂x_i/∂ξ_j, indexed (i, j, element, point).

    `controls` is (elements, 2, n), and `slopes` the gradient of the Bernstein polynomials.
    """
    return controls.transpose(1, 0, 2)[:, None] @ slopes.transpose(0, 2, 1)


def determinants(jacobian: Floats) -> Floats:
    return jacobian[0, 0] * jacobian[1, 1] - jacobian[0, 1] * jacobian[1, 0]


def sampled_jacobian_ratio(controls: Floats) -> Floats:
    """Each element's least Jacobian determinant over its greatest, at a few points."""
    return _least_over_greatest(determinants(jacobians(controls, slopes_on_lattice(3))))


def proven_jacobian_ratio(controls: Floats) -> Floats:
    """A lower bound on each element's least Jacobian determinant over its greatest.

    The determinant is a polynomial, and lies between its least and greatest Bernstein coefficient.
    So a positive value proves that the element is not folded.
    """
    on_lattice = determinants(jacobians(controls, slopes_on_lattice(2 * DEGREE - 2)))
    return _least_over_greatest(on_lattice @ _lattice_to_coefficients())


def _least_over_greatest(values: Floats) -> Floats:
    return values.min(axis=1) / np.maximum(np.abs(values).max(axis=1), np.finfo(float).tiny)


@cache
def slopes_on_lattice(degree: int) -> Floats:
    return gradient(bernstein, lattice(degree))


@cache
def _lattice_to_coefficients() -> Floats:
    degree = 2 * DEGREE - 2
    return control_points(np.eye(len(lattice(degree))), degree).T


@cache
def edge_controls() -> Integers:
    """The control points (3, DEGREE + 1) that lie on each edge, from its start."""
    start, stop = exponents(DEGREE).T, np.roll(exponents(DEGREE).T, -1, axis=0)
    return np.argsort(np.where(start + stop == DEGREE, stop, np.inf), axis=1)[:, : DEGREE + 1]


@cache
def on_edge() -> Floats:
    """Their Bernstein polynomials (nodes, DEGREE + 1) at an arc's nodes. The others vanish."""
    return bernstein(along_edge(0, arcs.NODES))[:, edge_controls()[0]]
