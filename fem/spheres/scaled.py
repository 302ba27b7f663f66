"""A box in the unit of length in which its volume is 1."""

from dataclasses import dataclass

import numpy as np

from microstructures import Box
from microstructures.arrays import Floats

_EWALD = 1e-3  # of the tolerance
# The relative error of a product with W, in each precision.
_ROUNDING: dict[type, float] = {np.float32: 1e-6, np.float64: 1e-13}
_FINEST_IN_SINGLE = 1e-3  # tolerance
_SMALLEST_IN_SINGLE = 1e-3  # radius, or its powers leave the range of single precision


@dataclass(frozen=True, eq=False)
class Scaled:
    """The spheres of all families, and how exactly their periodic copies are summed."""

    centres: Floats  # (spheres, 3)
    radii: Floats  # (spheres,) with the coatings
    size: Floats  # (3,)
    length: float  # the unit, in that of the box
    order: int  # all spheres interact through the degrees l and l′ with l + l′ up to this
    ewald_error: float  # relative
    precision: type[np.floating]  # of those interactions

    @property
    def rounding(self) -> float:
        return _ROUNDING[self.precision]

    @classmethod
    def of(cls, box: Box, tolerance: float) -> "Scaled":
        length = float(np.cbrt(box.size).prod())
        # Each order gains a factor of about 4. Among few spheres, it is cheaper than more links.
        order = max(4, round(1.2 - 1.6 * np.log10(tolerance))) + 2 * (box.count <= 50)
        centres, radii, size = box.centres / length, box.outer_radii / length, box.size / length
        is_rough = tolerance >= _FINEST_IN_SINGLE and (radii > _SMALLEST_IN_SINGLE).all()
        precision = np.float32 if is_rough else np.float64
        return cls(centres, radii, size, length, order, _EWALD * tolerance, precision)
