"""kapitza generate and kapitza mesh"""

import logging
from pathlib import Path
from typing import Annotated

from studies.cli.options import (
    CaseFile,
    ShapeFiles,
    check_pictures,
    file_option,
    picture_option,
    read_case,
    save_picture,
)

logger = logging.getLogger(__name__)


def generate(
    case_file: CaseFile,
    output: Annotated[
        Path, file_option("A table (.csv), or a case with tables (.toml).", "--output", "-o")
    ],
    plot: Annotated[Path | None, picture_option("Draw the cell")] = None,
    pair_correlation: Annotated[Path | None, picture_option("Plot the pair correlation")] = None,
    shapes: ShapeFiles = None,
) -> None:
    """Write the particles of a cell, as a table or as a case file."""
    from studies.case import save_cell
    from studies.case.saving import check_destination

    case = read_case(case_file, shapes)
    check_destination(output, case)
    check_pictures(plot, pair_correlation)

    cell = case.geometry.cell()
    written = save_cell(output, case, cell)
    print(case.geometry.describe(cell))
    logger.info("Wrote %s.", ", ".join(map(str, written)))
    if plot:
        save_picture(cell.plot(unit=case.shown_unit), plot)
    if pair_correlation:
        from studies.plots.pair_correlation import plot_pair_correlation

        save_picture(
            plot_pair_correlation(case.geometry.particles_of(cell), case.shown_unit),
            pair_correlation,
        )


def mesh(
    case_file: CaseFile,
    output: Annotated[
        Path, file_option("The mesh: .msh, .vtu, .inp or .ccx.inp.", "--output", "-o")
    ],
    shapes: ShapeFiles = None,
) -> None:
    """Write the mesh of a cell, with its interface elements."""
    from studies.export import check_mesh_file, write_mesh

    case = read_case(case_file, shapes)
    check_mesh_file(output, case)
    cell = case.geometry.cell()
    write_mesh(output, case, cell)
    print(case.geometry.describe(cell))
    logger.info("Wrote %s.", output)
