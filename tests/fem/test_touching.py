"""Awkward meetings of particles, each in a cell whose conductivity is known."""

import numpy as np
import pytest

from fem import Material, ToleranceError, homogenize
from microstructures import Cell, Circle, Particles, Rectangle

SQUARES = np.sqrt(31 / 13)  # Obnosov: squares that cover 25 %, at contrast 10
TOUCHING_DISCS = 6.021578411  # tests/reference/connected: a square array, at contrast 10


def squares(centres, half_side, angle=0.0):
    return Particles(Rectangle(), centres, half_side, angle)


def discs(centres, radius, coating=0.0):
    return Particles(Circle(), centres, radius, coating=coating)


def solved(families, materials, boundary="periodic"):
    cell = Cell(1.0, families, overlaps="allow", boundary=boundary, snap=0)
    return homogenize(cell, 1.0, materials, tolerance=1e-4)


def assert_holds(bounds, diagonal):
    """The slack allows for boundaries that are moved 1e-9 apart."""
    assert (bounds.lower.diagonal() <= np.multiply(diagonal, 1 + 1e-6)).all(), bounds.lower
    assert (bounds.upper.diagonal() >= np.multiply(diagonal, 1 - 1e-6)).all(), bounds.upper
    assert bounds.gap <= 1e-4


@pytest.mark.parametrize(
    ("particles", "boundary"),
    [
        (squares([[0.25, 0.25], [0.75, 0.75]], 0.25), "periodic"),
        (squares([[0.5, 0.5]], np.sqrt(1 / 8), 45), "periodic"),
        (squares([[0.5, 0.5]], np.sqrt(1 / 8), 45), "mirror"),
    ],
    ids=["on each other", "on its own copies", "on the border"],
)
def test_squares_with_their_corners_in_touch_are_a_checkerboard(particles, boundary):
    assert_holds(solved([particles], Material(10.0), boundary), np.sqrt(10))  # Keller and Dykhne


def test_the_resistance_between_the_corners_of_voids_grows_with_the_logarithm_of_their_distance():
    """Heat spreads through a right-angled wedge on either side, which adds ln(R / r) / (π / 2)."""
    wide, narrow = (
        solved([squares([[0.25, 0.25], [0.75, 0.75]], 0.25 - gap)], Material(0.0)).conductivity[
            0, 0
        ]
        for gap in (1e-5, 1e-8)
    )
    assert 1 / narrow - 1 / wide == pytest.approx(2 * np.log(1000) / (np.pi / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("families", "boundary"),
    [
        ([squares([[0.4, 0.4]] * 2, 0.25)], "periodic"),
        ([squares([[0.4, 0.4], [0.65, 0.4], [0.4, 0.65], [0.65, 0.65]], 0.125)], "periodic"),
        ([Particles(Rectangle(1.25), [[0.5, 0.45], [0.5, 0.55]], 0.2)], "periodic"),
        ([discs([[0.5, 0.5]], 0.25), squares([[0.5, 0.5]], 0.25)], "periodic"),
        ([squares([[0.5, 0.5]], 0.25), discs([[0.5, 0.5]], 0.25)], "periodic"),
        ([squares([[0.25, 0.25]], 0.25)], "mirror"),
        ([squares([[1.0, 1.0]], 0.5)], "mirror"),
    ],
    ids=[
        "identical",
        "tiles that share edges",
        "overlapping in line",
        "hiding a tangent disc",
        "under a tangent disc",
        "flush with the border",
        "cut by the border",
    ],
)
def test_a_square_conducts_the_same_however_it_is_made(families, boundary):
    assert_holds(solved(families, Material(10.0), boundary), SQUARES)


def test_a_pocket_of_matrix_in_a_frame_of_voids_conducts_nothing():
    centres = [[0.5, 0.3], [0.7, 0.5], [0.5, 0.7], [0.3, 0.5]]
    frame = Particles(Rectangle(5), centres, 0.05, [0, 90, 0, 90])
    assert_holds(solved([frame], Material(0.0)), np.sqrt(1 / 3))  # Obnosov's square holes


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize("depth", [0, 1e-8])
def test_a_disc_that_touches_or_barely_crosses_all_four_sides(boundary, depth):
    disc = discs([[0.5, 0.5]], 0.5 + depth)
    assert_holds(solved([disc], Material(10.0), boundary), TOUCHING_DISCS)


def test_resistive_layers_that_share_an_edge_have_both_interfaces_between_them():
    layers = Particles(Rectangle(8), [[0.5, 0.3], [0.5, 0.5]], 0.1)
    across = 0.6 + 0.4 / 5 + 4 / 8
    assert_holds(solved([layers], Material(5.0, 8.0), "mirror"), [0.6 + 0.4 * 5, 1 / across])


def test_a_void_nested_in_a_disc_makes_a_neutral_hollow_fibre():
    fibre, hole = (discs([[0.3, 0.9]], radius) for radius in (0.4, 0.4 / np.sqrt(2)))
    assert_holds(solved([fibre, hole], [Material(3.0), Material(0.0)]), 1)


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_coated_discs_through_one_point_act_like_plain_ones_of_the_same_material(boundary):
    angles = np.array([0.1, 2, 4])
    centres = 0.5 + 0.3 * np.c_[np.cos(angles), np.sin(angles)]
    plain = solved([discs(centres, 0.3)], Material(10.0, 6.0), boundary)
    coated = solved([discs(centres, 0.2, coating=0.1)], Material(10.0, 6.0, 10.0), boundary)
    np.testing.assert_allclose(
        coated.conductivity, plain.conductivity, atol=2e-4 * plain.upper.max()
    )


def test_a_hairline_that_carries_all_the_heat_is_given_up_early_with_true_bounds():
    cell = Cell([4, 1], [squares([[1.5, 0.5]], 0.5 - 4e-9)])
    with pytest.raises(ToleranceError, match="rounding") as error:
        homogenize(cell, 1.0, Material(0.0), 1e-3)
    best = error.value.solution
    assert best.lower[1, 1] <= 0.75 * (1 + 1e-6) and best.upper[1, 1] >= 0.75  # in parallel
    assert best.upper[0, 0] < 1e-6
