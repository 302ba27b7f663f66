"""The list of commands.

A command imports what it needs only when it runs, so that --help loads neither NumPy nor SciPy.
"""

from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from studies.cli import cells, check_shape, estimates, example, figures, solve, sweep, verify
from studies.cli.console import standard_streams
from studies.cli.failures import exit_status
from studies.cli.options import ShapeFiles
from studies.output.inputs import protecting
from studies.output.warnings import collected

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(solve.solve)
app.command()(figures.figures)
app.command()(estimates.estimate)
app.command()(estimates.fit)
app.command()(cells.generate)
app.command()(cells.mesh)
app.command()(sweep.sweep)
app.command()(check_shape.check_shape)
app.command()(verify.verify)
app.command()(example.example)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"kapitza {metadata.version('kapitza')}")
        raise typer.Exit


@app.callback()
def kapitza(
    shapes: ShapeFiles = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Effective thermal conductivity of composites, with error bounds, beside Mori-Tanaka.

    To start: kapitza example fibres > case.toml, and then kapitza solve case.toml
    """


def run(arguments: Sequence[str]) -> int:
    command = typer.main.get_command(app)
    with standard_streams(), collected(), protecting():
        return exit_status(lambda: command.main([str(word) for word in arguments], "kapitza"))
