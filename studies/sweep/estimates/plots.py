"""The plots of a sweep of estimates, which has no cells."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from microstructures.arrays import Floats
from microstructures.drawing import COLOURS, MARKERS
from studies.mean_field.schemes import SCHEMES, USUAL
from studies.sweep.definition.study import Study
from studies.sweep.drawing.arrangement import Arrangement
from studies.sweep.drawing.coinciding import keep_visible
from studies.sweep.drawing.panels import (
    CONDUCTIVITY,
    SELECTION,
    Plot,
    Series,
    add_legends,
    axes_for,
    each_series,
    figure_of,
    legend_entry,
    scale_to_fit,
)
from studies.sweep.records import Summary

_DIRECTIONS = {"xx": "-", "yy": "--", "zz": ":"}
_MOST_PANELS = 6
_BOUND_STYLES = {"wiener": ":", "hashin": "--", "torquato": "-."}


def _mori_tanaka(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    """Mori-Tanaka, along each coordinate if the composite is anisotropic."""
    arrangement = Arrangement.of(study, summary)
    panels = axes_for(arrangement.panels(), given)
    columns = summary[0].estimates or {}
    lines = {
        f"mori_tanaka_{direction}": (f"Mori-Tanaka along ${direction}$", style)
        for direction, style in _DIRECTIONS.items()
        if f"mori_tanaka_{direction}" in columns
    } or {"mori_tanaka": ("Mori-Tanaka", "-")}
    drawn = []
    for series in each_series(arrangement, panels, CONDUCTIVITY):
        for column, (_, style) in lines.items():
            drawn.append(series[column])
            series.line(drawn[-1], style, markerfacecolor=series.colour if style == "-" else "none")
    scale_to_fit(panels, np.concatenate(drawn))
    keep_visible(panels)
    add_legends(arrangement, panels, [legend_entry(*line) for line in lines.values()])
    return panels


def _schemes(study: Study, summary: Sequence[Summary], given: Axes | None) -> list[Axes]:
    """The mean over all directions by every scheme, with the bounds in grey."""
    arrangement = Arrangement.of(study, summary, coloured=False)
    chosen = arrangement.panels(_MOST_PANELS)
    panels = axes_for(chosen, given)
    names = [name for name in SCHEMES if name in (summary[0].estimates or {})]
    bounds = [name for name in names if SCHEMES[name].kind != "estimate"]
    points = np.concatenate([panel.points[0] for panel in chosen])
    estimates = {name: arrangement.column(name, points) for name in names if name not in bounds}
    labels = _joint_labels(estimates)
    names = [*labels, *bounds]
    # Each scheme keeps its colour from one study to the next.
    styles = dict(zip(USUAL, cycle(zip(COLOURS, MARKERS, strict=True)), strict=False))
    drawn = []
    for axes, panel in zip(panels, chosen, strict=True):
        axes.set_ylabel(CONDUCTIVITY)
        x = arrangement.along.place(axes, "x")
        for name in names:
            colour, marker = ("0.5", "") if name in bounds else styles[name]
            series = Series(arrangement, axes, x, panel.points[0], colour, marker)
            if name in bounds:
                style = _BOUND_STYLES[name.partition("_")[0]]
                tick = "" if series.is_continuous else "_"
                series.line(
                    series[name], style, label=SCHEMES[name].name, linewidth=0.9, marker=tick
                )
            else:
                series.line(series[name], "-", label=labels[name], markerfacecolor="none")
                drawn.append(series[name])
    scale_to_fit(panels, np.concatenate(drawn))
    handles = panels[0].get_lines()[-len(names) :]
    if given is None:
        columns = 4 if len(panels) > 1 else 2
        figure_of(panels).legend(handles=handles, loc="outside upper center", ncols=columns)
    else:
        given.legend(handles=handles)
    return panels


def _joint_labels(estimates: dict[str, Floats]) -> dict[str, str]:
    """Schemes with the same values share the curve of the first, whose label names them all."""
    labels: dict[str, str] = {}
    for name, values in estimates.items():
        same = (k for k in labels if np.allclose(estimates[k], values, 1e-6, 0, equal_nan=True))
        if first := next(same, None):
            labels[first] += f"\n= {SCHEMES[name].name}"
        else:
            labels[name] = SCHEMES[name].name
    return labels


def _has_estimates(study: Study, summary: Sequence[Summary]) -> bool:
    return not all(point.failed for point in summary)


PLOTS = {
    "conductivity": Plot(
        "Conductivity",
        f"The Mori-Tanaka estimate for the distribution of sizes and angles. {SELECTION}",
        _mori_tanaka,
        _has_estimates,
    ),
    "schemes": Plot(
        "All estimates and bounds",
        "Each is the mean over all directions. The spread between the estimates suggests how much "
        "the unknown arrangement of the particles matters.",
        _schemes,
        _has_estimates,
    ),
}
