"""The matrix of a system. It is never assembled whole, which saves most of the time and memory."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.solver.system import System, Term
from fem.solver.threads import in_parallel
from microstructures.arrays import Flags, Floats, Integers, chunks

_BATCH = 16  # chunks of pieces whose forces are held at one time


class Stiffness:
    """A = Σ weight Sᵀ M S over the pieces, where S selects the coefficients of the matrix M.

    It has the precision of those matrices. Vectors have a last entry for the unknown that stands
    for zero, and that entry must be zero.
    """

    def __init__(self, system: System) -> None:
        self.precision = system.interface.matrices.dtype
        self._terms = [term for term in system.terms if term.weights.any()]
        self._parts = system.parts
        self._size = system.count + 1

    def __matmul__(self, vector: Floats) -> Floats:
        def forces(part: Term) -> Floats:
            return part.forces(part.local.periodic_variations(vector))

        product = np.zeros_like(vector)
        for batch in chunks(len(self._parts), _BATCH):
            parts = self._parts[batch]
            for part, own in zip(parts, in_parallel(forces, parts), strict=True):
                part.local.add_to(product, own)
        product[-1] = 0
        return product

    @cached_property
    def diagonal(self) -> Floats:
        """Of the edge modes. A vertex may occur twice in a piece, which this leaves out."""
        diagonal = np.zeros(self._size, self.precision)
        for part in self._parts:
            entries = part.weights[:, None] * part.matrices.diagonal(axis1=1, axis2=2)
            np.add.at(diagonal, part.local.unknowns.ravel(), entries.astype(self.precision).ravel())
        diagonal[-1] = 0
        return diagonal

    def rows(self, wanted: Flags) -> csr_array:
        """Some rows of A."""
        row_of_unknown = np.cumsum(wanted, dtype=np.int32) - 1
        count = int(wanted.sum())
        rows = csr_array((count, self._size), dtype=self.precision)
        for term in self._terms:
            product = self._rows_of(term, wanted, row_of_unknown, count)
            rows = rows + product if rows.nnz else product
        return rows

    def _rows_of(
        self, term: Term, wanted: Flags, row_of_unknown: Integers, count: int
    ) -> csr_array:
        """Each wanted coefficient of each piece adds one short row to the row of its unknown."""
        unknowns, signs = term.local.unknowns, term.local.signs
        places = np.flatnonzero(wanted[unknowns] & (term.weights[:, None] > 0))
        piece = places // unknowns.shape[1]
        values = term.matrices.reshape(unknowns.size, -1).take(places, axis=0)
        values *= signs.take(piece, axis=0)
        short_rows = _with_equal_rows(values, unknowns.take(piece, axis=0), self._size)

        factors = (term.weights[piece].astype(self.precision) * signs.take(places))[:, None]
        adding = _with_equal_rows(factors, row_of_unknown[unknowns.take(places), None], count)
        return adding.T.tocsr() @ short_rows


def _with_equal_rows(values: Floats, columns: Integers, width: int) -> csr_array:
    """The sparse matrix whose row i has the entries values[i] in the columns columns[i]."""
    starts = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
    return csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))
