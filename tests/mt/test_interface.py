import numpy as np
import pytest
from scipy.integrate import lebedev_rule

import mt

ROUND = [(1, 1), (1, 1, 1)]


def dilute_slope(family):
    return (mt.dilute(1.0, family)[0, 0] - 1) / family.volume_fraction


@pytest.mark.parametrize(
    ("aspect_ratio", "conductance", "per_axis", "equal_area", "circle"),
    [
        (3, 0.3, -1.353, -1.187, -1.098),
        (3, 3.0, 1.023, 0.823, 0.791),
        (9, 0.3, -2.253, -1.360, -1.098),
        (9, 3.0, 1.721, 0.879, 0.791),
    ],
)
def test_dilute_slopes_of_imperfect_ellipses(
    aspect_ratio, conductance, per_axis, equal_area, circle
):
    axes, fraction = (aspect_ratio, 1), 1e-7
    imperfect = mt.Family(10.0, fraction, axes, conductance=conductance, radius=1.0)
    bonded = mt.Family(mt.bonded_equivalent(10.0, conductance, 1.0), fraction, axes)
    printed = (mt.mori_tanaka_printed(1.0, imperfect)[0, 0] - 1) / fraction
    slopes = [dilute_slope(imperfect), dilute_slope(bonded), printed]
    assert slopes == pytest.approx([per_axis, equal_area, circle], abs=5e-4)


def test_replacement_per_axis_matches_the_surface_integral():
    semi_axes, crystal = np.array([1.0, 2.0, 3.0]), np.array([[9, 2, 1], [2, 4, 0], [1, 0, 6.0]])
    points, weights = lebedev_rule(131)
    normals = points.T / semi_axes
    area = weights / np.linalg.norm(normals, axis=1)
    per_volume = np.einsum("p,pi,pj->ij", area, normals, normals) / (4 * np.pi / 3)
    expected = np.linalg.inv(np.linalg.inv(crystal) + per_volume / 0.7)
    np.testing.assert_allclose(mt.bonded_equivalent_per_axis(crystal, 0.7, semi_axes), expected)


@pytest.mark.parametrize("axes", ROUND)
def test_replacements_agree_for_round_particles_and_all_limits(axes):
    conductivity, conductance = np.array([[0], [3], [np.inf], [8]]), np.array([0, 2.5, np.inf])
    expected = [[0, 0, 0], [0, 15 / 8, 3], [0, 5, np.inf], [0, 40 / 13, 8]]
    np.testing.assert_allclose(mt.bonded_equivalent(conductivity, conductance, 2.0), expected)
    per_axis = mt.bonded_equivalent_per_axis(conductivity, conductance, 2.0 * np.array(axes))
    np.testing.assert_allclose(per_axis, mt.isotropic(expected, len(axes)))


@pytest.mark.parametrize("axes", ROUND)
@pytest.mark.parametrize("scheme", [mt.mori_tanaka, mt.dilute, mt.self_consistent, mt.differential])
def test_particles_of_the_kapitza_radius_are_invisible(scheme, axes):
    conductivity = np.array([252.5, 1e4, np.inf])
    radius = mt.kapitza_radius(187.0, conductivity, 72.5e6)
    family = mt.Family(conductivity, 0.4, axes, conductance=72.5e6, radius=radius)
    assert mt.isotropic_part(scheme(187.0, family)) == pytest.approx([187.0] * 3, rel=1e-11)


def test_no_size_is_neutral_for_poor_conductors_or_insulated_particles():
    radii = mt.kapitza_radius(1.0, [0, 0.5, 1, 5, 5], [2, 2, 2, 0, np.inf])
    assert radii.tolist() == [np.inf, np.inf, np.inf, np.inf, 0]


@pytest.mark.parametrize("axes", [(4, 1), (1, 2, 5)])
def test_voids_conductors_and_insulation_are_the_limits_of_large_numbers(axes):
    def estimate(zero, infinity):
        conductivity = [zero, infinity, infinity, infinity, 5.0]
        conductance = [2.0, infinity, 2.0, zero, zero]
        return mt.mori_tanaka(
            1.0, mt.Family(conductivity, 0.3, axes, conductance=conductance, radius=1)
        )

    np.testing.assert_allclose(estimate(0, np.inf), estimate(1e-13, 1e13), rtol=1e-10)


@pytest.mark.parametrize("axes", ROUND)
def test_closed_form_in_contrast_and_resistance(axes):
    contrast, resistance, d = np.array([0.5, 10, 1e3]), np.array([2.0, 0.3, 50]), len(axes)
    family = mt.Family(2 * contrast, 0.3, axes, conductance=2 * contrast / resistance, radius=1.0)
    expected = mt.mori_tanaka(2.0, family)[:, 0, 0] / 2
    assert mt.relative_conductivity(0.3, contrast, resistance, d) == pytest.approx(expected)
    limits = mt.relative_conductivity(0.3, [np.inf, 5], [1, np.inf], d)
    assert limits == pytest.approx(mt.mori_tanaka(1.0, mt.Family([np.inf, 0], 0.3, axes))[:, 0, 0])


@pytest.mark.parametrize("axes", ROUND)
def test_coated_particle_solves_the_radial_problem(axes):
    # u = A r in the core, B r + C r^(1−d) in the coat, and r + D r^(1−d) outside, times cos θ.
    d, core, coat, matrix, a, b, k = len(axes), 7.0, 0.4, 2.0, 1.0, 1.3, 5.0
    conditions = [
        [1, -1, -(a**-d), 0],
        [core, -coat, coat * (d - 1) * a**-d, 0],
        [0, coat, -coat * (d - 1) * b**-d, matrix * (d - 1) * b**-d],
        [0, b + coat / k, (b - coat * (d - 1) / k) * b**-d, -(b ** (1 - d))],
    ]
    dipole = np.linalg.solve(conditions, [0, 0, matrix, b])[3] / b**d
    family = mt.Family(core, 0.1, axes, conductance=k, radius=a, coating=mt.Coating(b - a, coat))
    gradient, flux = mt.concentration(matrix, family)
    assert [gradient[0, 0], flux[0, 0]] == pytest.approx(
        [1 + dipole, matrix * (1 - (d - 1) * dipole)]
    )


@pytest.mark.parametrize("axes", ROUND)
def test_a_thin_coat_becomes_an_imperfect_interface(axes):
    thickness = np.array([1e-3, 1e-6, 1e-9])
    coating = mt.Coating(thickness, conductivity=3.0 * thickness)
    coated = mt.mori_tanaka(1.0, mt.Family(10.0, 0.3, axes, radius=1.0, coating=coating))
    imperfect = mt.mori_tanaka(1.0, mt.Family(10.0, 0.3, axes, radius=1.0, conductance=3.0))
    assert np.all(np.abs(coated[:, 0, 0] - imperfect[0, 0]) < thickness)


def test_an_insulating_or_perfect_coat_hides_any_core():
    coating = mt.Coating(0.1, conductivity=[[0], [np.inf]])
    equivalent = mt.coated_equivalent([0, 3, np.inf], coating, radius=1.0, dimension=3)
    assert equivalent[..., 0, 0].tolist() == [[0] * 3, [np.inf] * 3]
