"""Shapes of straight sides, with corners that are sharp or rounded by circular arcs."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from microstructures.arrays import Floats, norm, turned
from microstructures.shapes.parameters import check_aspect_ratio, check_count, check_range
from microstructures.shapes.shape import Shape


class _RoundedPolygon(Shape):
    """All points within a radius of a polygon with equal angles, traced at constant speed."""

    @abstractmethod
    def _skeleton(self) -> tuple[Floats, float]:
        """The polygon, anticlockwise from the top of a side that faces +x, and the radius."""

    def boundary(self, t: Floats) -> tuple[Floats, Floats]:
        vertices, radius = self._skeleton()
        knots, corners = self._knots(), len(vertices)
        # The foot on the polygon rests while the normal turns, and moves while the normal rests.
        feet = np.r_[np.repeat(vertices, 2, axis=0), vertices[:1]]
        normals = 2 * np.pi / corners * (np.arange(1, 2 * corners + 2) // 2)
        x, y, normal = (np.interp(t, knots, values) for values in (*feet.T, normals))
        return x + radius * np.cos(normal), y + radius * np.sin(normal)

    def joints(self) -> Floats:
        return self._knots()

    def _knots(self) -> Floats:
        """The parameters between the first arc, the first side, the second arc, and so on."""
        vertices, radius = self._skeleton()
        sides = norm(np.roll(vertices, -1, axis=0) - vertices)
        arcs = np.full(len(sides), 2 * np.pi * radius / len(sides))
        lengths = np.cumsum(np.c_[arcs, sides])
        return np.r_[0, lengths / lengths[-1]]


@dataclass(frozen=True)
class Rectangle(_RoundedPolygon):
    """A rectangle of width 2, long along x. `rounding` is the corners' radius, from 0 to 1."""

    aspect_ratio: float = 1.0
    rounding: float = 0.0

    def __post_init__(self) -> None:
        check_aspect_ratio(self.aspect_ratio)
        check_range("rounding", self.rounding, 0, 1, "the corners' radius over half the width")

    def _skeleton(self) -> tuple[Floats, float]:
        x, y = self.aspect_ratio - self.rounding, 1 - self.rounding
        return np.array([[x, y], [-x, y], [-x, -y], [x, -y]], float), self.rounding


@dataclass(frozen=True)
class Capsule(_RoundedPolygon):
    """A rod of width 2 along x, with half circles for ends. Its length includes them."""

    aspect_ratio: float = 3.0

    def __post_init__(self) -> None:
        check_aspect_ratio(self.aspect_ratio)

    def _skeleton(self) -> tuple[Floats, float]:
        return Rectangle(self.aspect_ratio, rounding=1)._skeleton()


@dataclass(frozen=True)
class Polygon(_RoundedPolygon):
    """A regular polygon around the unit circle, with one side facing +x.

    `rounding` is the corners' radius: 0 is sharp, and 1 leaves only the circle.
    """

    sides: int = 6
    rounding: float = 0.0

    def __post_init__(self) -> None:
        check_count("sides", self.sides, 3, 100)
        check_range("rounding", self.rounding, 0, 1, "the corners' radius over the inner radius")

    def _skeleton(self) -> tuple[Floats, float]:
        first = (1 - self.rounding) * np.array([1, np.tan(np.pi / self.sides)])
        return turned(first, np.arange(self.sides) * 360 / self.sides), self.rounding
