"""What the phases are made of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microstructures import Cell, InputError
from microstructures.arrays import Flags, Floats, Integers, turned

_MOST_ANISOTROPY = 1e8


@dataclass(frozen=True, eq=False)
class Material:
    """One family of inclusions.

    `conductivity` is a number, 0 for a void and inf for a perfect conductor, or a symmetric tensor
    that turns with each particle. `coating` is the conductivity of the family's coating, if it has
    one. `conductance` is the heat flux over the temperature jump at the particle's outside: inf is
    bonded and 0 insulated. Its unit is that of conductivity over the cell's unit of length.
    """

    conductivity: ArrayLike
    conductance: float = np.inf
    coating: ArrayLike | None = None

    def __post_init__(self) -> None:
        _split(self.conductivity)
        if self.coating is not None:
            _split(self.coating, "coating's conductivity")
        if not self.conductance >= 0:
            raise InputError(f"The conductance is {self.conductance}: give a number from 0 to inf.")


@dataclass(frozen=True, eq=False)
class Medium:
    """The properties of each region of a mesh, the matrix first.

    A conductivity tensor is χ = m W⁻¹ W⁻ᵀ, with m = √det χ. In the coordinates W x, which keep
    areas, the region is isotropic with conductivity m.
    """

    conductivity: Floats  # (regions,) m
    stretch: Floats  # (regions, 2, 2) W
    conductance: Floats  # (regions,) at the region's outer boundary
    surrounding: Integers  # (regions,) the region outside
    layer: Integers  # (regions,) equal for regions of one material

    @classmethod
    def of_regions(cls, materials: Sequence[Material]) -> "Medium":
        """One material for each region, all of them directly in the matrix."""
        mean, stretch = zip(*(_split(m.conductivity) for m in materials), strict=True)
        conductance = np.array([m.conductance for m in materials], float)
        regions = np.arange(len(materials))
        return cls(np.array(mean), np.array(stretch), conductance, 0 * regions, regions)

    @classmethod
    def of_cell(
        cls, cell: Cell, matrix: ArrayLike, materials: Material | Sequence[Material]
    ) -> "Medium":
        if not 0 < _split(matrix, "matrix's conductivity")[0] < np.inf:
            raise InputError(
                f"The matrix's conductivity is {matrix!r}: give a finite one above zero."
            )
        layers = [Material(matrix)]
        for family, material in zip(cell.families, one_per_family(cell, materials), strict=True):
            if (material.coating is None) == bool(family.coating):
                raise InputError(
                    "A coating needs both a thickness, in the particles, and a conductivity, in "
                    "their material. Give both or neither."
                )
            outside = material.conductivity if material.coating is None else material.coating
            layers += [Material(outside, material.conductance), Material(material.conductivity)]
        table, curves = cls.of_regions(layers), cell.interfaces
        layer = np.r_[0, 1 + 2 * curves.family + (curves.surrounding > 0)]
        angles = np.r_[0, curves.angles]
        stretch = turned(table.stretch[layer], angles[:, None])  # W Rᵀ
        surrounding = np.r_[0, curves.surrounding]
        return cls(table.conductivity[layer], stretch, table.conductance[layer], surrounding, layer)

    @property
    def loose(self) -> Flags:
        """Whether each region has an imperfect interface."""
        return np.isfinite(self.conductance)

    @property
    def cut_off(self) -> Flags:
        """Whether each region is void or insulated, or lies within one that is."""
        own = (self.conductivity == 0) | (self.conductance == 0)
        return own | own[self.surrounding]

    @property
    def anisotropy(self) -> Floats:
        """About the square root of the ratio of principal conductivities; 1 if isotropic."""
        return (self.stretch**2).sum(axis=(1, 2)) - 1


def one_per_family(cell: Cell, materials: Material | Sequence[Material]) -> Sequence[Material]:
    if isinstance(materials, Material):
        return [materials] * len(cell.families)
    if not isinstance(materials, Sequence) or not all(isinstance(m, Material) for m in materials):
        raise InputError(f"Give the inclusions as Material(conductivity), not as {materials!r}.")
    if len(materials) != len(cell.families):
        raise InputError(
            f"There are {len(cell.families)} families and {len(materials)} materials. "
            "Give one material for all, or one for each."
        )
    return materials


def _split(conductivity: ArrayLike, name: str = "conductivity") -> tuple[float, Floats]:
    """The m and W of a number or a tensor."""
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
