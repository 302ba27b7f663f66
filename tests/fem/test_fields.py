import numpy as np
import pytest

from fem import Material, homogenize
from microstructures import Cell, Circle, Particles

CENTRE, RADIUS = np.array([0.9, 0.15]), 0.3
CELL = Cell(1.0, [Particles(Circle(), [CENTRE], RADIUS)])
GRADIENT = np.array([0.6, -0.8])


def test_a_neutral_circle_has_the_fields_of_the_closed_form():
    # Outside u = H·x. Inside, the same flux takes the gradient H/α, and the jump makes up the rest.
    solution = homogenize(CELL, 2.0, Material(10.0, 2 * 5 / 4 / RADIUS), 1e-10)
    fields, inside = solution.fields(GRADIENT), solution.mesh.regions > 0
    expected = (fields.points - CENTRE) @ GRADIENT * np.where(inside, 1 / 5, 1)[:, None]
    assert np.ptp(fields.temperature - expected) < 1e-8
    np.testing.assert_allclose(
        fields.flux, np.broadcast_to(-2 * GRADIENT, fields.flux.shape), atol=1e-6
    )
    jump = -4 / 5 * (fields.interface_points - CENTRE) @ GRADIENT
    np.testing.assert_allclose(fields.jump, jump, atol=1e-8)
    assert np.abs(jump).max() > 0.2

    averages = solution.phase_averages()
    np.testing.assert_allclose(averages.gradient, [np.eye(2)] * 2, atol=1e-8)
    np.testing.assert_allclose(averages.flux, [2 * np.eye(2)] * 2, atol=1e-8)


@pytest.mark.parametrize("material", [Material(0.0), Material(5.0, conductance=0.0)])
def test_where_no_heat_goes_there_is_no_flux_and_no_temperature(material):
    solution = homogenize(CELL, 1.0, material)
    fields, inside = solution.fields(), solution.mesh.regions > 0
    assert np.isnan(fields.temperature[inside]).all()
    assert np.isfinite(fields.temperature[~inside]).all()
    assert not fields.flux[inside].any()


def test_a_perfect_conductor_has_one_temperature():
    solution = homogenize(CELL, 1.0, Material(np.inf, conductance=3.0))
    fields, inside = solution.fields(), solution.mesh.regions > 0
    assert np.ptp(fields.temperature[inside]) < 1e-14
    assert np.isnan(fields.flux[inside]).all()
