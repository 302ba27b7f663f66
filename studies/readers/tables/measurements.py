"""Measured conductivities, one row to a specimen, beside the keys of the case that varied."""

from microstructures.arrays import Floats
from studies.readers import units
from studies.readers.tables.parsing import read_table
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


def read_measurements(file: TextFile, unit: str) -> dict[str, Floats]:
    """The column "measured", and every other column of numbers under its title.

    Lengths come in `unit`, fractions from 0 to 1, and the rest in SI. Labels are left out.

    >>> table = TextFile("a.csv", "sample,inclusions.radius (mm),Measured\\nA,0.5,219")
    >>> read_measurements(table, "um")
    {'inclusions.radius': array([500.]), 'measured': array([219.])}
    """
    table = read_table(file, lambda name: _last_word(name) in (*_QUANTITIES, *_LENGTHS))
    if sum(name in _MEASURED for name in table.names) != 1:
        raise table.unclear('Name one "measured", and the others after keys of the case.', {})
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


def _as_key(title: str, is_ours: bool) -> str:
    """Our keys may be in any case, and have spaces. A family's name and a shape's keys are kept."""
    owner, dot, key = title.partition(".")
    return owner + dot + ("_".join(key.lower().split()) if is_ours else key)


def _last_word(name: str) -> str:
    return name.rpartition("_")[2]


def _quantity(name: str, unit: str) -> Quantity | None:
    word = _last_word(name)
    return Lengths(unit).quantity if word in _LENGTHS else _QUANTITIES.get(word)
