"""The ways to make a case: from a file, from a dictionary, or from whichever a user passes."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

from microstructures import Shape
from studies.case.errors import CaseError
from studies.case.model import Case, case_from, cautions
from studies.case.source import Source, plain, read_keys

logger = logging.getLogger(__name__)


def load_case(path: str | Path, shapes: Iterable[type[Shape]] = ()) -> Case:
    """Read a case file, and the tables that it names.

    Parameters
    ----------
    path
        A TOML file. The paths in it are relative to its folder.
    shapes
        Classes of your own shapes that the file may name, as from `load_shapes`.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        A CaseError for a wrong key, or a TableError for a table that cannot be read with
        certainty. The message names the file, the cause and the fix.

    Examples
    --------
    >>> from importlib.resources import files
    >>> load_case(files("studies") / "examples/square_array.toml").dimension
    2
    """
    return make_case(read_keys(path), shapes, path)


def make_case(
    keys: Mapping[str, Any], shapes: Iterable[type[Shape]] = (), path: str | Path | None = None
) -> Case:
    """Make a case from a dictionary.

    Parameters
    ----------
    keys
        The tables and keys of a case file, in its units: lengths in `cell.length_unit`,
        conductivities in W/(m K), conductances in W/(m² K) and angles in degrees. `shape` may also
        be a Shape, and a list may be an array. A key that is None counts as left out.
    shapes
        Classes of your own shapes that the keys may name.
    path
        The file that the keys stand for, which is named in messages. Tables are looked for beside
        it, or else in the working folder.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        As for `load_case`.

    Examples
    --------
    >>> fibres = {"name": "fibres", "conductivity": 50, "count": 20, "volume_fraction": 0.3}
    >>> make_case({"matrix": {"conductivity": 1}, "inclusions": [fibres]})
    <Case from Python: 2D, with fibres>
    """
    file = Path(path or "")
    source = Source(
        plain(keys), str(path or ""), file.parent, tuple(shapes), paths={file.absolute()}
    )
    case = case_from(source)
    for caution in cautions(case):
        logger.warning("%s", caution)
    return case


CaseLike: TypeAlias = Case | str | PathLike[str] | Mapping[str, Any]


def as_case(case: CaseLike) -> Case:
    """A case from what a user may pass for one: itself, the path of its file, or its keys.

    >>> as_case({"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 5}]})
    <Case from Python: 2D, with inclusions>
    """
    if isinstance(case, Case):
        return case
    if isinstance(case, str | PathLike):
        return load_case(fspath(case))
    if isinstance(case, Mapping):
        return make_case(case)
    raise CaseError(
        f"The case is of type {type(case).__name__}. Give a Case, the path of a case file, or a "
        "dictionary of its keys."
    )
