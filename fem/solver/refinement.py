"""Solving again with better elements, until the bounds are close enough."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fem.solver.basis import HIGHEST_ORDER
from fem.solver.bounds import Errors
from fem.solver.capacity import keep_freed_memory
from fem.solver.discrete import Discrete, solve_elements, solve_mesh
from fem.solver.elements import Elements
from fem.solver.marking import Design, beyond_grading, improved, kinks
from fem.solver.medium import Medium
from fem.solver.threads import own_threads
from microstructures import Mesh

_log = logging.getLogger(__name__)

FINEST_TOLERANCE = 1e-10
_MOST_SOLVES = 40
# Shares of the tolerance.
_AIM = 0.7  # for the next solve
_LINEAR_SOLVER = 0.08  # for each of the two problems
_CURVES = 1e-3  # for the distance of the edges from the true curves, at first

_HOPELESS = 3  # times the goal: no order removes so much from the smallest elements
_HIGHEST_USEFUL = 9  # order, while the mesh is free to change
_USUAL_MISMATCH = 0.9  # at a contrast of 20, for which the usual mesh is about fine enough
_HIGH_MISMATCH = 0.95  # at a contrast of 40
_COARSEST = 1.4
_FEW_DIGITS = 4  # of a tolerance: as for large cells, where memory counts most
_SURVEY_ORDER = 3  # of a first solve that only has to find the errors

_ROUNDING = "rounding errors are too large in this cell"


class StuckError(Exception):
    """The bounds cannot be brought close enough. `best` is the solve with the closest, if any."""

    def __init__(self, reason: str, best: Discrete | None) -> None:
        super().__init__(reason)
        self.best = best


class SingularError(StuckError):
    """Too much of the error lies closer to a corner or a junction than any element can."""

    def __init__(self, best: Discrete) -> None:
        super().__init__("the field is too singular", best)


@dataclass(frozen=True)
class Refinement:
    """The goal, and what the user has fixed."""

    # Makes a mesh that follows the curves this closely, and has this coarseness.
    mesh_within: Callable[[float, float], Mesh]
    arc_length: float  # the mean, before meshing
    tolerance: float
    order: int | None = None
    fixed_mesh: bool = False
    reused: bool = False  # whether the elements will serve other media too

    @property
    def fixed(self) -> bool:
        return self.order is not None and self.fixed_mesh

    def solve(self, medium: Medium, elements: Elements | None = None) -> Discrete:
        """A solve within the tolerance. It starts from the `elements` of another, if given."""
        # With nothing to refine, the gap may be far below the tolerance, and should show that.
        accuracy = 0 if self.fixed else _LINEAR_SOLVER * self.tolerance
        keep_freed_memory()
        with own_threads():
            if elements is None:
                design, is_survey = self._first_design(medium, _CURVES * self.tolerance)
                discrete = self._solve(design, medium, accuracy * (1 + 9 * is_survey), None)
            else:
                design = Design.first(elements.mesh, elements.orders)
                with _stuck_at(None):
                    discrete = solve_elements(elements, medium, accuracy)
            return discrete if self.fixed else self._converge(design, discrete, accuracy)

    def _converge(self, design: Design, discrete: Discrete, accuracy: float) -> Discrete:
        best, curve_accuracy = discrete, _CURVES * self.tolerance
        gaps = []  # since the last mesh that was made afresh
        for _ in range(_MOST_SOLVES):
            if (gap := discrete.gap) <= self.tolerance:
                return discrete
            gaps.append(gap)
            # The errors are summed over two directions, and the gap is that of the worse one.
            errors = discrete.errors
            total = errors.elements.sum() + errors.geometry + errors.rounding
            goal = _AIM * self.tolerance * total / gap
            out_of_reach = beyond_grading(design.mesh, errors).sum()
            self._stop_if_hopeless(gaps, errors, goal, out_of_reach, best)
            if errors.geometry > goal / 2:
                if curve_accuracy < 1e-14:
                    raise StuckError("the mesh cannot follow the boundaries more closely", best)
                curve_accuracy /= 100
                design, _ = self._first_design(discrete.medium, curve_accuracy)
                gaps.clear()
            else:
                budget = max(goal - errors.geometry - errors.rounding, goal / 10)
                if out_of_reach > _HOPELESS * goal:  # The rest need not be much better than that.
                    budget = 1.3 * out_of_reach
                design = self._improved(design, discrete, budget, best)

            discrete = self._solve(design, discrete.medium, accuracy, best)
            if discrete.gap > 0.8 * gap:  # The linear solver may have stopped too soon.
                accuracy /= 30
            best = min(best, discrete, key=lambda solve: solve.gap)
        raise StuckError(f"{_MOST_SOLVES} refinements were not enough", best)

    def _stop_if_hopeless(
        self, gaps: list[float], errors: Errors, goal: float, out_of_reach: float, best: Discrete
    ) -> None:
        """Each solve costs more than the last, so a refinement that gains little must end."""
        if out_of_reach > max(_HOPELESS * goal, errors.elements.sum() / 2):
            raise SingularError(best)
        if errors.rounding > max(goal, out_of_reach):
            raise StuckError(_ROUNDING, best)
        if len(gaps) < 4:
            return
        is_slow = gaps[-1] > max(0.8**2 * gaps[-3], 1.2 * self.tolerance)
        if is_slow and out_of_reach > errors.rounding:
            raise SingularError(best)
        # In exact arithmetic, refining never widens the bounds.
        if min(gaps[-3:]) > min(gaps[:-3]) or (is_slow and out_of_reach):
            raise StuckError(_ROUNDING, best)

    def _first_design(self, medium: Medium, curve_accuracy: float) -> tuple[Design, bool]:
        """A design of one order, and whether that is too low to meet the tolerance."""
        if self.order is not None:
            return Design.first(self.mesh_within(curve_accuracy, 1), self.order), False
        digits = int(np.ceil(-np.log10(self.tolerance) - 0.3))
        mismatch = max(medium.mismatch(share * self.arc_length) for share in (0.5, 2))
        mesh = self.mesh_within(curve_accuracy, self._coarseness(mismatch, digits))
        order = int(np.clip(digits + _needs_higher_order(mesh, mismatch, digits), 3, 9))
        if order > _SURVEY_ORDER + 1 and not self.fixed_mesh and kinks(mesh).any():
            return Design.first(mesh, _SURVEY_ORDER), True
        return Design.first(mesh, order), False

    def _coarseness(self, mismatch: float, digits: int) -> float:
        """Where boundaries disturb the field less, a coarser mesh meets the tolerance.

        At order 4, the error of random cells grows about as mismatch^2.3 × coarseness^2.8. At
        higher orders it grows too steeply with the coarseness to be foreseen.
        """
        if self.reused or self.fixed_mesh or digits > _FEW_DIGITS:
            return 1
        return float(np.clip((_USUAL_MISMATCH / max(mismatch, 0.01)) ** (2.3 / 2.8), 1, _COARSEST))

    def _improved(
        self, design: Design, discrete: Discrete, budget: float, best: Discrete
    ) -> Design:
        highest = HIGHEST_ORDER if self.fixed_mesh else _HIGHEST_USEFUL
        better = improved(
            design, discrete.errors, budget, None if self.order else highest, not self.fixed_mesh
        )
        if better.mesh is design.mesh and (better.orders == design.orders).all():
            if self.fixed_mesh:
                raise StuckError(f"mesh_size is fixed, and the order is already {highest}", best)
            raise SingularError(best)
        return better

    def _solve(
        self, design: Design, medium: Medium, accuracy: float, best: Discrete | None
    ) -> Discrete:
        has_stalled = accuracy < _LINEAR_SOLVER * self.tolerance
        with _stuck_at(best):
            discrete = solve_mesh(
                design.mesh, medium, design.orders, accuracy, double=self.reused or has_stalled
            )
        orders = np.bincount(design.orders)[1:].tolist()
        _log.debug(
            "%d elements, by order %s: relative width of the bounds %.2g",
            len(design.mesh),
            orders,
            discrete.gap,
        )
        return discrete


def _needs_higher_order(mesh: Mesh, mismatch: float, digits: int) -> bool:
    """Each order gives about a digit. The limits are measured on random cells.

    Few elements between the curves need one order more, and so does a high contrast. That costs a
    small cell far less than a second solve.
    """
    has_few = len(mesh) < 2.6 * len(mesh.boundaries)
    return has_few or (digits > _FEW_DIGITS and mismatch > _HIGH_MISMATCH)


@contextmanager
def _stuck_at(best: Discrete | None) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise StuckError(str(error) or "the memory ran out", best) from error
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise StuckError(_ROUNDING, best) from error
