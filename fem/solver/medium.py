"""The materials of a mesh: a conductivity for each region, and a conductance for each pair."""

from dataclasses import dataclass

import numpy as np

from microstructures import Mesh
from microstructures.arrays import Flags, Floats, Integers
from microstructures.meshing import spanning

BONDED = 0  # the index of the interface inside a region, whose conductance is inf


@dataclass(frozen=True, eq=False)
class Medium:
    """Regions share a few materials, and pairs of regions a few kinds of interface.

    A conductivity tensor is χ = m W⁻¹ W⁻ᵀ, with m = √det χ. In the coordinates W x, which keep
    areas, the region is isotropic with conductivity m.
    """

    material_index: Integers  # (regions,)
    conductivities: Floats  # (materials,) m
    stretch: Floats  # (regions, 2, 2) W
    pairs: Integers  # (pairs, 2) all regions that meet; sorted, with the lower one first
    interface_index: Integers  # (pairs,)
    conductances: Floats  # (interfaces,)

    @property
    def anisotropy(self) -> Floats:
        """By region: about the square root of the ratio of principal values, and 1 if isotropic."""
        return (self.stretch**2).sum(axis=(1, 2)) - 1

    @property
    def part_count(self) -> int:
        """The number of materials and interfaces."""
        return len(self.conductivities) + len(self.conductances)

    def mismatch(self, length: float) -> float:
        """How much the strongest boundary disturbs a field that varies over a length, from 0 to 1.

        That is |a − b| / (a + b), as for a disc of this radius. The outer region has the
        conductivity b. The inner one has a, in series with its interface.
        """
        if (self.anisotropy > 1 + 1e-9).any():
            return 1.0
        outer, inner = self.conductivities[self.material_index[self.pairs.T]]
        with np.errstate(divide="ignore", invalid="ignore"):
            in_series = 1 / (1 / inner + 1 / (self.conductances[self.interface_index] * length))
            mismatches = np.abs(in_series - outer) / (in_series + outer)
        return float(np.nan_to_num(mismatches, nan=1).max(initial=0))

    def conductivity_in(self, mesh: Mesh) -> Floats:
        """The m of each element."""
        return self.conductivities[self.material_index[mesh.regions]]

    def interfaces_in(self, mesh: Mesh) -> Integers:
        """The index of the interface at each pair of `mesh.facing`."""
        inner, outer = mesh.regions[mesh.facing.T // 3]
        between, regions = inner != outer, len(self.material_index)
        pair = np.searchsorted(self.pairs @ [regions, 1], (outer * regions + inner)[between])
        index = np.full(len(inner), BONDED)
        index[between] = self.interface_index[pair]
        return index

    def conductance_in(self, mesh: Mesh) -> Floats:
        """The conductance at each pair of `mesh.facing`."""
        return self.conductances[self.interfaces_in(mesh)]

    def carries_heat(self, mesh: Mesh) -> Flags:
        """Whether heat that crosses the cell along x, or y, reaches each element: (elements, 2)."""
        conducts = self.conductivity_in(mesh) > 0
        joined = conducts[mesh.facing // 3].all(axis=1) & (self.conductance_in(mesh) > 0)
        return spanning(mesh, joined) & conducts[:, None]
