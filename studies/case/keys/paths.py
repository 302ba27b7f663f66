"""Dotted keys, such as "fibres.coating.thickness", as paths into the keys of a case."""

from collections.abc import Sequence
from typing import Any

from studies.case.errors import CaseError, closest
from studies.case.keys.case_file import CaseKeys

# The first part of a key is one of these or a family, so no family can have such a name.
RESERVED = tuple(name for name in CaseKeys.model_fields if name != "inclusions")


def set_value(keys: dict[str, Any], labels: Sequence[str], key: str, value: Any) -> None:
    """Set a key in place. A table on the way is made if it is not there."""
    table, (*parents, last) = _start(keys, labels, key)
    for parent in parents:
        table = table.setdefault(parent, {})
        if not isinstance(table, dict):
            raise CaseError(f"{key} is not a key: in this case, {parent} is not a table.")
    table[last] = value


def get_value(keys: dict[str, Any], labels: Sequence[str], key: str) -> Any:
    """The value of a key, or None if the case does not set it."""
    value: Any
    value, steps = _start(keys, labels, key)
    for step in steps:
        value = value.get(step) if isinstance(value, dict) else None
    return value


def owner_and_path(key: str, labels: Sequence[str]) -> tuple[str, str]:
    """The label of the family or the name of the table that a key belongs to, and the rest of it.

    >>> owner_and_path("inclusions[2].coating.thickness", ["pores", "fibres"])
    ('fibres', 'coating.thickness')
    """
    keys: dict[str, Any] = {"inclusions": [{} for _ in labels]}
    set_value(keys, labels, key, None)
    tables = dict(zip(labels, keys.pop("inclusions"), strict=True)) | keys
    steps, table = [], {owner: table for owner, table in tables.items() if table != {}}
    while table:
        ((step, table),) = table.items()
        steps.append(step)
    return steps[0], ".".join(steps[1:])


def _start(
    keys: dict[str, Any], labels: Sequence[str], key: str
) -> tuple[dict[str, Any], list[str]]:
    """The table in which a key starts, and its steps from there."""
    starts = {f"inclusions[{index + 1}]": index for index in range(len(labels))}
    starts |= {"inclusions": 0} if len(labels) == 1 else {}
    starts |= {label.casefold(): index for index, label in enumerate(labels)}
    typed = key.casefold()
    for start in sorted(starts, key=len, reverse=True):
        if typed.startswith(f"{start}."):
            return keys["inclusions"][starts[start]], key.split(".")[start.count(".") + 1 :]
    first, *rest = typed.split(".")
    if first in RESERVED:
        return keys, [first, *rest]
    owners = [*labels, "matrix", "cell", "packing", "solver"]
    owner = closest(first, owners) if rest else None
    likely = ".".join([owner, *rest] if owner else [labels[0], *(rest or [first])])
    raise CaseError(
        f"{key} is not a key. Did you mean {likely}? A key starts with one of {', '.join(owners)}."
    )
