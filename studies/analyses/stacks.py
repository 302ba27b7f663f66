"""The slices of a stack of images, each solved in 2D, with their mean and their spread."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import fem
from microstructures import MeshError
from microstructures.arrays import Floats
from studies.analyses.bounds_table import bracketed
from studies.analyses.named_rows import NamedRows
from studies.case import Case, located
from studies.case.geometry.base import Progress
from studies.case.sensitivities import in_words, mean_shares
from studies.output.labels import counted
from studies.output.text_table import TextTable
from studies.output.warnings import distinct

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOT_3D = (
    "The mean of 2D slices is not the conductivity of the 3D material. There heat also flows from "
    "slice to slice, so it conducts better, unless all slices are alike."
)
_OF_THE_CASE = ("tolerance", "size", "length_unit", "boundary", "format_version", "versions")
_MEANS = ("volume_fraction", "mori_tanaka", "half_pixel_range")


@dataclass(frozen=True, eq=False, repr=False)
class StackResult(NamedRows):
    """What `solve` found for several slices of a stack. It prints as a table.

    Attributes
    ----------
    conductivity, lower, upper
        The means (2, 2) of the slices' tensors and of their bounds, in W/(m K). They are not those
        of the 3D material.
    k_xx, k_yy, k_xy, mean, mean_lower, mean_upper, volume_fraction
        As in a `Result`, for the mean of the slices.
    spread
        The standard deviation (2, 2) between the slices. NaN for a single one.
    gap
        The largest relative width of a slice's bounds.
    slices
        For each slice, a dictionary with its number as "slice", and its `Result.record()`.
    case, warnings
        What was solved, and every warning about it.

    Examples
    --------
    >>> from studies import solve
    >>> stack = np.arange(2)[:, None, None] * np.ones((8, 8), int)
    >>> matrix, filler = {"conductivity": 1, "pixels": 0}, {"conductivity": 3, "pixels": 1}
    >>> keys = {"cell": {"image": stack, "slice": "all"}, "matrix": matrix, "inclusions": [filler]}
    >>> print(f"{solve(keys).conductivity[0, 0]:.2f}")
    2.00
    """

    case: Case
    slices: list[dict[str, Any]]
    warnings: list[str]

    @property
    def conductivity(self) -> Floats:
        return self._each("conductivity").mean(axis=0)

    @property
    def lower(self) -> Floats:
        return self._each("lower").mean(axis=0)

    @property
    def upper(self) -> Floats:
        return self._each("upper").mean(axis=0)

    @property
    def gap(self) -> float:
        return float(self._each("gap").max())

    @property
    def volume_fraction(self) -> float:
        return float(self._each("volume_fraction").mean())

    @property
    def spread(self) -> Floats:
        if len(self.slices) < 2:
            return np.full((2, 2), np.nan)
        with np.errstate(invalid="ignore"):  # A perfect conductor may span a slice.
            return self._each("conductivity").std(axis=0, ddof=1)

    @property
    def sensitivities(self) -> dict[str, float]:
        """As for one slice: each key's share of the thermal resistance of the mean."""
        weights = self._each("conductivity").trace(axis1=1, axis2=2)
        return mean_shares([each["sensitivities"] for each in self.slices], weights.tolist())

    @property
    def notes(self) -> list[str]:
        """Sentences on what the mean stands for."""
        return [_NOT_3D]

    @property
    def summary(self) -> TextTable:
        """The table that is printed."""
        fractions = self._each("volume_fraction")
        rows = [
            _row(str(s["slice"]), s["volume_fraction"], s["conductivity"], s["lower"], s["upper"])
            for s in self.slices
        ]
        rows.append(_row("mean", fractions.mean(), self.conductivity, self.lower, self.upper))
        if len(self.slices) > 1:
            spreads = (f"{value:.2g}" for value in self.spread.diagonal())
            rows.append(("standard deviation", f"{fractions.std(ddof=1):.2g}", *spreads, "", ""))
        header = ("slice", "volume fraction", "k_xx", "k_yy", "lower", "upper")
        about = (
            f"{counted(len(self.slices), 'slice')}, in W/(m K). The bounds are on the mean of k_xx "
            "and k_yy."
        )
        return TextTable(header, rows, (about, *self.notes, *in_words(self.sensitivities)))

    def plot(self, ax: "Axes | str | Path | None" = None) -> "Axes":
        """Draw k_xx and k_yy against the number of the slice, on these axes or into this file."""
        from studies.plots.saving import draw_into
        from studies.plots.slices import plot_slices

        draw = partial(plot_slices, self._each("slice"), self._each("conductivity"))
        return draw_into(ax, draw, self.case.source.paths)

    def record(self) -> dict[str, Any]:
        """Collect the result as `kapitza solve --json` prints it."""
        known = [key for key in _MEANS if all(s[key] is not None for s in self.slices)]
        return {
            "conductivity": self.conductivity,
            "lower": self.lower,
            "upper": self.upper,
            "gap": self.gap,
            "spread": self.spread,
            **{key: self._each(key).mean(axis=0) if key in known else None for key in _MEANS},
            "sensitivities": self.sensitivities,
            "notes": self.notes,
            "warnings": self.warnings,
            **{key: self.slices[0][key] for key in _OF_THE_CASE},
            "slices": [{k: v for k, v in s.items() if k not in _OF_THE_CASE} for s in self.slices],
        }

    def _each(self, key: str) -> Floats:
        return np.array([each[key] for each in self.slices])


def solve_slices(
    case: Case, record_of: Callable[[Case], dict[str, Any]], progress: Progress | None
) -> StackResult:
    """Only the record of each slice is kept, because a scan may have thousands."""
    numbers, slices = case.geometry.slices, []
    for done, number in enumerate(numbers):
        if progress:
            progress(f"Slice {number}; {done} of {len(numbers)} are done.")
        try:
            with located(f"slice {number}"):
                record = record_of(case.with_values({"cell.slice": number}))
        except (fem.ToleranceError, MeshError) as error:
            # The solution that a ToleranceError holds is not that of the stack, so it is dropped.
            raise type(error)(f"Slice {number}: {error}") from None
        slices.append({"slice": number, **record})
    return StackResult(case, slices, distinct(case.warnings, *(s["warnings"] for s in slices)))


def _row(name: str, fraction: float, best: Floats, lower: Floats, upper: Floats) -> tuple[str, ...]:
    k_xx, k_yy = (bracketed(best[i, i], lower[i, i], upper[i, i])[0] for i in (0, 1))
    bounds = bracketed(*(tensor.trace() / 2 for tensor in (best, lower, upper)))[1:]
    return (name, f"{fraction:.4f}", k_xx, k_yy, *bounds)
