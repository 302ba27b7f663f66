"""Symmetries and identities that hold on any cell."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mt
from fem import Material, homogenize
from microstructures import Cell, Circle, Ellipse, Particles, random_cell

TURN = np.array([[0, -1], [1, 0]])
RESISTIVE = Material([[30, 4], [4, 8]], conductance=25.0)


def below(small, large):
    return np.linalg.eigvalsh(large - small).min() >= -1e-13 * np.abs(large).max()


def agree(one, lower, upper):
    """Two pairs of bounds on the same tensor must overlap."""
    return below(one.lower, upper) and below(lower, one.upper)


@pytest.fixture(scope="module")
def cell():
    return random_cell(Ellipse(3), count=5, volume_fraction=0.3, seed=2)


@pytest.fixture(scope="module")
def solution(cell):
    return homogenize(cell, 1.0, RESISTIVE, 1e-8)


def test_moving_the_origin_changes_nothing(cell, solution):
    moved = replace(cell.families[0], centres=cell.families[0].centres + np.array([0.37, -5.81]))
    other = homogenize(Cell(cell.size, [moved]), 1.0, RESISTIVE, 1e-8)
    assert agree(solution, other.lower, other.upper)


def test_tiling_the_cell_changes_nothing(cell, solution):
    family = cell.families[0]
    tiles = [replace(family, centres=family.centres + cell.size * [i, 0]) for i in range(3)]
    other = homogenize(Cell(cell.size * [3, 1], tiles), 1.0, RESISTIVE, 1e-8)
    assert agree(solution, other.lower, other.upper)


def test_turning_the_cell_turns_the_tensor(cell, solution):
    family = cell.families[0]
    turned = replace(family, centres=family.centres @ TURN.T, angles=family.angles + 90)
    other = homogenize(Cell(cell.size[::-1], [turned]), 1.0, RESISTIVE, 1e-8)
    assert agree(solution, TURN.T @ other.lower @ TURN, TURN.T @ other.upper @ TURN)
    assert not agree(solution, other.lower, other.upper)


@pytest.mark.parametrize("scale", [1e-9, 1e6])
def test_scaling_lengths_and_resistance_together_changes_nothing(cell, solution, scale):
    family = cell.families[0]
    scaled = replace(family, centres=family.centres * scale, scales=family.scales * scale)
    material = replace(RESISTIVE, conductance=RESISTIVE.conductance / scale)
    other = homogenize(Cell(cell.size * scale, [scaled]), 1.0, material, 1e-8)
    assert agree(solution, other.lower, other.upper)


@pytest.mark.parametrize("contrast", [3.0, 1e4, 1e10, 1e14, np.inf])
def test_swapping_phases_inverts_and_rotates_the_tensor(cell, contrast):
    one, other = (homogenize(cell, 1.0, Material(a), 1e-7) for a in (contrast, 1 / contrast))
    lower, upper = (TURN @ np.linalg.inv(k) @ TURN.T for k in (other.upper, other.lower))
    assert agree(one, lower, upper)


def test_mean_flux_and_energy_give_the_same_tensor(cell):
    # Fourier's law, applied to the mean gradient of each phase.
    solution = homogenize(cell, 2.0, Material(30.0), 1e-8)
    averages = solution.phase_averages()
    fourier = np.array([2.0, 30.0])[:, None, None] * averages.gradient
    np.testing.assert_allclose(averages.flux, fourier, atol=1e-6)
    mean_flux = np.tensordot(averages.fractions, fourier, axes=1)
    np.testing.assert_allclose(mean_flux, solution.conductivity, atol=1e-7)


def test_a_dilute_cell_has_the_concentration_factors_of_a_lone_ellipse():
    fibre = Particles(Ellipse(4), [[0.1, 0.95]], scales=0.005, angles=25)
    solution = homogenize(Cell(1.0, [fibre]), 1.0, Material(7.0), 1e-9)
    family = mt.Family(7.0, solution.cell.volume_fraction, axes=(4, 1), orientation=25)
    np.testing.assert_allclose(solution.conductivity, mt.mori_tanaka(1.0, family), atol=1e-8)
    gradient, _ = mt.concentration(1.0, family)
    np.testing.assert_allclose(solution.phase_averages().gradient[1], gradient, atol=1e-4)


def test_a_tensor_turns_with_its_particle():
    tensor, cos, sin = np.diag([9.0, 2.0]), np.cos(np.pi / 6), np.sin(np.pi / 6)
    rotation = np.array([[cos, -sin], [sin, cos]])
    cell = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], 0.3, angles=30)])
    matrix = rotation @ tensor @ rotation.T
    solution = homogenize(cell, matrix, Material(tensor), 1e-9)
    assert agree(solution, matrix, matrix)


def test_an_empty_cell_is_its_matrix():
    matrix = np.array([[4.0, 1.0], [1.0, 2.0]])
    assert agree(homogenize(Cell([3.0, 1.0], []), matrix, [], 1e-10), matrix, matrix)


@pytest.mark.parametrize(
    ("extreme", "limit"),
    [
        (Material(5.0, 1e10), Material(5.0)),
        (Material(5.0, 1e300), Material(5.0)),
        (Material(5.0, 1e-10), Material(0.0)),
        (Material(1e9, 1e-300), Material(0.0)),
        (Material(np.inf, 0.0), Material(0.0)),
        (Material(0.0, 3.0), Material(0.0)),
        (Material(1e-10, 3.0), Material(0.0)),
        (Material(1e300), Material(np.inf)),
        (Material(1e10, 1e10), Material(np.inf)),
        (Material(1e10, 3.0), Material(np.inf, 3.0)),
    ],
)
def test_extreme_materials_tend_to_their_limits(cell, extreme, limit):
    one, other = (homogenize(cell, 1.0, material, 1e-7) for material in (extreme, limit))
    np.testing.assert_allclose(one.conductivity, other.conductivity, atol=2e-7 * other.upper.max())


@pytest.mark.parametrize(
    ("core", "coat", "whole"),
    [(7.0, 7.0, 7.0), (7.0, 0.0, 0.0), (np.inf, 0.0, 0.0), (0.0, np.inf, np.inf), (0, 0, 0)],
)
def test_a_coat_that_hides_its_core_is_the_whole_particle(core, coat, whole):
    coated = Cell(1.0, [Particles(Circle(), [[0.9, 0.2]], 0.3, coating=0.1)])
    plain = Cell(1.0, [Particles(Circle(), [[0.9, 0.2]], 0.4)])
    one = homogenize(coated, 1.0, Material(core, 12.0, coating=coat), 1e-8)
    other = homogenize(plain, 1.0, Material(whole, 12.0), 1e-8)
    assert agree(one, other.lower, other.upper)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    aspect_ratio=st.floats(1, 9),
    count=st.integers(4, 12),
    fraction=st.floats(0.02, 0.3),
    seed=st.integers(0, 10_000),
    exponent=st.floats(-4, 4),
    conductance=st.sampled_from([np.inf, 0.3, 30.0]),
)
def test_random_cells_have_nested_bounds_within_those_of_wiener(
    aspect_ratio, count, fraction, seed, exponent, conductance
):
    cell = random_cell(Ellipse(aspect_ratio), count, fraction, seed=seed)
    contrast = 10**exponent
    rough, close = (homogenize(cell, 1, Material(contrast, conductance), t) for t in (1e-2, 1e-6))
    assert rough.gap <= 1e-2 and close.gap <= 1e-6
    assert agree(rough, close.lower, close.upper)
    assert below(close.lower, (1 - fraction + fraction * contrast) * np.eye(2))
    if np.isinf(conductance):
        assert below(np.eye(2) / (1 - fraction + fraction / contrast), close.upper)
