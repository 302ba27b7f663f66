"""What the user says of a table's columns, and how a reader asks for that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from microstructures import TableError

TO_FILL_IN = "?"


@dataclass(frozen=True)
class Naming:
    """`columns` gives a heading, or a number from 1, for roles such as "x" or "passing".

    What is left out comes from the table's own headings.
    """

    columns: Mapping[str, str | int] = field(default_factory=dict)
    y_axis: Literal["up", "down"] | None = None
    by: Literal["volume", "number"] | None = None

    def names(self, *roles: str) -> bool:
        """Whether the user gives a column for any of these roles."""
        return any(role in self.columns for role in roles)


NO_NAMING = Naming()


class UnclearTableError(TableError):
    """A table that the user must explain. `proposal` holds the keys for that, as far as known."""

    def __init__(self, message: str, proposal: Mapping[str, str | int] | None = None) -> None:
        super().__init__(message)
        self.proposal = dict(proposal or {})
