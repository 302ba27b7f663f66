from math import gamma

import numpy as np
import pytest

import mt
from fem import Material, concentration
from microstructures import Circle, Ellipse, Particles, Polygon


@pytest.mark.parametrize("matrix", [2.0, [[3.0, 1.0], [1.0, 1.5]]])
@pytest.mark.parametrize("conductivity", [0.0, 20.0, np.inf, [[9.0, 2.0], [2.0, 1.0]]])
@pytest.mark.parametrize("aspect_ratio", [1, 9])
def test_bonded_ellipses_match_eshelby(matrix, conductivity, aspect_ratio):
    particles = Particles(Ellipse(aspect_ratio), [[5, 5]], 1e-6, angles=35)
    family = mt.Family(conductivity, 0.1, axes=(aspect_ratio, 1), orientation=35)
    numerical = np.array(concentration(particles, matrix, Material(conductivity)))[:, 0]
    np.testing.assert_allclose(numerical, mt.concentration(matrix, family), rtol=0, atol=1e-5)


def test_imperfect_circles_match_the_closed_form_for_each_size():
    radii = np.array([0.1, 3.0, 0.1, 40.0])
    gradient, flux = concentration(Particles(Circle(), np.zeros((4, 2)), radii), 1, Material(10, 2))
    equivalent = (1 / (1 / 10 + 1 / (2 * radii)))[:, None, None]
    np.testing.assert_allclose(gradient, 2 / (1 + equivalent) * np.eye(2), rtol=0, atol=1e-5)
    np.testing.assert_allclose(flux, equivalent * gradient, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("aspect_ratio", "biot", "slope"),
    [(3, 0.3, -1.297), (3, 3, 1.048), (9, 0.3, -1.934), (9, 3, 1.813)],
)
def test_imperfect_ellipses_match_boundary_integrals(aspect_ratio, biot, slope):
    particle = Particles(Ellipse(aspect_ratio), [[0, 0]])
    gradient, flux = concentration(particle, 1.0, Material(10.0, conductance=biot))
    assert np.trace(flux[0] - gradient[0]) / 2 == pytest.approx(slope, abs=5e-4)


def test_a_conducting_square_has_the_polarizability_of_its_conformal_map():
    # 2 π C² / area, with the square's logarithmic capacity C = Γ(1/4)² / (4 π^(3/2)) sides.
    capacity = gamma(1 / 4) ** 2 / (4 * np.pi**1.5)
    _, flux = concentration(Particles(Polygon(4), [[0, 0]], angles=10), 1.0, Material(np.inf))
    np.testing.assert_allclose(flux[0], 2 * np.pi * capacity**2 * np.eye(2), rtol=0, atol=1e-5)
