"""The tolerances that may be asked for, and the error when one cannot be reached."""

from typing import Any

from fem.solver.bounds import Bounds
from fem.solver.refinement import FINEST_TOLERANCE
from microstructures import InputError


class ToleranceError(RuntimeError):
    """The bounds could not be brought within the tolerance.

    Attributes
    ----------
    solution
        The Solution or BoxSolution with the closest bounds that were reached, or None. Those
        bounds are true.

    Examples
    --------
    >>> from fem import Material, homogenize
    >>> from microstructures import Rectangle, random_cell
    >>> cell = random_cell(Rectangle(), count=1, volume_fraction=0.2)
    >>> try:
    ...     homogenize(cell, 1.0, Material(10.0), tolerance=1e-9, mesh_size=0.4)
    ... except ToleranceError as error:
    ...     print(error.solution.gap > 1e-9)  # corners need a graded mesh
    True
    """

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


def unreachable(tolerance: float, reason: Exception, best: Bounds | None) -> ToleranceError:
    failure = f"The tolerance {tolerance:.3g} cannot be reached: {reason}."
    if best is None:
        return ToleranceError(f"{failure} Ask for a larger tolerance, or use a smaller cell.")
    advice = f"The bounds reached a relative width of {best.gap:.2g}. Ask for a larger tolerance."
    return ToleranceError(f"{failure} {advice}", best)


def check_tolerance(tolerance: float) -> None:
    if not FINEST_TOLERANCE <= tolerance < 1:
        raise InputError(
            f"The tolerance is {tolerance}: give a number from {FINEST_TOLERANCE} to below 1."
        )
