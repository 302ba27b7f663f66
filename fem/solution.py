"""The effective conductivity of a cell, with its bounds and its fields."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from fem.materials import Material, Phases, Sensitivities
from fem.singularities import worst_singularity
from fem.solver.averages import PhaseAverages, phase_averages
from fem.solver.basis import HIGHEST_ORDER
from fem.solver.bounds import Bounds, described
from fem.solver.discrete import Discrete
from fem.solver.fields import Fields, sample
from fem.solver.refinement import Refinement, SingularError, StuckError
from fem.spheres import BoxSolution, BoxSolver
from fem.tolerance import ToleranceError, check_tolerance, unreachable
from microstructures import Box, InputError, Mesh
from microstructures.arrays import Flags
from microstructures.geometry import Geometry
from microstructures.meshing import mesh_map, spanning_families

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Bounds):
    """The bounds on a cell's effective conductivity, and the fields behind them.

    `homogenize` makes it.

    Attributes
    ----------
    lower, upper, conductivity, gap
        As for Bounds.
    cell
        What was solved.

    Examples
    --------
    >>> from microstructures import Cell
    >>> solution = homogenize(Cell(1.0, []), 2.0, Material(1.0))
    >>> solution.conductivity.round(6) + 0
    array([[2., 0.],
           [0., 2.]])
    """

    cell: Any  # a Geometry, and callers know which kind
    _discrete: Discrete
    _materials: Material | Sequence[Material]

    def __repr__(self) -> str:
        return f"<Solution: {described(self)}>"

    @property
    def mesh(self) -> Mesh:
        """The final mesh, before interface elements are inserted."""
        return self._discrete.mesh

    @property
    def order(self) -> int:
        """The highest polynomial order of the final elements."""
        return self._discrete.elements.highest_order

    @property
    def unknowns(self) -> int:
        """The number of unknowns of the temperature problem, without those inside the elements."""
        return max(loading.temperature.system.count for loading in self._discrete.loadings)

    @cached_property
    def spanning(self) -> Flags:
        """Whether each family reaches across the cell along x and along y: (families, 2)."""
        return spanning_families(self.cell, self.mesh)

    @cached_property
    def sensitivities(self) -> Sensitivities:
        """How the conductivity depends on each conductivity and conductance of the materials."""
        return Phases(self.cell).sensitivities(self._discrete.dissipation, self._materials)

    def fields(self, gradient: ArrayLike = (1.0, 0.0), degree: int | None = None) -> Fields:
        """Temperature, heat flux and interface jump under a mean temperature gradient.

        Parameters
        ----------
        gradient
            The mean gradient (x, y), in kelvin per unit of length.
        degree
            Each element is sampled on a regular lattice of this degree. By default it is the order.

        Returns
        -------
        Fields
            Temperatures in kelvin, and fluxes in the unit of conductivity times the gradient's.

        Examples
        --------
        >>> from microstructures import Cell
        >>> fields = homogenize(Cell(1.0, []), 2.0, Material(1.0)).fields(gradient=(0, 5))
        >>> round(float(fields.flux[..., 1].mean()), 3)
        -10.0
        """
        return sample(self._discrete, np.asarray(gradient, float), degree or self.order)

    def plot(
        self, ax: "Axes | None" = None, *, kind: str | None = None, unit: str = ""
    ) -> "Axes | Figure":
        """Draw the temperature and the heat flux. A notebook shows what this returns.

        The mean gradient is along x, or else in a direction in which the conductivity is neither 0
        nor infinite. Places where a field is not determined stay white.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw one field, which is the flux unless `kind` is given.
        kind : str, optional
            "temperature" or "flux", for that field alone.
        unit : str
            The cell's unit of length, such as "um", for the labels of the axes.

        Returns
        -------
        Axes or Figure
            The axes of one field. With neither `ax` nor `kind`, a figure of the cell and both.

        Examples
        --------
        >>> from microstructures import Circle, random_cell
        >>> solution = homogenize(random_cell(Circle(), 1, 0.3), 1.0, Material(10.0))
        >>> axes = solution.plot(kind="flux")
        """
        from fem.drawing import plot_solution

        return plot_solution(self.cell, self._discrete, ax, kind, unit)

    def phase_averages(self) -> PhaseAverages:
        """The mean gradient and flux in each phase, which Mori-Tanaka estimates.

        Returns
        -------
        PhaseAverages
            For the matrix and then each family, per unit of mean gradient. The gradients have no
            unit, and the fluxes have that of conductivity.

        Examples
        --------
        >>> from microstructures import Circle, random_cell
        >>> solution = homogenize(random_cell(Circle(), 1, 0.3), 1.0, Material(10.0))
        >>> solution.phase_averages().fractions.round(6)
        array([0.7, 0.3])
        """
        region_map = self.cell.region_map
        phases, areas = 1 + region_map.regions.family, np.zeros(1 + len(self.cell.families))
        np.add.at(areas, phases, region_map.areas)
        return phase_averages(self._discrete, phases, areas)


@overload
def homogenize(
    cell: Box,
    matrix: ArrayLike | None,
    materials: Material | Sequence[Material],
    tolerance: float = ...,
    order: int | None = ...,
    mesh_size: float | None = ...,
) -> BoxSolution: ...
@overload
def homogenize(
    cell: Geometry,
    matrix: ArrayLike | None,
    materials: Material | Sequence[Material],
    tolerance: float = ...,
    order: int | None = ...,
    mesh_size: float | None = ...,
) -> Solution: ...
def homogenize(
    cell: Geometry | Box,
    matrix: ArrayLike | None,
    materials: Material | Sequence[Material],
    tolerance: float = 1e-4,
    order: int | None = None,
    mesh_size: float | None = None,
) -> Solution | BoxSolution:
    """The effective conductivity of a cell, between a lower and an upper bound.

    Parameters
    ----------
    cell
        A Cell, a Polycrystal, a traced image, or a Box of spheres. A box takes no tensors, and no
        `order` or `mesh_size`.
    matrix
        The matrix's conductivity, a number or a symmetric tensor (2, 2). The result has its unit.
        It may be None if particles or grains fill the cell.
    materials
        One Material for each of the cell's families, or one for all.
    tolerance
        The largest relative width of the bounds, from 1e-10 to below 1.
    order, mesh_size
        The polynomial order of all elements (1 to 12), and their size in the cell's unit of length.
        The solver chooses what is not given. With both given nothing is refined, and the tolerance
        may not be met.

    Returns
    -------
    Solution or BoxSolution

    Raises
    ------
    InputError
        For a bad argument.
    ToleranceError
        If the bounds cannot be brought close enough.

    Examples
    --------
    >>> from microstructures import Cell, Particles
    >>> cell = Cell(1.0, [Particles.ellipses([[0.5, 0.5, 0.4720348719, 0.4720348719, 0]])])
    >>> solution = homogenize(cell, 1.0, Material(50.0), tolerance=1e-7)
    >>> print(f"{solution.conductivity[0, 0]:.5f}")  # a square array at 70 % (Yan et al. 2016)
    6.33592
    """
    if isinstance(cell, Box):
        return box_solver(cell, tolerance, order, mesh_size).solve(matrix, materials)
    check_settings(tolerance, order)
    return converged(cell, matrix, materials, tolerance, order, mesh_size)


def converged(
    cell: Geometry,
    matrix: ArrayLike | None,
    materials: Material | Sequence[Material],
    tolerance: float,
    order: int | None = None,
    mesh_size: float | None = None,
) -> Solution:
    medium = Phases(cell).medium(matrix, materials)
    try:
        discrete = refinement_of(cell, tolerance, order, mesh_size).solve(medium)
    except StuckError as stuck:
        raise out_of_reach(stuck, cell, materials, tolerance) from None
    return _solution(cell, discrete, materials)


def box_solver(box: Box, tolerance: float, order: int | None, mesh_size: float | None) -> BoxSolver:
    if order is not None or mesh_size is not None:
        raise InputError(
            "A box of spheres has no mesh, and the degree of each sphere follows from the "
            "tolerance. Leave out order and mesh_size."
        )
    return BoxSolver(box, tolerance)


def refinement_of(
    cell: Geometry, tolerance: float, order: int | None, mesh_size: float | None
) -> Refinement:
    lengths = cell.region_map.arcs.length
    arc_length = float(lengths.mean() if len(lengths) else cell.size.max())
    mesh_within = partial(mesh_map, cell.region_map, mesh_size)
    return Refinement(mesh_within, arc_length, tolerance, order, mesh_size is not None)


def out_of_reach(
    stuck: StuckError, cell: Geometry, materials: Material | Sequence[Material], tolerance: float
) -> ToleranceError:
    best = _solution(cell, stuck.best, materials) if stuck.best else None
    if isinstance(stuck, SingularError) and stuck.best:
        stuck = StuckError(f"{stuck} {worst_singularity(cell, stuck.best)}", stuck.best)
    return unreachable(tolerance, stuck, best)


def check_settings(tolerance: float, order: int | None = None) -> None:
    check_tolerance(tolerance)
    if order is not None and order not in range(1, HIGHEST_ORDER + 1):
        raise InputError(f"The order is {order}: give a whole number from 1 to {HIGHEST_ORDER}.")


def _solution(
    cell: Geometry, discrete: Discrete, materials: Material | Sequence[Material]
) -> Solution:
    return Solution(discrete.bounds.lower, discrete.bounds.upper, cell, discrete, copy(materials))
