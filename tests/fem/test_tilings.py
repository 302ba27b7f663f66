"""Layers, walls and grains, against formulas and networks of resistors."""

from dataclasses import replace

import numpy as np
import pytest

from fem import Material, homogenize
from microstructures import (
    Capsule,
    Cell,
    Grains,
    InputError,
    Outline,
    Particles,
    Polycrystal,
    Rectangle,
)
from tests.helpers import tilings
from tests.helpers.tilings import Tiling, box


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "kind",
    [
        tilings.laminate,
        tilings.regular_wall,
        tilings.stacked_blocks,
        tilings.random_wall,
        tilings.conducting_grains,
        tilings.typed_grains,
    ],
)
def test_random_tilings_equal_their_formulas_or_networks(kind, seed):
    kind(np.random.default_rng(seed)).check(tolerance=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_bonded_grains_of_one_tensor_have_its_determinant(seed):
    tilings.bonded_crystals(np.random.default_rng(seed)).check(tolerance=1e-4)


@pytest.mark.parametrize("count", [1, 2, 12])
def test_moving_the_origin_of_a_polycrystal_changes_nothing(count):
    random = np.random.default_rng(count)
    points, angles = random.random((count, 2)), random.uniform(0, 180, count)
    materials = [Material(np.diag([1.0, 6.0]), contact_conductance=9.0)]
    first, moved = (
        Tiling(Polycrystal([1.3, 1], [Grains(points + origin, angles)]), materials)
        for origin in (0, random.random(2))
    )
    replace(moved, exact=first.solved(1e-6).conductivity, accuracy=1e-6).check(1e-5)


def test_moving_the_origin_of_a_wall_changes_nothing():
    corners = np.array([[0, 0], [0.5, 0], [0.2, 0.5], [0.7, 0.5]])
    materials = [Material(3.0, contact_conductance=9.0)]
    first, moved = (
        Tiling(
            Cell(1, [Particles(Outline(box(0, 0, 0.5, 0.5)), each)], overlaps="allow"), materials
        )
        for each in (corners, corners + np.array([0.377, 0.941]))
    )
    replace(moved, exact=first.solved(1e-6).conductivity, accuracy=1e-6).check(1e-5)


def test_one_grain_has_a_boundary_with_its_own_copies_and_a_rotated_tensor():
    grain = Polycrystal([2, 0.5], [Grains([[0.3, 0.1]], angles=90)])
    exact = np.diag([1 / (1 / 2 + 1 / (5 * 2)), 1 / (1 / 8 + 1 / (5 * 0.5))])
    Tiling(grain, [Material(np.diag([8.0, 2.0]), contact_conductance=5.0)], exact=exact).check(1e-8)


def test_grains_in_a_window_have_no_boundary_along_its_sides():
    grains = Polycrystal(1, [Grains([[0.1, 0.4]]), Grains([[0.5, 0.4]])], boundary="mirror")
    materials = [Material(2.0, contact_conductance=4.0), Material(7.0, contact_conductance=1.0)]
    exact = np.diag([1 / (0.3 / 2 + 0.7 / 7 + (1 / 4 + 1) / 2), 0.3 * 2 + 0.7 * 7])
    Tiling(grains, materials, exact=exact).check(1e-8)


@pytest.mark.parametrize("shape", [Capsule(2), Rectangle(2, rounding=1e-3), Rectangle(2, 0.5)])
def test_rounded_particles_are_in_contact_along_their_flat_sides(shape):
    """Perfect conductors in a void, stacked along y: all the resistance is in the contacts."""
    flat = 0.5 * (2 - getattr(shape, "rounding", 1)) - 0.1
    cell = Cell([2, 1], [Particles(shape, [[0.5, 0.25], [0.6, 0.75]], 0.25)], overlaps="allow")
    exact = np.diag([0, 3.0 * flat * 0.5 / 2])
    Tiling(cell, [Material(np.inf, contact_conductance=3.0)], 0.0, exact).check(1e-6)


def test_a_thin_layer_between_two_others_is_kept_with_no_warning(caplog):
    heights = [0, 0.5, 0.5 + 1e-5, 1]
    layers = [Particles(Outline(box(0, heights[i], 1, heights[i + 1])), [[0, 0]]) for i in range(3)]
    materials = [Material(1.0), Material(1e-5), Material(1.0)]
    exact = np.diag([1 - 1e-5 + 1e-10, 1 / (2 - 1e-5)])
    Tiling(Cell(1, layers, overlaps="allow"), materials, exact=exact).check(1e-6)
    assert not caplog.text


def test_a_gap_needs_a_matrix_and_the_refusal_says_where():
    blocks = Particles(Outline(box(0, 0, 0.5, 0.5)), [[0, 0], [0.5, 0], [0, 0.5]])
    with pytest.raises(
        InputError, match=r"leave 0.25 of .* at \((0.75, (0|0.5|1)|(0|0.5|1), 0.75)\)"
    ):
        homogenize(Cell(1, [blocks], overlaps="allow"), None, Material(1.0))
