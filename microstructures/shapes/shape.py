"""The one interface through which packing and meshing see a shape."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.shapes.contour import Contour


class Shape(ABC):
    """A simple closed curve, of any size and in either direction.

    Write `boundary`. Make the class a frozen dataclass, and its fields are keys of a case file.

    >>> import numpy as np
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Egg(Shape):
    ...     taper: float = 0.3
    ...
    ...     def boundary(self, t):
    ...         x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
    ...         return x, y * (1 - self.taper * x)
    >>> round(Egg().area, 12)
    3.14159265359
    """

    @abstractmethod
    def boundary(self, t: Floats) -> tuple[ArrayLike, ArrayLike]:
        """The x and y of the boundary for a flat array of parameters; 0 to 1 goes round once."""

    def joints(self) -> Sequence[float] | Floats | None:
        """The parameters at which the formula changes, such as corners. Optional.

        Without them corners are found by a search, and other joints cost a few more elements.
        """
        return None

    @cached_property
    def contour(self) -> Contour:
        """The boundary, checked and measured. Raises ShapeError if it is not simple and closed."""
        return Contour(type(self).__name__, self.boundary, self.joints())

    @property
    def area(self) -> float:
        return self.contour.area
