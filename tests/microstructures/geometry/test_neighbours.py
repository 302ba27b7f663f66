"""The neighbour search, against trying every pair."""

from itertools import product

import numpy as np
import pytest

from microstructures.geometry.neighbours import pairs_between_bodies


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
