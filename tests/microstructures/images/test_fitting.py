"""Circles and ellipses in place of pixels, judged against the shapes that were drawn."""

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree

import fem
from microstructures import Cell, FittedImage, InputError, Particles, TracedImage
from microstructures.images.doubts import overlaps_before_moving
from microstructures.images.fitting.ellipses import Ellipses
from tests.helpers.pictures import discs, random_picture
from tests.helpers.plies import drawn, ply, random_ply


def rows_of(fitted, family=0):
    particles = fitted.cell.families[family]
    rows = np.c_[particles.centres, particles.scales, particles.angles]
    return rows[np.argsort(rows[:, 0])]


def test_the_gaps_between_ellipses_are_those_between_their_polygons():
    random = np.random.default_rng(0)
    rows = random.uniform([0, 0, 2, 0.3, 0], [60, 60, 6, 2, 180], (40, 5))
    gaps = Ellipses.of_rows(rows).gaps(10, np.full(2, 1e4))
    polygons = shapely.polygons(Particles.ellipses(rows).polygons())
    distances = shapely.distance(polygons[gaps.one], polygons[gaps.other])
    assert len(distances) > 100
    assert np.maximum(gaps.widths, 0) == pytest.approx(distances, abs=0.005)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ("circle", {}),
        ("circle", {"spread": 0.25}),
        ("circle", {"blur": 0.8, "noise": 0.05}),
        ("ellipse", {"aspect_ratio": 2}),
    ],
)
def test_fused_fibres_are_found_to_a_fraction_of_a_pixel(shape, options):
    picture = ply(3, diameter=20, fraction=0.62, across=5, **options)
    fitted = FittedImage(TracedImage(picture.mask), shape)
    [true], [found] = picture.cell.families, fitted.cell.families
    whole = picture.cell.visible_areas[0] > 0.9 * true.areas
    distances, nearest = cKDTree(found.centres).query(true.centres[whole])
    assert fitted.rest is None and distances.max() < 0.3
    assert found.radii[nearest] == pytest.approx(true.radii[whole], abs=0.2)
    assert fitted.volume_fraction == pytest.approx(picture.cell.volume_fraction, abs=0.003)


def test_shapes_that_overlap_are_moved_a_twentieth_of_a_pixel_apart():
    mask = discs((70, 40), (20.3, 19.8, 15), (49.3, 20.4, 15))
    fitted = FittedImage(TracedImage(mask, pixel_size=2.0), "circle")
    assert fitted.cell.smallest_gap / 2 == pytest.approx(0.05, rel=0.11)
    assert overlaps_before_moving(fitted) == pytest.approx([1], abs=0.2)


def test_noise_at_the_border_becomes_no_needle():
    fitted = FittedImage(TracedImage(random_ply(129).mask), "ellipse")
    [fibres] = fitted.cell.families
    assert (fibres.scales[:, 0] / fibres.scales[:, 1]).max() < 3  # The true ratio is 1.5.


def test_a_cap_that_is_fused_with_a_fibre_gets_a_circle_of_the_usual_size():
    whole = [(14.1, 20, 12), (50, 20, 12), (80, 20, 12)]
    fitted = FittedImage(TracedImage(discs((100, 40), (-10, 20, 12), *whole)), "circle")
    assert rows_of(fitted)[0, :3] == pytest.approx([-10, 20, 12], abs=0.5)


@pytest.mark.parametrize("pixel_size", [(1, 1), (1, 2)])
def test_an_ellipse_keeps_its_angle_with_y_upwards_across_a_periodic_border(pixel_size):
    x, y = np.meshgrid(np.arange(60) + 0.5, np.arange(60, 0, -pixel_size[1]) - pixel_size[1] / 2)
    own = ((x + 27) % 60 - 30 + 1j * ((y - 25) % 60 - 30)) * np.exp(-1j * np.radians(30))
    mask = np.hypot(own.real / 20, own.imag / 9) < 1
    fitted = FittedImage(TracedImage(mask, pixel_size, boundary="periodic"), "ellipse")
    [[*lengths, angle]] = rows_of(fitted)
    assert lengths == pytest.approx([3, 55, 20, 9], abs=0.2) and angle == pytest.approx(30, abs=1)


@pytest.mark.parametrize("shape", ["circle", "ellipse"])
@pytest.mark.parametrize("other", ["bar", "cross", "ring"])
def test_a_region_of_another_shape_stays_traced(shape, other):
    y, x = np.mgrid[-30:30, -50:50]
    region = {
        "bar": (abs(0.94 * x + 0.34 * y) < 45) & (abs(0.94 * y - 0.34 * x) < 8),
        "cross": (np.minimum(abs(x), abs(y)) < 5) & (np.maximum(abs(x), abs(y)) < 20),
        "ring": abs(np.hypot(x, y) - 6.75) < 2.25,
    }[other]
    mask = np.r_[discs((100, 30), *[(x, 15, 10) for x in (15, 40, 65)]), region]
    fitted = FittedImage(TracedImage(mask), shape)
    assert (fitted.cell.count, fitted.unfitted.tolist()) == (3, [1])
    assert fitted.rest.families[0].area == pytest.approx(region.sum())


@pytest.mark.parametrize("boundary", ["mirror", "periodic"])
@pytest.mark.parametrize("coating", [0, 1.5])
def test_fitted_fibres_lie_on_top_of_a_traced_layer(boundary, coating):
    rows = [[15.2, 20.3, 9, 9, 0], [45.1, 29.6, 9, 9, 0], [70.4, 8.8, 7, 7, 0]]
    labels = np.where(drawn(Cell([80, 50], [Particles.ellipses(rows)])), 1, 0)
    labels[30:][labels[30:] == 0] = 2
    fitted = FittedImage(TracedImage(labels, boundary=boundary), ["circle", None], [coating, 0])

    box = shapely.box(0, 0, 80, 20)
    fibres = [shapely.Point(x, y).buffer(r + coating, 256) for x, y, r, *_ in rows_of(fitted)]
    areas = [sum(fibre.area for fibre in fibres), (box - shapely.union_all(fibres)).area]
    assert [family.area for family in fitted.families] == pytest.approx(areas, rel=2e-3)

    # At a small contrast, the conductivity is the mean over the area.
    materials = [fem.Material(1, coating=1 if coating else None), fem.Material(1.01)]
    k = fem.homogenize(fitted, 1, materials, 1e-6).conductivity.diagonal()
    assert k - 1 == pytest.approx([0.01 * areas[1] / 4000] * 2, rel=0.01)


@pytest.mark.parametrize("seed", range(18))
def test_any_picture_is_refused_or_gives_a_map_that_can_be_solved(seed):
    labels, options = random_picture(seed)
    image = TracedImage(labels, **options)
    try:
        fitted = FittedImage(
            image, ["ellipse" if seed % 2 else "circle", None, None][: len(image.names)]
        )
    except InputError as error:
        assert "in place of shape" in str(error)
    else:
        assert fitted.region_map.areas.sum() == pytest.approx(fitted.area)
        uniform = fem.homogenize(fitted, 2, fem.Material(2), tolerance=1e-2)
        assert uniform.conductivity.diagonal() == pytest.approx([2, 2], rel=1e-2)


def test_a_disc_that_is_fused_with_its_periodic_copies_is_found():
    mask = np.roll(discs((40, 40), (20.2, 19.9, 19.8)), (13, 20), axis=(0, 1))
    fitted = FittedImage(TracedImage(mask, boundary="periodic"), "circle")
    assert rows_of(fitted)[0, :3] == pytest.approx([0.2, 6.9, 19.8], abs=0.2)


def test_a_picture_with_no_particle_is_all_matrix():
    empty = TracedImage(np.zeros((9, 9), int), family_of_label=[0])
    assert FittedImage(empty, "circle").volume_fraction == 0


def test_moving_changes_a_radius_by_its_standard_error():
    fitted = FittedImage(TracedImage(discs((60, 60), (30.2, 29.7, 20))), "circle")
    grown, shrunk = (
        rows_of(fitted.moved(s))[0, 2] - rows_of(fitted)[0, 2] for s in ([0, 1], [1, 0])
    )
    # The mean of 8 r points that scatter by a quarter of a pixel.
    assert grown == pytest.approx(-shrunk) == pytest.approx(0.25 / np.sqrt(160), rel=0.2)


@pytest.mark.parametrize(
    ("labels", "arguments", "words"),
    [
        (discs((30, 30), (15, 15, 9)), ["star"], "cannot be fitted"),
        (discs((30, 30), (15, 15, 9)), [["circle", "circle"]], "one for each"),
        (discs((30, 30), (15, 15, 9)), [[None], 1], "Only fitted"),
        (~discs((60, 60), (30, 30, 20)), ["circle"], "fits none"),
        (np.repeat([0, 1, 0], 10) * np.ones((40, 1), int), ["ellipse"], "fits none"),
        (np.ones((20, 20), int), ["circle"], "fits none"),
    ],
)
def test_what_cannot_be_fitted_is_refused(labels, arguments, words):
    with pytest.raises(InputError, match=words):
        FittedImage(TracedImage(labels), *arguments)
