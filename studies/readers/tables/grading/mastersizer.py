"""The Mastersizer's export of records, with a row for each sample and a column for each size."""

import re
from itertools import zip_longest

from studies.readers.naming import Naming
from studies.readers.tables.parsing import Column, Table, TableRow, top_rows
from studies.readers.text import TextFile

_BLOCK = re.compile(r"result (between|below) user sizes\s*\(sizes in (.{1,20})\)", re.IGNORECASE)
_SHARES = {"between": "Volume In (%)", "below": "Volume Under (%)"}


def turned_upright(file: TextFile, naming: Naming) -> Table | None:
    """The curve as a column of sizes and one of shares, if the file is such an export.

    The sizes stand in the line below the block's heading, and the block ends at the next heading.
    """
    if not _BLOCK.search(file.text):
        return None
    for separator in "\t;,":
        rows = top_rows(file.text, separator)
        for index, header in enumerate(rows[:-2]):
            blocks = [
                (i, m) for i, cell in enumerate(header.cells) if (m := _BLOCK.fullmatch(cell))
            ]
            if blocks:
                sizes, *samples = rows[index + 1 :]
                sample = _only_sample(file, samples)
                refuse_unless_by_volume(file.name, header.cells, sample, naming)
                start, heading = blocks[0]
                headings = (f"Size ({heading[2]})", _SHARES[heading[1].casefold()])
                curve = _block(header, sizes, sample, start)
                if not curve:
                    return None
                return Table(file.name, tuple(map(Column.of, headings)), curve, separator)
    return None


def refuse_unless_by_volume(
    file: str, headings: tuple[str, ...], sample: TableRow, naming: Naming
) -> None:
    """The instrument measures volumes, but can transform its result to another basis."""
    for heading, basis in zip(headings, sample.cells, strict=False):
        is_transformed = basis.casefold() not in ("volume", "", naming.by)
        if Column.of(heading).name == "result_transform_type" and is_transformed:
            fix = "Export it again with the transform type Volume."
            raise sample.fault(file, f"the result is transformed to {basis}. {fix}")


def _only_sample(file: TextFile, rows: list[TableRow]) -> TableRow:
    samples = [row for row in rows if row.numbers] or rows
    if len(samples) > 1:
        raise samples[1].fault(file.name, "this is a second sample. Keep one.")
    return samples[0]


def _block(header: TableRow, sizes: TableRow, sample: TableRow, start: int) -> tuple[TableRow, ...]:
    later_headings = (i for i, cell in enumerate(header.cells) if cell and i > start)
    end = next(later_headings, None)
    pairs = zip_longest(sizes.cells[start:end], sample.cells[start:end], fillvalue="")
    return tuple(TableRow(sample.line, pair) for pair in pairs if any(pair))
