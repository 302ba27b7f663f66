import numpy as np
import pytest

from microstructures import (
    Capsule,
    Cell,
    Circle,
    InputError,
    Outline,
    Particles,
    orientation_tensor,
    pair_correlation,
    random_cell,
)


def test_aligned_particles_give_the_square_of_their_direction():
    direction = np.array([np.sqrt(3) / 2, 1 / 2])
    cell = random_cell(Capsule(3), 5, 0.2, orientation=30)
    assert orientation_tensor(cell) == pytest.approx(np.outer(direction, direction))


def test_major_axes_count_by_area_and_circles_not_at_all():
    along_x, along_y_and_larger, circle = [0, 0, 2, 1, 0], [10, 0, 2, 3, 0], [0, 10, 4, 4, 0]
    cell = Cell(20, [Particles.ellipses([along_x, along_y_and_larger, circle])])
    assert orientation_tensor(cell) == pytest.approx(np.diag([1 / 4, 3 / 4]))


def test_circles_are_isotropic():
    assert orientation_tensor(random_cell(Circle(), 3, 0.1)) == pytest.approx(np.eye(2) / 2)


def test_the_pair_correlation_of_a_square_array_counts_its_shells():
    distances, g = pair_correlation(random_cell(Circle(), 49, 0.5, method="square"), bins=31)
    width = distances[1] - distances[0]
    neighbours = g * 48 * 2 * np.pi * distances * width
    assert neighbours[g > 0][:4] == pytest.approx([4, 4, 4, 8])
    assert distances[g > 0][:4] == pytest.approx(np.sqrt([1, 2, 4, 5]) / 7, abs=width / 2)


def test_adsorbed_discs_exclude_each_other_nearby_and_are_uncorrelated_far_off():
    cell = random_cell(Circle(), 1000, 0.2)
    distances, g = pair_correlation(cell)
    distances /= cell.families[0].radii[0]
    assert not g[distances < 2].any()
    assert g[distances > 6].mean() == pytest.approx(1, abs=0.03)  # some 6,000 pairs


def test_distances_are_between_centroids_wherever_a_shape_has_its_origin():
    square = Outline([[2, -0.5], [3, -0.5], [3, 0.5], [2, 0.5]])
    cell = Cell(20, [Particles(square, [[10, 10], [10, 10]], angles=[0, 180])])
    distances, g = pair_correlation(cell, bins=100)
    assert distances[g > 0] == pytest.approx([5], abs=0.03)


def test_one_particle_has_no_pairs():
    with pytest.raises(InputError, match="two particles"):
        pair_correlation(random_cell(Circle(), 1, 0.1))
