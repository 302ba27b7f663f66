"""Measured conductivities, one row to a specimen, beside the keys of the case that varied."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microstructures.arrays import Floats
from studies.output.labels import counted
from studies.readers import units
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.parsing import Column, Table, read_table
from studies.readers.text import TextFile
from studies.readers.units import Lengths, Quantity

_MEASURED = ("measured", "measured_conductivity")
_OF_THE_MEASUREMENT = (*_MEASURED, "uncertainty", "direction")
_LABELS = {"", "sample", "specimen", "label", "name", "id", "no", "note", "notes", "comment"}
_LENGTHS = ("radius", "median", "a10", "a90", "thickness", "size")
_QUANTITIES = {
    "measured": units.CONDUCTIVITY,
    "uncertainty": units.CONDUCTIVITY,
    "conductivity": units.CONDUCTIVITY,
    "conductance": units.CONDUCTANCE,
    "fraction": units.FRACTION,
    "packing": units.FRACTION,
    "density": units.NUMBER,
    "orientation": units.DEGREES,
    "mean": units.DEGREES,
    "spread": units.DEGREES,
    "ratio": units.NUMBER,
    "span": units.NUMBER,
}
_BY_WEIGHT = re.compile(r"(?<![a-z])(wt|weight|mass|w/w|m/m|phr)(?![a-z])")
_BY_VOLUME = re.compile(r"(?<![a-z])(vol|volume|v/v)(?![a-z])")


def read_measurements(
    file: TextFile, unit: str, naming: Naming = NO_NAMING
) -> dict[str, NDArray[Any]]:
    """The column "measured", any "uncertainty" and "direction", and the other columns of numbers.

    Lengths come in `unit`, fractions from 0 to 1, densities as typed, and the rest in SI.
    `naming` gives the columns whose headings are neither one of these nor a key of the case.

    >>> table = TextFile("a.csv", "sample,inclusions.radius (mm),Measured\\nA,0.5,219")
    >>> read_measurements(table, "um")
    {'inclusions.radius': array([500.]), 'measured': array([219.])}
    """
    known = (*_QUANTITIES, *_LENGTHS, "direction")
    table = read_table(file, lambda name: _last_word(name) in known, naming, words_in="direction")
    table = _renamed(table, naming) if naming.columns else table
    if sum(name in _MEASURED for name in table.names) != 1:
        cause = 'Name one "measured", and the others after keys of the case.'
        raise table.unclear(cause, {"measured": None})
    table = _without_units_of_density(_with_weights_as_such(table))

    columns: dict[str, NDArray[Any]] = {}
    unused = []
    for index, column in enumerate(table.columns):
        name, quantity = column.name, _quantity(column.name, unit)
        if name == "direction":
            columns[name] = np.array(table.texts(table.index(name)))
        elif name == "uncertainty":
            columns[name] = _uncertainty(table)
        elif name not in _LABELS and (quantity or any(table.parsed(index))):
            key = "measured" if name in _MEASURED else _as_key(column.title, quantity is not None)
            columns[key] = table.numbers(table.index(name), quantity or units.NUMBER)
        elif column.heading and any(table.texts(index)):
            unused.append(column.heading)
    table.refuse(columns["measured"] <= 0, "measured must be above zero. Fix or remove the row.")
    left_out = f" Columns that the fit does not use: {', '.join(unused)}." if unused else ""
    table.say(
        f"read {counted(len(table.rows), 'measurement')}, with {', '.join(columns)}.{left_out}"
    )
    return columns


def _uncertainty(table: Table) -> Floats:
    """In W/(m K). With no unit it has that of "measured", and in % it is a share of that."""
    values: Floats
    own, measured = table.index("uncertainty"), _index_of_measured(table)
    if units.known_unit(table.stated_unit(own)) == "%":
        values = table.numbers(own, units.FRACTION) * table.numbers(measured, units.CONDUCTIVITY)
    else:
        bare = units.CONDUCTIVITY.factor(table.stated_unit(measured)) or 1.0
        values = table.numbers(own, replace(units.CONDUCTIVITY, bare=bare))
    table.refuse(values <= 0, "uncertainty must be above zero. Fix it, or remove the column.")
    return values


def _index_of_measured(table: Table) -> int:
    return next(index for index, name in enumerate(table.names) if name in _MEASURED)


def _with_weights_as_such(table: Table) -> Table:
    """A fraction whose heading or cells say weight is a weight_fraction, whatever its title is."""
    columns = list(table.columns)
    for index, column in enumerate(table.columns):
        owner, _, key = column.title.partition(".")
        is_fraction = re.match(r"(volume|weight)_fraction", Column(key).name)
        cell_units = {number.unit for number in table.parsed(index)}
        heading = column.heading.removeprefix(f"{owner}.") if is_fraction else column.heading
        said = " ".join([heading, column.unit, *cell_units]).casefold()
        is_other_key = not is_fraction and (key[:1].isalpha() or column.name in _LABELS)
        if is_other_key or not (cell_units and _BY_WEIGHT.search(said)):
            continue
        contradicts = "phr" in said or _BY_VOLUME.search(re.sub("volume[ _]fraction", "", said))
        if contradicts or not is_fraction:
            raise table.error(
                f"the meaning of the column {column.heading} is not clear. Name a share of the "
                "composite's weight inclusions.weight_fraction, and give a density for every phase."
            )
        unit = "%" if re.search("%|percent|pct", f"{column.title} {column.unit}") else ""
        columns[index] = replace(column, title=f"{owner}.weight_fraction", unit=unit)
    return replace(table, columns=tuple(columns))


def _without_units_of_density(table: Table) -> Table:
    """Only the ratios of densities matter, so any one unit will do."""
    densities = [index for index, name in enumerate(table.names) if _last_word(name) == "density"]
    if len({table.columns[index].unit for index in densities} - {""}) > 1:
        raise table.error("the densities have different units. Give all in the unit of the case.")
    for index in densities:
        table = table.with_unit(index, "")
    return table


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
        is_key = column.name in _OF_THE_MEASUREMENT or re.search(r"\w\.\w", column.title)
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
