"""Where the specimens of a fit lie along the axis of a plot, and the model between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from microstructures.arrays import Floats
from studies.case import Case


@dataclass(frozen=True, eq=False)
class FittedCurves:
    key: str  # in which the specimens differ. With "", they are numbered.
    case: Case | None  # which has that key
    positions: Floats  # (specimens,)
    by_direction: Mapping[str, Floats] = field(default_factory=dict)  # (points, 2)

    @property
    def is_logarithmic(self) -> bool:
        return bool(self.key and 0 < 20 * self.positions.min() <= self.positions.max())
