"""A sum of local quadratic energies, and the field that makes it least."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csc_array

from fem.cholesky import Solver
from microstructures.arrays import Floats, Integers

_WELL_CONDITIONED = 1e4  # spread of the weights


@dataclass(frozen=True, eq=False)
class Field:
    """Several total fields side by side: f(x + L) = f(x) + gradient·L."""

    values: Floats  # (unknowns + 1, fields), the last row zero
    gradients: Floats  # (2, fields)

    def __matmul__(self, mixture: Floats) -> "Field":
        return Field(self.values @ mixture, self.gradients @ mixture)


@dataclass(frozen=True, eq=False)
class Term:
    """Pieces of energy weight × c·matrix c. The local coefficients c start with the vertices'."""

    unknowns: Integers  # (pieces, coefficients)
    signs: Floats  # (pieces, coefficients)
    offsets: Floats  # (pieces, vertices, 2) of the piece's vertices from where they are stored
    matrices: Floats  # (pieces, coefficients, coefficients)
    weights: Floats  # (pieces,)

    def coefficients(self, field: Field, part: slice = slice(None)) -> Floats:
        """(pieces, coefficients, fields)"""
        local = field.values[self.unknowns[part]] * self.signs[part, :, None]
        local[:, : self.offsets.shape[1]] += self.offsets[part] @ field.gradients
        return local

    def variations(self, field: Field, part: slice = slice(None)) -> Floats:
        """The coefficients less each piece's level, which adds no energy, only rounding."""
        local = self.coefficients(field, part)
        local[:, : self.offsets.shape[1]] -= local[:, :1].copy()
        return local

    def energy(self, field: Field) -> Floats:
        """The total (fields, fields)."""
        local = self.variations(field)
        return np.tensordot(
            self.weights[:, None, None] * local, self.matrices @ local, ([0, 1], [0, 1])
        )

    def forces(self, field: Field) -> Floats:
        """Half the derivative of the energy by the values."""
        local = (
            self.matrices @ self.variations(field) * (self.weights[:, None] * self.signs)[..., None]
        )
        rows = self.unknowns.ravel()
        return np.column_stack(
            [np.bincount(rows, f.ravel(), len(field.values)) for f in local.transpose(2, 0, 1)]
        )

    def lower_triangle(self, shape: tuple[int, int]) -> csc_array:
        size = self.unknowns.shape[1]
        i, j = np.tril_indices(size)
        values = self.matrices.reshape(-1, size * size).take(i * size + j, axis=1)
        values *= self.signs.take(i, axis=1) * self.signs.take(j, axis=1)
        values *= self.weights[:, None]
        rows, columns = self.unknowns.take(i, axis=1), self.unknowns.take(j, axis=1)
        values[(rows == columns) & (i != j)] *= 2  # two vertices that share an unknown
        places = np.maximum(rows, columns).ravel(), np.minimum(rows, columns, out=rows).ravel()
        return coo_array((values.ravel(), places), shape=shape).tocsc()


@dataclass(frozen=True, eq=False)
class System:
    count: int  # of unknowns
    bulk: Term
    interface: Term

    def energy(self, field: Field) -> Floats:
        return self.bulk.energy(field) + self.interface.energy(field)

    def solve(self, solver: Solver) -> Field:
        """The fields of least energy for mean gradients along x and y, by the matrix's solver."""
        field = Field(np.zeros((self.count + 1, 2)), np.eye(2))
        # At high contrast the factors lose digits, and repeating the step wins them back.
        weights = np.concatenate(
            [t.weights * t.matrices[:, 0, 0] for t in (self.bulk, self.interface)]
        )
        spread = weights.max() / weights[weights > 0].min()
        for _ in range(1 if spread < _WELL_CONDITIONED else 3):
            forces = self.bulk.forces(field) + self.interface.forces(field)
            field.values[:-1] -= solver(forces[:-1])
        return field

    def lower_triangle(self) -> csc_array:
        shape = (self.count + 1, self.count + 1)
        bulk, interface = (term.lower_triangle(shape) for term in (self.bulk, self.interface))
        matrix = (bulk + interface if interface.nnz else bulk)[:-1, :-1]
        matrix.sort_indices()
        return matrix
