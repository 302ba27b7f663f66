"""The swept keys of a study, and the values that each takes."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from microstructures import Shape
from studies.case import CaseError, located, suggestion
from studies.case.errors import shown
from studies.sweep.definition.shape_digests import geometry_digest, is_built_in

MOST_ROWS = 1_000_000

_RANGE_KEYS = ("from", "to", "count", "spacing")
_FIX = "Give a list such as [1, 3, 9], or a range such as { from = 1, to = 9, count = 5 }."


@dataclass(frozen=True)
class Axis:
    """One swept key of a study, with its values.

    Attributes
    ----------
    key : str
        The dotted key as it was typed, such as "inclusions.radius".
    values : tuple
        The values in the order given, in the key's own unit. A range is written out.

    Examples
    --------
    >>> Axis("inclusions.radius", (1.0, 2.0)).is_numeric
    True
    """

    key: str
    values: tuple[Any, ...]

    @property
    def is_numeric(self) -> bool:
        """Whether every value is a single number."""
        return all(map(is_number, self.values))


def read_axes(table: Mapping[str, Any], prefix: str = "") -> Iterator[Axis]:
    """An axis for each key. TOML nests a dotted key that has no quotes, so those are joined.

    >>> next(read_axes({"cell.size": {"from": 0.1, "to": 10, "count": 3, "spacing": "log"}}))
    Axis(key='cell.size', values=(0.1, 1.0, 10.0))
    """
    for name, given in table.items():
        key = f"{prefix}{name}"
        if isinstance(given, Mapping) and given and not _is_range(key, given):
            yield from read_axes(given, f"{key}.")
        else:
            with located(f"sweep: {key}"):
                values = _values(given)
            yield Axis(key, values)


def canonical_key(value: Any) -> str:
    """Text that is the same for values that mean the same, such as 3 and 3.0, and only for them."""
    if type(value) is float and math.isfinite(value):
        return repr(value)  # as JSON has it, but faster for a long range
    return json.dumps(_with_floats(value), sort_keys=True, ensure_ascii=False, default=_object_key)


def first_release_key(value: Any) -> str:
    """The key that folders of 0.1.0 hold, in which different shapes may look the same."""
    return json.dumps(_with_floats(value), sort_keys=True, ensure_ascii=False, default=repr)


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _is_range(key: str, table: Mapping[str, Any]) -> bool:
    return "from" in table or "to" in table or ("." in key and is_number(table.get("count")))


def _values(given: Any) -> tuple[Any, ...]:
    values = _range(given) if isinstance(given, Mapping) and given else given
    if not isinstance(values, list | range) or not values:
        raise CaseError(f"{shown(given)} is not a set of values. {_FIX}")
    value, times = Counter(map(canonical_key, values)).most_common(1)[0]
    if times > 1:
        raise CaseError(f"the value {value[:60]} appears {times} times. Give each value once.")
    return tuple(values)


def _range(table: Mapping[str, Any]) -> list[float]:
    for key in table:
        if key not in _RANGE_KEYS:
            raise CaseError(f"{key} is not a key of a range. {suggestion(key, _RANGE_KEYS)}")
    for key in _RANGE_KEYS[:3]:
        if not (is_number(table.get(key)) and abs(table[key]) < 1e300):
            raise CaseError(f"the range needs a finite number for {key}. {_FIX}")
    start, stop, count = table["from"], table["to"], table["count"]
    spacing = table.get("spacing", "linear")
    if count % 1 or not 2 <= count <= MOST_ROWS:
        raise CaseError(f"count is {count}. Give a whole number from 2 to {MOST_ROWS:,}.")
    if spacing not in ("linear", "log"):
        raise CaseError(f'spacing is {shown(spacing)}. Give "linear" or "log".')
    if spacing == "log" and min(start, stop) <= 0:
        raise CaseError('spacing = "log" needs from and to above zero. Give a list to include 0.')
    spaced = np.geomspace if spacing == "log" else np.linspace
    # Rounded, so that 0.3 is 0.3, and a finer range holds the very values of a coarser one.
    inner = [float(f"{value:.12g}") for value in spaced(start, stop, int(count))[1:-1]]
    return [float(start), *inner, float(stop)]


def _object_key(value: object) -> str:
    if isinstance(value, Shape) and not is_built_in(value):
        return f"{value!r} {geometry_digest(value)}"
    return repr(value)


def _with_floats(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_floats(item) for item in value]
    return float(value) if type(value) is int and abs(value) < 2**53 else value
