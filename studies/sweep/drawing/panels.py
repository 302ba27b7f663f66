"""The panels, curves and legends that all plots of a sweep are made of."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import CARETUPBASE

from microstructures import InputError
from microstructures.arrays import Floats, Integers
from microstructures.drawing import COLOURS, MARKERS, NotebookFigure, new_figure
from studies.sweep.definition.study import Study
from studies.sweep.drawing.arrangement import Arrangement, Panel, selection
from studies.sweep.records import Summary

CONDUCTIVITY = "Effective conductivity, W/(m K)"
INFINITE: dict[str, Any] = {"marker": CARETUPBASE, "linestyle": "", "markersize": 6}
SELECTION = "Where a key has many values, the plots show a selection; summary.csv has them all."
_MOST_MARKERS = 30


class Plot(NamedTuple):
    """One kind of plot. The report has it if it has something to show."""

    title: str
    caption: str
    draw: Callable[[Study, Sequence[Summary], Axes | None], list[Axes]]
    shows_something: Callable[[Study, Sequence[Summary]], bool]


@dataclass(frozen=True)
class Series:
    """The points of one panel that share a colour. `series[name]` is a column of their summary."""

    arrangement: Arrangement
    axes: Axes
    x: Floats
    points: Integers
    colour: str
    marker: str

    def __getitem__(self, column: str) -> Floats:
        """What is infinite cannot be drawn, and is NaN here."""
        values = self.arrangement.column(column, self.points)
        return np.where(np.isinf(values), np.nan, values)

    def mark_infinite(self, column: str) -> bool:
        """Put an arrowhead on the top edge wherever the column is infinite. True if any is."""
        x = self.x[np.isinf(self.arrangement.column(column, self.points))]
        if len(x):
            edge: dict[str, Any] = {"transform": self.axes.get_xaxis_transform(), "clip_on": False}
            self.axes.plot(x, np.ones(len(x)), color=self.colour, scaley=False, **INFINITE | edge)
        return bool(len(x))

    @property
    def is_continuous(self) -> bool:
        """Whether a line between its points means anything."""
        return self.arrangement.along.is_numeric and len(self.x) > 1

    def line(self, y: Floats, style: str, **options: Any) -> None:
        """A line with some of the series' markers."""
        every = math.ceil(len(self.x) / _MOST_MARKERS)
        options = {"marker": self.marker} | options
        self.axes.plot(self.x, y, color=self.colour, markevery=every, linestyle=style, **options)

    def with_interval(self, y: Floats, low: Floats, high: Floats, style: str) -> None:
        """Markers with error bars, or a band where they would crowd."""
        if len(self.x) > _MOST_MARKERS:
            self.axes.fill_between(self.x, low, high, color=self.colour, alpha=0.25, linewidth=0)
            self.line(y, "-")
        else:
            bars = [y - low, high - y]
            self.axes.errorbar(
                self.x, y, bars, fmt=self.marker + style, color=self.colour, elinewidth=0.8
            )


def axes_for(panels: Sequence[Panel], given: Axes | None) -> list[Axes]:
    """Titled axes for each panel, all with one y: the user's, or those of a new figure."""
    count = len(panels)
    if given is not None and count > 1:
        raise InputError(
            f"This plot has {count} panels, so it cannot go into one ax. Leave ax out."
        )
    if given is not None:
        return [given]
    columns = 2 if count == 4 else min(count, 3)
    _, grid = new_figure(columns, math.ceil(count / columns), 3.6 + 1.4 / columns, 3.3)
    for spare in grid[count:]:
        spare.remove()
    for axes, panel in zip(grid, panels, strict=False):
        axes.set_title(panel.title)
        axes.sharey(grid[0])
    return grid[:count]


def figure_of(panels: Sequence[Axes]) -> Figure:
    return cast(Figure, panels[0].figure)


def each_series(arrangement: Arrangement, panels: Sequence[Axes], label: str) -> Iterator[Series]:
    """Label the panels, and yield each series that is to be drawn in them."""
    coloured = selection(len(arrangement.across.values), len(COLOURS))
    for axes, panel in zip(panels, arrangement.panels(), strict=True):
        axes.set_ylabel(label)
        x = arrangement.along.place(axes, "x")
        for place, colour, marker in zip(coloured, COLOURS, MARKERS, strict=False):
            yield Series(arrangement, axes, x, panel.points[place], colour, marker)


def scale_to_fit(panels: Sequence[Axes], conductivities: Floats) -> None:
    """A logarithmic y, if the conductivities are far apart."""
    known = conductivities[np.isfinite(conductivities)]
    if known.size and known.max() > 20 * known.min() > 0:
        panels[0].set_yscale("log")


def legend_entry(label: str, style: str = "", **options: Any) -> Line2D:
    """Says what a kind of line means, in any colour."""
    options = {"color": "0.3", "linestyle": style} | options
    return Line2D([], [], label=label, **options)


def add_legends(arrangement: Arrangement, panels: Sequence[Axes], kinds: Sequence[Line2D]) -> None:
    """The kinds of line in the first panel, and the colours above the figure if it is ours."""
    key, figure, kinds = arrangement.across, figure_of(panels), list(kinds)
    if key.name:
        names = key.texts(selection(len(key.values), len(COLOURS)))
        styles = zip(names, COLOURS, MARKERS, strict=False)
        colours = [legend_entry(name, "-", color=c, marker=marker) for name, c, marker in styles]
        if isinstance(figure, NotebookFigure) and not figure.legends:
            columns = len(names) if len(panels) > 1 else min(len(names), 4)
            figure.legend(
                handles=colours, title=key.label, loc="outside upper center", ncols=columns
            )
        else:
            kinds += [legend_entry(key.label), *colours]
    panels[0].legend(handles=kinds)
