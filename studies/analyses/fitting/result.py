"""What a fit found, and how it is printed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.analyses.fitting.model import MODEL_NAMES
from studies.output.labels import MODELLED, counted
from studies.output.text_table import TextTable
from studies.plots.fitted_curves import FittedCurves

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Parameter:
    """In the unit of its key. The error is inf if the data leave it open, and NaN if unknown.

    If the data give only a limit, the interval ends at 0 or at inf. The value is then merely the
    best fit, or NaN if that is 0 or inf too.
    """

    value: float
    standard_error: float
    interval: tuple[float, float]  # 95 %
    limit: str | None = None  # "at least" or "at most"


def limit_in_words(parameter: Parameter) -> str:
    """Such as "at least 2.1e+07", or "" if no limit is known."""
    end = parameter.interval[parameter.limit == "at most"]
    return f"{parameter.limit} {end:.3g}" if parameter.limit and not np.isnan(end) else ""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` found. It prints as tables.

    Attributes
    ----------
    parameters : mapping
        For each free key, its `value`, `standard_error` and 95 % `interval`, in the unit of that
        key. If the data give only a `limit`, which is "at least" or "at most", quote the finite end
        of the interval. The value is then merely the best fit, or NaN if there is none.
    measured, predicted : ndarray
        One conductivity for each specimen, in W/(m K).
    warnings : tuple of str
        What the data do not determine, and other reasons for care.
    model : str
        The key of a scheme, or "cells".
    dimension : int
        2 for fibres, or 3 for particles.
    realizations : int
        The number of cells for each specimen. It is 0 for a scheme.
    directions : tuple of str
        For each specimen "x", "y", "z", or "mean" for the mean over all directions.
    uncertainty : ndarray or None
        The standard deviations of the measurements, if they were given.
    reachable : ndarray
        The lowest and the highest conductivity (specimens, 2) that the free keys can give.

    Examples
    --------
    >>> from studies import fit
    >>> case = {"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 3}]}
    >>> found = fit(case, {"inclusions.volume_fraction": [0.4], "measured": [1.53]})
    >>> print(f"{found.predicted[0]:.2f} {found.relative_error:.2f}")
    1.50 0.02
    """

    parameters: Mapping[str, Parameter]
    measured: Floats
    predicted: Floats
    warnings: tuple[str, ...]
    model: str = "mori_tanaka"
    dimension: int = 3
    realizations: int = 0
    directions: tuple[str, ...] = ()
    uncertainty: Floats | None = None
    reachable: Floats | None = None
    _curves: Callable[[], FittedCurves] | None = None  # computed only for a plot
    _inputs: tuple[Path, ...] = ()  # the files that a plot must not replace

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self.summaries))

    def _repr_html_(self) -> str:
        return "".join(summary.html() for summary in self.summaries)

    @property
    def correlation(self) -> float:
        """Pearson's ρ, or NaN if the specimens do not differ."""
        if np.ptp(self.measured) == 0 or np.ptp(self.predicted) == 0:
            return np.nan
        return float(mt.correlation(self.measured, self.predicted))

    @property
    def relative_error(self) -> float:
        """The paper's E = √(Σ (measured − predicted)² / Σ predicted²), as a fraction."""
        return float(mt.relative_error(self.measured, self.predicted))

    @property
    def _model_name(self) -> str:
        """The model, as tables and plots name it."""
        return MODEL_NAMES[self.model]

    @property
    def summaries(self) -> list[TextTable]:
        """The tables that are printed: the free keys, if any, and the specimens."""
        columns = {"specimen": [str(number + 1) for number in range(len(self.measured))]}
        if set(self.directions) - {"mean"}:
            columns["direction"] = list(self.directions)
        columns |= {
            "measured": [f"{value:.6g}" for value in self.measured],
            self._model_name: [f"{value:#.5g}" for value in self.predicted],
            "its error": [f"{100 * (r - 1):+z.2f} %" for r in self.predicted / self.measured],
        }
        if self.parameters and self.reachable is not None:
            columns["reachable"] = [f"{low:.4g} to {high:.4g}" for low, high in self.reachable]
        rho = "" if np.isnan(self.correlation) else f"ρ = {self.correlation:.5f}, "
        notes = [f"{rho}E = {100 * self.relative_error:.3f} %.", MODELLED[self.dimension]]
        if self.realizations:
            notes.append(f"Each specimen is represented by {counted(self.realizations, 'cell')}.")
        specimens = TextTable(tuple(columns), tuple(zip(*columns.values(), strict=True)), notes)
        fitted = TextTable(
            ("key", "value", "standard error", "95 % interval"),
            tuple((key, *_table_entries(parameter)) for key, parameter in self.parameters.items()),
        )
        return [fitted, specimens] if self.parameters else [specimens]

    def plot(self, ax: "Axes | str | Path | None" = None) -> "Axes":
        """Draw the fit. A notebook shows what this returns.

        Parameters
        ----------
        ax : matplotlib Axes, str or Path, optional
            Axes for the predictions against the measurements, or a PNG, PDF or SVG file to write.
            A new figure also shows the data with the fitted curve and the reachable range.

        Returns
        -------
        Axes
            Those of the predictions against the measurements, with ρ and E in the title.

        Examples
        --------
        >>> from studies import fit
        >>> case = {"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 3}]}
        >>> found = fit(case, {"inclusions.volume_fraction": [0.4], "measured": [1.53]})
        >>> found.plot().get_title("left")
        'E = 2.00 %'
        """
        from studies.plots.fit import draw_correlation, plot_fit
        from studies.plots.saving import draw_into

        def draw(given: "Axes | None") -> "Axes":
            return draw_correlation(self, given) if given else plot_fit(self).axes[0]

        return draw_into(ax, draw, self._inputs)

    def record(self) -> dict[str, Any]:
        """Collect the result as `kapitza fit --json` prints it.

        Returns
        -------
        dict
            Arrays and plain values, in the units of the attributes.

        Examples
        --------
        >>> from studies import fit
        >>> case = {"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 3}]}
        >>> found = fit(case, {"inclusions.volume_fraction": [0.4], "measured": [1.53]})
        >>> round(found.record()["E"], 3)
        0.02
        """
        return {
            "parameters": {key: vars(parameter) for key, parameter in self.parameters.items()},
            "model": self.model,
            "dimension": self.dimension,
            "realizations": self.realizations,
            "rho": self.correlation,
            "E": self.relative_error,
            "measured": self.measured,
            "predicted": self.predicted,
            "directions": self.directions,
            "reachable": self.reachable,
            "warnings": self.warnings,
        }


def _table_entries(parameter: Parameter) -> tuple[str, str, str]:
    """The value, to the second digit of its error; that error; and the interval."""
    value, error = parameter.value, parameter.standard_error
    if np.isinf(error):
        return "not determined", "", limit_in_words(parameter)
    if np.isnan(error):
        return f"{value:.6g}", "unknown", ""
    first_decade = np.floor(np.log10(value))
    last_decade = np.floor(np.log10(max(error, 1e-6 * value))) - 1
    digits = max(2, int(first_decade - last_decade) + 1)
    best, low, high = (
        f"{number:#.{digits}g}".rstrip(".") for number in (value, *parameter.interval)
    )
    return best, f"{error:#.2g}".rstrip("."), f"{low} to {high}"
