"""What one family of inclusions is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from microstructures import InputError
from microstructures.arrays import Floats

_MOST_ANISOTROPY = 1e8


@dataclass(frozen=True, eq=False)
class Material:
    """What one family of inclusions is made of.

    Any consistent units will do. With conductivities in W/(m K) and a cell in metres, conductances
    are in W/(m² K).

    Parameters
    ----------
    conductivity
        A number, 0 for a void and inf for a perfect conductor, or a symmetric tensor (2, 2) that
        turns with each particle.
    conductance
        The heat flux over the temperature jump between a particle and the matrix: inf is bonded,
        and 0 is insulated. Its unit is that of conductivity over the cell's unit of length.
    coating
        The conductivity of the particles' coating, if they have one.
    contact_conductance
        The same as `conductance`, between two particles that overlap. By default it is half of
        `conductance`, so that the two interface resistances add. Between two families, each brings
        half of its own contact resistance.

    Raises
    ------
    InputError
        If a value is negative, or a tensor is not symmetric and positive definite.

    Examples
    --------
    >>> silicon_carbide = Material(252.5, conductance=72.5e6)
    >>> sintered = Material(30.0, conductance=1e7, contact_conductance=float("inf"))
    """

    conductivity: ArrayLike
    conductance: float = np.inf
    coating: ArrayLike | None = None
    contact_conductance: float | None = None

    def __post_init__(self) -> None:
        mean_and_stretch(self.conductivity)
        if self.coating is not None:
            mean_and_stretch(self.coating, "coating's conductivity")
        for name, value in (
            ("conductance", self.conductance),
            ("contact conductance", own_contact_conductance(self)),
        ):
            if not value >= 0:
                raise InputError(f"The {name} is {value}: give a number from 0 to inf.")


def one_per_family(
    families: Sequence[Any], materials: Material | Sequence[Material]
) -> Sequence[Material]:
    """The material of each family of a cell or a box, checked against its coating."""
    if isinstance(materials, Material):
        materials = [materials] * len(families)
    if not (isinstance(materials, Sequence) and all(isinstance(m, Material) for m in materials)):
        raise InputError(f"Give the inclusions as Material(conductivity), not as {materials!r}.")
    if len(materials) != len(families):
        raise InputError(
            f"There are {len(families)} families and {len(materials)} materials. Give one "
            "material for all families, or one for each family."
        )
    for family, material in zip(families, materials, strict=True):
        if (material.coating is None) == bool(family.coating):
            raise InputError(
                "A coating needs both a thickness, in the particles, and a conductivity, in "
                "their material. Give both or neither."
            )
    return materials


def own_contact_conductance(material: Material) -> float:
    own = material.contact_conductance
    return material.conductance / 2 if own is None else own


def mean_and_stretch(conductivity: ArrayLike, name: str = "conductivity") -> tuple[float, Floats]:
    """The m and W of a number or a tensor, as `Medium` defines them."""
    tensor = np.asarray(conductivity, float)
    if tensor.ndim == 0 and tensor >= 0:
        return float(tensor), np.eye(2)
    if tensor.shape == (2, 2) and np.isfinite(tensor).all():
        values, axes = np.linalg.eigh(tensor)
        symmetric = abs(tensor[0, 1] - tensor[1, 0]) <= 1e-12 * values[1]
        if symmetric and 0 < values[1] <= _MOST_ANISOTROPY * values[0]:
            mean = np.sqrt(values).prod()
            return float(mean), axes * np.sqrt(mean / values) @ axes.T
    raise InputError(
        f"The {name} is {tensor.tolist()}: give a number from 0 to inf, or a symmetric "
        f"tensor whose principal values are positive and within a factor of {_MOST_ANISOTROPY:g}."
    )
