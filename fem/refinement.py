"""Raising the order and cutting elements, until the bounds are close enough."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fem.basis import HIGHEST_ORDER
from fem.bounds import Errors
from fem.capacity import check_capacity
from fem.discrete import Discrete, solve_elements, solve_mesh
from fem.elements import Elements
from fem.marking import cut_worst, singular_vertices, worst_elements
from fem.materials import Medium
from microstructures import Cell, mesh_cell
from microstructures.meshing.bisection import side_lengths
from microstructures.meshing.mesh import Mesh

_log = logging.getLogger(__name__)
_MOST_SOLVES = 40
_AIM = 0.7  # of the tolerance
_GAIN_PER_ORDER = 7  # about, where the field is smooth
_HIGHEST_USEFUL = 10  # order, while the mesh is free to change
_SMALLEST_ELEMENT = 1e-12  # of the cell


class StuckError(Exception):
    """The gap cannot be closed. `best` is the solve with the closest bounds, if any."""

    def __init__(self, reason: str, best: Discrete | None) -> None:
        super().__init__(reason)
        self.best = best


@dataclass(frozen=True)
class Refinement:
    """The goal, and what the user has fixed."""

    cell: Cell
    tolerance: float
    order: int | None = None
    mesh_size: float | None = None

    @property
    def fixed(self) -> bool:
        return self.order is not None and self.mesh_size is not None

    def solve(self, medium: Medium, elements: Elements | None = None) -> Discrete:
        """A solve within the tolerance. It starts from the `elements` of another, if given."""
        if elements is None:
            mesh = self._mesh(self.tolerance / 1000)
            discrete = _solve(mesh, medium, self.order or self._first_order(mesh), None)
        else:
            with _stuck_at(None):
                discrete = solve_elements(elements, medium)
        return discrete if self.fixed else self._converge(discrete)

    def _converge(self, discrete: Discrete) -> Discrete:
        best, accuracy = discrete, self.tolerance / 1000
        for _ in range(_MOST_SOLVES):
            mesh, order, errors = discrete.elements.mesh, discrete.elements.order, discrete.errors
            gap = discrete.bounds.gap
            if gap <= self.tolerance:
                return discrete
            # The errors are summed over two directions, and the gap is that of the worse one.
            total = errors.elements.sum() + errors.geometry + errors.rounding
            goal = _AIM * self.tolerance * total / gap
            if errors.rounding > goal:
                raise StuckError("rounding errors are too large in this cell", best)
            if errors.geometry > goal / 2:
                if accuracy < 1e-14:
                    raise StuckError(
                        "the particles' boundaries cannot be followed more closely", best
                    )
                accuracy /= 100
                mesh = self._mesh(accuracy)
            else:
                room = max(goal - errors.geometry - errors.rounding, goal / 10)
                mesh, order = self._improve(mesh, order, errors, room, best)
            discrete = _solve(mesh, discrete.medium, order, best)
            best = min(best, discrete, key=lambda solve: solve.bounds.gap)
        raise StuckError(f"{_MOST_SOLVES} refinements were not enough", best)

    def _first_order(self, mesh: Mesh) -> int:
        """Each order gives about a digit. A mesh with few elements a particle needs one more."""
        coarse = len(mesh) < 40 * (self.cell.count + 1)
        return int(np.clip(np.ceil(-np.log10(self.tolerance) - 0.3) + coarse, 3, 9))

    def _mesh(self, accuracy: float) -> Mesh:
        return mesh_cell(self.cell, self.mesh_size, accuracy)

    def _improve(
        self, mesh: Mesh, order: int, errors: Errors, room: float, best: Discrete
    ) -> tuple[Mesh, int]:
        """The next mesh and order, which should leave an error of about `room`."""
        may_raise = self.order is None and order < HIGHEST_ORDER
        if self.mesh_size is not None:
            if not may_raise:
                raise StuckError(f"mesh_size is fixed, and the order is already {order}", best)
            return mesh, order + 1

        singular = singular_vertices(mesh, errors)
        smooth, error = ~singular[mesh.triangles].any(axis=1), errors.elements
        # Where a large part of the mesh needs cutting, one more order costs less.
        if (
            may_raise
            and order < _HIGHEST_USEFUL
            and worst_elements(error * smooth, room).mean() > 0.15
        ):
            order += 1
            error = np.where(smooth, error / _GAIN_PER_ORDER, error)
        if side_lengths(mesh)[error.argmax()].max() < _SMALLEST_ELEMENT * mesh.size.max():
            raise StuckError("the field is too singular at a corner", best)
        return cut_worst(mesh, error, singular, room), order


def _solve(mesh: Mesh, medium: Medium, order: int, best: Discrete | None) -> Discrete:
    with _stuck_at(best):
        check_capacity(len(mesh), order)
        discrete = solve_mesh(mesh, medium, order)
    _log.debug("%d elements of order %d: gap %.2g", len(mesh), order, discrete.bounds.gap)
    return discrete


@contextmanager
def _stuck_at(best: Discrete | None) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise StuckError(str(error) or "the memory ran out", best) from error
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise StuckError("rounding errors are too large in this cell", best) from error
