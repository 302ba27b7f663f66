"""The effective conductivity of a cell, with its bounds and its fields."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.averages import PhaseAverages, phase_averages
from fem.basis import HIGHEST_ORDER
from fem.bounds import Bounds
from fem.discrete import Discrete
from fem.fields import Fields, sample
from fem.materials import Material, Medium
from fem.refinement import Refinement, StuckError
from fem.threads import own_threads
from microstructures import Cell, InputError, Mesh

FINEST_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Bounds):
    """The bounds on a cell's effective conductivity, and the fields behind them."""

    cell: Cell
    _discrete: Discrete

    def __repr__(self) -> str:
        digits = int(np.clip(1 - np.log10(self.gap), 2, 12))
        decimals = max(0, digits - 1 - int(np.floor(np.log10(self.upper.max()))))
        rows = ", ".join(f"[{a:z.{decimals}f}, {b:z.{decimals}f}]" for a, b in self.conductivity)
        return f"<Solution: conductivity [{rows}], gap {self.gap:.1e}>"

    @property
    def mesh(self) -> Mesh:
        """The final mesh, before interface elements are inserted."""
        return self._discrete.elements.mesh

    @property
    def order(self) -> int:
        return self._discrete.elements.order

    @property
    def unknowns(self) -> int:
        """Of the temperature problem, without the bubbles."""
        return self._discrete.problems[0].system.count

    def fields(self, gradient: ArrayLike = (1.0, 0.0), degree: int | None = None) -> Fields:
        """Temperature, flux and jump under a mean temperature gradient.

        They are given on each element's lattice of that degree, which is by default the order.
        """
        return sample(self._discrete, np.asarray(gradient, float), degree or self.order)

    def phase_averages(self) -> PhaseAverages:
        """The counterparts of Mori-Tanaka's concentration factors."""
        return phase_averages(self._discrete, self.cell)


class ToleranceError(RuntimeError):
    """The bounds could not be brought within the tolerance. `solution` has the best, if any."""

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution


def homogenize(
    cell: Cell,
    matrix: ArrayLike,
    materials: Material | Sequence[Material],
    tolerance: float = 1e-4,
    order: int | None = None,
    mesh_size: float | None = None,
) -> Solution:
    """The effective conductivity of a periodic cell, between bounds that differ by `tolerance`.

    `matrix` is the matrix's conductivity, and `materials` has one entry for each of the cell's
    families, or one for all. The solver chooses the order and the mesh, unless they are given. With
    both given nothing is refined, and the gap is whatever they yield.

    Raises InputError for a bad argument, and ToleranceError if the gap cannot be closed.

    >>> from microstructures import Particles
    >>> cell = Cell(1.0, [Particles.ellipses([[0.5, 0.5, 0.4720348719, 0.4720348719, 0]])])
    >>> solution = homogenize(cell, 1.0, Material(50.0), tolerance=1e-7)
    >>> print(f"{solution.conductivity[0, 0]:.5f}")  # a square array at 70 % (Yan et al. 2016)
    6.33592
    """
    medium = Medium.of_cell(cell, matrix, materials)
    check_settings(tolerance, order)
    return converged(Refinement(cell, tolerance, order, mesh_size), medium)


def converged(refinement: Refinement, medium: Medium) -> Solution:
    try:
        with own_threads():
            discrete = refinement.solve(medium)
    except StuckError as stuck:
        raise out_of_reach(stuck, refinement) from None
    return _solution(refinement.cell, discrete)


def out_of_reach(stuck: StuckError, refinement: Refinement) -> ToleranceError:
    failure = f"The tolerance {refinement.tolerance:.3g} is out of reach: {stuck}."
    if stuck.best is None:
        return ToleranceError(f"{failure} Ask for a larger tolerance, or use a smaller cell.")
    best = _solution(refinement.cell, stuck.best)
    advice = f"The gap reached is {best.gap:.2g}; ask for a larger tolerance."
    return ToleranceError(f"{failure} {advice}", best)


def check_settings(tolerance: float, order: int | None = None) -> None:
    if not FINEST_TOLERANCE <= tolerance < 1:
        raise InputError(
            f"The tolerance is {tolerance}: give at least {FINEST_TOLERANCE}, and below 1."
        )
    if order is not None and order not in range(1, HIGHEST_ORDER + 1):
        raise InputError(f"The order is {order}: give a whole number from 1 to {HIGHEST_ORDER}.")


def _solution(cell: Cell, discrete: Discrete) -> Solution:
    return Solution(discrete.bounds.lower, discrete.bounds.upper, cell, discrete)
