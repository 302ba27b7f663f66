"""From a file's text to a table: its header and its rows of data, each with every cell."""

import logging
from collections.abc import Callable, Sequence

from microstructures import TableError
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.numbers import parse_number
from studies.readers.tables.parsing.columns import Column
from studies.readers.tables.parsing.data_rows import (
    without_comments,
    without_footer,
    without_later_tables,
)
from studies.readers.tables.parsing.header import find_start
from studies.readers.tables.parsing.rows import WIDEST, TableRow, counts_up, split_rows
from studies.readers.tables.parsing.table import Table
from studies.readers.text import MOST_LINES, TextFile
from studies.readers.units import known_unit

logger = logging.getLogger(__name__)


def read_table(
    file: TextFile,
    weight_of: Callable[[str], int],
    naming: Naming = NO_NAMING,
    default_names: Sequence[str] = (),
    first_of_several: bool = False,
    words_in: str | None = None,
) -> Table:
    """The table whose header has the most names that are known, or that the user gives.

    `weight_of` is 0 for an unknown name, 1 for a known one, and 2 for one that breaks a tie.
    A table of bare numbers takes the `default_names`, if they are as many as its columns and the
    user names none. With `first_of_several`, other tables may follow it in the file. In the
    column `words_in`, a word such as "mean" is data, and does not mark a summary.
    """
    if file.text.count("\n") > MOST_LINES:
        raise TableError(f"{file.name} has more than {MOST_LINES:,} lines. Keep only those needed.")
    given = {Column.of(h).name for h in naming.columns.values() if isinstance(h, str)} - {""}
    separator, first, is_header = find_start(file, given.__contains__ if given else weight_of)
    rows = list(split_rows(file.text, separator))
    above, rows = rows[: rows.index(first)], rows[rows.index(first) :]
    _refuse_data_in_numbered_columns(file.name, above + [first] * is_header, naming)
    if is_header:
        columns = [Column.of(cell) for cell in first.headings]
        rows = [row for row in rows if row.cells != first.cells]
    else:
        _refuse_one_column_with_decimal_commas(file.name, separator, rows, naming)
        columns = _unnamed_columns(file.name, first, () if naming.columns else default_names)
    if len(columns) > WIDEST:
        raise TableError(f"{file.name} has more than {WIDEST} columns. Keep only those needed.")

    rows = without_comments(file.name, rows)
    for _ in range(2):  # units stand in the second or the third line of a header
        if rows and rows[0].holds_units:
            columns = _with_units(file.name, columns, rows.pop(0))
    if first_of_several:
        rows = without_later_tables(file.name, rows)
    words = naming.columns.get(words_in, words_in) if words_in else None
    rows = rows[: len(without_footer(file.name, _without_words(rows, columns, words)))]
    if not rows:
        raise TableError(f"{file.name} has no rows below its header. Add the data.")
    _refuse_data_above(file.name, above, rows[0])
    if separator != "," and _has_unnamed_index(rows, len(columns)):
        columns.insert(0, Column(""))
    return Table(file.name, tuple(columns), _rectangular(file.name, rows, columns), separator)


def _without_words(
    rows: list[TableRow], columns: list[Column], reference: str | int | None
) -> list[TableRow]:
    """The rows with a dash in place of the word in the column with this heading or number."""
    names = [column.name for column in columns]
    if isinstance(reference, str) and (name := Column.of(reference).name) in names:
        reference = names.index(name) + 1
    if not isinstance(reference, int):
        return rows

    def masked(row: TableRow) -> TableRow:
        cells = enumerate(row.cells, start=1)
        return TableRow(row.line, tuple("-" if n == reference and c else c for n, c in cells))

    return [masked(row) if row.numbers else row for row in rows]


def _unnamed_columns(file: str, first: TableRow, names: Sequence[str]) -> list[Column]:
    if len(names) == len(first.filled):
        logger.warning("%s has no header: its columns are read as %s.", file, ", ".join(names))
        return [Column(name) for name in names]
    width = max(number for number, cell in enumerate(first.cells, start=1) if cell)
    return [Column(f"column {number}") for number in range(1, width + 1)]


def _refuse_one_column_with_decimal_commas(
    file: str, separator: str, rows: list[TableRow], naming: Naming
) -> None:
    """With no header, 10,5 may be one number or two. Naming the second column says which."""
    is_first_alone = separator == "," and set(naming.columns.values()) == {1}
    if is_first_alone and all(parse_number(",".join(row.cells)) for row in rows):
        raise rows[0].fault(
            file,
            "this may be two columns, or one with decimal commas. Add a header for two columns, "
            "or write the decimals with a point.",
        )


def _with_units(file: str, columns: list[Column], units: TableRow) -> list[Column]:
    if len(units.cells) != len(columns):
        counts = f"there are {len(units.cells)} units for {len(columns)} columns"
        raise units.fault(file, f"{counts}. Put each unit in its heading, as in x (um).")
    merged = []
    for column, unit in zip(columns, units.cells, strict=True):
        earlier, later = known_unit(column.unit), known_unit(unit)
        if unit in ("", column.unit) or later == "-" or (earlier and earlier == later):
            merged.append(column)
        elif not column.unit:
            merged.append(Column(column.title, unit, column.heading))
        elif later and not earlier:  # what seemed a unit is a part of the title
            merged.append(Column(f"{column.title} {column.unit}", unit, column.heading))
        else:
            raise units.fault(file, f"{column} has a second unit, {unit}. Keep one.")
    return merged


def _refuse_data_above(file: str, above: list[TableRow], data: TableRow) -> None:
    for row in above:
        if row.numbers >= max(2, data.numbers) and not row.is_comment:
            raise row.fault(
                file,
                "there are numbers above the header. Keep one table in the file, with its header "
                "first, or start this line with #.",
            )


def _refuse_data_in_numbered_columns(file: str, above: list[TableRow], naming: Naming) -> None:
    """Where columns go by their numbers, nothing else tells a row of data from a header."""
    named = set(naming.columns.values())
    for row in above:
        if named and named <= {index + 1 for index in row.number_columns} and not row.is_comment:
            raise row.fault(
                file,
                "this may be data, or a part of the header. Name the columns by their headings, "
                "or start this line with # to leave it out.",
            )


def _rectangular(file: str, rows: list[TableRow], columns: list[Column]) -> tuple[TableRow, ...]:
    """The rows with a cell for each column. Only remarks and the last class may be left off."""
    width = max((index + 1 for index, column in enumerate(columns) if column.title), default=0)
    if len(columns) > width and _numbers_the_rows(rows, width):
        width += 1
    shortest = min(len(row.cells) for row in rows)
    full = [row.cells[shortest:width] for row in rows if len(row.cells) >= width]
    only_remarks = full and not any(parse_number(cell) for cells in full for cell in cells)
    needed = shortest if only_remarks and len(full) < len(rows) else width
    for row in rows:
        short = len(row.cells) < needed and not (row is rows[-1] and len(row.cells) == 1)
        if short or any(parse_number(cell) for cell in row.cells[width:]):
            fix = (
                "Fill in the row" if short else "With decimal commas, separate cells by semicolons"
            )
            counts = f"there are {len(row.cells)} cells under {width} column names"
            raise row.fault(file, f"{counts}. {fix}, or fix the header.")
    padding = ("",) * len(columns)
    return tuple(TableRow(row.line, (row.cells + padding)[: len(columns)]) for row in rows)


def _has_unnamed_index(rows: list[TableRow], width: int) -> bool:
    """Whether rows are counted in a column that the header skips, as R and pandas print them."""
    are_wider = all(len(row.cells) == width + 1 and row.cells[-1] for row in rows)
    return are_wider and _numbers_the_rows(rows, 0)


def _numbers_the_rows(rows: list[TableRow], column: int) -> bool:
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    return len(cells) == len(rows) > 1 and counts_up(cells)
