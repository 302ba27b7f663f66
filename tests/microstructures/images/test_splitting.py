"""Particles that a neck joins, corners that tracing cuts, and grains with their own angles."""

import numpy as np
import pytest

import fem
from microstructures import InputError, TracedImage
from microstructures.images.doubts import doubtful_corners, fused_particles
from tests.helpers.pictures import check_tracing, discs

CHAIN = [(20, 20, 12), (41, 22, 12), (60, 18, 9)]


def test_a_chain_of_discs_is_cut_at_its_necks_into_particles_in_contact():
    mask = discs((80, 40), *CHAIN)
    whole, split = TracedImage(mask), TracedImage(mask, split=True)
    assert (whole.count, split.count, split.region_map.contacts) == (1, 3, 2)
    assert np.array_equal(split.labels > 0, mask)
    check_tracing(split)


def test_splitting_changes_the_conductivity_only_through_a_conductance():
    images = [TracedImage(discs((80, 40), *CHAIN), split=split) for split in (False, True)]

    def k_xx(**material):
        solutions = [fem.homogenize(i, 1, fem.Material(20, **material), 1e-3) for i in images]
        return [solution.conductivity[0, 0] for solution in solutions]

    whole, split = k_xx()
    assert split == pytest.approx(whole, rel=0.01)
    whole, split = k_xx(contact_conductance=0.1)
    assert split < 0.9 * whole


@pytest.mark.parametrize("shift", [(0, 0), (20, 39), (7, 50)])
def test_a_periodic_picture_is_split_alike_wherever_it_is_cut(shift):
    mask = np.roll(discs((80, 40), *CHAIN), shift, axis=(0, 1))
    image = TracedImage(mask, boundary="periodic", split=True)
    assert (image.count, image.region_map.contacts) == (3, 2)


def test_convex_particles_and_specks_stay_whole():
    y, x = np.mgrid[:90, :120]
    along, across = 0.9 * (x - 60) + 0.44 * (y - 45), 0.9 * (y - 45) - 0.44 * (x - 60)
    for mask in (np.hypot(along / 55, across / 6) < 1, (abs(along) < 50) & (abs(across) < 8)):
        mask[2, 2] = True
        assert TracedImage(mask, split=True).count == 2


def test_only_the_chosen_families_are_split():
    chain = discs((80, 40), *CHAIN)
    assert TracedImage(np.r_[chain, 2 * chain], split=[False, True]).counts.tolist() == [1, 3]


def test_fused_particles_are_counted():
    image = TracedImage(discs((110, 40), *CHAIN, (90, 20, 10)))
    assert fused_particles(image, 0) == (3, 1)


def test_a_diagonal_line_has_doubtful_corners_and_two_specks_have_none():
    assert doubtful_corners(TracedImage(np.pad(np.eye(20, dtype=int), 20))) == 19
    assert doubtful_corners(TracedImage(np.pad(np.eye(2, dtype=int), 20))) == 0
    assert doubtful_corners(TracedImage(1 - np.pad(np.eye(20, dtype=int), 20))) == 0


def test_the_parts_of_a_label_keep_its_angle():
    image = TracedImage(discs((80, 40), *CHAIN), angles=[30], split=True)
    assert image.region_map.regions.angles.tolist() == [0, 30, 30, 30]
    with pytest.raises(InputError, match="one for each of the 1 labels"):
        TracedImage([[0, 1]], angles=[10, 20])
