"""The columns of summary.csv in a sweep of estimates, from the tensors of the schemes."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

import mt
from microstructures.arrays import Floats, Integers
from studies.mean_field.schemes import SCHEMES, broken_bounds, skew

_COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
_UNSYMMETRIC = "Mori-Tanaka's tensor is unsymmetric, and the table has its symmetric part."
_OUTSIDE = "Mori-Tanaka is outside the bounds, so no real composite has this conductivity."


class EstimateTable:
    """A column for each scheme's mean over all directions, and for components where they differ."""

    def __init__(self, points: int) -> None:
        self._points = points
        self._columns: dict[str, Floats] = {"mori_tanaka": np.full(points, np.nan)}
        self.messages, self.warnings = [""] * points, [""] * points

    def add(self, points: Integers, tensors: Mapping[str, Floats], accuracy: float) -> None:
        """Enter the tensors (points, d, d) of each scheme, which have this relative accuracy."""
        for name, stack in tensors.items():
            for suffix, values in _mean_and_components(stack, accuracy).items():
                if name + suffix not in self._columns:
                    self._columns[name + suffix] = np.full(self._points, np.nan)
                self._columns[name + suffix][points] = values
        estimate = tensors["mori_tanaka"]
        self.warn(points[skew(estimate, accuracy) > 0], _UNSYMMETRIC)
        broken = broken_bounds(estimate, tensors, accuracy).values()
        self.warn(points[np.any([np.zeros(len(points), bool), *broken], axis=0)], _OUTSIDE)

    def warn(self, points: Integers, warning: str) -> None:
        self.note(points, warning)
        for point in points.tolist():
            self.warnings[point] = f"{self.warnings[point]} {warning}".lstrip()

    def note(self, points: Integers, message: str) -> None:
        for point in points.tolist():
            self.messages[point] = f"{self.messages[point]} {message}".lstrip()

    def columns(self) -> dict[str, Floats]:
        """The means in the order of `kapitza estimate`, and then the components."""
        means = {name: self._columns[name] for name in SCHEMES if name in self._columns}
        components = {}
        for name, mean in means.items():
            for component in _COMPONENTS:
                if (values := self._columns.get(f"{name}_{component}")) is not None:
                    # No component was entered at points where it follows from the mean.
                    implied = mean if component[0] == component[1] else 0 * np.abs(mean)
                    components[f"{name}_{component}"] = np.where(np.isnan(values), implied, values)
        return means | components


def _mean_and_components(tensors: Floats, accuracy: float) -> dict[str, Floats]:
    """By the suffix of their column."""
    dimension = tensors.shape[-1]
    mean = mt.isotropic_part(tensors)
    deviator = (tensors + tensors.mT) / 2 - mt.isotropic(mean, dimension)
    is_significant = np.abs(deviator) > accuracy * np.abs(mean)[:, None, None]
    columns = {"": mean}
    if is_significant.any():
        columns |= {f"_{'xyz'[i] * 2}": tensors[:, i, i] for i in range(dimension)}
    for i, j in combinations(range(dimension), 2):
        if is_significant[:, i, j].any():
            columns[f"_{'xyz'[i]}{'xyz'[j]}"] = deviator[:, i, j]
    return columns
