"""Measured specimens, beside what Mori-Tanaka predicts for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from microstructures.arrays import Floats
from studies.analyses.fitting import Fit
from studies.output.report import Conclusion
from studies.paper.data.curves import Columns, Curve
from studies.paper.presentation.panels import MEASURED
from studies.paper.presentation.verdicts import is_small


@dataclass(frozen=True, eq=False)
class Specimens:
    columns: Columns  # what tells them apart
    measured: Floats
    predicted: Floats
    origin: Mapping[str, Any]  # the files and keys that they came from

    def curves(self, x: str, y: str) -> tuple[Curve, Curve]:
        """The measurements and the predictions, with the conductivity under the name `y`."""
        numbered = {"specimen": 1 + np.arange(len(self.measured)), **self.columns}
        return (
            Curve("measured", x, y, {**numbered, y: self.measured}),
            Curve("mori_tanaka", x, y, {**numbered, y: self.predicted}),
        )

    @property
    def agreement(self) -> list[str]:
        """The paper's ρ, if the specimens differ, and its E."""
        fit = Fit({}, self.measured, self.predicted, ())
        rho = [] if np.isnan(fit.correlation) else [f"$ρ$ = {fit.correlation:.4f}"]
        return [*rho, f"$E$ = {100 * fit.relative_error:.2f} %"]

    def finding(self, material: str) -> Conclusion:
        error = self.predicted / self.measured - 1
        worst = np.abs(error).argmax()
        return Conclusion(
            f"Mori-Tanaka predicts the measured conductivity of {material}.",
            is_small(error),
            f"Its largest error is {100 * error[worst]:+z.1f} %, for specimen {worst + 1} of "
            f"{len(error)}. The paper's measures are {' and '.join(self.agreement)}.",
        )


def draw_specimens(axes: Axes, measured: Curve, predicted: Curve) -> None:
    axes.plot(*measured.points, marker="D", label="Measured", **MEASURED)
    axes.plot(*predicted.points, "k+", markersize=6, label="Mori-Tanaka")


def draw_correlation(axes: Axes, title: str, specimens: Specimens, unit: str) -> None:
    """With the line of equality and, as in the paper, the line of least squares."""
    x, y = specimens.measured, specimens.predicted
    values = np.r_[x, y]
    margin = 0.08 * max(np.ptp(values), 0.01 * values.max())
    ends = np.array([values.min() - margin, values.max() + margin])
    axes.plot(ends, ends, color="0.5", linestyle=":", label="1:1 line")
    if np.ptp(x) > 0:
        line = np.polynomial.Polynomial.fit(x, y, 1)
        axes.plot(ends, line(ends), color="black", linewidth=0.8, label="Regression")
    axes.plot(x, y, marker="D", **MEASURED)
    axes.set(xlim=ends, ylim=ends, title=f"{title} {', '.join(specimens.agreement)}")
    axes.set(xlabel=f"Measured {unit}", ylabel=f"Mori-Tanaka {unit}")
    axes.legend()
