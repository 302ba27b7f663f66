"""The matrix of a system. It is never assembled whole, which saves most of the time and memory."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from fem.solver.system import System, Term, times
from fem.solver.threads import in_parallel
from microstructures.arrays import Flags, Floats, Integers

_LONG = 200_000  # coefficients, from which a product pays for starting a thread


class Stiffness:
    """A = Sᵀ M S. S selects the variations of the pieces, and M holds their matrices.

    It has the precision of those matrices. Vectors have a last entry for the unknown that stands
    for zero, and that entry must be zero.
    """

    def __init__(self, system: System) -> None:
        self.precision = system.interface.matrices.dtype
        self._terms = [term for term in system.terms if term.weights.any()]
        self._parts = system.parts
        self._size = system.count + 1

    def __matmul__(self, vector: Floats) -> Floats:
        selection, transposed = self._selection
        local = selection @ vector

        def to_forces(part: Term, rows: slice) -> None:
            own = local[rows].reshape(-1, len(part.weights))
            own[:] = times(part.matrices[1:, 1:], own)

        in_parallel(lambda block: to_forces(*block), self._blocks, pays=len(local) > _LONG)
        product = transposed @ local
        product[-1] = 0
        return product

    @cached_property
    def _blocks(self) -> list[tuple[Term, slice]]:
        """Each part with its rows of S. A first vertex has no variation, and so no row."""
        ends = np.cumsum([0] + [part.local.unknowns[1:].size for part in self._parts]).tolist()
        return list(zip(self._parts, map(slice, ends, ends[1:]), strict=True))

    @cached_property
    def _selection(self) -> tuple[coo_array, coo_array]:
        """S and Sᵀ, which share their entries. Each has the square roots of the weights."""
        rows, columns, values = [], [], []
        for part, block in self._blocks:
            local, roots = part.local, np.sqrt(part.weights).astype(self.precision)
            own_rows = np.arange(block.start, block.stop, dtype=np.int32)
            others = local.vertices - 1  # which lose the level of the first
            rows += [own_rows, own_rows[: others * len(roots)]]
            columns += [local.unknowns[1:], np.tile(local.unknowns[0], others)]
            values += [roots * local.signs[1:], np.tile(-roots, others)]
        entries, row, column = (np.concatenate(each, axis=None) for each in (values, rows, columns))
        selection = coo_array((entries, (row, column)), shape=(block.stop, self._size))
        return selection, selection.T

    @cached_property
    def diagonal(self) -> Floats:
        """Of the edge modes. A vertex may occur twice in a piece, which this leaves out."""
        diagonal = np.zeros(self._size, self.precision)
        for part in self._parts:
            entries = part.diagonals.astype(self.precision)
            np.add.at(diagonal, part.local.unknowns.ravel(), entries.ravel())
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
        coefficient, piece = np.nonzero(wanted[unknowns] & (term.weights > 0))
        values = term.matrices[coefficient, :, piece]
        values *= signs.T[piece]
        short_rows = _with_equal_rows(values, unknowns.T[piece], self._size)

        factors = term.weights[piece].astype(self.precision) * signs[coefficient, piece]
        rows = row_of_unknown[unknowns[coefficient, piece]]
        adding = _with_equal_rows(factors[:, None], rows[:, None], count)
        return adding.T.tocsr() @ short_rows


def _with_equal_rows(values: Floats, columns: Integers, width: int) -> csr_array:
    """The sparse matrix whose row i has the entries values[i] in the columns columns[i]."""
    starts = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
    return csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))
