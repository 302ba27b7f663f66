"""The plots of a fit."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from microstructures.arrays import Floats
from microstructures.drawing import COLOURS, MARKERS, UNITS, new_figure, plain, styled
from studies.output.labels import unit_of
from studies.plots.fitted_curves import FittedCurves
from studies.plots.words import key_in_words

_HEIGHT = 3.4  # inches
_REACH: dict[str, Any] = {"linewidth": 7, "alpha": 0.2}


class Comparison(Protocol):
    """What the plots need of a `studies.Fit`."""

    @property
    def parameters(self) -> Mapping[str, object]: ...
    @property
    def _model_name(self) -> str: ...
    @property
    def dimension(self) -> int: ...
    @property
    def directions(self) -> Sequence[str]: ...
    @property
    def uncertainty(self) -> Floats | None: ...
    @property
    def reachable(self) -> Floats | None: ...
    @property
    def _curves(self) -> Callable[[], FittedCurves] | None: ...
    @property
    def measured(self) -> Floats: ...
    @property
    def predicted(self) -> Floats: ...
    @property
    def correlation(self) -> float: ...
    @property
    def relative_error(self) -> float: ...


@styled()
def plot_fit(fit: Comparison) -> Figure:
    """Predictions against measurements, and the data with the fitted curve and its reach.

    Parameters
    ----------
    fit : studies.Fit
        The result of `studies.fit`. Its conductivities are in W/(m K).

    Returns
    -------
    matplotlib.figure.Figure
        Two panels, with ρ and E in the title of the first.

    Examples
    --------
    >>> import studies
    >>> keys = {"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 3}]}
    >>> specimens = {"inclusions.volume_fraction": [0.4], "measured": [1.53]}
    >>> plot_fit(studies.fit(studies.make_case(keys), specimens)).axes[0].get_title("left")
    'E = 2.00 %'
    """
    figure, (correlation, data) = new_figure(columns=2, height=_HEIGHT)
    draw_correlation(fit, correlation)
    _draw_data(fit, data)
    return figure


@styled()
def draw_correlation(fit: Comparison, axes: Axes) -> Axes:
    """Predictions against measurements, with the line on which they would be equal."""
    values = np.r_[fit.measured, fit.predicted]
    margin = 0.08 * max(np.ptp(values), 0.01 * values.max())
    ends = (values.min() - margin, values.max() + margin)
    axes.plot(ends, ends, color="0.5", linewidth=0.8, label="equal")
    axes.plot(fit.measured, fit.predicted, "o", label="specimens")
    axes.set(xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel="Measured conductivity, W/(m K)", ylabel=f"{fit._model_name}, W/(m K)")
    rho = "" if np.isnan(fit.correlation) else f"ρ = {fit.correlation:.4f}, "
    axes.set_title(f"{rho}E = {100 * fit.relative_error:.2f} %")
    axes.legend(loc="upper left")
    return axes


def _draw_data(fit: Comparison, axes: Axes) -> None:
    count = len(fit.measured)
    curves = fit._curves() if fit._curves else FittedCurves("", None, 1.0 + np.arange(count))
    directions = np.array(fit.directions or ["mean"] * count)
    reach = fit.reachable if fit.parameters else None
    bottom, top = _range_shown(fit, reach)

    legend = []
    for direction, colour, marker in zip(sorted(set(directions)), COLOURS, MARKERS, strict=False):
        own = directions == direction
        x, order = curves.positions[own], curves.positions[own].argsort()
        if reach is not None:
            axes.vlines(x, *reach[own].clip(bottom, top).T, color=colour, **_REACH)
        if direction in curves.by_direction:
            axes.plot(*curves.by_direction[direction].T, color=colour)
        else:
            axes.plot(x[order], fit.predicted[own][order], "_-", color=colour, markersize=12)
        errors = None if fit.uncertainty is None else fit.uncertainty[own]
        axes.errorbar(x, fit.measured[own], errors, fmt=marker, color=colour)
        label = "measured" if direction == "mean" else f"measured along {direction}"
        legend.append(Line2D([], [], color=colour, marker=marker, linestyle="", label=label))
    legend.append(Line2D([], [], color="0.3", label=fit._model_name))
    if reach is not None:
        legend.append(Line2D([], [], color="0.3", label="reachable range", **_REACH))

    axes.set(xlabel=_axis_label(curves), ylabel="Conductivity, W/(m K)", ylim=(bottom, top))
    axes.set_xscale("log" if curves.is_logarithmic else "linear")
    if not curves.key:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_title("Fibres (2D)" if fit.dimension == 2 else "Particles (3D)")
    axes.legend(handles=legend, loc="upper left", ncols=2, columnspacing=1, frameon=True)


def _range_shown(fit: Comparison, reach: Floats | None) -> tuple[float, float]:
    """The data, and as much of the reachable range as leaves them readable."""
    values = np.r_[fit.measured, fit.predicted]
    spread = max(np.ptp(values), 0.2 * values.max())
    if reach is not None:
        values = np.r_[values, reach.ravel().clip(values.min() - spread, values.max() + spread)]
    margin = 0.06 * max(np.ptp(values), spread)
    return max(values.min() - margin, 0), values.max() + 4 * margin  # with room for the legend


def _axis_label(curves: FittedCurves) -> str:
    """Such as "Volume fraction of the fibres"."""
    if not (curves.key and curves.case):
        return "Specimen"
    unit = unit_of(curves.key, UNITS.get(curves.case.length_unit, curves.case.length_unit))
    return plain(key_in_words(curves.case, curves.key) + f", {unit}" * bool(unit))
