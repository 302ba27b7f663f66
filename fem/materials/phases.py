"""From the materials of a cell's families to the medium of its mesh."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fem.materials.material import (
    Material,
    mean_and_stretch,
    one_per_family,
    own_contact_conductance,
)
from fem.materials.sensitivities import Sensitivities
from fem.solver.medium import Medium
from microstructures import InputError
from microstructures.arrays import Floats, turned
from microstructures.geometry import MATRIX, Geometry


class Phases:
    """Which material each region of a cell has, and which interface each pair of regions.

    Material 0 is the matrix. Family f has the materials 1 + 2 f, its coating, and 2 + 2 f.
    Interface 0 is bonded, and each other lies between the two families of a row of `meetings`.
    """

    def __init__(self, cell: Geometry) -> None:
        self._cell, self._pairs = cell, cell.region_map.neighbours
        regions = cell.region_map.regions
        self._material_index = 2 + 2 * regions.family - regions.is_coating

        families, between = regions.family[self._pairs], regions.have_interface(self._pairs)
        self.meetings, meeting = np.unique(np.sort(families[between]), axis=0, return_inverse=True)
        self._interface_index = np.zeros(len(self._pairs), int)
        self._interface_index[between] = 1 + meeting.ravel()

    def medium(self, matrix: ArrayLike | None, materials: Material | Sequence[Material]) -> Medium:
        families = one_per_family(self._cell.families, materials)
        if matrix is None:
            self._cell.region_map.refuse_gaps()
            matrix = 1.0  # which no region has
        layers = [mean_and_stretch(matrix, "matrix's conductivity")]
        if layers[0][0] == np.inf or not (layers[0][0] or self._can_do_without_matrix(families)):
            raise InputError(
                f"The matrix's conductivity is {matrix!r}: give a finite number above zero. It "
                "may be 0 only if the particles conduct and may overlap."
            )
        for material in families:
            core = mean_and_stretch(material.conductivity)
            layers += [
                core if material.coating is None else mean_and_stretch(material.coating),
                core,
            ]
        conductivities, stretch = map(np.array, zip(*layers, strict=True))

        stretch = stretch[self._material_index]
        angles = self._cell.region_map.regions.angles * (stretch != np.eye(2)).any(axis=(1, 2))
        conductances = [
            families[other].conductance if one == MATRIX else _in_contact(families, one, other)
            for one, other in self.meetings.tolist()
        ]
        return Medium(
            self._material_index,
            conductivities,
            turned(stretch, angles[:, None]),  # W Rᵀ
            self._pairs,
            self._interface_index,
            np.array([np.inf, *conductances]),
        )

    def sensitivities(
        self, dissipation: Floats, materials: Material | Sequence[Material]
    ) -> Sensitivities:
        """From the dissipation (parts, 2, 2) in each material, and then on each interface."""
        families = one_per_family(self._cell.families, materials)
        in_materials, on_interfaces = np.split(dissipation, [1 + 2 * len(families)])
        conductance, contact = np.zeros((2, len(families), 2, 2))
        for (one, other), own in zip(self.meetings.tolist(), on_interfaces[1:], strict=True):
            if one == MATRIX:
                conductance[other] += own
            elif 0 < (together := _in_contact(families, one, other)) < np.inf:
                for family in (one, other):
                    material = families[family]
                    share_of_resistance = together / (2 * own_contact_conductance(material))
                    key = conductance if material.contact_conductance is None else contact
                    key[family] += share_of_resistance * own
        matrix, coatings, cores = in_materials[0], in_materials[1::2], in_materials[2::2]
        return Sensitivities(matrix, cores, coatings, conductance, contact)

    def _can_do_without_matrix(self, families: Sequence[Material]) -> bool:
        may_touch = getattr(self._cell, "overlaps", "allow") == "allow"
        layers = [
            layer for material in families for layer in (material.conductivity, material.coating)
        ]
        can_span = may_touch or not self._cell.region_map.periodic
        return can_span and any(layer is not None and np.any(layer) for layer in layers)


def _in_contact(families: Sequence[Material], one: int, other: int) -> float:
    """Each family brings half of its own contact resistance."""
    with np.errstate(divide="ignore"):
        resistances = 1 / np.array(
            [own_contact_conductance(families[one]), own_contact_conductance(families[other])],
            float,
        )
        return float(1 / resistances.mean())
