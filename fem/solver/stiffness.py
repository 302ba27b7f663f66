"""The matrix of a system. It is never assembled whole, which saves most of the time and memory."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from fem.solver.system import System, Term, times
from fem.solver.threads import in_parallel
from microstructures.arrays import Flags, Floats, Integers

_FOR_THREADS = 200_000  # variations, from which a product pays for starting a thread


class _Block(NamedTuple):
    """A part of the system, and its place among the variations of all."""

    part: Term
    start: int
    stop: int

    def of(self, variations: NDArray[Any]) -> NDArray[Any]:
        """A view (variations, pieces) of its own."""
        return variations[self.start : self.stop].reshape(-1, len(self.part.weights))


class Stiffness:
    """A = Sᵀ M S, where M holds the matrices of the pieces.

    S selects their variations, times the square roots of their weights. A has the precision of M.
    Vectors have a last entry for the unknown that stands for zero, and that entry must be zero.
    """

    def __init__(self, system: System) -> None:
        self.precision, self._size = system.interface.matrices.dtype, system.count + 1
        self._blocks, count = [], 0
        for part in system.parts:
            self._blocks.append(_Block(part, count, count + part.matrices[0].size))
            count = self._blocks[-1].stop
        rows, columns, entries = _joined([self._selection_of(block) for block in self._blocks])
        self._selection = coo_array((entries, (rows, columns)), shape=(count, self._size))
        self._transposed = self._selection.T

    def __matmul__(self, vector: Floats) -> Floats:
        local = self._selection @ vector

        def to_forces(block: _Block) -> None:
            own = block.of(local)
            own[:] = times(block.part.matrices, own)

        in_parallel(to_forces, self._blocks, pays=len(local) > _FOR_THREADS)
        product = self._transposed @ local
        product[-1] = 0
        return product

    @cached_property
    def diagonal(self) -> Floats:
        """It is right for the modes of the edges, and has the right size for the vertices."""
        diagonal = np.zeros(self._size, self.precision)
        for part, _, _ in self._blocks:
            entries = part.diagonals.astype(self.precision)
            np.add.at(diagonal, part.local.unknowns.ravel(), entries.ravel())
        diagonal[-1] = 0
        return diagonal

    def rows(self, wanted: Flags) -> csr_array:
        """Some rows of A. Each is a sum of a few rows of M S, which are short."""
        selection = self._selection
        kept = np.flatnonzero(wanted[selection.col] & (selection.data != 0))
        variations, unknowns = selection.row[kept], selection.col[kept]
        is_needed = np.zeros(selection.shape[0], bool)
        is_needed[variations] = True
        places = _ranks(wanted)[unknowns], _ranks(is_needed)[variations]
        adding = csr_array((selection.data[kept], places), shape=(wanted.sum(), is_needed.sum()))

        lengths, columns, entries = _joined(
            [self._short_rows(block.part, block.of(is_needed)) for block in self._blocks]
        )
        starts = np.cumsum(np.r_[0, lengths], dtype=np.int32)
        return adding @ csr_array((entries, columns, starts), shape=(len(lengths), self._size))

    def _selection_of(self, block: _Block) -> tuple[Integers, Integers, Floats]:
        """The rows, columns and entries of S for one block."""
        local, pieces = block.part.local, len(block.part.weights)
        variation, coefficient = np.nonzero(local.differences)
        rows = np.arange(block.start, block.stop, dtype=np.int32).reshape(-1, pieces)[variation]
        signs = local.differences[variation, coefficient, None].astype(np.int8)
        entries = self._roots(block.part) * (signs * local.signs[coefficient])
        return rows, local.unknowns[coefficient], entries

    def _short_rows(self, part: Term, needed: Flags) -> tuple[Integers, Integers, Floats]:
        """The lengths, columns and entries of some rows (variations, pieces) of M S."""
        local, (variation, piece) = part.local, np.nonzero(needed)
        entries = part.matrices[variation, :, piece] @ local.differences.astype(self.precision)
        entries *= (self._roots(part) * local.signs).T.copy().take(piece, axis=0)
        columns = local.unknowns.T.copy().take(piece, axis=0)
        return np.full(len(piece), len(local.unknowns)), columns, entries

    def _roots(self, part: Term) -> Floats:
        return np.sqrt(part.weights).astype(self.precision)


def _joined(groups: list[tuple[Integers, Integers, Floats]]) -> list[Floats]:
    """The first arrays of all groups end to end, then the second ones, and the third."""
    return [np.concatenate(arrays, axis=None) for arrays in zip(*groups, strict=True)]


def _ranks(flags: Flags) -> Integers:
    """The place of each flagged entry among those."""
    return np.cumsum(flags, dtype=np.int32) - 1
