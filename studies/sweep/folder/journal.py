"""journal.jsonl: the record of a study, from which its tables are made.

It has one line of JSON for each outcome, and is only ever appended to. A line that was cut short
does not parse, and its row is solved again.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from studies.output.files import append_text
from studies.sweep.definition.axes import canonical_key, first_release_key
from studies.sweep.definition.study import Study
from studies.sweep.records import SENSITIVITY, AllSchemes, Estimate, Outcome, Record, Row, findings

_BEFORE_ROWS_HAD_VERSIONS = "0.1.0"


def read_journal(path: Path, study: Study) -> Iterator[Outcome]:
    """What earlier runs have found. Their failures are left out, to be tried again."""
    if not path.exists():
        return
    points: dict[str, int] = {}
    with path.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError, KeyError):  # a damaged line
                values, found = json.loads(line)
                record = _record(found)
                if not record.message:
                    points = points or _points_by_key(study)
                    yield points[canonical_key(values)], record


def add_to_journal(path: Path, study: Study, outcomes: Sequence[Outcome]) -> None:
    """When this returns, the outcomes are on the disk."""
    lines = (
        f"[{canonical_key(study.values(point))}, {json.dumps(findings(record))}]\n"
        for point, record in outcomes
    )
    append_text(path, "".join(lines), durably=True)


def _points_by_key(study: Study) -> dict[str, int]:
    """The points by their keys in the journal, and by those of 0.1.0 where these are unique."""
    every = [study.values(point) for point in range(len(study))]
    points = {canonical_key(values): point for point, values in enumerate(every)}
    if study.shapes:
        earlier = [first_release_key(values) for values in every]
        times = Counter(earlier)
        points |= {key: point for point, key in enumerate(earlier) if times[key] == 1}
    return points


def _record(found: dict[str, Any]) -> Record:
    if "tensors" in found:
        return AllSchemes(**found)
    if "realization" not in found:
        return Estimate(**found)
    found.setdefault("version", _BEFORE_ROWS_HAD_VERSIONS)
    for column in ("contacts", "spans_x", "spans_y"):  # in 0.1.0, particles could not overlap
        found.setdefault(column, 0)
    names = [name for name in found if name.startswith(SENSITIVITY)]
    shares = {name.removeprefix(SENSITIVITY): found.pop(name) for name in names}
    return Row({}, **found, sensitivities=shares)
