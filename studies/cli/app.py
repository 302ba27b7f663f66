"""The list of commands.

A command imports what it needs only when it runs, so that --help loads neither NumPy nor SciPy.
"""

from collections.abc import Callable, Iterable, Sequence
from importlib import metadata
from typing import Annotated

import typer

from studies.cli import cells, check_shape, estimates, example, figures, solve, sweep, verify
from studies.cli.console import standard_streams
from studies.cli.failures import exit_status
from studies.cli.options import ShapeFiles
from studies.output.inputs import protecting
from studies.output.warnings import collected

_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": solve.solve,
    "figures": figures.figures,
    "estimate": estimates.estimate,
    "fit": estimates.fit,
    "generate": cells.generate,
    "mesh": cells.mesh,
    "sweep": sweep.sweep,
    "check-shape": check_shape.check_shape,
    "verify": verify.verify,
    "example": example.example,
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"kapitza {metadata.version('kapitza')}")
        raise typer.Exit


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


def app_with(names: Iterable[str] = _COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=kapitza,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in names:
        app.command(name)(_COMMANDS[name])
    return app


def run(arguments: Sequence[str]) -> int:
    words = [str(word) for word in arguments]
    # Preparing a command takes time. So if one is named first, the others are left out.
    names = words[:1] if words and words[0] in _COMMANDS else _COMMANDS
    command = typer.main.get_command(app_with(names))
    with standard_streams(), collected(), protecting():
        return exit_status(lambda: command.main(words, "kapitza"))
