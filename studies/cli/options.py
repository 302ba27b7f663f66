"""The arguments that commands share, and what is done with them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

if TYPE_CHECKING:
    from microstructures import Shape
    from studies.case import Case

_PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


class Printable(Protocol):
    def record(self) -> dict[str, Any]: ...


def _from_either_side(context: typer.Context, files: list[Path] | None) -> list[Path]:
    """--shapes may stand before the command's name, or after it."""
    before = context.parent.params.get("shapes") if context.parent else None
    return [*(before or []), *(files or [])]


CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file, in TOML.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, with every digit.")]
ShapeFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--shapes",
        metavar="FILE.py",
        help="Run this file, and use the shapes that it defines.",
        callback=_from_either_side,
    ),
]


def file_option(purpose: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="FILE", help=purpose)


def picture_option(purpose: str) -> Any:
    return file_option(f"{purpose}: .png, .pdf or .svg.")


def folder_option(purpose: str) -> Any:
    return typer.Option("-o", "--output", metavar="DIR", help=f"The folder for the {purpose}.")


def user_shapes(files: list[Path] | None) -> "list[type[Shape]]":
    from studies.case import load_shapes

    return [shape for file in dict.fromkeys(files or []) for shape in load_shapes(file)]


def read_case(path: Path, shapes: list[Path] | None) -> "Case":
    from studies.case import load_case

    return load_case(path, user_shapes(shapes))


def check_pictures(*paths: Path | None, case: "Case | None" = None) -> None:
    """Refuse a picture that cannot be written, or that the case reads, before any work is done."""
    from studies.output.files import check_writable

    for path in filter(None, paths):
        check_writable(path, _PICTURE_SUFFIXES, case.source.paths() if case else ())


def save_picture(drawing: Any, path: Path) -> None:
    from studies.plots.saving import save

    save(drawing, path)


def show(found: Printable, as_json: bool) -> None:
    """Print a result as a table, or as JSON."""
    from studies.output import files

    print(files.as_json(found.record()) if as_json else found, flush=True)
