"""The files that a sweep makes from its journal. It replaces or deletes only what it wrote."""

import base64
import itertools
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from studies.output import files
from studies.output.inputs import is_input

logger = logging.getLogger(__name__)

RESULTS, SUMMARY, REPORT = "results.csv", "summary.csv", "report.html"
CREATOR = "kapitza sweep"  # in the metadata of its pictures
PICTURES = tuple(
    f"{plot}{suffix}"
    for plot in ("conductivity", "error", "scatter", "spanning", "schemes")
    for suffix in (".pdf", ".png")
)


def write_or_substitute(path: Path, write: Callable[[Path], None]) -> Path:
    """Write the file, or a substitute if it is locked or not ours. Returns the one written."""
    if _is_free(path):
        with suppress(PermissionError):
            write(path)
            _remove_substitutes(path)
            return path
        fault = "is out of date, because it is open in another program or is read-only"
        fix = "Close the file and run the study again to replace it."
    else:
        fault, fix = "is kept, because this study did not write it", "Move it to free the name."
    substitute = next(filter(_is_free, _substitutes(path)))
    write(substitute)
    logger.warning("%s %s. The new version is %s. %s", path, fault, substitute.name, fix)
    return substitute


def remove(path: Path) -> None:
    """Delete a file that an earlier run wrote and this one did not, with its substitutes."""
    _remove_if_ours(path)
    _remove_substitutes(path)


def _substitutes(path: Path) -> Iterator[Path]:
    numbers = itertools.chain([""], itertools.count(2))
    return (path.with_suffix(f".new{number}{path.suffix}") for number in numbers)


def _remove_substitutes(path: Path) -> None:
    for substitute in itertools.takewhile(Path.exists, _substitutes(path)):
        _remove_if_ours(substitute)


def _remove_if_ours(path: Path) -> None:
    if _is_free(path):
        with suppress(PermissionError):
            path.unlink(missing_ok=True)


def _is_free(path: Path) -> bool:
    """Whether there is no such file, or one that a sweep wrote."""
    if not path.exists() or path.name == RESULTS:  # which a run writes before anything else
        return True
    if is_input(path) or not path.is_file():
        return False
    if path.suffix == ".csv":  # whose heading survives a spreadsheet, even in UTF-16
        with suppress(PermissionError), path.open("rb") as table:
            heading = table.read(100_000).replace(b"\0", b"")
            return bool(re.match(rb"(?=.*mori_tanaka)(?=.*message)", heading))
        return True  # It is locked, and so cannot be replaced.
    if path.suffix == ".html":
        return files.holds(path, b"<footer>kapitza ")
    return files.holds(path, CREATOR.encode()) or _is_in_the_report(path.with_suffix(".png"))


def _is_in_the_report(picture: Path) -> bool:
    """The pictures of 0.1.0 and 0.2.0 name no creator, but their report holds a copy of each."""
    if not picture.is_file() or files.holds(picture, CREATOR.encode()):
        return False
    return files.holds(
        picture.with_name(REPORT), b"base64," + base64.b64encode(picture.read_bytes()) + b'"'
    )
