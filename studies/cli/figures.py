"""kapitza figures"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from studies.cli.failures import UNFINISHED
from studies.cli.options import ShapeFiles, folder_option, read_case

logger = logging.getLogger(__name__)


def figures(
    folder: Annotated[Path, folder_option("pictures, tables and report")],
    numbers: Annotated[
        list[int] | None,
        typer.Argument(
            metavar="[N ...]", help="The figures to draw: 2, or 4 to 10. The default is all."
        ),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use fewer and smaller cells, for a first look.")
    ] = False,
    rubber: Annotated[
        tuple[Path, Path] | None,
        typer.Option(
            metavar="CASE MEASUREMENTS",
            help="Your case and measurements of cement with rubber, for figure 2.",
        ),
    ] = None,
    copper: Annotated[
        Path | None,
        typer.Option(
            metavar="MEASUREMENTS", help="Your measurements of copper in epoxy, for figure 4c."
        ),
    ] = None,
    shapes: ShapeFiles = None,
) -> None:
    """Compute the paper's figures, and write a report."""
    from studies.paper import draw_figures

    cement = (read_case(rubber[0], shapes), rubber[1]) if rubber else None
    done = draw_figures(folder, numbers or (), quick=quick, rubber=cement, copper=copper)
    for reason in done.skipped:
        logger.info("%s", reason)
    print(f"Figures drawn: {', '.join(map(str, done.drawn)) or 'none'}. See {done.report}.")
    if done.failures:
        logger.warning(
            "Solutions that failed, and are left out of the means: %d. The report lists them. "
            "The first: %s",
            len(done.failures),
            done.failures[0].message,
        )
        raise typer.Exit(UNFINISHED)
