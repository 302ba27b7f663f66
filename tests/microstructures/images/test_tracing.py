"""Tracing, judged on geometry alone."""

import numpy as np
import pytest
from scipy.special import ellipe

from microstructures import InputError, TracedImage
from microstructures.geometry.regions import OUTSIDE
from microstructures.images.chains import Chains
from microstructures.images.grid import Grid
from microstructures.images.pieces import Pieces
from microstructures.images.samples import Samples
from microstructures.images.soundness import hard_to_mesh
from microstructures.images.spline import Spline
from tests.helpers.pictures import check_tracing, random_picture


def centres(height, width):
    """x and y of the pixels' centres, with y upwards."""
    row, column = np.mgrid[:height, :width]
    return column + 0.5, height - row - 0.5


def along_and_across(side, degrees):
    x, y = (coordinate - side / 2 - 0.2 for coordinate in centres(side, side))
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return x * cos + y * sin, y * cos - x * sin


def ellipse(side, a, b, degrees):
    u, v = along_and_across(side, degrees)
    return np.hypot(u / a, v / b) < 1


def inner_arcs(image):
    return image.region_map.arcs[image.region_map.sides[:, 1] != OUTSIDE]


@pytest.mark.parametrize("seed", range(60))
def test_random_pictures_keep_their_topology_and_areas(seed):
    labels, options = random_picture(seed)
    check_tracing(TracedImage(labels, **options))


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_curves_turn_and_mirror_with_the_picture(seed):
    labels, options = random_picture(seed)
    lengths = [
        TracedImage(picture, **options).interface_length
        for picture in (labels, np.rot90(labels), labels[::-1])
    ]
    assert lengths == pytest.approx([lengths[0]] * 3, rel=1e-3)


def test_an_ellipse_has_its_own_perimeter_and_few_arcs_at_any_resolution():
    for scale in (1, 4, 16):
        a, b = 27 * scale, 9 * scale
        image = TracedImage(ellipse(64 * scale, a, b, 25))
        assert image.interface_length == pytest.approx(4 * a * ellipe(8 / 9), rel=0.005 / scale)
        assert len(inner_arcs(image)) < 30


@pytest.mark.parametrize("degrees", [0, 12, 30, 45, 71])
def test_a_rectangle_has_four_straight_sides(degrees):
    u, v = along_and_across(100, degrees)
    image = TracedImage((np.abs(u) < 35) & (np.abs(v) < 20))
    assert inner_arcs(image).turn == pytest.approx(np.zeros(4), abs=1e-9)
    assert image.interface_length == pytest.approx(220, rel=0.01)


@pytest.mark.parametrize("width", [1.4, 15])
def test_a_tilted_layer_stays_straight_up_to_the_border(width):
    _, across = along_and_across(80, 20)
    image = TracedImage(np.abs(across) < width / 2)
    assert inner_arcs(image).turn == pytest.approx([0, 0], abs=1e-9)
    assert image.interface_length == pytest.approx(160 / np.cos(np.radians(20)), rel=0.002)


def test_a_layer_that_winds_round_a_periodic_picture_stays_straight():
    x, y = centres(30, 90)
    image = TracedImage((y - x / 3) % 30 < 11.9, boundary="periodic")
    assert image.interface_length == pytest.approx(2 * np.hypot(30, 90))
    assert image.ellipses() is None


def test_a_single_pixel_becomes_a_disc_of_its_area():
    image = TracedImage(np.pad([[1]], 3), pixel_size=2.0)
    assert image.families[0].area == pytest.approx(4)
    assert image.interface_length == pytest.approx(4 * np.sqrt(np.pi), rel=0.02)


def test_without_smoothing_the_pixels_stay_squares():
    labels = np.random.default_rng(1).integers(0, 3, (9, 14))
    edges = np.count_nonzero(np.diff(labels, axis=0)) + np.count_nonzero(np.diff(labels, axis=1))
    image = TracedImage(labels, smoothing=0)
    assert image.interface_length == pytest.approx(edges)
    assert np.array_equal(image.region_map.nodes, np.rint(image.region_map.nodes))


def test_the_matrix_passes_between_particles_that_meet_at_a_corner():
    labels = np.pad(np.kron(np.eye(2, dtype=int), np.ones((4, 4), int)), 2)
    for picture in (labels, labels[::-1]):
        image = TracedImage(picture)
        assert image.count == 2
        assert image.region_map.degrees.max() == 2
    assert TracedImage(1 - labels).count == 1


def test_row_zero_is_the_top():
    labels = np.zeros((10, 20), int)
    labels[1:3, 2:6] = 1
    image = TracedImage(labels, pixel_size=[1, 2], smoothing=0)
    corners = image.region_map.end_points[image.region_map.sides[:, 1] != OUTSIDE]
    assert image.size.tolist() == [20, 20]
    assert [corners.min(axis=(0, 1)).tolist(), corners.max(axis=(0, 1)).tolist()] == [
        [2, 14],
        [6, 18],
    ]


def test_labels_of_one_family_are_particles_in_contact():
    labels = np.pad(np.repeat([[1, 2, 3]], 4, axis=0), 2)
    image = TracedImage(labels, family_of_label=[0, 0, 0], names=["grains"])
    assert (image.families[0].name, image.count, image.region_map.contacts) == ("grains", 3, 2)


def test_specks_and_pinholes_go_to_their_neighbours():
    clean = ellipse(40, 15, 10, 0).astype(int)
    noisy = clean.copy()
    noisy[20, 20], noisy[2, 2:4], noisy[3, 2], noisy[36, 0] = 0, 1, 2, 2
    image = TracedImage(noisy, min_area_pixels=4)
    assert np.array_equal(image.labels, clean)
    assert (image.dropped_specks, image.dropped_pixels) == (4, 5)


@pytest.mark.parametrize("shift", [0, 40])
def test_the_second_moments_give_the_ellipse_back_across_a_periodic_border(shift):
    labels = np.roll(ellipse(90, 40, 16, 30), shift, axis=(0, 1))
    [(particles, shares)] = TracedImage(labels, 0.5, boundary="periodic").ellipses()
    assert particles.scales[0] == pytest.approx([20, 8], rel=0.005)
    assert particles.angles[0] == pytest.approx(30, abs=0.3)
    assert shares == pytest.approx([labels.mean()])


def test_a_quarter_disc_in_the_corner_of_a_window_counts_as_a_disc():
    [(particles, _)] = TracedImage(np.hypot(*centres(50, 60)) < 30).ellipses()
    assert particles.scales[0] == pytest.approx([30, 30], rel=0.005)


@pytest.mark.parametrize("smoothing", [1, 3])
@pytest.mark.parametrize(("strengths", "change"), [([0, 1], 0.5), ([1, 0], -0.5)])
def test_moving_changes_a_radius_by_half_a_pixel(strengths, change, smoothing):
    image = TracedImage(ellipse(70, 25, 25, 0), smoothing=smoothing)
    before, after = (np.sqrt(i.families[0].area / np.pi) for i in (image, image.moved(strengths)))
    assert after - before == pytest.approx(change, rel=0.05)


def test_moving_closes_a_gap_of_one_pixel():
    labels = np.ones((12, 12), int)
    labels[5] = 0
    image = TracedImage(labels)
    assert image.thin_share == 1
    assert image.moved([0, 1]).volume_fraction == pytest.approx(1)
    assert image.moved([1, 0]).volume_fraction == pytest.approx(10 / 12)


@pytest.mark.parametrize(
    ("labels", "options", "word"),
    [
        ([1, 2], {}, "2D array"),
        ([[0.5]], {}, "whole numbers"),
        ([[-1]], {}, "whole numbers"),
        ([[2]], {"family_of_label": [0]}, "family_of_label"),
        ([[1]], {"smoothing": -1}, "smoothing"),
        ([[1]], {"boundary": "open"}, "mirror"),
        ([[1]], {"pixel_size": 0}, "pixel_size"),
        (np.broadcast_to(0, (20_000, 20_000)), {}, "limit"),
        (np.kron(np.ones((460, 460), int), [[1, 0], [0, 0]]), {}, "separate regions"),
    ],
)
def test_bad_arguments_are_refused(labels, options, word):
    with pytest.raises(InputError, match=word):
        TracedImage(labels, **options)


def test_a_tangent_that_swings_past_its_neighbour_at_a_junction_is_refused():
    labels = np.kron([[1, 2], [0, 0]], np.ones((2, 2), int))
    samples = Samples.of(Chains.of(Pieces.of(Grid(labels, np.arange(3) - 1, False, False))))
    straight = np.ones(len(samples.first), bool)
    spline = Spline(samples, samples.first, samples.last, straight, ~straight)
    controls = spline.fit(samples.points)
    assert not hard_to_mesh(spline, controls).any()

    # The stem of the T runs south from (2, 2). Let it set out north-east, across the bar.
    [stem] = np.flatnonzero((np.sort(spline.sides) == [0, 1]).all(axis=1))
    beside_junction = 1 if np.allclose(controls[stem, 0], 2) else 2
    controls[stem, beside_junction] = [2.3, 2.2]
    assert hard_to_mesh(spline, controls)[stem]
