"""Which of the rows below a header are data. No row of numbers is left out in silence."""

import logging
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from microstructures.arrays import Floats
from studies.readers.numbers import parse_number
from studies.readers.tables.parsing.rows import TableRow

logger = logging.getLogger(__name__)

# ImageJ's Summarize, and spreadsheets, put such rows below the data.
_SUMMARIES = {"mean", "average", "median", "sum", "total"}
# These are also names of specimens, so their numbers must show that they are summaries.
_STATISTICS: dict[str, Callable[[Floats], list[float]]] = {
    "min": lambda values: [values.min()],
    "max": lambda values: [values.max()],
    "sd": lambda values: [values.std(), values.std(ddof=min(1, len(values) - 1))],
}
_STATISTICS["std"] = _STATISTICS["sd"]
_AGREEMENT = 0.05  # enough for a statistic that is rounded to two digits


def listed_lines(rows: list[TableRow]) -> str:
    """For messages: "line 4", or "lines 4, 7" with the first few."""
    numbers = ", ".join(str(row.line) for row in rows[:10])
    more = f" and {len(rows) - 10:,} more" if len(rows) > 10 else ""
    return f"line{'s' * (len(rows) > 1)} {numbers}{more}"


def without_comments(file: str, rows: list[TableRow]) -> list[TableRow]:
    """In a column of labels, #3 is a label. Any other row that starts with # is a comment."""
    has_labels = not any(parse_number(row.cells[0]) for row in rows)
    kept: list[TableRow] = []
    comments: list[TableRow] = []
    for row in rows:
        is_label = has_labels and row.numbers and re.fullmatch(r"# ?\d+", row.cells[0])
        (comments if row.is_comment and not is_label else kept).append(row)
    if kept and (data := [r for r in comments if _is_like_data(r, kept[0])]):
        logger.warning("%s: left out %s, because # starts a comment.", file, listed_lines(data))
    return kept


def without_later_tables(file: str, rows: list[TableRow]) -> list[TableRow]:
    """The rows before the first empty line that has a new header below it."""
    for end, (previous, row) in enumerate(pairwise(rows), start=1):
        is_header = not row.numbers and len(row.filled) > 1
        if is_header and row.line > previous.line + 1 and any(r.numbers for r in rows[end:]):
            logger.warning("%s: left out a second table, from line %d on.", file, row.line)
            return rows[:end]
    return rows


def without_footer(file: str, rows: list[TableRow]) -> list[TableRow]:
    """The rows before the closing summary and notes."""
    labels = [_label(row) for row in rows]
    times_used = Counter(labels)
    summaries = (
        index
        for index, label in enumerate(labels)
        if label in _SUMMARIES
        or (label and times_used[label] == 1 and _is_statistic(rows[index], label, rows[:index]))
    )
    end = next(summaries, len(rows))
    if any(not _label(row) and not _is_note(row) for row in rows[end:]):
        raise rows[end].fault(
            file, "this looks like a summary. Remove it, or give the row another label."
        )
    if 0 < end < len(rows):
        logger.warning("%s: left out the summary on %s.", file, listed_lines(rows[end:]))
    if labelled := [row for row in rows[:end] if _label(row)]:
        logger.warning(
            '%s: read %s as data, although the label "%s" may mean a summary. If so, remove it.',
            *(file, listed_lines(labelled), _label(labelled[0])),
        )
    before_notes = end
    while before_notes and _is_note(rows[before_notes - 1]):
        before_notes -= 1
    if 0 < before_notes < end:
        logger.info("%s: left out the notes on %s.", file, listed_lines(rows[before_notes:end]))
    return rows[:before_notes]


def _label(row: TableRow) -> str:
    """The word, if any, that suggests a summary."""
    words = (cell.casefold().rstrip(":") for cell in row.filled[:2])
    return next((word for word in words if word in _SUMMARIES or word in _STATISTICS), "")


def _is_statistic(row: TableRow, label: str, above: list[TableRow]) -> bool:
    """Whether the row has gaps that data cannot have, or mostly agrees with the rows above."""
    data = [other for other in above if not _label(other)]
    if not data:
        return False
    if row.numbers < data[0].numbers - 1:  # the label may stand in place of one number
        return True
    agreements = []
    for index, cell in enumerate(row.cells):
        numbers = [parse_number(other.cells[index]) for other in data if index < len(other.cells)]
        values = np.array([number.value for number in numbers if number and number.is_moderate])
        if (stated := parse_number(cell)) and values.size and np.ptp(values):
            # An extreme is copied from its row, but a deviation is rounded.
            tolerance = 0.0 if label in ("min", "max") else _AGREEMENT
            agreements.append(
                np.isclose(stated.value, _STATISTICS[label](values), tolerance, 0).any()
            )
    return bool(sum(agreements) > len(agreements) / 2)


def _is_note(row: TableRow) -> bool:
    """Whether the row is words alone, and not data with another separator."""
    words, *others = row.filled or [" "]
    return not others and words[0].isalpha() and not re.search(r"[\t;,]\s*\d", words)


def _is_like_data(comment: TableRow, data: TableRow) -> bool:
    return len(comment.cells) == len(data.cells) and any(map(parse_number, comment.headings))
