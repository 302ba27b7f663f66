"""Spheres that have a size, but no place yet."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.boxes.spheres import Spheres
from microstructures.errors import InputError


@dataclass(frozen=True, init=False, eq=False, repr=False)
class SphereFamily:
    """Spheres that `pack_spheres` is to place. Lengths are in the same unit as the box's size.

    Parameters
    ----------
    radii : array_like, shape (spheres,)
        The radius of each sphere, without its coating.
    coating : float
        The thickness of a layer around each sphere.
    name : str
        For messages and tables.

    Raises
    ------
    InputError
        If a radius is not positive, or the coating is negative.

    Examples
    --------
    >>> SphereFamily([1.0, 2.0], coating=0.1)
    <2 spheres to place>
    """

    radii: Floats  # (spheres,)
    coating: float
    name: str

    def __init__(self, radii: ArrayLike, coating: float = 0.0, name: str = "") -> None:
        object.__setattr__(self, "radii", np.array(radii, float, ndmin=1))
        object.__setattr__(self, "coating", coating)
        object.__setattr__(self, "name", name)
        if self.radii.ndim != 1 or not (np.isfinite(self.radii) & (self.radii > 0)).all():
            raise InputError("Give radii as a list with one length above zero for each sphere.")
        spheres_of(self)  # which checks the coating

    def __len__(self) -> int:
        return len(self.radii)

    def __repr__(self) -> str:
        return f"<{len(self)} spheres to place>"


def spheres_of(family: SphereFamily | Spheres, centres: Floats | None = None) -> Spheres:
    """Spheres that are placed stay as they are. Others go to `centres`, or else to the origin."""
    if isinstance(family, Spheres):
        return family
    centres = np.zeros((len(family), 3)) if centres is None else centres
    return Spheres(centres, family.radii, family.coating, family.name)
