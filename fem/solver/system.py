"""A sum of local quadratic energies.

The pieces of the mesh are the last axis of every array. So NumPy works on long rows, and not on
many small matrices, which is faster and lets threads run side by side.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.solver.threads import in_parallel
from microstructures.arrays import Floats, Integers, chunks

_CHUNK = 4000  # pieces
_BATCH = 16  # chunks whose forces are held at one time


@dataclass(frozen=True, eq=False)
class Field:
    """Several total fields side by side: f(x + L) = f(x) + gradient·L."""

    values: Floats  # (fields, unknowns + 1), the last column zero
    gradients: Floats  # (2, fields)

    def __len__(self) -> int:
        return len(self.values)

    def __matmul__(self, mixture: Floats) -> "Field":
        return Field(mixture.T @ self.values, self.gradients @ mixture)


@dataclass(frozen=True, eq=False)
class Local:
    """Where some pieces of the mesh find their coefficients. Those of the vertices come first.

    A piece's energy depends only on some differences of them, its variations. Those leave out the
    level of the field, which would add no energy, only rounding.
    """

    unknowns: Integers  # (coefficients, pieces)
    signs: Integers  # (coefficients, pieces)
    offsets: Integers  # (2, vertices, pieces) in periods
    period: Floats  # (2,)
    differences: Floats  # (variations, coefficients) of 1, −1 and 0

    @property
    def vertices(self) -> int:
        return self.offsets.shape[1]

    @property
    def across_border(self) -> Integers:
        """The few pieces that have an offset."""
        return np.flatnonzero(self.offsets.any(axis=(0, 1)))

    def __getitem__(self, part: slice | Integers) -> "Local":
        arrays = (self.unknowns[:, part], self.signs[:, part], self.offsets[:, :, part])
        return Local(*arrays, self.period, self.differences)

    def coefficients(self, field: Field) -> Floats:
        """(fields, coefficients, pieces)"""
        local = field.values.take(self.unknowns, axis=1)
        local *= self.signs
        rises = self.period[:, None] * field.gradients  # over one period
        local[:, : self.vertices] += np.einsum("af,avp->fvp", rises, self.offsets)
        return local

    def variations(self, field: Field) -> Floats:
        """(fields, variations, pieces)"""
        return self.differences @ self.coefficients(field)

    def add_to(self, totals: Floats, forces: Floats) -> None:
        """Add forces (..., coefficients, pieces) to their totals (..., unknowns + 1)."""
        unknowns, signed = self.unknowns.ravel(), forces * self.signs
        for field in np.ndindex(totals.shape[:-1]):
            np.add.at(totals[field], unknowns, signed[field].ravel())


@dataclass(frozen=True, eq=False)
class Term:
    """Pieces of energy weight × v·matrix v, with the variations v."""

    local: Local
    matrices: Floats  # (variations, variations, pieces), in single or in double precision
    weights: Floats  # (pieces,)

    def __getitem__(self, part: slice | Integers) -> "Term":
        return Term(self.local[part], self.matrices[:, :, part], self.weights[part])

    @property
    def diagonals(self) -> Floats:
        """The energy (coefficients, pieces) of each function alone; only roughly for vertices."""
        return self.weights * (np.abs(self.local.differences.T) @ self.matrices.diagonal().T)

    def forces(self, variations: Floats) -> Floats:
        """weight × matrix v, for variations (fields, variations, pieces)."""
        return self.weights * times(self.matrices, variations.astype(self.matrices.dtype))

    def energies(self, field: Field) -> Floats:
        """The energy (fields, fields, pieces) of each piece."""
        local = self.local.variations(field)
        return np.einsum("ivp,jvp->ijp", local, self.forces(local))


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each piece's matrix (m, n, pieces) times its vectors (..., n, pieces)."""
    return np.einsum("ijp,...jp->...ip", matrices, vectors)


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
        forces, energy = np.zeros(field.values.shape), np.zeros((len(field), len(field)))
        # While all values are zero, the field varies only across the border.
        is_zero = not field.values.any()
        parts = [t[t.local.across_border] for t in self.terms] if is_zero else self.parts

        def of_part(part: Term) -> tuple[Floats, Floats]:
            local = part.local.variations(field)
            own_forces = part.forces(local)
            own_energy = np.einsum("ivp,jvp->ij", local, own_forces)
            return part.local.differences.T @ own_forces, own_energy

        for batch in (parts[each] for each in chunks(len(parts), _BATCH)):
            outcomes = in_parallel(of_part, batch, pays=not is_zero and len(batch) > 2)
            for part, (own_forces, own_energy) in zip(batch, outcomes, strict=True):
                part.local.add_to(forces, own_forces)
                energy += own_energy
        forces[:, -1] = 0
        return forces, energy

    def energy(self, field: Field) -> Floats:
        energies = in_parallel(
            lambda part: part.energies(field).sum(axis=2), self.parts, pays=len(self.parts) > 2
        )
        return sum(energies, np.zeros((len(field), len(field))))
