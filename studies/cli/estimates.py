"""kapitza estimate and kapitza fit"""

from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import (
    AsJson,
    CaseFile,
    ShapeFiles,
    check_pictures,
    picture_option,
    read_case,
    save_picture,
    show,
    showing,
)


def estimate(
    case_file: CaseFile,
    as_json: AsJson = False,
    exact: Annotated[
        bool,
        typer.Option("--exact", help="Add Mori-Tanaka with exact tensors for imperfect ellipses."),
    ] = False,
    shapes: ShapeFiles = None,
) -> None:
    """Compute mean-field estimates and bounds, in 2D or 3D."""
    from studies.analyses.estimating import estimate

    show(estimate(read_case(case_file, shapes), exact), as_json)


def fit(
    case_file: CaseFile,
    measurements: Annotated[
        Path,
        typer.Argument(
            metavar="MEASUREMENTS",
            help="A row for each specimen, with the column 'measured' and keys of the case.",
        ),
    ],
    more_free: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="KEY")] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY ...", help="The keys to fit, such as inclusions.interface_conductance."
        ),
    ] = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="A scheme's key in estimate --json, or cells to solve cells."
        ),
    ] = "mori_tanaka",
    realizations: Annotated[
        int | None,
        typer.Option(metavar="N", help="The random cells for each specimen. The default is 5."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook, or its number.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=HEADING", help="The column of 'measured' or a key, by heading or number."
        ),
    ] = None,
    as_json: AsJson = False,
    plot: Annotated[Path | None, picture_option("Draw the data and the fit")] = None,
    shapes: ShapeFiles = None,
) -> None:
    """Fit keys of a case to measured conductivities."""
    from studies.analyses.fitting import fit
    from studies.case import CaseError

    # An option takes one word, so the keys after the first arrive as arguments.
    if more_free and not free:
        raise CaseError(
            f"{more_free[0]} is one argument too many. Put --free before the keys to fit."
        )
    case = read_case(case_file, shapes)
    check_pictures(plot)
    pairs = [pair.partition("=") for pair in column or []]
    if not all(key and heading for key, _, heading in pairs):
        raise CaseError('--column needs a key and a heading, as in --column measured="k (W/mK)".')
    found = fit(
        case,
        measurements,
        [*(free or []), *(more_free or [])],
        model=model,
        realizations=realizations,
        sheet=sheet and _name_or_number(sheet),
        columns={key: _name_or_number(heading) for key, _, heading in pairs},
    )
    with showing(found, as_json):
        if plot:
            from studies.plots.fit import plot_fit

            save_picture(plot_fit(found), plot)


def _name_or_number(text: str) -> str | int:
    return int(text) if text.isdecimal() else text
