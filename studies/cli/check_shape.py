"""kapitza check-shape"""

from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import (
    AsJson,
    ShapeFiles,
    check_pictures,
    picture_option,
    save_picture,
    showing,
    user_shapes,
)


def check_shape(
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help="A shape's name, or a table of an outline's points."),
    ],
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="The shape's keys, as in a case file."),
    ] = None,
    contrast: Annotated[
        float,
        typer.Option(
            metavar="C", help="The particle's conductivity divided by that of the matrix."
        ),
    ] = 10.0,
    plot: Annotated[Path | None, picture_option("Draw the shape and a cell of it")] = None,
    as_json: AsJson = False,
    shapes: ShapeFiles = None,
) -> None:
    """Test a shape, and print its concentration factor and k_corr."""
    from studies.analyses import shape_check
    from studies.cli.shape_argument import read_shape

    shape = read_shape(name, settings or [], user_shapes(shapes))
    check_pictures(plot)
    check = shape_check.check_shape(shape, contrast)
    with showing(check, as_json):
        if plot:
            from studies.plots.shape import plot_shape

            save_picture(plot_shape(shape, check.cell), plot)
