"""The arguments that commands share, and what is done with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from studies.output.warnings import distinct, so_far

if TYPE_CHECKING:
    from microstructures import Shape
    from studies.case import Case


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


def check_pictures(*paths: Path | None) -> None:
    """Refuse a picture that cannot be written, or that has been read, before any work is done."""
    from studies.output.files import PICTURE_SUFFIXES, check_writable

    for path in filter(None, paths):
        check_writable(path, PICTURE_SUFFIXES)


def save_picture(drawing: Any, path: Path) -> None:
    from studies.plots.saving import save

    save(drawing, path)


@contextmanager
def showing(found: Printable, as_json: bool) -> Iterator[None]:
    """Print a result as a table at once, or as JSON after the block, with the block's warnings."""
    from studies.output import files

    if not as_json:
        print(found, flush=True)
    try:
        yield
    finally:
        if as_json:
            record = found.record()
            record["warnings"] = distinct(so_far(), record.get("warnings", ()))
            print(files.as_json(record), flush=True)


def show(found: Printable, as_json: bool) -> None:
    with showing(found, as_json):
        pass
