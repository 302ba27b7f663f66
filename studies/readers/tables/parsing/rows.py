"""Text cut into rows of cells, for a given separator."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from microstructures import TableError
from studies.readers.numbers import parse_number
from studies.readers.units import known_unit

WIDEST = 500  # columns
_SEARCHED_ROWS = 200

# Between spaces, a cell is a quotation or a word, with any unit that follows it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^()\[\]]{0,40}[)\]]| %)?)')
# A spreadsheet's errors, such as #N/A and #DIV/0!, are bad data and not comments.
_COMMENT = re.compile(r"```|#(?![A-Z/0#]+[!?]?$)")
_BEFORE_LAMMPS_HEADINGS = "ITEM: ATOMS "


@dataclass(frozen=True)
class TableRow:
    line: int
    cells: tuple[str, ...]

    @property
    def headings(self) -> tuple[str, ...]:
        """The cells, less the # that NumPy puts before a header."""
        return (self.cells[0].lstrip("# "), *self.cells[1:])

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.headings if cell]

    @cached_property
    def number_columns(self) -> list[int]:
        return [n for n, cell in enumerate(self.cells[:WIDEST]) if parse_number(cell) is not None]

    @property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return len(self.number_columns)

    @property
    def holds_units(self) -> bool:
        return not self.numbers and any(known_unit(cell) for cell in self.cells[:WIDEST])

    @property
    def is_comment(self) -> bool:
        return _COMMENT.match(self.cells[0]) is not None

    @property
    def may_be_data(self) -> bool:
        return self.numbers > 0 and not self.is_comment

    def fault(self, file: str, message: str) -> TableError:
        return TableError(f"{file}, line {self.line}: {message}")


def counts_up(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether the cells of a column only number its rows."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in starts)


def top_rows(text: str, separator: str) -> list[TableRow]:
    """The rows in which a header is searched for."""
    return list(islice(split_rows(text, separator), _SEARCHED_ROWS))


def split_rows(text: str, separator: str) -> Iterator[TableRow]:
    """The rows that are not blank. A space as the separator stands for any run of white space."""
    for number, line in _lines(text, separator):
        if any(cells := tuple(cell.strip() for cell in _cells(line, separator))):
            yield TableRow(number, cells)


def _lines(text: str, separator: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a cell in quotes holds a line break.

    Such a cell has no separator before a number, so stray quotes cannot swallow rows of data.
    """
    mark = re.escape(separator)
    quoted = rf'(?<![^{mark}\n])"(?:(?!{mark}\s*[-+.]?\d)[^"]|""){{0,1000}}"(?![^{mark}\n])'
    number = 1
    for match in re.finditer(rf'(?:[^"\n]++|{quoted}|")*+\n?', text):
        yield number, match[0].replace("\n", " ")
        number += match[0].count("\n")


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"^\s*#\s+", "#", line).removeprefix(_BEFORE_LAMMPS_HEADINGS)
        return [quoted or word for quoted, word in _WORD.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
