"""The plots of a sweep that solves cells."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm

from microstructures.arrays import Floats, Integers
from studies.sweep.definition.study import Study
from studies.sweep.drawing.arrangement import Arrangement
from studies.sweep.drawing.coinciding import keep_visible
from studies.sweep.drawing.panels import (
    CONDUCTIVITY,
    INFINITE,
    SELECTION,
    Plot,
    add_legends,
    axes_for,
    each_series,
    figure_of,
    legend_entry,
    scale_to_fit,
)
from studies.sweep.records import Summary

_ERROR = "Error of Mori-Tanaka, %"
_OF_DISTRIBUTION = "Mori-Tanaka for the distribution"
_OF_CELLS = "Mori-Tanaka for the cells' own particles"
_SERIES = "Series formula"
# The two estimates often coincide. So that of the cells lies below the other, and around it.
_PALE_BAND: dict[str, Any] = {"linewidth": 4, "alpha": 0.25, "zorder": 1.5}
_ERROR_LEVELS = (-20, -10, -5, -2, -1, 1, 2, 5, 10, 20)
_FEWEST_VALUES_OF_A_MAP = 5
_AS_GOOD_AS_INFINITE = 1e6  # per cent, so that such an error gets the last colour of a map


def _conductivity(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    is_continuous = has_infinite = False
    for series in each_series(arrangement, panels, CONDUCTIVITY):
        is_continuous = series.is_continuous
        series.with_interval(series["mean"], series["ci_low"], series["ci_high"], style="")
        has_infinite |= series.mark_infinite("mean")
        for column, look in _looks_of_estimates(is_continuous).items():
            series.line(series[column], **look)
        series.line(series["series"], **_looks_of_estimates(is_continuous)["mori_tanaka"])
    scale_to_fit(panels, np.array([point.mean for point in summary]))
    of_distribution, of_cells = _looks_of_estimates(is_continuous).values()
    kinds = [legend_entry("Numerical solution", marker="o")]
    if has_infinite:
        kinds.append(legend_entry("Numerical solution: infinite", **INFINITE))
    if np.isfinite([point.mori_tanaka for point in summary]).any():
        kinds.append(legend_entry(_OF_DISTRIBUTION, **of_distribution))
        kinds.append(legend_entry(_OF_CELLS, **of_cells))
    if _has_series_formula(study, summary):
        kinds.append(legend_entry(_SERIES, **of_distribution))
    keep_visible(panels)
    add_legends(arrangement, panels, kinds)
    return panels


def _looks_of_estimates(is_continuous: bool) -> dict[str, dict[str, Any]]:
    if is_continuous:
        return {
            "mori_tanaka": {"style": "--", "marker": ""},
            "mori_tanaka_cell": {"style": "-", "marker": "", **_PALE_BAND},
        }
    return {
        "mori_tanaka": {"style": "", "marker": "_", "markersize": 14},
        "mori_tanaka_cell": {"style": "", "marker": "x"},
    }


def _error(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    if _suits_a_map(arrangement):
        _error_map(arrangement, panels)
        return panels
    is_continuous = arrangement.along.is_numeric and len(arrangement.along.values) > 1
    solid = "-" if is_continuous else ""
    of_cells = _looks_of_estimates(is_continuous)["mori_tanaka_cell"]
    for series in each_series(arrangement, panels, _ERROR):
        # An interval that reaches zero gives the error no upper limit.
        ends = (_above_zero(series[name]) for name in ("ci_high", "ci_low"))
        low, high = (100 * (series["mori_tanaka"] / end - 1) for end in ends)
        series.with_interval(100 * series["error"], low, high, solid)
        series.line(100 * series["error_cell"], **of_cells)
    for axes in panels:
        axes.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    kinds = [
        legend_entry(_OF_DISTRIBUTION, solid, marker="o"),
        legend_entry(_OF_CELLS, **of_cells),
    ]
    keep_visible(panels)
    add_legends(arrangement, panels, kinds)
    return panels


def _series_error(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    for curve in each_series(arrangement, panels, "Error of the series formula, %"):
        curve.line(100 * curve["error_series"], "-" if curve.is_continuous else "")
    for axes in panels:
        axes.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    add_legends(arrangement, panels, [legend_entry(_SERIES, marker="o")])
    return panels


def _has_series_formula(study: Study, summary: Sequence[Summary]) -> bool:
    return any(point.series is not None and math.isfinite(point.series) for point in summary)


def _scatter(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    for series in each_series(arrangement, panels, "Share of the conductivity, %"):
        series.line(100 * series["scatter"] / _above_zero(series["mean"]), "-")
        series.line(100 * series["anisotropy"], ":", markerfacecolor="w")
    panels[0].set_ylim(bottom=0)
    kinds = [legend_entry("Scatter between cells", "-"), legend_entry("Anisotropy of a cell", ":")]
    keep_visible(panels)
    add_legends(arrangement, panels, kinds)
    return panels


def _spanning(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    for series in each_series(arrangement, panels, "Cells that are spanned along $x$ or $y$, %"):
        share = series["spanning"] / _above_zero(series["realizations"])
        series.line(100 * share, "-" if series.is_continuous else "")
    panels[0].set_ylim(-3, 103)
    keep_visible(panels)
    add_legends(arrangement, panels, [legend_entry("By the particles of one family", marker="o")])
    return panels


def _above_zero(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _suits_a_map(arrangement: Arrangement) -> bool:
    keys = (arrangement.along, arrangement.across)
    return all(key.is_numeric and len(key.values) >= _FEWEST_VALUES_OF_A_MAP for key in keys)


def _error_map(arrangement: Arrangement, panels: list[Axes]) -> None:
    colours = colormaps["RdBu_r"].with_extremes(bad="0.6")
    levels = BoundaryNorm(_ERROR_LEVELS, colours.N, extend="both")
    for axes, panel in zip(panels, arrangement.panels(), strict=True):
        x, y = arrangement.along.place(axes, "x"), arrangement.across.place(axes, "y")
        errors = np.minimum(100 * arrangement.column("error", panel.points), _AS_GOOD_AS_INFINITE)
        edges = _edges(x, axes.get_xscale()), _edges(y, axes.get_yscale())
        mesh = axes.pcolormesh(*edges, errors, cmap=colours, norm=levels, rasterized=True)
        # Lines with numbers tell the sign in grey too.
        lines = axes.contour(x, y, errors, [-5, 5], colors="k", linewidths=0.7)
        axes.clabel(lines, fmt="%+d %%", fontsize=7)
        rows, columns = np.argwhere(_may_be_exact(arrangement, panel.points)).T
        axes.plot(x[columns], y[rows], ".", color="0.3", markersize=1.5)
    figure_of(panels).colorbar(mesh, ax=panels, label=_ERROR, ticks=_ERROR_LEVELS, aspect=30)


def _may_be_exact(arrangement: Arrangement, points: Integers) -> Any:
    """Where Mori-Tanaka lies within the uncertainty of the mean."""
    names = ("ci_low", "ci_high", "discretisation", "mori_tanaka")
    low, high, discretisation, estimate = (arrangement.column(name, points) for name in names)
    return (low - discretisation <= estimate) & (estimate <= high + discretisation)


def _edges(centres: Floats, scale: str) -> Floats:
    if scale == "log":
        return np.exp(_edges(np.log(centres), "linear"))
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


PLOTS = {
    "conductivity": Plot(
        "Conductivity",
        "The mean diagonal entry of the tensor, averaged over the cells, with its 95 % interval. "
        "Mori-Tanaka is shown twice: for the distribution of sizes and angles, as kapitza estimate "
        "gives it, and for each cell's own particles, as kapitza solve gives it, averaged over the "
        "cells. The two differ where the cells are too small to be typical. A polycrystal has "
        f"the series formula in their place. {SELECTION}",
        _conductivity,
        lambda study, summary: any(point.realizations for point in summary),
    ),
    "error": Plot(
        "Mori-Tanaka's error",
        "Mori-Tanaka / numerical solution − 1. "
        "Below zero, Mori-Tanaka is too low. A map shows Mori-Tanaka for the distribution. A dot "
        "marks a point where it lies within the uncertainty of the mean (its 95 % interval plus "
        "the discretisation error), so the error is not significant there. Grey marks missing "
        "points.",
        _error,
        lambda study, summary: any(math.isfinite(point.error) for point in summary),
    ),
    "series": Plot(
        "The series formula's error",
        "Series formula / numerical solution − 1, for the same cells. Below zero, the formula is "
        "too low.",
        _series_error,
        _has_series_formula,
    ),
    "scatter": Plot(
        "Scatter and anisotropy",
        "The standard deviation between cells, and the cells' mean (k1 − k2) / (k1 + k2), where k1 "
        "and k2 are the principal conductivities. With random angles, both fall as cells grow.",
        _scatter,
        lambda study, summary: any(point.realizations > 1 for point in summary),
    ),
    "spanning": Plot(
        "Percolation",
        "The share of cells in which the particles of some family reach from one side to the "
        "other, along x or y. The rise gets steeper as cells grow.",
        _spanning,
        lambda study, summary: (
            not study.case.geometry.why_one_cell
            and any(point.spanning for point in summary)
            and (len(study.case.families) > 1 or summary[0].series is None)
        ),
    ),
}
