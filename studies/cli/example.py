"""kapitza example"""

import json
import re
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer


def example(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]", help="The example to print, or an image to write a case for."
        ),
    ] = None,
    slice: Annotated[
        int | None, typer.Option(metavar="N", help="For a stack of images: the slice, from 1.")
    ] = None,
) -> None:
    """Print a case file to start from. With no name, list the bundled examples."""
    examples = _examples()
    if name is None:
        width = max(map(len, examples))
        for key, text in examples.items():
            first_line = text.partition("\n")[0]
            about = first_line.strip('#" ') if first_line[0] in '#"' else ""
            print(f"{key:{width}}  {about}".rstrip())
    elif (key := name.removesuffix(".toml")) in examples:
        print(_with_whole_image_path(examples[key]), end="")
    else:
        from studies.case import CaseError, suggestion
        from studies.case.geometry.image.template import case_for_image
        from studies.readers.images import IMAGE_SUFFIXES

        if not name.lower().endswith(IMAGE_SUFFIXES):
            raise CaseError(f"There is no example {name}. {suggestion(name, examples)}")
        print(case_for_image(name, slice), end="")


def _with_whole_image_path(text: str) -> str:
    """A bundled image cannot be printed, so the printed case says where it is installed."""

    def line(found: re.Match[str]) -> str:
        path = Path(str(resources.files("studies") / "examples" / found[1]))
        return f"image = {json.dumps(path.as_posix(), ensure_ascii=False)}"

    return re.sub(r'(?m)^image = "(.+)"', line, text)


def _examples() -> dict[str, str]:
    """The text of each. A case goes by its stem, and a table or a shape by its whole name."""
    found = sorted((resources.files("studies") / "examples").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): file.read_text(encoding="utf-8")
        for file in found
        if file.name.endswith((".toml", ".csv", ".py"))
    }
