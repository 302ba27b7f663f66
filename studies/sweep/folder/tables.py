"""results.csv and summary.csv, which the user may have open in another program."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from microstructures import Shape
from studies.output import files
from studies.output.labels import distinct_labels
from studies.sweep.definition.axes import Axis
from studies.sweep.records import Row, Summary, findings

_SOLVED = re.compile(rb'[,;\t] *"?ok"? *[,;\t]')
_WHOLE_LABEL = 10_000  # characters


def write_table(
    path: Path, axes: Sequence[Axis], columns: Sequence[str], records: Iterable[Row | Summary]
) -> None:
    """The swept keys, and then these columns."""
    files.write_csv(path, [*(axis.key for axis in axes), *columns], _lines(axes, columns, records))


def append_rows(
    path: Path, axes: Sequence[Axis], columns: Sequence[str], rows: Iterable[Row]
) -> None:
    text = io.StringIO()
    files.write_rows(text, _lines(axes, columns, rows))
    files.append_text(path, text.getvalue())


def solved_rows_in(path: Path) -> int:
    """How many rows have the status "ok", even after a spreadsheet has saved the table."""
    if not path.is_file():
        return 0
    with suppress(PermissionError), path.open("rb") as lines:
        # Without its zero bytes, UTF-16 reads like ASCII.
        return sum(len(_SOLVED.findall(line.replace(b"\0", b""))) for line in lines)
    return 0


def _lines(
    axes: Sequence[Axis], columns: Sequence[str], records: Iterable[Row | Summary]
) -> Iterator[list[object]]:
    # Two shapes may print alike, so they go by labels that tell them apart.
    labels = {
        id(value): label
        for axis in axes
        if any(isinstance(value, Shape) for value in axis.values)
        for value, label in zip(
            axis.values, distinct_labels(axis.values, _WHOLE_LABEL), strict=True
        )
    }
    for record in records:
        values = [labels.get(id(value), value) for value in record.values.values()]
        yield [*values, *map(findings(record).get, columns)]
