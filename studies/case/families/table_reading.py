"""Reading the table that a key names, and showing the line to write if its meaning is not clear."""

from collections.abc import Callable, Mapping
from typing import Any, TypeGuard, TypeVar

from studies.case.errors import CaseError, located
from studies.case.keys.table_file import TableKeys
from studies.case.source import Source
from studies.readers.tables import TO_FILL_IN, Naming, UnclearTableError

Value = TypeVar("Value")

_PAIRS = (("x", "y"), ("a", "b"), ("major", "minor"))
_ALTERNATIVES = (("a", "major", "radius", "diameter", "area"), ("passing", "retained", "centred"))


def is_file(value: object) -> TypeGuard[str | TableKeys]:
    """Whether a key's value names a file, with or without saying how to read it."""
    return isinstance(value, str | TableKeys)


def read_file(
    source: Source, key: str, value: str | TableKeys, reader: Callable[..., Value], *arguments: Any
) -> Value:
    """The result of reader(file, *arguments, naming), which is remembered for changed copies."""
    keys = TableKeys(file=value) if isinstance(value, str) else value
    naming = Naming.of(key, keys.model_dump(exclude_none=True))
    with located(key if key in ("particles", "positions", "outline") else ""):
        _refuse_conflicts(naming.columns)
    try:
        file = source.file(keys.file, keys.sheet)
        return source.once(reader, file, *arguments, naming)
    except UnclearTableError as error:
        error.args = (f"{error}\n{_line_to_write(naming, error.proposal)}",)
        raise


def _refuse_conflicts(columns: Mapping[str, str | int]) -> None:
    for pair in _PAIRS:
        if (pair[0] in columns) != (pair[1] in columns):
            raise CaseError(f"{pair[0]} and {pair[1]} are both needed. Name a column for each.")
    for alternatives in _ALTERNATIVES:
        if len(named := [role for role in alternatives if role in columns]) > 1:
            raise CaseError(f"{named[1]} cannot be used with {named[0]}. Leave one of them out.")
    role_of: dict[str | int, str] = {}
    for role, column in columns.items():
        other = role_of.setdefault(column, role)
        if other != role and role not in ("b", "minor") and column != TO_FILL_IN:
            raise CaseError(f"{other} and {role} name the same column. Give each its own.")


def _line_to_write(naming: Naming, proposal: Mapping[str, str | float]) -> str:
    keys = {**naming.written, **proposal}
    advice = "Check this line, and put it in the case file."
    if TO_FILL_IN in keys.values():
        advice = f'Put this line in the case file, and fill in each "{TO_FILL_IN}".'
    if Naming.of(naming.key, keys).columns:
        advice += " Give each column by its heading, or by its number, counted from 1."
    return f"{advice}\n{naming.line(**proposal)}"
