"""Monte Carlo moves make every arrangement without an overlap equally likely."""

from itertools import product

import numpy as np
import pytest

from microstructures import Circle, Ellipse, Family, SphereFamily, pack_spheres, random_cell
from microstructures.packing.bodies import Bodies
from microstructures.packing.equilibrium import shake
from microstructures.packing.relaxation import relax
from tests.helpers.hard_spheres import contact_value, contact_value_in_theory


@pytest.mark.parametrize(("dimension", "fraction", "count"), [(2, 0.55, 3000), (3, 0.4, 1000)])
def test_the_pair_correlation_has_the_contact_value_of_a_hard_fluid(dimension, fraction, count):
    # Some 1,800 pairs lie near contact, so the value has a standard error of about 5 %.
    expected = contact_value_in_theory(dimension, fraction)
    assert contact_value(dimension, fraction, count) == pytest.approx(expected, rel=0.15)
    assert contact_value(dimension, fraction, count, "relaxation") > 1.5 * expected


def overlaps(bodies, poses):
    discs = bodies.place(np.arange(len(bodies)), poses)
    centres = (
        discs.centres - (poses[:, : bodies.dimension] // bodies.size * bodies.size)[discs.owner]
    )
    for shift in product(range(-2, 3), repeat=bodies.dimension):
        distances = np.linalg.norm(centres[:, None] - centres - shift * bodies.size, axis=2)
        are_two = (discs.owner[:, None] != discs.owner) | any(shift)
        if (are_two & (distances < discs.radii[:, None] + discs.radii)).any():
            return True
    return False


@pytest.mark.parametrize(
    "bodies",
    [
        Bodies.of(
            np.array([3.6, 12]), [Family(Ellipse(4), [1, 1]), Family(Circle(), [0.7] * 9)], 0
        ),
        Bodies.of_spheres(np.array([4.0, 5, 6]), [SphereFamily(np.linspace(0.7, 1.3, 10))], 0),
    ],
    ids=["ellipses longer than the cell", "spheres"],
)
def test_a_sweep_is_the_same_as_one_move_after_the_other(bodies):
    start, _ = relax(bodies, np.random.default_rng(0))
    steps, sweeps = np.full(len(bodies), 0.4), 12
    longest = np.full((len(bodies), 3), 0.4)
    if bodies.dimension == 2:
        longest[:, 2] = np.degrees(0.4 / bodies.reach)

    poses, random = start, np.random.default_rng(1)
    for _ in range(sweeps):
        for body, move in enumerate(longest * random.uniform(-1, 1, poses.shape)):
            trial = poses.copy()
            trial[body] += move
            poses = poses if overlaps(bodies, trial) else trial

    shaken, taken = shake(bodies, start, steps, sweeps, np.random.default_rng(1))
    assert shaken == pytest.approx(poses, abs=1e-9)
    assert 0.2 < taken.mean() < 0.8


def test_given_angles_and_the_gap_are_kept():
    cell = random_cell(Ellipse(1.5), 8, 0.3, orientation=30, radius=1, method="equilibrium")
    assert (cell.families[0].angles == 30).all()
    assert cell.smallest_gap >= 0.05


@pytest.mark.parametrize(("fraction", "is_caged"), [(0.4, False), (0.6, True)])
def test_spheres_that_cannot_pass_each_other_get_a_warning(fraction, is_caged, caplog):
    side = np.cbrt(30 * 4 / 3 * np.pi / fraction)
    pack_spheres(side, [SphereFamily([1] * 30)], min_gap=0.01, method="equilibrium")
    assert ("have not reached equilibrium" in caplog.text) == is_caged
