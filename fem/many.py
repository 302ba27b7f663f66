"""Many sets of materials on one cell."""

from collections.abc import Iterator, Sequence

from numpy.typing import ArrayLike

from fem.materials import Homogenized, Material, Phases
from fem.solution import box_solver, check_settings, out_of_reach, refinement_of
from fem.solver.refinement import StuckError
from fem.solver.reuse import SharedMesh, Solved, solve_many
from fem.spheres import BoxSolver
from fem.tolerance import ToleranceError
from microstructures import Box
from microstructures.geometry import Geometry


def homogenize_many(
    cell: Geometry | Box,
    points: Sequence[tuple[ArrayLike | None, Material | Sequence[Material]]],
    tolerance: float = 1e-4,
    order: int | None = None,
    mesh_size: float | None = None,
) -> Iterator[tuple[int, Homogenized | ToleranceError]]:
    """The bounds that `homogenize` would give for many sets of materials, from a few full solves.

    To scale the cell by a factor, multiply its conductances by that factor.

    Parameters
    ----------
    cell, tolerance, order, mesh_size
        As for `homogenize`.
    points
        A pair (matrix, materials) for each set, as `homogenize` takes them.

    Yields
    ------
    index, outcome
        A point's index, and its Homogenized bounds or the ToleranceError that it met. The points
        come in the order in which they are finished.

    Examples
    --------
    >>> from microstructures import Circle, random_cell
    >>> cell = random_cell(Circle(), count=3, volume_fraction=0.3)
    >>> bounds = dict(homogenize_many(cell, [(1.0, Material(k)) for k in range(1, 11)]))
    >>> round(float(bounds[0].conductivity[0, 0]), 3)  # both phases have the conductivity 1
    1.0
    """
    if isinstance(cell, Box):
        yield from _one_after_another(box_solver(cell, tolerance, order, mesh_size), points)
        return
    check_settings(tolerance, order)
    phases, refinement = Phases(cell), refinement_of(cell, tolerance, order, mesh_size)
    media = [phases.medium(*point) for point in points]
    for index, outcome in solve_many(refinement, media, cell.size.max()):
        _, materials = points[index]
        if isinstance(outcome, StuckError):
            yield index, out_of_reach(outcome, cell, materials, tolerance)
        else:
            yield index, _homogenized(outcome, phases, materials)


class CellSolver:
    """Solves one cell again and again, where each set of materials depends on the last result.

    It keeps the mesh and the fields, or the interaction matrix of a Box, as `homogenize_many` does.
    So materials that are close to earlier ones cost little.

    Parameters
    ----------
    cell, tolerance, order, mesh_size
        As for `homogenize`.

    Examples
    --------
    >>> from scipy.optimize import brentq
    >>> from microstructures import Circle, random_cell
    >>> solver = CellSolver(random_cell(Circle(), count=3, volume_fraction=0.3))
    >>> round(brentq(lambda k: solver.solve(2.0, Material(k)).conductivity[0, 0] - 2, 1, 9), 2)
    2.0
    """

    def __init__(
        self,
        cell: Geometry | Box,
        tolerance: float = 1e-4,
        order: int | None = None,
        mesh_size: float | None = None,
    ) -> None:
        settings = tolerance, order, mesh_size
        self._solver = (
            box_solver(cell, *settings) if isinstance(cell, Box) else _MeshSolver(cell, *settings)
        )

    def solve(
        self, matrix: ArrayLike | None, materials: Material | Sequence[Material]
    ) -> Homogenized:
        """The bounds and the sensitivities for one set of materials.

        Parameters
        ----------
        matrix, materials
            As for `homogenize`.

        Returns
        -------
        Homogenized

        Raises
        ------
        InputError, ToleranceError
            As `homogenize` does.

        Examples
        --------
        >>> from microstructures import Cell
        >>> round(float(CellSolver(Cell(1.0, [])).solve(2.0, Material(1.0)).upper[0, 0]), 6)
        2.0
        """
        return self._solver.solve(matrix, materials)


class _MeshSolver:
    def __init__(
        self, cell: Geometry, tolerance: float, order: int | None, mesh_size: float | None
    ) -> None:
        check_settings(tolerance, order)
        self._cell, self._tolerance, self._phases = cell, tolerance, Phases(cell)
        self._mesh = SharedMesh(refinement_of(cell, tolerance, order, mesh_size), cell.size.max())

    def solve(
        self, matrix: ArrayLike | None, materials: Material | Sequence[Material]
    ) -> Homogenized:
        try:
            solved = self._mesh.solve(self._phases.medium(matrix, materials))
        except StuckError as stuck:
            raise out_of_reach(stuck, self._cell, materials, self._tolerance) from None
        return _homogenized(solved, self._phases, materials)


def _one_after_another(
    solver: BoxSolver, points: Sequence[tuple[ArrayLike | None, Material | Sequence[Material]]]
) -> Iterator[tuple[int, Homogenized | ToleranceError]]:
    for index, point in enumerate(points):
        try:
            found = solver.solve(*point)
        except ToleranceError as error:
            yield index, error
        else:
            yield index, Homogenized(found.lower, found.upper, found.sensitivities)


def _homogenized(
    solved: Solved, phases: Phases, materials: Material | Sequence[Material]
) -> Homogenized:
    sensitivities = phases.sensitivities(solved.dissipation, materials)
    return Homogenized(solved.bounds.lower, solved.bounds.upper, sensitivities)
