"""A box knows its gaps, and refuses spheres that overlap with advice that works."""

import re
from itertools import product

import numpy as np
import pytest
from scipy.spatial import cKDTree

from microstructures import Box, InputError, OverlapError, Spheres, pair_correlation


@pytest.mark.parametrize("seed", range(5))
def test_the_smallest_gap_is_that_of_all_pairs_and_copies(seed):
    random, size = np.random.default_rng(seed), np.array([3.0, 1.0, 2.0])
    centres, radii = random.uniform(-1, 2, (12, 3)) * size, random.uniform(0.001, 0.04, 12)
    apart = (centres % size)[:, None] - centres % size
    distances = np.array(
        [np.linalg.norm(apart + size * shift, axis=2) for shift in product([-1, 0, 1], repeat=3)]
    )
    gaps = (distances - radii - radii[:, None])[distances > 0]
    assert Box(size, [Spheres(centres, radii)]).smallest_gap == pytest.approx(gaps.min())


def test_a_lone_sphere_is_nearest_to_its_copy_across_the_shortest_side():
    box = Box([5, 4, 3], [Spheres([[0, 0, 0]], 1.0, coating=0.25)])
    assert box.smallest_gap == pytest.approx(0.5)
    assert box.volume_fraction == pytest.approx(4 / 3 * np.pi * 1.25**3 / 60)


@pytest.mark.parametrize("coating", [0, 0.1])
@pytest.mark.parametrize("depth", [0, 1e-7, 1e-3, 0.02])
def test_the_factor_in_the_refusal_parts_the_spheres(depth, coating):
    centres, radius = [[0.1, 0.5, 0.5], [0.7, 0.5, 0.5]], 0.2 + depth / 2 - coating
    with pytest.raises(OverlapError, match=f"by {depth:g}," if depth else "touches") as refusal:
        Box(1, [Spheres(centres, radius, coating)])
    factor = float(re.search(r"every radius by ([\d.]+),", str(refusal.value))[1])
    assert 0 < Box(1, [Spheres(centres, factor * radius, coating)]).smallest_gap < 1e-3


@pytest.mark.parametrize(
    ("size", "families", "message"),
    [
        (1, [Spheres([0, 0, 0], 0.5)], "3 pairs .* sphere 1 touches its own periodic copy"),
        (1, [Spheres([[0, 0, 0], [1, 0, 0]], 0.1)], "listed twice"),
        (1, [Spheres([0, 0, 0], 0.3, name="a"), Spheres([0, 0, 0.1], 0.01)], '"a" .* family 2'),
        (1, [Spheres([0, 0, 0], 5)], "same unit"),
        (1, [Spheres([0, 0, 0], 5e-9)], "same unit"),
        ([1, 2], [], "one or three lengths"),
    ],
)
def test_a_bad_box_is_refused_with_its_cause(size, families, message):
    with pytest.raises(InputError, match=message):
        Box(size, families)


@pytest.mark.parametrize(
    ("centres", "radii"),
    [([[0, 0]], 1), ([[0, 0, np.nan]], 1), ([0, 0, 0], 0), ([0, 0, 0], [1, 2])],
)
def test_bad_spheres_are_refused(centres, radii):
    with pytest.raises(InputError, match="radius"):
        Spheres(centres, radii)


def test_tiny_spheres_at_independent_places_are_uncorrelated():
    centres = np.random.default_rng(0).random((3000, 3))
    far_apart = centres[cKDTree(centres, boxsize=1).query(centres, k=2)[0][:, 1] > 0.0101]
    _, g = pair_correlation(Box(1, [Spheres(far_apart, 0.005)]), bins=2)
    assert g[1] == pytest.approx(1, abs=0.08)  # from some 2,000 pairs
