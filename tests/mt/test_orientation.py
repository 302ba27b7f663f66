from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import mt

CRYSTAL_2D = np.array([[9.0, 2.0], [2.0, 4.0]])
CRYSTAL_3D = np.array([[9.0, 2.0, 1.0], [2.0, 4.0, -1.0], [1.0, -1.0, 6.0]])


def mean_over_angles(matrix, family):
    """T and χT summed over fixed orientations: the paper's integral, with weight sin ϕ in 3D."""
    if family.dimension == 2:
        angles, weights = np.arange(0.3, 360, 1.0), np.ones(360)
    else:
        points, gauss = np.polynomial.legendre.leggauss(26)
        tilt, turn = 90 * (points + 1), np.arange(1.0, 360, 12)
        angles = np.stack(np.meshgrid(turn, tilt, turn, indexing="ij"), axis=-1).reshape(-1, 3)
        weights = np.tile(np.repeat(gauss * np.sin(np.radians(tilt)), turn.size), turn.size)
    tensors = mt.concentration(matrix, replace(family, orientation=angles))
    return np.average(tensors, axis=1, weights=weights)


def test_euler_angles_follow_the_footnote():
    angles = np.random.default_rng(0).uniform(-180, 180, (10, 3))
    expected = Rotation.from_euler("ZYZ", angles, degrees=True).as_matrix()
    np.testing.assert_allclose(mt.rotation(angles, 3), expected, atol=1e-14)


def test_an_ellipse_conducts_best_along_its_angle():
    tensor = mt.mori_tanaka(1.0, mt.Family(10.0, 0.2, (4, 1), orientation=30))
    best = np.linalg.eigh(tensor).eigenvectors[:, -1]
    assert best[1] / best[0] == pytest.approx(np.tan(np.radians(30)))


@pytest.mark.parametrize(
    ("matrix", "conductivity", "axes"),
    [
        (2.0, np.diag([9.0, 4.0]), (5, 1)),
        (2.0, CRYSTAL_3D, (1, 2, 5)),
        ([[3.0, 0.8], [0.8, 1.0]], CRYSTAL_2D, (5, 1)),
        ([[3.0, 0.3, 0.1], [0.3, 2.0, 0.0], [0.1, 0.0, 2.4]], CRYSTAL_3D, (1, 2, 5)),
        (np.diag([1.0, 1.5, 2.0]), 0.0, (4, 4, 1)),
    ],
)
def test_random_orientation_is_the_integral_over_angles(matrix, conductivity, axes):
    family = mt.Family(conductivity, 0.2, axes, conductance=7.0, radius=1.0)
    expected = mean_over_angles(matrix, family)
    np.testing.assert_allclose(mt.concentration(matrix, family), expected, atol=2e-9)


def test_random_ellipses_with_an_oblique_conductivity_come_in_both_mirror_images():
    family = mt.Family(CRYSTAL_2D, 0.2, (5, 1))
    mirrored = replace(family, conductivity=CRYSTAL_2D * [[1, -1], [-1, 1]])
    expected = (mean_over_angles(2.0, family) + mean_over_angles(2.0, mirrored)) / 2
    np.testing.assert_allclose(mt.concentration(2.0, family), expected, atol=1e-14)


def test_orientation_tensor_of_ellipses_stands_for_their_angles():
    angles = np.array([10.0, 25.0, 100.0])
    axis = np.array([np.cos(np.radians(angles)), np.sin(np.radians(angles))])
    spread = mt.Family(CRYSTAL_2D, 0.3, (5, 1), orientation=mt.OrientationTensor(axis @ axis.T / 3))
    each = [mt.Family(CRYSTAL_2D, 0.1, (5, 1), orientation=angle) for angle in angles]
    np.testing.assert_allclose(mt.mori_tanaka(1.0, spread), mt.mori_tanaka(1.0, each))


@pytest.mark.parametrize(
    ("axes", "conductivity", "own_axis"),
    [
        ((1, 1, 6), np.diag([3.0, 3, 40]), 2),
        ((1, 6, 6), 0.0, 0),
        ((1, 1, 1), np.diag([2, 9, 2]), 1),
    ],
)
def test_orientation_tensor_of_spheroids_stands_for_their_angles(axes, conductivity, own_axis):
    turns = Rotation.random(3, rng=1)
    axis = turns.as_matrix()[:, :, own_axis]
    spread = mt.Family(conductivity, 0.3, axes, orientation=mt.OrientationTensor(axis.T @ axis / 3))
    each = [
        mt.Family(conductivity, 0.1, axes, orientation=angles)
        for angles in turns.as_euler("ZYZ", degrees=True)
    ]
    np.testing.assert_allclose(mt.mori_tanaka(1.0, spread), mt.mori_tanaka(1.0, each))


def test_turning_matrix_and_particles_turns_the_estimate():
    turn, matrix = mt.rotation(40, 2), np.diag([3.0, 1.0])
    before = mt.mori_tanaka(matrix, mt.Family(CRYSTAL_2D, 0.3, (5, 1), orientation=15))
    after = mt.mori_tanaka(
        turn @ matrix @ turn.T, mt.Family(CRYSTAL_2D, 0.3, (5, 1), orientation=55)
    )
    np.testing.assert_allclose(after, turn @ before @ turn.T)


@pytest.mark.parametrize("orientation", ["random", [20.0, 70.0]])
def test_plain_tensors_are_oriented_like_a_family(orientation):
    # The ellipse (3, 1) of conductivity 5 in a matrix of 1, worked by hand.
    tensors = np.diag([0.5, 0.25]), np.diag([2.5, 1.25])
    expected = mt.concentration(1.0, mt.Family(5.0, 0.1, (3, 1), orientation=orientation))
    np.testing.assert_allclose(mt.orientation_average(tensors, orientation), expected)
