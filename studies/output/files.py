"""Writing files: whole or not at all, and tables that every program opens safely."""

import csv
import json
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any, TextIO

import numpy as np

from microstructures import InputError
from studies.output.inputs import is_input

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_writable(path: str | Path, suffixes: Collection[str] = ()) -> None:
    """Raise InputError if the file cannot be written, so that no work is done in vain.

    Nor may it be an input. Folders that are missing are made when the file is written.
    """
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has an unknown file extension. Use {', '.join(suffixes)}.")
    refuse_input(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device. Give the name of a file.")
        if path.exists():
            path.open("ab").close()
        existing = next(folder for folder in path.resolve().parents if folder.exists())
        tempfile.TemporaryFile(dir=existing).close()
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be written ({reason}). Choose another path.") from None


def refuse_input(path: Path) -> None:
    if is_input(path):
        raise InputError(f"{path} is an input, and would be replaced. Write to another name.")


def refuse_foreign(paths: Iterable[Path], is_ours: Callable[[Path], bool]) -> None:
    """For files that the user did not name: only those that kapitza wrote may be replaced."""
    for path in paths:
        if path.exists() and not is_ours(path):
            raise InputError(
                f"{path} would be replaced, but this command did not write it. Move it away, or "
                "write to another name."
            )


def holds(path: Path, *marks: bytes) -> bool:
    """Whether a file exists and has all these bytes in it."""
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return all(mark in content for mark in marks)


def is_record(path: Path) -> bool:
    """Whether this is the settings file that kapitza writes beside a result."""
    return holds(path, b'"format_version"', b'"kapitza"')


@contextmanager
def replacing_together() -> Iterator[Callable[[Path], Path]]:
    """A function from a path to its scratch path. No file is replaced until all are written."""
    with ExitStack() as scratches:
        yield lambda path: scratches.enter_context(replacing(path))


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path of the same name, which takes the place of `path` if the block succeeds."""
    target = Path(path).resolve()
    refuse_input(Path(path))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".kapitza-") as folder:
            scratch = Path(folder, Path(path).name)
            yield scratch
            with scratch.open("ab") as stream:
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        if error.filename is None or ".kapitza-" in str(error.filename):
            error.filename, error.filename2 = str(path), None
        raise


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def append_text(path: Path, text: str, durably: bool = False) -> None:
    """Add the text, or on a full disk leave the file as it was."""
    with path.open("ab", buffering=0) as stream:
        size, rest = stream.tell(), memoryview(text.encode(errors="backslashreplace"))
        try:
            while rest:
                rest = rest[stream.write(rest) :]
            if durably:
                os.fsync(stream.fileno())
        except OSError as error:
            with suppress(OSError):
                stream.truncate(size)
            error.filename = str(path)
            raise


def write_json(path: str | Path, value: Any) -> None:
    write_text(path, as_json(value) + "\n")


def write_csv(path: str | Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        write_rows(stream, [columns])
        write_rows(stream, rows)


def write_rows(stream: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    """Lines of CSV, one for each row. Numbers keep every digit, and None and NaN are empty.

    >>> import sys
    >>> write_rows(sys.stdout, [[0.1 + 0.2, -1, None, "=1+1", "a, b"]])
    0.30000000000000004,-1,,'=1+1,"a, b"
    """
    csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def as_json(value: Any) -> str:
    """Strict JSON: arrays are nested lists, NaN is null, and infinity is the text "inf"."""
    return json.dumps(_for_json(value), indent=2, ensure_ascii=False, allow_nan=False)


@cache
def versions() -> dict[str, str]:
    """Of everything that has a say in a result."""
    packages = ("kapitza", "numpy", "scipy", "gmsh")
    return {name: _version(name) for name in packages} | {"python": python_version()}


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


def _cell(value: Any) -> str:
    if type(value) is float:  # first, since large tables hold little else
        return "" if math.isnan(value) else repr(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int | float):
        return repr(value)
    text = " ".join(str(value).splitlines())
    # A spreadsheet would run text that starts like a formula.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else str(value)
