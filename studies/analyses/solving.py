"""A case's effective conductivity by finite elements, beside Mori-Tanaka."""

import logging
from dataclasses import replace

from studies.analyses.result import Result
from studies.analyses.stacks import StackResult, solve_slices
from studies.case import Case, CaseLike, as_case, generate, located, media
from studies.case.geometry.base import Progress
from studies.output.warnings import collected

logger = logging.getLogger(__name__)
TOLERANCE_NOT_MET = "With solver.order and mesh_size both fixed, the tolerance is not met."


def solve(case: CaseLike, *, progress: Progress | None = None) -> Result | StackResult:
    """Generate the case's cell, and bound its conductivity to the case's tolerance.

    Parameters
    ----------
    case
        A Case, the path of a case file, or a dictionary of its keys. Conductivities are in
        W/(m K), conductances in W/(m² K), and lengths in `cell.length_unit`.
    progress
        A function that is called often with a line on the work, for spheres and for stacks.

    Returns
    -------
    Result
        The tensor with its bounds in W/(m K), beside Mori-Tanaka. For several slices of a stack,
        it is a StackResult.

    Raises
    ------
    InputError
        For a fault of the case. The message names the key and the fix.
    fem.ToleranceError, MeshError
        If the work cannot be finished.

    Examples
    --------
    >>> fibres = {"conductivity": 50, "count": 1, "volume_fraction": 0.7}
    >>> square = {"method": "square"}
    >>> result = solve({"matrix": {"conductivity": 1}, "inclusions": [fibres], "packing": square})
    >>> print(f"{result.conductivity[0, 0]:.2f} {result.conductivity_along_fibres:.1f}")
    6.34 35.3
    """
    case = as_case(case)
    if case.geometry.slices:
        return solve_slices(case, lambda one: _with_warnings(one, None).record(), progress)
    return _with_warnings(case, progress)


def _with_warnings(case: Case, progress: Progress | None) -> Result:
    with collected() as warnings:
        result = _solved(case, progress)
    return replace(result, _warnings_of_solving=tuple(warnings))


def _solved(case: Case, progress: Progress | None) -> Result:
    cell, settings = generate(case), case.solver
    with located(case.source.name):
        solution = case.geometry.solve(cell, media(case), progress)
    if solution.gap > settings.tolerance:
        logger.warning(TOLERANCE_NOT_MET)
    [moved] = case.geometry.moved_conductivities([media(case)])
    assessment = case.geometry.assess(media(case), solution.conductivity, moved)
    for warning in assessment.warnings:
        logger.warning("%s", warning)
    half_pixel_range = assessment.figures.get("half_pixel_range")
    return replace(Result.of(case, solution), half_pixel_range=half_pixel_range, _moved=moved)
