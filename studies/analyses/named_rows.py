"""The rows that a result prints, as its attributes."""

from typing import TYPE_CHECKING

from microstructures.arrays import Floats
from studies.output.text_table import PrintsAsTable


def _entry(row: int, column: int) -> property:
    def value(result: "NamedRows") -> float:
        if column >= len(result.conductivity):
            raise AttributeError("A 2D result has no z. See conductivity_along_fibres.")
        return float(result.conductivity[row, column])

    return property(value)


class NamedRows(PrintsAsTable):
    """A result that has each row of its table as an attribute, in W/(m K)."""

    if TYPE_CHECKING:

        @property
        def conductivity(self) -> Floats: ...
        @property
        def lower(self) -> Floats: ...
        @property
        def upper(self) -> Floats: ...

    k_xx, k_yy, k_zz = _entry(0, 0), _entry(1, 1), _entry(2, 2)
    k_xy, k_xz, k_yz = _entry(0, 1), _entry(0, 2), _entry(1, 2)

    @property
    def mean(self) -> float:
        return float(self.conductivity.diagonal().mean())

    @property
    def mean_lower(self) -> float:
        return float(self.lower.diagonal().mean())

    @property
    def mean_upper(self) -> float:
        return float(self.upper.diagonal().mean())
