"""A study's results over its swept keys."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from microstructures.arrays import Floats
from studies.plots.style import COLOURS, MARKERS, new_figure, plain, styled
from studies.plots.sweep_layout import Layout
from studies.sweep import Results, Summary
from studies.sweep.axes import brief

_ERROR = "Mori-Tanaka / finite elements − 1, %"
_ERROR_LEVELS = (-20, -10, -5, -2, -1, 1, 2, 5, 10, 20)
_FEWEST_VALUES_OF_A_MAP = 5
_MOST_MARKERS = 30


@dataclass(frozen=True)
class _Curve:
    panel: Axes
    x: Floats
    points: Sequence[Summary]
    colour: str
    marker: str

    def __getitem__(self, column: str) -> Floats:
        return np.array([getattr(point, column) for point in self.points])

    def draw(self, y: Floats, low: Floats, high: Floats, line: str) -> None:
        """Markers with error bars, or a band where they would crowd."""
        if len(self.x) > _MOST_MARKERS:
            self.panel.fill_between(self.x, low, high, color=self.colour, alpha=0.25, linewidth=0)
            every = math.ceil(len(self.x) / _MOST_MARKERS)
            self.panel.plot(self.x, y, f"{self.marker}-", color=self.colour, markevery=every)
        else:
            bars = [y - low, high - y]
            self.panel.errorbar(
                self.x, y, bars, fmt=self.marker + line, color=self.colour, elinewidth=0.8
            )


@styled()
def plot_conductivity(results: Results) -> Figure:
    """The finite elements' mean with its 95 % interval, and Mori-Tanaka as a dashed line."""
    layout = Layout.of(results)
    figure, panels = _figure(layout)
    for curve in _curves(layout, panels, "effective conductivity, W/(m K)"):
        curve.draw(curve["mean"], curve["ci_low"], curve["ci_high"], line="")
        style = "--" if layout.along.is_numeric and len(curve.x) > 1 else "_"
        curve.panel.plot(curve.x, curve["mori_tanaka"], style, color=curve.colour, markersize=14)
    means = [point.mean for point in results.summary if point.realizations]
    if means and max(means) > 20 * min(means):
        panels[0].set_yscale("log")
    kinds = [
        Line2D([], [], color="0.3", marker="o", linestyle="", label="finite elements"),
        Line2D([], [], color="0.3", linestyle="--", label="Mori-Tanaka"),
    ]
    panels[0].legend(handles=kinds)
    _name_colours(figure, layout)
    return figure


@styled()
def plot_error(results: Results) -> Figure:
    """Mori-Tanaka's error: a map if two keys have many values, and otherwise curves."""
    layout = Layout.of(results)
    if _suits_a_map(layout):
        return _error_map(layout)
    figure, panels = _figure(layout)
    for curve in _curves(layout, panels, _ERROR):
        # An interval that reaches zero gives the error no upper limit.
        lowest = np.where(curve["ci_low"] > 0, curve["ci_low"], np.nan)
        low, high = (100 * (curve["mori_tanaka"] / end - 1) for end in (curve["ci_high"], lowest))
        curve.draw(100 * curve["error"], low, high, line="-" * layout.along.is_numeric)
    for panel in panels:
        panel.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    _name_colours(figure, layout)
    return figure


@styled()
def plot_scatter(results: Results) -> Figure:
    """How much cells differ from each other, and how anisotropic a single one is."""
    layout = Layout.of(results)
    figure, panels = _figure(layout)
    for curve in _curves(layout, panels, "% of the conductivity"):
        style: dict[str, Any] = {
            "color": curve.colour,
            "marker": curve.marker,
            "markevery": 1 + len(curve.x) // _MOST_MARKERS,
        }
        curve.panel.plot(curve.x, 100 * curve["scatter"] / curve["mean"], "-", **style)
        curve.panel.plot(curve.x, 100 * curve["anisotropy"], ":", markerfacecolor="w", **style)
    panels[0].set_ylim(bottom=0)
    kinds = [
        Line2D([], [], color="0.3", label="scatter between cells"),
        Line2D([], [], color="0.3", linestyle=":", label="anisotropy of a cell"),
    ]
    panels[0].legend(handles=kinds)
    _name_colours(figure, layout)
    return figure


def _suits_a_map(layout: Layout) -> bool:
    axes = (layout.along, layout.across)
    return all(axis.is_numeric and len(axis.values) >= _FEWEST_VALUES_OF_A_MAP for axis in axes)


def _error_map(layout: Layout) -> Figure:
    figure, panels = _figure(layout)
    colours = colormaps["RdBu_r"].with_extremes(bad="0.6")
    levels = BoundaryNorm(_ERROR_LEVELS, colours.N, extend="both")
    for panel, values in zip(panels, layout.panels, strict=True):
        x, y = layout.place(layout.along, panel, "x"), layout.place(layout.across, panel, "y")
        grid = layout.grid(values)
        errors = 100 * np.array([[point.error for point in line] for line in grid])
        edges = _edges(x, panel.get_xscale()), _edges(y, panel.get_yscale())
        mesh = panel.pcolormesh(*edges, errors, cmap=colours, norm=levels, rasterized=True)
        # Lines with numbers tell the sign in grey too.
        lines = panel.contour(x, y, errors, [-5, 5], colors="k", linewidths=0.7)
        panel.clabel(lines, fmt="%+d %%", fontsize=7)
        unsure = [[_may_be_exact(point) for point in line] for line in grid]
        rows, columns = np.argwhere(unsure).T
        panel.plot(x[columns], y[rows], ".", color="0.3", markersize=1.5)
    figure.colorbar(mesh, ax=panels, label=_ERROR, ticks=_ERROR_LEVELS, aspect=30)
    return figure


def _may_be_exact(point: Summary) -> bool:
    slack = point.discretisation
    return point.ci_low - slack <= point.mori_tanaka <= point.ci_high + slack


def _figure(layout: Layout) -> tuple[Figure, list[Axes]]:
    """A titled panel for each combination of the other keys, all with one y."""
    count = len(layout.panels)
    columns = 2 if count == 4 else min(count, 3)
    figure, panels = new_figure(columns, math.ceil(count / columns), 3.6 + 1.4 / columns, 3.3)
    for spare in panels[count:]:
        spare.remove()
    for panel, values in zip(panels, layout.panels, strict=False):
        panel.set_title(plain("\n".join(f"{k} = {brief(v, 20)}" for k, v in values.items())))
        panel.sharey(panels[0])
    return figure, panels[:count]


def _curves(layout: Layout, panels: Sequence[Axes], label: str) -> Iterator[_Curve]:
    for panel, values in zip(panels, layout.panels, strict=True):
        panel.set_ylabel(label)
        x, grid = layout.place(layout.along, panel, "x"), layout.grid(values)
        for value, colour, marker in zip(layout.coloured, COLOURS, MARKERS, strict=False):
            yield _Curve(panel, x, grid[layout.across.values.index(value)], colour, marker)


def _name_colours(figure: Figure, layout: Layout) -> None:
    if layout.across.key:
        styles = zip(layout.coloured, COLOURS, MARKERS, strict=False)
        handles = [Line2D([], [], color=colour, marker=marker) for _, colour, marker in styles]
        names = [plain(brief(value, 20)) for value in layout.coloured]
        title = layout.label(layout.across)
        figure.legend(handles, names, title=title, loc="outside upper center", ncols=len(names))


def _edges(centres: Floats, scale: str) -> Floats:
    if scale == "log":
        return np.exp(_edges(np.log(centres), "linear"))
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
