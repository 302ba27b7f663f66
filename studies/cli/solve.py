"""kapitza solve"""

from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import (
    AsJson,
    CaseFile,
    ShapeFiles,
    check_pictures,
    file_option,
    picture_option,
    read_case,
    save_picture,
    show,
    showing,
)


def solve(
    case_file: CaseFile,
    as_json: AsJson = False,
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="T", help="The largest relative width of the bounds."),
    ] = None,
    plot: Annotated[Path | None, picture_option("Draw the temperature and flux")] = None,
    export: Annotated[
        Path | None, file_option("Write the mesh and fields: .vtu, .msh, .inp or .ccx.inp.")
    ] = None,
    shapes: ShapeFiles = None,
) -> None:
    """Compute the effective conductivity, with bounds."""
    from fem import ToleranceError
    from fem.solver import FINEST_TOLERANCE
    from studies.analyses import solving
    from studies.analyses.result import Result
    from studies.case import CaseError
    from studies.output.progress import status_line

    case = read_case(case_file, shapes)
    if tolerance is not None:
        if not FINEST_TOLERANCE <= tolerance < 1:
            raise CaseError(
                f"--tolerance is {tolerance}. Give a number from {FINEST_TOLERANCE} to below 1."
            )
        case = case.with_values({"solver.tolerance": tolerance})
    check_pictures(plot)
    if export:
        from studies.export import check_mesh_file

        check_mesh_file(export, case)

    try:
        with status_line() as progress:
            result = solving.solve(case, progress=progress)
    except ToleranceError as error:
        if error.solution is not None:
            show(Result.of(case, error.solution), as_json)
        raise
    with showing(result, as_json):
        if plot:
            save_picture(result.plot(), plot)
        if export and isinstance(result, Result):  # A stack has been refused above.
            from studies.export import write_solution

            write_solution(export, case, result.solution)
