"""Which swept key goes along x, which gets the colours, and which get panels of their own."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from microstructures.arrays import Floats, Integers
from microstructures.drawing import UNITS, plain
from studies.output.labels import distinct_labels, unit_of
from studies.plots.words import key_in_words, with_powers_of_ten
from studies.sweep.definition.axes import Axis
from studies.sweep.definition.study import Study
from studies.sweep.records import Summary

_MOST_PANELS = 12
_MOST_NAMED_TICKS = 9
_MOST_VALUES_AS_TICKS = 5
_LETTERS_IN_A_TITLE = 48


@dataclass(frozen=True)
class SweptKey:
    """An axis of the study as it is drawn: numbers are in rising order."""

    name: str  # in words; empty for a key that only fills a place in the arrangement
    unit: str
    values: Sequence[Any]
    is_numeric: bool
    offsets: Integers  # what each value adds to the number of a point

    @property
    def label(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name

    def setting(self, place: int) -> str:
        """Such as "Radius of the fibres: 3 µm", in lines that fit above a panel."""
        value = f"{self.texts([place])[0]} {self.unit}".strip().replace(" ", "\N{NO-BREAK SPACE}")
        return textwrap.fill(f"{self.name}: {value}", _LETTERS_IN_A_TITLE, break_long_words=False)

    def place(self, panel: Axes, side: Literal["x", "y"]) -> Floats:
        """Set up one side of a panel for the key, and return where its values go."""
        scale = _scale(np.array(self.values, float)) if self.is_numeric else None
        panel.set(**{f"{side}label": self.label, f"{side}scale": scale or "linear"})
        if scale == "log" and len(self.values) <= _MOST_VALUES_AS_TICKS:
            axis = getattr(panel, f"{side}axis")
            axis.set_ticks(self.values, self.texts(range(len(self.values))))
            axis.set_ticks([], minor=True)
        if scale:
            return np.array(self.values, float)
        named = selection(len(self.values), _MOST_NAMED_TICKS)
        panel.set(**{f"{side}ticks": named, f"{side}ticklabels": self.texts(named, 14)})
        return np.arange(len(self.values), dtype=float)

    def texts(self, places: Sequence[int], width: int = 20) -> list[str]:
        """Labels for the values at these places."""
        if self.is_numeric:
            labels = distinct_labels([self.values[place] for place in places], width)
            return [with_powers_of_ten(label) for label in labels]
        every = distinct_labels(self.values, width)  # so that any numbering is that of the study
        return [plain(every[place]) for place in places]


@dataclass(frozen=True)
class Panel:
    title: str
    points: Integers  # (values across, values along), the numbers of the study's points


@dataclass(frozen=True)
class Arrangement:
    """The key with the most numbers goes along x, and the next one gets the colours."""

    summary: Sequence[Summary]
    along: SweptKey
    across: SweptKey
    others: Sequence[SweptKey]

    @classmethod
    def of(cls, study: Study, summary: Sequence[Summary], coloured: bool = True) -> "Arrangement":
        """Unless it is `coloured`, the second key gets panels like the rest."""
        keys = sorted(_swept_keys(study), key=_priority_for_x, reverse=True)
        no_key = SweptKey("", "", ("",), False, np.zeros(1, int))
        along, *others = keys or [no_key]
        across = others.pop(0) if others and coloured else no_key
        return cls(summary, along, across, others)

    def panels(self, most: int = _MOST_PANELS) -> list[Panel]:
        """One for each combination of the other keys. If there are too many, a selection."""
        counts = [len(key.values) for key in self.others]
        plane = np.add.outer(self.across.offsets, self.along.offsets)
        panels = []
        for combination in selection(math.prod(counts), most):
            places = list(zip(self.others, np.unravel_index(combination, counts), strict=True))
            lines = [key.setting(int(at)) for key, at in places]
            offset = sum(key.offsets[at] for key, at in places)
            panels.append(Panel("\n".join(lines), plane + offset))
        return panels

    def column(self, name: str, points: Integers) -> Floats:
        """A column of the summary at these points, in their shape."""
        values = [getattr(self.summary[point], name) for point in points.ravel().tolist()]
        return np.array(values, float).reshape(points.shape)


def selection(count: int, most: int) -> list[int]:
    """The first of `count` places, the last, and others evenly between them."""
    return [math.floor(place + 0.5) for place in np.linspace(0, count - 1, min(most, count))]


def _swept_keys(study: Study) -> list[SweptKey]:
    keys = []
    stride = math.prod(len(axis.values) for axis in study.axes)
    for axis in study.axes:
        stride //= len(axis.values)
        is_numeric = axis.is_numeric
        order = np.argsort(axis.values) if is_numeric else np.arange(len(axis.values))
        values = [axis.values[place] for place in order]
        name = plain(key_in_words(study.case, axis.key))
        keys.append(SweptKey(name, _unit(study, axis), values, is_numeric, stride * order))
    return keys


def _unit(study: Study, axis: Axis) -> str:
    length_unit = UNITS.get(study.case.length_unit, study.case.length_unit)
    has_one_unit = all("length_unit" not in other.key for other in study.axes)
    return unit_of(axis.key, length_unit if has_one_unit else "") if axis.is_numeric else ""


def _scale(values: Floats) -> str | None:
    """For rising values. None if they are best evenly spaced like names, as 0, 1, 1000, inf are."""
    if not np.isfinite(values).all():
        return None
    steps, positive = np.diff(values), values[values > 0]
    if len(positive) < 3 or steps.max() < 3 * steps.min() or positive[-1] < 20 * positive[0]:
        return "linear"
    return "log" if values[0] > 0 else None


def _priority_for_x(key: SweptKey) -> tuple[bool, int]:
    return key.is_numeric and len(key.values) > 1, len(key.values)
