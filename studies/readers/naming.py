"""What the user says of a table, and how a reader asks for that."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from microstructures import TableError

TO_FILL_IN = "?"
_SETTINGS = ("y_axis", "by", "angle_unit", "spacing")
_NOT_COLUMNS = ("file", "sheet", "radius_scale", *_SETTINGS)


@dataclass(frozen=True)
class Naming:
    """`columns` gives a heading, or a number from 1, for roles such as "x" or "passing".

    What is left out comes from the table's own headings.
    """

    columns: Mapping[str, str | int] = field(default_factory=dict)
    y_axis: Literal["up", "down"] | None = None
    by: Literal["volume", "number"] | None = None
    angle_unit: Literal["deg", "rad"] | None = None
    spacing: float | tuple[float, float] | None = None  # between rows and columns of pixels
    key: str = "table"  # of the case file,
    written: Mapping[str, Any] = field(default_factory=dict)  # and its value there

    @classmethod
    def of(cls, key: str, written: Mapping[str, Any]) -> "Naming":
        """From a line of a case file, such as particles = { file = "a.csv", x = 2, y = 3 }."""
        columns = {k: v for k, v in written.items() if k not in _NOT_COLUMNS}
        return cls(columns, key=key, written=written, **{k: written.get(k) for k in _SETTINGS})

    def names(self, *roles: str) -> bool:
        """Whether the user gives a column for any of these roles."""
        return any(role in self.columns for role in roles)

    def line(self, **changes: Any) -> str:
        """The line of the case file, with these keys set.

        >>> Naming.of("particles", {"file": "a.csv"}).line(y_axis="up")
        'particles = { file = "a.csv", y_axis = "up" }'
        """
        keys = {**self.written, **changes}
        pairs = ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in keys.items())
        return f"{self.key} = {{ {pairs} }}"


NO_NAMING = Naming()


class UnclearTableError(TableError):
    """A table that the user must explain. `proposal` holds the keys for that, as far as known."""

    def __init__(self, message: str, proposal: Mapping[str, str | float] | None = None) -> None:
        super().__init__(message)
        self.proposal = dict(proposal or {})
