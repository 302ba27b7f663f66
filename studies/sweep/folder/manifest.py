"""study.json: which study a folder holds, and whether another may carry on there."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from studies.case.keys.paths import set_value
from studies.case.source import plain
from studies.output.files import as_json, versions
from studies.sweep.definition.axes import canonical_key
from studies.sweep.definition.effort import Effort
from studies.sweep.definition.study import Study

FORMAT_VERSION = 1


def manifest(study: Study) -> dict[str, Any]:
    """The study as JSON gives it back. Tables, images and shapes are there as digests."""
    source = study.case.source
    fixed = plain(source.keys)
    for axis in study.axes:
        set_value(fixed, [family.label for family in study.case.families], axis.key, "swept")
    digests = {
        name: _digests(file.text, study.case.length_unit) for name, file in source.files.items()
    }
    digests |= {name: picture.digests for name, picture in source.pictures.items()}
    for name, digest in sorted((kind.__name__, digest) for kind, digest in study.shapes):
        digests.setdefault(f"the shape {name}", []).append(digest)
    described = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "case": fixed,
        "sweep": {axis.key: axis.values for axis in study.axes},
        "effort": study.effort.model_dump(exclude_unset=True),
        "digests": digests,
        "geometries": study.geometries,
    }
    return json.loads(as_json(described))


def changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Each reason why the rows of the old study do not all belong to the new one."""
    if old["format_version"] != FORMAT_VERSION:
        yield f"its format_version is {old['format_version']}, and not {FORMAT_VERSION}"
    before, now = Effort(**old["effort"]), Effort(**new["effort"])
    if before.estimates_only != now.estimates_only:
        yield "it had no cells" if before.estimates_only else "it had cells, and not only estimates"
    for key in old["sweep"].keys() ^ new["sweep"].keys():
        yield f"{key} {'is no longer' if key in old['sweep'] else 'was not'} swept"
    for key, values in old["sweep"].items():
        kept = set(map(canonical_key, new["sweep"].get(key, values)))
        yield from (f"{key} no longer has {v}" for v in values if canonical_key(v) not in kept)

    was, given = dict(_leaves(old["case"])), dict(_leaves(new["case"]))
    for key in was | given:
        if canonical_key(was.get(key)) != canonical_key(given.get(key)):
            yield f"{key} was {was.get(key, 'not set')}, and is now {given.get(key, 'not set')}"
    for name, digests in old["digests"].items():
        if not set(digests) <= set(new["digests"].get(name, [])):
            yield f"{name} has changed"
    for name, digest in old.get("geometries", {}).items():  # 0.1.0 did not record them
        if new["geometries"].get(name) != digest:
            yield f"the shape of {name} has changed in form or size"

    if now.stages[-1] < before.stages[-1]:
        yield f"it had up to {before.stages[-1]} realizations, and now has {now.stages[-1]}"
    if before.precision and (now.precision or 0) > before.precision:
        yield f"precision was {before.precision}, and is now the looser {now.precision}"


def _digests(table: str, length_unit: str) -> list[str]:
    """Release 0.2.0 ignored the units in a workbook's number formats. Its rows still hold if those
    units convert nothing, so the table also gets the digest that it has without them."""
    without_units = re.sub(rf"(?m)(?<=\d)({length_unit}2?|deg)(?=\t|$)", "", table)
    texts = dict.fromkeys([table, without_units])
    return [hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts]


def _leaves(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        elif key == "inclusions" and not prefix:
            for number, family in enumerate(value, 1):
                place = f"[{number}]" if len(value) > 1 else ""
                yield from _leaves(family, f"inclusions{place}.")
        else:
            yield f"{prefix}{key}", value
