"""A sheet of a workbook as tab-separated text, which is then read as any table is."""

import logging
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from microstructures import TableError
from studies.readers.numbers import NO_RESULT
from studies.readers.units import known_unit

logger = logging.getLogger(__name__)

LONGEST_TEXT = 200_000_000  # characters
_ROWS_OF_A_SHEET = 1_048_576
# In a number's format, what is quoted or escaped is only shown, and does not scale the number.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
# Its groups hold the words: quoted, escaped, as a currency, or bare. The rest lays out the digits.
_FORMAT_PART = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|E[-+]|[0#?.,%@]|(.)', re.I
)


def sheet_text(name: str, values: Any, formulas: Any = None, was_calculated: bool = True) -> str:
    """One line for each row, so that a line in a message is the row in the sheet.

    `values` is the sheet with the saved results, and `formulas` the same one with any formulas.
    """
    unsaved = _without_result(values, formulas, was_calculated) if formulas else {}
    rows, number_formats = [], set()
    for row, cells in enumerate(_rows(values), start=1):
        texts = (unsaved.get((row, n)) or _cell_text(cell) for n, cell in enumerate(cells, start=1))
        number_formats |= {cell.number_format for cell in cells if _is_number(cell.value)}
        rows.append("\t".join(texts).rstrip("\t"))
    for words in sorted({_words_of(number_format) for number_format in number_formats}):
        if re.search(r"[^\W\d]", words) and not known_unit(words):
            logger.warning(
                '%s: a number format shows "%s", which is not a unit that can be converted. It is '
                "ignored.",
                *(name, words),
            )
    # A row's last cells may be empty, but unlike those of a text file they are not missing.
    tabs = max((row.count("\t") for row in rows), default=0)
    if tabs * sum(map(bool, rows)) > LONGEST_TEXT:
        raise TableError(f"{name} has cells far to the right of its table. Remove them.")
    lines = (row + "\t" * (tabs - row.count("\t")) if row else "" for row in rows)
    return "\n".join(lines).rstrip("\n")


def cells_of(sheet: Any) -> Iterator[str]:
    return (_cell_text(cell) for row in _rows(sheet) for cell in row)


def _rows(sheet: Any) -> Iterator[Any]:
    # Some programs record too small an extent, which would cut rows off.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > _ROWS_OF_A_SHEET:
            raise ValueError("it has more rows than a sheet can hold")
        yield row


def _without_result(values: Any, formulas: Any, was_calculated: bool) -> dict[tuple[int, int], str]:
    """The text for each formula that has no saved result, by its row and column.

    A program that cannot calculate saves nothing, or 0 for every formula of a column.
    """
    results = [
        (typed, cell.value)
        for cells, typed_cells in zip(_rows(values), _rows(formulas), strict=True)
        for cell, typed in zip(cells, typed_cells, strict=True)
        if typed.data_type == "f" and cell.data_type == "n"
    ]
    with_results = {formula.column for formula, result in results if result}
    return {
        (formula.row, formula.column): NO_RESULT + formula.coordinate
        for formula, result in results
        if result is None or not (was_calculated or formula.column in with_results)
    }


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if not _is_number(value):
        return "" if value is None else " ".join(str(value).replace('"', "″").split())
    factor, unit = _shown_unit(cell.number_format or "")
    text = repr(value if factor == 1 else float(f"{factor * value:.15g}")).removesuffix(".0")
    # 1.234 gets a 0 more, so that its point cannot be a mark of thousands.
    return f"{text}0{unit}" if re.search(r"\.\d{3}$", text) else text + unit


@lru_cache
def _shown_unit(number_format: str) -> tuple[float, str]:
    """The unit, if any, in which a format shows a number, and the factor on the stored one.

    >>> _shown_unit("0.0%"), _shown_unit('0.0 "µm"'), _shown_unit('0.0, "mm"')
    ((100, '%'), (1.0, 'um'), (0.001, 'mm'))
    """
    digits, unit = _LITERAL.sub("", number_format), known_unit(_words_of(number_format))
    if "%" in digits:
        return 100, "%"
    if not unit or unit == "-":
        return 1, ""
    thousands = re.search(r"[0#?](,+)(?![,0#?])", digits)  # each closing comma divides by 1000
    return 1000.0 ** -len(thousands[1] if thousands else ""), unit


def _words_of(number_format: str) -> str:
    """What a format shows beside the digits. Its sections, such as for negatives, may repeat it."""
    shown = "".join(map("".join, _FORMAT_PART.findall(number_format or "")))
    sections = (section.strip(" -–") for section in shown.split(";"))
    return ";".join(dict.fromkeys(words for words in sections if re.search(r"[^\s()]", words)))
