"""Seeded boxes of spheres with seeded materials, and a check of bounds against each other."""

from itertools import pairwise

import numpy as np

from fem import Material
from fem.spheres.energies import evaluate
from fem.spheres.interaction import Interaction
from fem.spheres.refinement import converge
from fem.spheres.response import Response
from fem.spheres.scaled import Scaled
from microstructures import Box, Spheres


def scattered(seed, count=6, fraction=0.9):
    """Two families in an uneven box. Each sphere takes this share of the room that it has.

    The second family is coated. No packing is needed, and the sizes differ by up to about 4.
    """
    rng = np.random.default_rng(seed)
    size = rng.uniform(0.7, 1.4, 3)
    centres = rng.random((count, 3)) * size
    steps = (centres[:, None] - centres + size / 2) % size - size / 2
    distances = np.linalg.norm(steps, axis=2) + size.min() * np.eye(count)
    radii = fraction * distances.min(axis=1) / 2
    half, coating = count // 2, 0.2 * radii.min()
    plain = Spheres(centres[:half], radii[:half])
    return Box(size, [plain, Spheres(centres[half:], radii[half:] - coating, coating)])


def materials_of(seed):
    """For the two families of `scattered`: voids, conductors and all between, bonded or not."""
    rng = np.random.default_rng(seed)

    def conductivity():
        return rng.choice([0, np.inf, *10 ** rng.uniform(-2, 3, 3)])

    def conductance():
        return rng.choice([np.inf, 10 ** rng.uniform(0, 3)])

    return [
        Material(conductivity(), conductance()),
        Material(conductivity(), conductance(), coating=10 ** rng.uniform(-1, 2)),
    ]


def used_share_of_margin(box, materials, tolerance):
    """How much of its estimate the error of the truncations is, in the energies of one solve.

    The same sources are given to interactions from which far less is cut off.
    """
    response = Response.of(box, 1.0, materials)
    rough, fine = (Interaction(Scaled.of(box, t), len) for t in (tolerance, tolerance / 1e4))
    found = converge(rough, response, tolerance, None)
    sources, fine.gaps = found.state.sources, rough.gaps
    weights = np.ones((box.count, 10 + fine.columns_for(sources.layout.degrees)))
    limits = 1e-5 * tolerance * fine.radii**1.5
    exact = evaluate(fine, response, fine.state(sources, weights, limits))

    def unwidened(energies):
        margin = (energies.total_width - energies.widths.sum()) / 6
        bounds = np.array([energies.bounds.lower, energies.bounds.upper])
        return bounds + margin * np.array([np.eye(3), -np.eye(3)]), margin

    (energies, margin), (truth, _) = unwidened(found), unwidened(exact)
    return np.abs(np.linalg.eigvalsh(energies - truth)).max() / margin


def assert_ordered(*tensors):
    """Each tensor is at most the next, in every direction."""
    for smaller, larger in pairwise(tensors):
        assert np.linalg.eigvalsh(larger - smaller).min() >= 0


def assert_overlapping(one, other):
    """Some tensor can lie between both pairs of bounds."""
    assert_ordered(one.lower, other.upper)
    assert_ordered(other.lower, one.upper)
