"""What is worked out about a user's shape, which gives nothing but points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

from microstructures import Shape, ShapeError


@dataclass(frozen=True)
class Curve(Shape):
    """The curve of a complex function of the angle 2πt."""

    formula: Callable

    def boundary(self, t):
        z = self.formula(2 * np.pi * t)
        return z.real, z.imag


def signed_power(x, power):
    return np.sign(x) * np.abs(x) ** power


def test_corners_are_found_without_being_declared():
    def square(angle):
        z = np.exp(1j * (angle + 0.1))
        return z / np.maximum(abs(z.real), abs(z.imag))

    contour = Curve(square).contour
    corners = contour.points(contour.corners)
    assert np.abs(corners) == pytest.approx(np.ones((4, 2)), abs=1e-12)
    assert (contour.area, contour.perimeter) == pytest.approx((4, 8), rel=1e-12)


def test_a_corner_where_the_curve_starts_is_found():
    teardrop = Curve(lambda angle: np.sin(angle / 2) + 0.5j * np.sin(angle))
    assert teardrop.contour.corners == pytest.approx([0])
    assert teardrop.area == pytest.approx(2 / 3, rel=1e-12)  # half a lemniscate of Gerono


def test_a_tight_bend_is_not_a_corner():
    assert len(Curve(lambda angle: 100 * np.cos(angle) + 1j * np.sin(angle)).contour.corners) == 0


@pytest.mark.parametrize("direction", [1, -1])
def test_normals_point_outwards_in_either_direction(direction):
    contour = Curve(lambda angle: 5 + 2 * np.exp(1j * direction * angle)).contour
    t = np.linspace(0, 1, 17)
    assert contour.area == pytest.approx(4 * np.pi, rel=1e-12)
    assert contour.normals(t) == pytest.approx((contour.points(t) - [5, 0]) / 2, abs=1e-9)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_length_does_not_matter(scale):
    limacon = Curve(lambda angle: scale * (2 + np.cos(angle)) * np.exp(1j * angle))
    assert limacon.area / scale**2 == pytest.approx(4.5 * np.pi, rel=1e-12)


def test_a_parameter_that_races_gives_the_right_area():
    # |x|⁴ + |y|⁴ = 1 as textbooks write it, with infinite speed on the axes: Γ(1/4)² / 2√π.
    curve = Curve(lambda a: signed_power(np.cos(a), 0.5) + 1j * signed_power(np.sin(a), 0.5))
    assert curve.area == pytest.approx(3.7081493546027438, rel=1e-7)  # √ε is lost in its points
    assert len(curve.contour.corners) == 0


def test_a_parameter_that_stalls_gives_the_right_area():
    circle = Curve(lambda angle: np.exp(1j * (angle - np.sin(angle))))
    assert circle.area == pytest.approx(np.pi, rel=1e-10)


def test_a_narrow_notch_is_not_missed():
    width = 0.005
    notched = Curve(lambda a: (1 - 0.2 * np.exp(-(((a - 2) / width) ** 2))) * np.exp(1j * a))
    lost = width * np.sqrt(np.pi) * (0.2 - 0.2**2 / np.sqrt(8))
    assert notched.area == pytest.approx(np.pi - lost, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda a: np.exp(0.75j * a), r"not closed: it ends at t = 1, at \(.*, -1\)"),
        (lambda a: np.exp(1j * a * 3.14159 / np.pi), "not closed"),
        (lambda a: np.cos(a) + 1j * np.sin(2 * a), r"crosses.*t = 0\.2[45]\d and 0\.7[45]\d"),
        (lambda a: (0.5 + np.cos(a)) * np.exp(1j * a), r"crosses.*t = 0\.33\d and 0\.66\d"),
        (lambda a: np.exp(2j * a), "crosses or touches itself"),
        (lambda a: np.cos(a) + 0j, "crosses or touches itself"),
        (lambda a: np.sqrt(np.cos(a)) * np.exp(1j * a), r"not finite at t = 0\.25"),
        (lambda a: 0j * a, "single point"),
        (lambda a: complex(np.cos(a), np.sin(a)), "takes an array"),
    ],
)
def test_a_bad_curve_is_refused_with_the_place(formula, message):
    with pytest.raises(ShapeError, match=message):
        _ = Curve(formula).area
