import numpy as np
import pytest

import mt

SPHERE, CIRCLE = (1, 1, 1), (1, 1)


def textbook(ratio, fraction, a, packing):
    b, psi = (ratio - 1) / (ratio + a), 1 + (1 - packing) / packing**2 * fraction
    return (1 + a * b * fraction) / (1 - b * psi * fraction)


@pytest.mark.parametrize(("axes", "a", "packing"), [(SPHERE, 1.5, 0.637), (CIRCLE, 0.5, 0.82)])
def test_an_interface_acts_through_the_bonded_equivalent(axes, a, packing):
    fractions = np.linspace(0, 0.6, 5)
    family = mt.Family(30.0, fractions, axes, conductance=1e7, radius=1e-6)  # like 7.5, bonded
    found = mt.isotropic_part(mt.lewis_nielsen(0.2, family))
    np.testing.assert_allclose(found, 0.2 * textbook(37.5, fractions, a, packing))


def test_voids_and_perfect_conductors_are_the_limits():
    found = mt.lewis_nielsen(1.0, mt.Family([0, np.inf], 0.5, SPHERE), max_packing=0.74)
    np.testing.assert_allclose(found[:, 0, 0], textbook(np.array([0, 1e15]), 0.5, 1.5, 0.74))


def test_equal_particles_listed_one_by_one_are_their_family():
    listed = mt.Family(9.0, [0.1] * 4, SPHERE, conductance=2.0, radius=3.0, individual=True)
    assert mt.lewis_nielsen(1.0, listed)[0, 0] == pytest.approx(textbook(3.6, 0.4, 1.5, 0.637))


@pytest.mark.parametrize(
    ("family", "packing", "message"),
    [
        (mt.Family(9.0, 0.7, SPHERE), None, "below max_packing"),
        (mt.Family(9.0, 0.3, SPHERE), 64, "at most 1"),
        (mt.Family(9.0, 0.3, (3, 1)), None, "circles or spheres"),
    ],
)
def test_what_the_formula_does_not_cover_is_refused(family, packing, message):
    with pytest.raises(ValueError, match=message):
        mt.lewis_nielsen(1.0, family, packing)
