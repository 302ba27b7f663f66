"""The neighbour search, against trying every pair."""

from itertools import product

import numpy as np
import pytest

from microstructures.geometry.neighbours import pairs_between_bodies, points_in_discs


@pytest.mark.parametrize("batch", [None, 7])
def test_each_pair_of_discs_that_joins_two_bodies_or_two_copies_is_found_once(batch):
    random, size = np.random.default_rng(0), np.array([1.0, 0.7])
    centres = random.uniform(-1, 2, (30, 2))
    radii = np.r_[0.6, random.uniform(0.01, 0.3, 29)]  # the first meets its own copies
    owners = np.arange(30) // 6
    expected = [
        (i, j, *shift)
        for i, j, shift in product(range(30), range(30), product(range(-7, 8), repeat=2))
        if (i, (0, 0)) < (j, shift)
        and (owners[i] != owners[j] or any(shift))
        and np.hypot(*(centres[j] + size * shift - centres[i])) <= radii[i] + radii[j]
    ]
    found = np.column_stack(pairs_between_bodies(centres, radii, owners, size, batch))
    assert sorted(map(tuple, found.tolist())) == expected


@pytest.mark.parametrize("count", [0, 40])
def test_each_point_is_found_in_each_disc_that_holds_a_copy_of_it(count):
    random, size = np.random.default_rng(1), np.array([1.0, 0.7])
    points, centres = random.uniform(-1, 2, (count, 2)), random.uniform(-1, 2, (30, 2))
    radii = random.uniform(0.01, 0.3, 30)
    expected = [
        (point, disc)
        for point, disc, shift in product(range(count), range(30), product(range(-5, 6), repeat=2))
        if np.hypot(*(points[point] + size * shift - centres[disc])) <= radii[disc]
    ]
    assert sorted(zip(*points_in_discs(points, centres, radii, size), strict=True)) == expected
