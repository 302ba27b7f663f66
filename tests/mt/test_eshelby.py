import numpy as np
import pytest
from scipy.integrate import lebedev_rule, quad

import mt

ELLIPSOIDS = [
    (1, 1, 1),
    (1, 2, 5),
    (5, 1, 2),
    (1, 1, 1 + 1e-9),
    (1, 1, 1e6),
    (1, 1, 1e-6),
    (1e-4, 1, 1e4),
]
MATRIX_2D = np.array([[3.0, 0.8], [0.8, 1.0]])
MATRIX_3D = np.array([[3.0, 0.5, -0.4], [0.5, 1.5, 0.2], [-0.4, 0.2, 2.0]])


def ellipsoidal_integral(axes, j):
    """(a1 a2 a3 / 2) ∫ ds / ((a_j² + s) Δ(s)), integrated in ln s."""
    squares = np.square(axes, dtype=float)

    def integrand(log_s):
        s = np.exp(log_s)
        return s / ((squares[j] + s) * np.sqrt(np.prod(squares + s)))

    integral, _ = quad(integrand, -80, 80, points=np.log(squares), epsabs=0, epsrel=1e-12)
    return np.prod(axes) / 2 * integral


@pytest.mark.parametrize("axes", ELLIPSOIDS)
def test_tensor_matches_direct_quadrature(axes):
    expected = np.diag([ellipsoidal_integral(axes, j) for j in range(3)])
    np.testing.assert_allclose(mt.eshelby_tensor(axes), expected, rtol=1e-11)


@pytest.mark.parametrize("matrix", [MATRIX_2D, MATRIX_3D, np.eye(2), np.eye(3)])
def test_trace_is_one(matrix):
    axes = 10 ** np.random.default_rng(0).uniform(-4, 4, (200, len(matrix)))
    traces = np.trace(mt.eshelby_tensor(axes, matrix), axis1=-2, axis2=-1)
    np.testing.assert_allclose(traces, 1, rtol=1e-13)


def test_a_long_ellipsoid_is_an_elliptic_cylinder():
    np.testing.assert_allclose(mt.eshelby_tensor([3, 1, 1e9]), np.diag([0.25, 0.75, 0]), atol=1e-14)


@pytest.mark.parametrize(("axes", "matrix"), [((3, 1), MATRIX_2D), ((1, 2, 1.5), MATRIX_3D)])
def test_anisotropic_matrix_matches_the_integral_of_the_green_operator(axes, matrix):
    # S χm⁻¹ is the mean of n ⊗ n / (n·χm·n), with n = ξ / a and ξ spread over the unit sphere.
    if len(axes) == 2:
        angles = np.linspace(0, np.pi, 400, endpoint=False)
        points, weights = np.array([np.cos(angles), np.sin(angles)]), np.ones(400)
    else:
        points, weights = lebedev_rule(131)
    n = points.T / axes
    weights = weights / weights.sum() / np.einsum("pi,ij,pj->p", n, matrix, n)
    hill = np.einsum("p,pi,pj->ij", weights, n, n)
    np.testing.assert_allclose(mt.eshelby_tensor(axes, matrix), hill @ matrix, atol=1e-12)


def test_a_crack_keeps_its_accuracy_across_its_plane():
    # For a thin spheroid 1 − S33 = π t / 2, with t its aspect ratio.
    crack = mt.Family(0.0, 0.0, (1, 1, 1e-13), orientation=[0, 0, 0])
    assert mt.concentration(1.0, crack).gradient[2, 2] == pytest.approx(2e13 / np.pi, rel=1e-11)
