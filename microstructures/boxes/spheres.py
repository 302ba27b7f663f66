"""A family of placed spheres."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.errors import InputError


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Spheres:
    """Placed spheres of one material. Lengths are in the same unit as the size of the box.

    Parameters
    ----------
    centres : array_like, shape (spheres, 3)
    radii : float or array_like, shape (spheres,)
        The radius of all cores, or of each. A coating lies outside it.
    coating : float
        The thickness of a layer around each core.
    name : str
        For messages and tables.

    Raises
    ------
    InputError
        If a value is not finite, a radius is not positive, or the lengths of the arrays differ.

    Examples
    --------
    >>> Spheres([[0, 0, 0], [5, 5, 5]], radii=2, coating=0.5).outer_radii
    array([2.5, 2.5])
    """

    centres: Floats  # (spheres, 3)
    radii: Floats  # (spheres,) of the cores
    coating: float
    name: str

    def __init__(
        self, centres: ArrayLike, radii: ArrayLike, coating: float = 0.0, name: str = ""
    ) -> None:
        try:
            centres = np.array(centres, float, ndmin=2)
            centres = centres.reshape(len(centres) if centres.size else 0, 3)
            radii = np.array(np.broadcast_to(np.asarray(radii, float), len(centres)))
        except ValueError as error:
            raise InputError(
                "Give one centre [x, y, z] per sphere, and one radius for all spheres or for each."
            ) from error
        values = {"centres": centres, "radii": radii, "coating": float(coating), "name": name}
        for key, value in values.items():
            object.__setattr__(self, key, value)

        is_valid = np.isfinite(np.c_[centres, radii]).all(axis=1) & (radii > 0)
        if not is_valid.all():
            raise InputError(
                f"Sphere {is_valid.argmin() + 1} needs a finite centre, and a radius above zero."
            )
        if not 0 <= self.coating < np.inf:
            raise InputError(f"The coating's thickness is {self.coating}: give zero or more.")

    def __len__(self) -> int:
        return len(self.centres)

    def __repr__(self) -> str:
        return f"<{len(self)} spheres>"

    @property
    def outer_radii(self) -> Floats:
        """The radius (spheres,) of each sphere with its coating."""
        return self.radii + self.coating

    @property
    def volumes(self) -> Floats:
        """The volume (spheres,) of each sphere with its coating."""
        return 4 / 3 * np.pi * self.outer_radii**3
