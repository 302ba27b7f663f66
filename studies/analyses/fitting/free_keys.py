"""The keys that a fit varies.

The unknowns are x = ln(value / start), one for each key. So every value stays above zero, and an
error in x is a relative error of the value.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.case import Case, CaseError, located
from studies.case.families.materials import CONDUCTANCE_KEYS, MATERIAL_KEYS
from studies.case.keys.paths import owner_and_path

_USUAL_CONDUCTANCE = 1e7  # W/(m² K): where the search starts if the case gives none


@dataclass(frozen=True, eq=False)
class FreeKeys:
    names: Sequence[str]  # as they were typed
    paths: Sequence[tuple[str, str]]  # the owner of each, and the key in that
    start: Floats

    @classmethod
    def of(cls, names: Sequence[str], case: Case, specimens: Sequence[Case]) -> Self:
        labels = [family.label for family in case.families]
        start = np.array([_start(case, specimens, name) for name in names])
        return cls(names, [owner_and_path(name, labels) for name in names], start)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def are_materials(self) -> Flags:
        """Whether each is a conductivity or a conductance. No composite loses by a higher one."""
        return np.array([is_material(path) for _, path in self.paths], bool)

    def values(self, x: Floats) -> dict[str, float]:
        with np.errstate(over="ignore"):
            return dict(zip(self.names, (self.start * np.exp(x)).tolist(), strict=True))


def is_material(path: str) -> bool:
    return path in (*MATERIAL_KEYS, "axial_conductivity")


def _start(case: Case, specimens: Sequence[Case], key: str) -> float:
    value = case.value(key)
    if any(specimen.value(key) != value for specimen in specimens):
        raise CaseError(f"{key} is free, and also a column of the measurements. Choose one.")
    if key.rpartition(".")[2] in CONDUCTANCE_KEYS and value in (None, np.inf):
        return _USUAL_CONDUCTANCE
    if value is None:
        specimens[0].with_values({key: 0.5})  # A misspelt key gets a better message from this.
    with located(case.source.name):
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < np.inf:
            raise CaseError(
                f"{key} is free, so it needs a starting value. Set it to a finite number above "
                "zero."
            )
    return float(value)
