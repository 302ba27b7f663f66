"""Lamé's curves, from the rhombus through the ellipse towards the rectangle."""

from dataclasses import dataclass

import numpy as np

from microstructures.arrays import Floats
from microstructures.shapes.parameters import check_aspect_ratio, check_range
from microstructures.shapes.shape import Shape


@dataclass(frozen=True)
class Superellipse(Shape):
    """The curve ``|x / aspect_ratio|ⁿ + |y|ⁿ = 1``, with n the `exponent`.

    Parameters
    ----------
    exponent : float
        From 1 to 100. 1 gives a rhombus, 2 an ellipse, and a large one nearly a rectangle.
    aspect_ratio : float
        The length along x divided by the width, from 1 to 1000.

    Raises
    ------
    ShapeError
        If a parameter is out of its range.

    Examples
    --------
    >>> round(Superellipse(exponent=1, aspect_ratio=3).area, 6)
    6.0
    """

    exponent: float = 4.0
    aspect_ratio: float = 1.0

    def __post_init__(self) -> None:
        check_range("exponent", self.exponent, 1, 100, "2 for an ellipse and more for a box")
        check_aspect_ratio(self.aspect_ratio)

    def boundary(self, t: Floats) -> tuple[Floats, Floats]:
        # The polar form moves at a finite speed everywhere. The usual powers of cos and sin do not.
        cos, sin = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        radius = (abs(cos) ** self.exponent + abs(sin) ** self.exponent) ** (-1 / self.exponent)
        return self.aspect_ratio * radius * cos, radius * sin

    def joints(self) -> tuple[float, ...]:
        return 0, 0.25, 0.5, 0.75
