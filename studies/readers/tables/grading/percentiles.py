"""D10, D50 and D90, side by side or one below the other."""

import math
import re
from dataclasses import dataclass
from statistics import NormalDist

from microstructures.arrays import Floats
from studies.readers.numbers import parse_number
from studies.readers.tables.parsing import Column, Table, TableRow, top_rows
from studies.readers.text import TextFile
from studies.readers.units import Lengths, known_unit

_NAME = re.compile(r"(?:d|dv|dx|x)_?(?:v_)?(?:([159])0|0_([159]))")
_LARGEST_EXPONENT = 100  # only a span that is refused in any case comes near it


@dataclass(frozen=True)
class Percentiles:
    """The radii below which 10, 50 and 90 % of the volume lie."""

    a10: float
    a50: float
    a90: float

    def from_number_to_volume(self, dimension: int) -> "Percentiles":
        """If these are by number: weighting a log-normal by a^d multiplies a by exp(d σ²)."""
        sigma = math.log(self.a90 / self.a10) / (2 * NormalDist().inv_cdf(0.9))
        factor = math.exp(min(dimension * sigma**2, _LARGEST_EXPONENT))
        return Percentiles(factor * self.a10, factor * self.a50, factor * self.a90)


def percent_in(name: str) -> int | None:
    """10, 50 or 90, if a column of this name is that percentile."""
    match = _NAME.fullmatch(name)
    return 10 * int(match[1] or match[2]) if match else None


def side_by_side(table: Table, lengths: Lengths, are_radii: bool = False) -> Percentiles | None:
    """The percentiles of a table that has a column for each."""
    found = {percent_in(name): name for name in table.names}
    if not found.keys() >= {10, 50, 90}:
        return None
    if len(table.rows) > 1:
        raise table.fault(1, "this is a second set of D10, D50 and D90. Keep one.")
    indices = [table.index(found[percent]) for percent in (10, 50, 90)]
    sizes = table.lengths(indices, lengths)[0]
    return percentiles(table, sizes, are_radii, table.unit_of(indices[0], lengths))


def one_below_the_other(file: TextFile, lengths: Lengths) -> Percentiles | None:
    """The percentiles of a file that has a line for each, and no curve that would say more."""
    for separator in "\t;|:=, ":
        rows = top_rows(file.text, separator)
        named = [row for row in rows if row.numbers and percent_in(Column.of(row.cells[0]).name)]
        if len(named) >= 3 and all(row in named or row.numbers < 2 for row in rows):
            break
    else:
        return None
    headings = _headings(rows[: rows.index(named[0])], named[0])
    unit = next((heading.unit for heading in reversed(headings) if heading.unit), "")
    labels = [Column.of(row.cells[0]) for row in named]
    table = Table(
        file.name,
        tuple(Column(label.title, label.unit or unit) for label in labels),
        (TableRow(named[0].line, tuple(_size(file, row) for row in named)),),
        separator,
    )
    are_radii = any(re.search("radius|radii", heading.name) for heading in headings)
    return side_by_side(table, lengths, are_radii)


def percentiles(table: Table, sizes: Floats, are_radii: bool, unit: str) -> Percentiles:
    """The three sizes, checked and as radii. Says how the table was read."""
    if not 0 < sizes[0] <= sizes[1] <= sizes[2]:
        raise table.fault(0, "the sizes are out of order. Give 0 < D10 ≤ D50 ≤ D90.")
    kind = "radius" if are_radii else "diameter"
    table.say(f"read as percentiles of the {kind}, in {unit}.")
    return Percentiles(*(sizes / (1 if are_radii else 2)).tolist())


def _headings(above: list[TableRow], first: TableRow) -> list[Column]:
    """What stands above the sizes. Brackets in a title need not hold a unit."""
    place = first.number_columns[0]
    headings = []
    for row in (row for row in above if not row.numbers):
        cell = row.cells[place] if len(row.cells) == len(first.cells) else row.cells[-1]
        heading = Column("", cell) if cell and known_unit(cell) else Column.of(cell)
        is_header = row is above[-1] and len(row.cells) == len(first.cells)
        headings.append(heading if is_header or known_unit(heading.unit) else Column(heading.title))
    return headings


def _size(file: TextFile, row: TableRow) -> str:
    """The row's number, followed by any unit that stands in a cell of its own."""
    if row.numbers > 1:
        fix = "Keep one specimen. With decimal commas, separate cells by semicolons."
        raise row.fault(file.name, f"{row.cells[0]} has {row.numbers} values. {fix}")
    cells = [cell for cell in row.cells[1:] if cell not in ("", ":", "=")]
    return " ".join(sorted(cells, key=lambda cell: not parse_number(cell)))
