"""Finding the header and the separator of a table among titles, notes and blank lines."""

import re
from collections.abc import Callable
from typing import NamedTuple

from microstructures import TableError
from studies.readers.tables.parsing.columns import Column
from studies.readers.tables.parsing.rows import WIDEST, TableRow, top_rows
from studies.readers.text import TextFile

_SEPARATORS = "\t;|, "
_ONLY_DIGITS = re.compile(r"[\d\s.,;|eE+-]*")


class Start(NamedTuple):
    """Where a table begins."""

    separator: str
    first: TableRow
    is_header: bool


class _Score(NamedTuple):
    """How much a row looks like the header. Earlier fields count for more."""

    known: int = 0  # names, but no more than the numbers below them and one label
    has_main_name: bool = False
    numbers: int = 0  # in the first row below it


def find_start(file: TextFile, weight_of: Callable[[str], int]) -> Start:
    """The header that has the most known names above numbers, with any separator."""
    tops = {mark: top_rows(file.text, mark) for mark in _SEPARATORS}
    tops[" "] = _below_other_separators(tops)
    best, found = _Score(), None
    well_split: set[int] = set()  # lines in which spaces lie within the headings
    for separator, rows in tops.items():
        for index, row in enumerate(rows):
            if row.numbers > len(row.cells) / 2 or (separator == " " and row.line in well_split):
                continue
            if all(map(_ONLY_DIGITS.fullmatch, row.cells)):  # numbers with another separator
                continue
            # A specimen's label, such as A, may be a name that we know.
            if _is_like_a_neighbour(row, rows[max(index - 1, 0) : index + 2]):
                continue
            # A title may use the same words, but has no row of numbers right below it.
            below = _first_below(row, rows[index + 1 : index + 4])
            numbers = below.numbers if below else 0
            weights = [weight_of(Column.of(cell).name) for cell in row.headings[:WIDEST]]
            known = sum(weight > 0 for weight in weights)
            score = _Score(min(known, numbers + 1), numbers > 0 and max(weights) > 1, numbers)
            if known and score > best:
                best, found = score, Start(separator, row, is_header=True)
            if below and _stands_over(row, below, known):
                well_split.add(row.line)
    if found and (best.numbers or not any(r.numbers > 1 for t in tops.values() for r in t)):
        return found
    if start := _start_of_numbers(tops) or _start_below_words(tops):
        return start
    raise TableError(
        f"{file.name} holds no table of numbers. Give a line of column names and rows below it, "
        "separated by commas, semicolons or tabs."
    )


def _stands_over(header: TableRow, data: TableRow, known: int) -> bool:
    """Whether each cell of the header is certain to be the heading of one column."""
    are_whole = known > 1 or not any(" " in cell for cell in data.cells)
    return are_whole and data.numbers > 1 and len(data.cells) == len(header.cells)


def _below_other_separators(tops: dict[str, list[TableRow]]) -> list[TableRow]:
    """The rows split at spaces, but only below any table that has spaces within its labels.

    Otherwise the 40 of "SiC 40" would count as one more number, and move into the next column.
    """
    with_commas = {row.line for row in tops[" "] if _has_commas_between_cells(row)}
    last_line = 0
    for mark in "\t;|,":
        data = [row for row in tops[mark] if row.may_be_data]
        # Other commas may be decimal marks.
        data = [row for row in data if mark != "," or row.line in with_commas]
        if any(_is_label_with_spaces(cell) for row in data for cell in row.cells[:WIDEST]):
            last_line = max(last_line, data[-1].line)
    return [row for row in tops[" "] if row.line > last_line]


def _is_label_with_spaces(cell: str) -> bool:
    return " " in cell and not _ONLY_DIGITS.fullmatch(cell)


def _is_like_a_neighbour(row: TableRow, around: list[TableRow]) -> bool:
    """Whether it has numbers in the same columns as a row beside it, and so is data."""
    columns = row.number_columns
    return bool(columns) and any(
        other is not row and other.number_columns == columns for other in around
    )


def _first_below(header: TableRow, following: list[TableRow]) -> TableRow | None:
    """The first of the following rows that does not give the header's units."""
    for row in following:
        if not row.holds_units or (len(header.cells) == 1 and len(row.cells) > 1):
            return row
    return None


def _start_of_numbers(tops: dict[str, list[TableRow]]) -> Start | None:
    """The start of a table with no name that we know, found from its first row of numbers."""
    for separator in "\t;| ,":  # commas last, as they may be decimal marks
        rows = tops[separator]
        numbers = next(filter(_is_row_of_numbers, rows), None)
        if numbers is None or (separator == " " and _has_commas_between_cells(numbers)):
            continue
        if header := _header_above(numbers, separator, tops):
            return header
        # A row with some numbers, just above, is a damaged row of the table and not a title.
        previous = _row_above(numbers, rows)
        first = previous if previous and previous.may_be_data else numbers
        return Start(separator, first, is_header=False)
    return None


def _start_below_words(tops: dict[str, list[TableRow]]) -> Start | None:
    """The start of a table that has a single column, or several columns of labels."""
    for separator in "\t;|,":
        rows = tops[separator]
        first = next((row for row in rows if row.may_be_data), None)
        if first is None:
            continue
        above = _row_above(first, rows)
        if above and len(above.cells) == len(first.cells):
            return Start(separator, above, is_header=True)
        if len(first.filled) == 1:
            return Start(separator, first, is_header=False)
    return None


def _is_row_of_numbers(row: TableRow) -> bool:
    """Whether it has two numbers or more, and at most one label."""
    return row.numbers >= max(2, len(row.filled) - 1)


def _has_commas_between_cells(row: TableRow) -> bool:
    return any(cell.endswith(",") for cell in row.cells)


def _row_above(row: TableRow, rows: list[TableRow]) -> TableRow | None:
    return next((other for other in reversed(rows) if other.line < row.line), None)


def _header_above(
    numbers: TableRow, separator: str, tops: dict[str, list[TableRow]]
) -> Start | None:
    """Words above the numbers, one for each, may give them a meaning that we cannot guess."""
    for mark in (separator, " ", ","):
        above = _row_above(numbers, tops[mark])
        if above and len(above.filled) >= len(numbers.filled) - _lacks_index(above, numbers):
            return Start(mark, above, is_header=True)
    return None


def _lacks_index(header: TableRow, row: TableRow) -> bool:
    """Whether the first column may count the rows and have no name, as ImageJ and R write it."""
    return len(header.filled) > 1 and (not header.cells[0] or row.cells[0] == "1")
