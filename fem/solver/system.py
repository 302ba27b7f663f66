"""A sum of local quadratic energies."""

from dataclasses import dataclass

import numpy as np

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

    def coefficients(self, field: Field, part: slice = slice(None)) -> Floats:
        """(fields, pieces, coefficients)"""
        local = field.values.take(self.unknowns[part], axis=0).transpose(2, 0, 1)
        local = np.multiply(local, self.signs[part], order="C")
        rises = self.period[:, None] * field.gradients  # over one period
        local[..., : self.offsets.shape[1]] += np.tensordot(rises, self.offsets[part], (0, 2))
        return local

    def variations(self, field: Field, part: slice = slice(None)) -> Floats:
        """The coefficients less each piece's level, which adds no energy, only rounding."""
        local = self.coefficients(field, part)
        local[..., : self.offsets.shape[1]] -= local[..., :1].copy()
        return local


@dataclass(frozen=True, eq=False)
class Term:
    """Pieces of energy weight × c·matrix c, with the local coefficients c."""

    local: Local
    matrices: Floats  # (pieces, coefficients, coefficients)
    weights: Floats  # (pieces,)

    def forces_and_energy(self, field: Field, part: slice) -> tuple[Floats, Floats]:
        """The forces (fields, pieces, coefficients) in some pieces, and their energy."""
        local = self.local.variations(field, part)
        forces = self.weights[part, None] * applied(self.matrices[part], local)
        return forces, np.einsum("ipc,jpc->ij", local, forces)

    def energies(self, field: Field, part: slice) -> Floats:
        """The energy (pieces, fields, fields) of each of some pieces."""
        local = self.local.variations(field, part)
        forces = self.weights[part, None] * applied(self.matrices[part], local)
        return np.einsum("ipc,jpc->pij", local, forces)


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

    def forces_and_energy(self, field: Field) -> tuple[Floats, Floats]:
        """Half the derivative of the energy by the values, and the energy (fields, fields)."""
        loads = field.values.shape[1]
        forces, energy = np.zeros((loads, self.count + 1)), np.zeros((loads, loads))
        for term, part in self._parts():
            own_forces, own_energy = term.forces_and_energy(field, part)
            energy += own_energy
            unknowns, signs = term.local.unknowns[part].ravel(), term.local.signs[part]
            for total, own in zip(forces, own_forces * signs, strict=True):
                np.add.at(total, unknowns, own.ravel())
        forces[:, -1] = 0
        return forces.T, energy

    def energy(self, field: Field) -> Floats:
        energies = (term.forces_and_energy(field, part)[1] for term, part in self._parts())
        return sum(energies, np.zeros((field.values.shape[1],) * 2))

    def _parts(self) -> list[tuple[Term, slice]]:
        terms = [term for term in self.terms if term.weights.any()]
        return [(term, part) for term in terms for part in chunks(len(term.weights), _CHUNK)]
