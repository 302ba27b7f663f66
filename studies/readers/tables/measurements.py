"""Measured conductivities, one row to a specimen, beside the keys of the case that varied."""

import re
from dataclasses import replace

from microstructures.arrays import Floats
from studies.readers import units
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.parsing import Column, Table, read_table
from studies.readers.text import TextFile
from studies.readers.units import Lengths, Quantity

_MEASURED = ("measured", "measured_conductivity")
_LABELS = {"", "sample", "specimen", "label", "name", "id", "no", "note", "notes", "comment"}
_LENGTHS = ("radius", "median", "a10", "a90", "thickness", "size")
_QUANTITIES = {
    "measured": units.CONDUCTIVITY,
    "conductivity": units.CONDUCTIVITY,
    "conductance": units.CONDUCTANCE,
    "fraction": units.FRACTION,
    "orientation": units.DEGREES,
    "mean": units.DEGREES,
    "spread": units.DEGREES,
    "ratio": units.NUMBER,
    "span": units.NUMBER,
}


def read_measurements(file: TextFile, unit: str, naming: Naming = NO_NAMING) -> dict[str, Floats]:
    """The column "measured", and every other column of numbers under its title.

    Lengths come in `unit`, fractions from 0 to 1, and the rest in SI. Labels are left out.
    `naming` gives the columns whose headings are neither "measured" nor a key of the case.

    >>> table = TextFile("a.csv", "sample,inclusions.radius (mm),Measured\\nA,0.5,219")
    >>> read_measurements(table, "um")
    {'inclusions.radius': array([500.]), 'measured': array([219.])}
    """
    table = read_table(file, lambda name: _last_word(name) in (*_QUANTITIES, *_LENGTHS), naming)
    table = _renamed(table, naming) if naming.columns else table
    if sum(name in _MEASURED for name in table.names) != 1:
        cause = 'Name one "measured", and the others after keys of the case.'
        raise table.unclear(cause, {"measured": None})
    columns = {}
    for index, column in enumerate(table.columns):
        name, quantity = column.name, _quantity(column.name, unit)
        if name in _LABELS or not (quantity or any(table.parsed(index))):
            continue
        key = "measured" if name in _MEASURED else _as_key(column.title, quantity is not None)
        columns[key] = table.numbers(table.index(name), quantity or units.NUMBER)
    table.refuse(columns["measured"] <= 0, "measured must be above zero. Fix or remove the row.")
    table.say(f"read {len(table.rows)} measurements, with {', '.join(columns)}.")
    return columns


def _renamed(table: Table, naming: Naming) -> Table:
    """The table with its named columns under their keys. They keep their units and headings.

    Another column stays if its title is a key that is not named. Otherwise it loses its title.
    """
    keys = {index: key for key, index in table.find(naming).items()}
    if len(keys) < len(naming.columns):
        raise table.error("two keys name the same column. Give each its own.")
    taken = {_key_name(Column(key)) for key in keys.values()}
    columns = []
    for index, column in enumerate(table.columns):
        is_key = column.name in _MEASURED or re.search(r"\w\.\w", column.title)
        if index in keys:
            column = replace(column, title=keys[index])
        elif column.name not in _LABELS and (not is_key or _key_name(column) in taken):
            if any(table.parsed(index)):
                table.warn(f"left out the column {column}. If it matters, name it after its key.")
            column = replace(column, title="")
        columns.append(column)
    return replace(table, columns=tuple(columns))


def _key_name(column: Column) -> str:
    return "measured" if column.name in _MEASURED else column.name


def _as_key(title: str, is_ours: bool) -> str:
    """Our keys may be in any case, and have spaces. A family's name and a shape's keys are kept."""
    owner, dot, key = title.partition(".")
    return owner + dot + ("_".join(key.lower().split()) if is_ours else key)


def _last_word(name: str) -> str:
    return name.rpartition("_")[2]


def _quantity(name: str, unit: str) -> Quantity | None:
    word = _last_word(name)
    return Lengths(unit).quantity if word in _LENGTHS else _QUANTITIES.get(word)
