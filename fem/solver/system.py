"""A sum of local quadratic energies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.solver.threads import in_parallel
from microstructures.arrays import Floats, Integers, applied, chunks

_CHUNK = 4000  # pieces


@dataclass(frozen=True, eq=False)
class Field:
    """Several total fields side by side: f(x + L) = f(x) + gradient·L."""

    values: Floats  # (unknowns + 1, fields), the last row zero
    gradients: Floats  # (2, fields)

    def __matmul__(self, mixture: Floats) -> "Field":
        return Field(self.values @ mixture, self.gradients @ mixture)


@dataclass(frozen=True, eq=False)
class Local:
    """Where some pieces of the mesh find their coefficients. Those of the vertices come first."""

    unknowns: Integers  # (pieces, coefficients)
    signs: Integers  # (pieces, coefficients)
    offsets: Integers  # (pieces, vertices, 2) in periods
    period: Floats  # (2,)

    @property
    def across_border(self) -> Integers:
        """The few pieces that have an offset."""
        return np.unique(np.flatnonzero(self.offsets) // (2 * self.offsets.shape[1]))

    def __getitem__(self, part: slice | Integers) -> "Local":
        return Local(self.unknowns[part], self.signs[part], self.offsets[part], self.period)

    def coefficients(self, field: Field) -> Floats:
        """(fields, pieces, coefficients)"""
        local = field.values.take(self.unknowns, axis=0).transpose(2, 0, 1)
        local = np.multiply(local, self.signs, order="C")
        rises = self.period[:, None] * field.gradients  # over one period
        own = self.across_border
        local[:, own, : self.offsets.shape[1]] += np.tensordot(rises, self.offsets[own], (0, 2))
        return local

    def add_to(self, totals: Floats, forces: Floats) -> None:
        """Add forces (pieces, coefficients) on the coefficients to those on the unknowns."""
        np.add.at(totals, self.unknowns.ravel(), (forces * self.signs).ravel())

    def variations(self, field: Field) -> Floats:
        """The coefficients less each piece's level, which adds no energy, only rounding."""
        return self._less_level(self.coefficients(field))

    def periodic_variations(self, values: Floats) -> Floats:
        """The same (pieces, coefficients) for the values of one field with no mean gradient."""
        return self._less_level(values.take(self.unknowns) * self.signs)

    def _less_level(self, local: Floats) -> Floats:
        for vertex in reversed(range(self.offsets.shape[1])):
            local[..., vertex] -= local[..., 0]
        return local


@dataclass(frozen=True, eq=False)
class Term:
    """Pieces of energy weight × c·matrix c, with the local coefficients c."""

    local: Local
    matrices: Floats  # (pieces, coefficients, coefficients), in single or in double precision
    weights: Floats  # (pieces,)

    def __getitem__(self, part: slice | Integers) -> "Term":
        return Term(self.local[part], self.matrices[part], self.weights[part])

    def forces(self, coefficients: Floats) -> Floats:
        """weight × matrix c for coefficients (..., pieces, coefficients), in the same precision."""
        rounded = coefficients.astype(self.matrices.dtype, copy=False)
        products = applied(self.matrices.mT, rounded)  # symmetric, and faster this way round
        return self.weights[:, None].astype(coefficients.dtype) * products

    def energies(self, field: Field) -> Floats:
        """The energy (pieces, fields, fields) of each piece."""
        local = self.local.variations(field)
        return np.einsum("ipc,jpc->pij", local, self.forces(local))


@dataclass(frozen=True, eq=False)
class System:
    count: int  # of unknowns
    vertex_count: int  # of those that come first, and belong to vertices
    quadratic_modes: Integers  # the first unknown of each side's edge
    bulk: list[Term]  # one for each group of elements
    interface: Term

    @property
    def terms(self) -> list[Term]:
        return [*self.bulk, self.interface]

    @cached_property
    def parts(self) -> list[Term]:
        """The terms that have energy, in chunks."""
        terms = [term for term in self.terms if term.weights.any()]
        return [term[part] for term in terms for part in chunks(len(term.weights), _CHUNK)]

    def forces_and_energy(self, field: Field) -> tuple[Floats, Floats]:
        """Half the derivative of the energy by the values, and the energy (fields, fields)."""
        loads = field.values.shape[1]
        forces, energy = np.zeros((loads, self.count + 1)), np.zeros((loads, loads))
        # While all values are zero, the field varies only across the border.
        is_zero = not field.values.any()
        for part in [t[t.local.across_border] for t in self.terms] if is_zero else self.parts:
            local = part.local.variations(field)
            own_forces = part.forces(local)
            energy += np.einsum("ipc,jpc->ij", local, own_forces)
            for total, own in zip(forces, own_forces, strict=True):
                part.local.add_to(total, own)
        forces[:, -1] = 0
        return forces.T, energy

    def energy(self, field: Field) -> Floats:
        energies = in_parallel(
            lambda part: part.energies(field).sum(axis=0), self.parts, pays=len(self.parts) > 2
        )
        return sum(energies, np.zeros((field.values.shape[1],) * 2))
