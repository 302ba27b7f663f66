import numpy as np
import pytest
from scipy import integrate, stats

import mt

# Al/SiC: a10 and a90 in µm, span, volume fraction, measured, and the converged integral.
AL_SIC = np.array(
    [
        [55, 114.5, 0.71, 0.58, 219, 217.68],
        [23, 65.5, 1.02, 0.58, 210, 212.15],
        [19.5, 37.5, 0.66, 0.60, 208, 208.18],
        [11.5, 25, 0.79, 0.59, 198, 199.49],
        [7, 17, 0.86, 0.58, 195, 190.28],
        [5, 12, 0.82, 0.55, 184, 181.92],
        [2.4, 7, 1.05, 0.53, 160, 160.53],
    ]
)


def test_al_sic_predictions_and_their_agreement_with_experiment():
    a10, a90, span, fraction, measured, converged = AL_SIC.T
    sizes = mt.LogNormal(1e-6 * (a90 - a10) / span, span)
    carbide = mt.Family(252.5, fraction, (1, 1, 1), conductance=72.5e6, radius=sizes)
    predicted = mt.isotropic_part(mt.mori_tanaka(187.0, carbide))
    assert predicted == pytest.approx(converged, abs=0.02)
    assert mt.relative_error(measured, predicted) == pytest.approx(0.01145, abs=5e-6)
    assert mt.correlation(measured, predicted) == pytest.approx(0.99297, abs=5e-6)


def test_log_normal_has_the_percentiles_it_was_made_from():
    sizes = mt.LogNormal.from_percentiles(a10=2.0, a90=18.0)
    reference = stats.lognorm(sizes.sigma, scale=sizes.median)
    assert reference.ppf([0.1, 0.9]) == pytest.approx([2, 18], rel=1e-4)
    assert sizes.density([1.0, 5.0]) == pytest.approx(reference.pdf([1, 5]))
    assert mt.LogNormal.from_percentiles(2.0, 18.0, a50=8.0).span == 2


@pytest.mark.parametrize("span", [0.1, 1.0, 10.0])
def test_log_normal_average_matches_adaptive_quadrature(span):
    sizes = mt.LogNormal(2.0, span)

    def weighted_gradient(z):
        equivalent = mt.bonded_equivalent(50.0, 1.0, 2.0 * np.exp(sizes.sigma * z))
        return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * 3 / (2 + equivalent)

    expected, _ = integrate.quad(weighted_gradient, -10, 10, epsrel=1e-13, epsabs=0)
    family = mt.Family(50.0, 0.3, (1, 1, 1), conductance=1.0, radius=sizes)
    assert mt.concentration(1.0, family).gradient[0, 0] == pytest.approx(expected, rel=1e-12)


def test_grading_curve_spreads_each_class_evenly_in_the_logarithm():
    # For perfectly conducting circles T = 2 / (1 + a k), whose integral in ln a is elementary.
    radii, passing = np.array([0.01, 0.5, 0.7, 1.0, 30.0]), np.array([0, 0.3, 0.3, 0.6, 1])
    means = np.diff(2 * np.log(radii / (1 + radii))) / np.diff(np.log(radii))
    family = mt.Family(np.inf, 0.3, (1, 1), conductance=1.0, radius=mt.GradingCurve(radii, passing))
    gradient = mt.concentration(1.0, family).gradient[0, 0]
    assert gradient == pytest.approx(np.diff(passing) @ means, rel=1e-12)


def test_sizes_of_coated_particles_describe_the_cores():
    # Equal areas of cores of radius 1 and 2 take up 4 and 2.25 once coated.
    sizes, coating = mt.GradingCurve([1, 1, 2, 2], [0, 0.5, 0.5, 1]), mt.Coating(1.0, 4.0)
    mixed = mt.Family(0.0, 0.625, (1, 1), radius=sizes, coating=coating)
    apart = [
        mt.Family(0.0, c, (1, 1), radius=a, coating=coating) for a, c in [(1, 0.4), (2, 0.225)]
    ]
    np.testing.assert_allclose(mt.mori_tanaka(1.0, mixed), mt.mori_tanaka(1.0, apart))
