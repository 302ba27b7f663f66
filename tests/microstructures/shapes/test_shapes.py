"""The built-in shapes and outlines, against their exact areas and perimeters."""

import pickle
from math import gamma, pi, sqrt, tan

import numpy as np
import pytest
from scipy.special import ellipe

from microstructures import (
    BUILT_IN_SHAPES,
    Capsule,
    Circle,
    Ellipse,
    Outline,
    Polygon,
    Rectangle,
    ShapeError,
    Star,
    Superellipse,
)
from tests.helpers import REFERENCE

SHAPE_TABLES = REFERENCE / "shapes"
ELL = [[0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3]]


@pytest.mark.parametrize(
    ("shape", "area", "perimeter", "corners"),
    [
        (Circle(), pi, 2 * pi, 0),
        (Ellipse(9), pi, 12 * ellipe(1 - 1 / 81), 0),
        (Superellipse(1, 2), 4, 4 * sqrt(5), 4),
        (Superellipse(2, 3), 3 * pi, 12 * ellipe(8 / 9), 0),
        (Capsule(1), pi, 2 * pi, 0),
        (Capsule(5), 16 + pi, 16 + 2 * pi, 0),
        (Rectangle(), 4, 8, 4),
        (Rectangle(1000), 4000, 4004, 4),
        (Rectangle(3, rounding=0.5), 12 - (4 - pi) / 4, 12 + pi, 0),
        (Rectangle(1, rounding=1e-3), 4 - (4 - pi) * 1e-6, 8 - (8 - 2 * pi) * 1e-3, 0),
        (Polygon(3), 3 * sqrt(3), 6 * sqrt(3), 3),
        (Polygon(100), 100 * tan(pi / 100), 200 * tan(pi / 100), 100),
        (Polygon(6, rounding=0.5), 1.5 * sqrt(3) + pi / 4, 2 * sqrt(3) + pi, 0),
        (Polygon(5, rounding=1), pi, 2 * pi, 0),
        (Outline(ELL), 5, 12, 6),
        (Outline(ELL[::-1]), 5, 12, 6),
        (Outline([[0, 0], [1, 0], [2, 0], [2, 2], [0, 2]]), 4, 8, 4),
    ],
    ids=repr,
)
def test_area_perimeter_and_corners_are_exact(shape, area, perimeter, corners):
    assert shape.area == pytest.approx(area, rel=1e-12)
    assert shape.contour.perimeter == pytest.approx(perimeter, rel=1e-10)
    assert len(shape.contour.corners) == corners


@pytest.mark.parametrize("exponent", [1.2, 1.5, 2.5, 4, 20, 100])
def test_a_superellipse_has_the_area_of_the_gamma_formula(exponent):
    area = 4 * 2 * gamma(1 + 1 / exponent) ** 2 / gamma(1 + 2 / exponent)
    assert Superellipse(exponent, aspect_ratio=2).area == pytest.approx(area, rel=1e-11)


@pytest.mark.parametrize(("lobes", "amplitude"), [(2, 0.5), (5, 0.3), (50, 0.9)])
def test_a_star_has_the_area_of_its_polar_integral(lobes, amplitude):
    assert Star(lobes, amplitude).area == pytest.approx(pi * (1 + amplitude**2 / 2), rel=1e-12)


@pytest.mark.parametrize("shape", [Superellipse(4, 3), Capsule(3), Rectangle(3, 0.2)], ids=repr)
def test_the_aspect_ratio_is_the_extent_along_x_over_that_along_y(shape):
    assert np.ptp(shape.contour.polygon, axis=0) == pytest.approx([6, 2], rel=1e-3)


def test_case_files_name_shapes_as_their_classes_do():
    assert all(name == shape.__name__.lower() for name, shape in BUILT_IN_SHAPES.items())


@pytest.mark.parametrize(
    ("shape", "key", "value"),
    [
        (Ellipse, "aspect_ratio", 0.5),
        (Superellipse, "exponent", 0.5),
        (Superellipse, "aspect_ratio", float("nan")),
        (Capsule, "aspect_ratio", "3"),
        (Rectangle, "rounding", 1.5),
        (Polygon, "sides", 2),
        (Polygon, "rounding", -0.1),
        (Star, "lobes", 4.5),
        (Star, "amplitude", 1),
    ],
)
def test_a_parameter_out_of_range_is_named(shape, key, value):
    with pytest.raises(ShapeError, match=key):
        shape(**{key: value})


def test_a_spline_passes_through_its_points_and_has_no_corner():
    outline = Outline(ELL, smooth=True)
    chord_lengths = np.array([0, 3, 4, 6, 8, 9]) / 12
    assert np.column_stack(outline.boundary(chord_lengths)) == pytest.approx(np.array(ELL))
    assert len(outline.contour.corners) == 0


def test_a_spline_through_points_of_a_circle_converges_at_rate_four():
    def error(count):
        angles = np.arange(count) * 2 * pi / count
        return abs(Outline(np.c_[np.cos(angles), np.sin(angles)], smooth=True).area - pi)

    assert np.log2(error(32) / error(64)) == pytest.approx(4, abs=0.05)


def test_the_reference_flower_is_a_star():
    points = np.loadtxt(SHAPE_TABLES / "flower.csv", delimiter=",", skiprows=1)
    assert Outline(points, smooth=True).area == pytest.approx(0.3**2 * pi * 1.045, rel=1e-7)


@pytest.mark.parametrize("smooth", [False, True])
def test_an_outline_is_a_value_that_can_be_sent_to_a_worker(smooth):
    outline = Outline(ELL, smooth)
    copy = pickle.loads(pickle.dumps(outline))
    assert len({outline, copy, Outline(np.array([*ELL, ELL[0]]), smooth)}) == 1
    assert outline != Outline(ELL, not smooth)
    assert (copy.contour.polygon == outline.contour.polygon).all()


@pytest.mark.parametrize(
    ("points", "where"),
    [
        ([[0, 0], [3, 3], [3, 0], [0, 2]], r"crosses or touches itself near \(1\.[12]\d*, 1\.[12]"),
        ([[0, 0], [1, 1], [1, 0], [0, 1]], r"crosses or touches itself near \(0\.[45]"),
        ([[0, 0], [2, 0], [2, 2], [1, 0], [0, 2]], "touches itself"),
        ([[0, 0], [2, 0], [3, 0], [2, 0], [2, 2]], "touches itself"),
        ([[0, 0], [1, 0], [1, 0], [1, 1]], r"Points 2 and 3 .* \(1, 0\)"),
        ([[0, 0], [1, np.nan], [1, 1]], "Point 2"),
        ([[0, 0], [1, 1], [3, 3]], "one line"),
        ([[0, 0], [1, 1], [0, 0]], "at least 3"),
        ([], "at least 3"),
        ([[0, 0, 0], [1, 0, 0], [1, 1, 0]], r"\[x, y\]"),
        ([[0, 0], [1], [1, 1]], r"\[x, y\]"),
    ],
)
def test_a_bad_outline_is_refused_with_the_place(points, where):
    with pytest.raises(ShapeError, match=where) as error:
        Outline(points)
    assert "outline" in str(error.value)
