import numpy as np
import pytest

import mt

ROUND = [(1, 1), (1, 1, 1)]
FRACTIONS = np.array([0, 0.1, 0.3, 0.45, 0.6, 0.9])
ESTIMATES = [mt.mori_tanaka, mt.self_consistent, mt.differential]


def is_below(smaller, larger):
    difference = larger - smaller
    return np.all(np.linalg.eigvalsh(difference + difference.mT) > -1e-9)


@pytest.mark.parametrize("axes", ROUND)
@pytest.mark.parametrize(("conductivity", "side"), [(9, 0), (np.inf, 0), (0.2, 1), (0, 1)])
def test_mori_tanaka_for_spheres_is_a_hashin_shtrikman_bound(axes, conductivity, side):
    family = mt.Family(conductivity, FRACTIONS, axes)
    bounds = mt.hashin_shtrikman_bounds(1.0, family)
    np.testing.assert_allclose(mt.mori_tanaka(1.0, family), bounds[side])


def test_hashin_shtrikman_bounds_as_published():
    c, poor, good = 0.3, 2.0, 11.0
    lower, upper = mt.hashin_shtrikman_bounds(poor, mt.Family(good, c, (1, 2, 5)))
    assert lower[0, 0] == pytest.approx(poor + c / (1 / (good - poor) + (1 - c) / (3 * poor)))
    assert upper[0, 0] == pytest.approx(good + (1 - c) / (1 / (poor - good) + c / (3 * good)))


@pytest.mark.parametrize("axes", ROUND)
def test_mori_tanaka_for_imperfect_spheres_is_hasselman_johnson(axes):
    conductivity, c, d = 12.0, FRACTIONS, len(axes)
    ratio, biot = conductivity / 2.0, conductivity / (0.5 * 7.0)
    if d == 3:
        top = 2 * (ratio - biot - 1) * c + ratio + 2 * biot + 2
    else:
        top = (ratio - biot - 1) * c + ratio + biot + 1
    published = 2.0 * top / ((1 - ratio + biot) * c + ratio + (d - 1) * (biot + 1))
    family = mt.Family(conductivity, c, axes, conductance=7.0, radius=0.5)
    assert mt.mori_tanaka(2.0, family)[:, 0, 0] == pytest.approx(published)
    ours = mt.hasselman_johnson(2.0, conductivity, c, conductance=7.0, radius=0.5, dimension=d)
    assert ours == pytest.approx(published)


def test_two_step_form_puts_the_pores_in_the_matrix():
    # Pores of 0.1 fill a fifth of the matrix, whose conductivity falls from 11 to 8.
    two_steps = mt.hasselman_johnson(11.0, 20.0, 0.5, conductance=3.0, radius=1.0, porosity=0.1)
    assert two_steps == pytest.approx(
        mt.hasselman_johnson(8.0, 20.0, 0.5, conductance=3.0, radius=1)
    )


@pytest.mark.parametrize("axes", ROUND)
@pytest.mark.parametrize("contrast", [1e-9, 0.1, 50, 1e9])
def test_self_consistent_spheres_solve_bruggemans_quadratic(axes, contrast):
    d, c = len(axes), np.append(FRACTIONS, 0.5)
    linear = (d * c - 1) * contrast + d * (1 - c) - 1
    expected = [np.roots([d - 1, -b, -contrast]).max() for b in linear]
    estimate = mt.self_consistent(1.0, mt.Family(contrast, c, axes))
    assert estimate[:, 0, 0] == pytest.approx(expected, rel=1e-9, abs=0)


def test_self_consistent_voids_and_conductors_percolate():
    estimate = mt.self_consistent(1.0, mt.Family([[0], [np.inf]], [0.25, 0.499, 0.5, 0.6], (1, 1)))
    expected = [[0.5, 0.002, 0, 0], [2, 500, np.inf, np.inf]]
    np.testing.assert_allclose(estimate[..., 0, 0], expected, rtol=1e-9)


@pytest.mark.parametrize(
    "families",
    [
        [mt.Family(40.0, 0.3, (5, 1), orientation=70), mt.Family(0.0, 0.1, (2, 1))],
        [mt.Family(0.0, 0.4, (1000, 1), orientation=20)],
    ],
)
def test_self_consistent_medium_is_not_polarized_by_its_phases(families):
    matrix = np.array([[3.0, 0.8], [0.8, 1.0]])
    medium = mt.self_consistent(matrix, families)
    phases = [*families, mt.Family(matrix, 0.6, (1, 1), orientation=0)]
    np.testing.assert_allclose(sum(mt.dilute(medium, p) - medium for p in phases), 0, atol=1e-8)


@pytest.mark.parametrize("axes", ROUND)
@pytest.mark.parametrize("contrast", [0, 0.1, 50])
def test_differential_spheres_solve_bruggemans_implicit_equation(axes, contrast):
    k = mt.differential(1.0, mt.Family(contrast, FRACTIONS, axes))[:, 0, 0]
    remaining = (contrast - k) / (contrast - 1) * k ** (-1 / len(axes))
    assert remaining == pytest.approx(1 - FRACTIONS, rel=1e-8)


def test_differential_cracks_follow_archies_law_over_many_decades():
    beta = 300
    estimate = mt.differential(1.0, mt.Family([0, np.inf], 0.5, (beta, 1)))[:, 0, 0]
    exponent = (1 + beta) ** 2 / (2 * beta)
    assert estimate == pytest.approx([0.5**exponent, 0.5**-exponent], rel=1e-8, abs=0)


def test_differential_layers_make_a_laminate():
    turn = mt.rotation(30, 2)
    estimate = mt.differential(1.0, mt.Family(9.0, 0.5, (1e12, 1), orientation=30))
    np.testing.assert_allclose(estimate, turn @ np.diag([5, 1.8]) @ turn.T, rtol=1e-8)


@pytest.mark.parametrize("scheme", ESTIMATES)
def test_schemes_agree_to_first_order(scheme):
    family = mt.Family(8.0, 1e-5, (1, 2, 5), orientation=[10, 50, 20], conductance=9.0, radius=1.0)
    np.testing.assert_allclose(scheme(1.0, family), mt.dilute(1.0, family), atol=2e-9)


@pytest.mark.parametrize("scheme", ESTIMATES)
@pytest.mark.parametrize(
    "family",
    [
        mt.Family(20.0, FRACTIONS, (9, 1)),
        mt.Family(np.diag([0.1, 3.0, 30.0]), FRACTIONS, (1, 1, 1)),
        mt.Family(20.0, FRACTIONS, (1, 2, 5), conductance=0.5, radius=mt.LogNormal(1.0, 1.0)),
        mt.Family(0.1, FRACTIONS, (1, 1), radius=1.0, coating=mt.Coating(0.2, 30.0)),
    ],
)
def test_estimates_lie_within_the_bounds(scheme, family):
    estimate = scheme(1.0, family)
    for lower, upper in mt.wiener_bounds(1.0, family), mt.hashin_shtrikman_bounds(1.0, family):
        assert is_below(lower, estimate) and is_below(estimate, upper)


def test_wiener_bounds_are_reached_by_a_laminate_with_interfaces():
    layers = mt.Family(7.0, 0.3, (1e12, 1), orientation=0, conductance=5.0, radius=1e6)
    lower, upper = mt.wiener_bounds(2.0, layers)
    assert [upper[0, 0], lower[1, 1]] == pytest.approx(mt.mori_tanaka(2.0, layers).diagonal())


def test_interface_resistance_breaks_the_usual_lower_bound():
    imperfect = mt.Family(20.0, 0.3, (1, 1), conductance=0.1, radius=1.0)
    bonded_bound = mt.hashin_shtrikman_bounds(1.0, mt.Family(20.0, 0.3, (1, 1))).lower
    assert mt.mori_tanaka(1.0, imperfect)[0, 0] < bonded_bound[0, 0]
    assert not mt.hashin_shtrikman_bounds(1.0, imperfect).lower.any()


@pytest.mark.parametrize("bounds", [mt.wiener_bounds, mt.hashin_shtrikman_bounds])
def test_voids_and_conductors_open_the_bounds_only_if_present(bounds):
    lower, upper = bounds(
        2.0, [mt.Family(0.0, [0, 0.1], (1, 1)), mt.Family(np.inf, [0, 0.1], (1, 1))]
    )
    assert lower[:, 0, 0] == pytest.approx([2, 0])
    assert upper[:, 0, 0] == pytest.approx([2, np.inf])
