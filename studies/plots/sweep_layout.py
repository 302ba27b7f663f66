"""Which swept key goes along x, which gets the colours, and which get panels of their own."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
from matplotlib.axes import Axes

from microstructures.arrays import Floats
from studies.plots.style import COLOURS, UNITS, plain
from studies.sweep import Axis, Results, Summary
from studies.sweep.axes import brief, spelling

Item = TypeVar("Item")

_MOST_PANELS = 12
_MOST_NAMED_TICKS = 9
_LENGTHS = ("size", "radius", "median", "a10", "a90", "thickness", "mesh_size", "pixel_size")
_UNITS = {"conductivity": "W/(m K)", "interface_conductance": "W/(m² K)", "orientation": "degrees"}


@dataclass(frozen=True)
class Layout:
    """The key with the most numbers goes along x, and the next one gets the colours."""

    results: Results
    along: Axis
    across: Axis
    others: Sequence[Axis]

    @classmethod
    def of(cls, results: Results) -> "Layout":
        axes = sorted(map(_sorted, results.study.axes), key=_claim_to_x, reverse=True)
        along, across, *others = axes + [Axis("", ("",))] * (2 - len(axes))
        return cls(results, along, across, others)

    @property
    def panels(self) -> list[dict[str, Any]]:
        """The values of the other keys in each panel. If there are too many, a selection."""
        combinations = list(itertools.product(*(axis.values for axis in self.others)))
        keys = [axis.key for axis in self.others]
        return [dict(zip(keys, c, strict=True)) for c in _spread(combinations, _MOST_PANELS)]

    @property
    def coloured(self) -> list[Any]:
        return _spread(self.across.values, len(COLOURS))

    def grid(self, panel: dict[str, Any]) -> list[list[Summary]]:
        """The panel's summaries, as a list along x for each value of the second key."""
        found = {
            (
                spelling(s.values.get(self.across.key, "")),
                spelling(s.values.get(self.along.key, "")),
            ): s
            for s in self.results.where(panel)
        }
        along = [spelling(value) for value in self.along.values]
        return [[found[y, x] for x in along] for y in map(spelling, self.across.values)]

    def label(self, axis: Axis) -> str:
        """The key, with its unit."""
        study, name = self.results.study, axis.key.rpartition(".")[2]
        unit = _UNITS.get(name)
        if name in _LENGTHS and all("length_unit" not in other.key for other in study.axes):
            unit = UNITS.get(study.case.length_unit, study.case.length_unit)
        return plain(f"{axis.key}, {unit}" if unit and axis.is_numeric else axis.key)

    def place(self, axis: Axis, panel: Axes, side: Literal["x", "y"]) -> Floats:
        """Set up one side of a panel for the key, and return where its values go."""
        scale = _scale(np.array(axis.values, float)) if axis.is_numeric else None
        panel.set(**{f"{side}label": self.label(axis), f"{side}scale": scale or "linear"})
        if scale:
            return np.array(axis.values, float)
        named = _spread(range(len(axis.values)), _MOST_NAMED_TICKS)
        names = [plain(brief(axis.values[place], 14)) for place in named]
        panel.set(**{f"{side}ticks": named, f"{side}ticklabels": names})
        return np.arange(len(axis.values), dtype=float)


def _scale(values: Floats) -> str | None:
    """For rising values. None if they are best evenly spaced like names, as 0, 1, 1000, inf are."""
    if not np.isfinite(values).all():
        return None
    steps, positive = np.diff(values), values[values > 0]
    if len(positive) < 3 or steps.max() < 3 * steps.min() or positive[-1] < 20 * positive[0]:
        return "linear"
    return "log" if values[0] > 0 else None


def _claim_to_x(axis: Axis) -> tuple[bool, int]:
    return axis.is_numeric and len(axis.values) > 1, len(axis.values)


def _sorted(axis: Axis) -> Axis:
    return Axis(axis.key, tuple(sorted(axis.values))) if axis.is_numeric else axis


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    """The first, the last, and others evenly between them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[math.floor(place + 0.5)] for place in places]
