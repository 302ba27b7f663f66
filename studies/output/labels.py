"""Short texts for values, in tables and plots."""

import math
from collections.abc import Sequence

# What a result stands for, by its dimension.
MODELLED = {
    2: "This is for long, parallel fibres (2D). For particles, set dimension = 3.",
    3: "This is for particles (3D).",
}
_LENGTHS = ("size", "radius", "median", "a10", "a90", "thickness", "mesh_size", "pixel_size")
_UNITS = {
    **dict.fromkeys(("conductivity", "axial_conductivity"), "W/(m K)"),
    **dict.fromkeys(("interface_conductance", "contact_conductance"), "W/(m² K)"),
    **dict.fromkeys(("orientation", "mean", "spread"), "degrees"),
}


def unit_of(key: str, length_unit: str) -> str:
    """The unit of a dotted key, or "" if it has none.

    >>> unit_of("fibres.radius", "mm"), unit_of("fibres.count", "mm")
    ('mm', '')
    """
    name = key.rpartition(".")[2]
    return length_unit if name in _LENGTHS else _UNITS.get(name, "")


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "cell"), counted(1000, "cell")
    ('1 cell', '1,000 cells')
    """
    return f"{number:,} {noun}{'s' * (number != 1)}"


def if_known(number: float | None, form: str) -> str:
    """A number in this format. One that is not known leaves its place empty."""
    return "" if number is None or math.isnan(number) else format(number, form)


def short_label(value: object, width: int = 60) -> str:
    """The value in at most `width` characters.

    >>> short_label(1 / 3), short_label("a long name.csv", 8)
    ('0.333333', 'a long …')
    """
    text = f"{value:.6g}" if type(value) is float else str(value)
    return text if len(text) <= width else f"{text[: width - 1]}…"


def distinct_labels(values: Sequence[object], width: int = 60) -> list[str]:
    """A label for each value. They are numbered if two would otherwise look the same.

    >>> distinct_labels(["sample A", "sample B"], 7)
    ['1: sample…', '2: sample…']
    """
    labels = [short_label(value, width) for value in values]
    if len(set(labels)) == len(labels):
        return labels
    if all(isinstance(value, int | float) for value in values):
        return [repr(value) for value in values]
    return [f"{number}: {label}" for number, label in enumerate(labels, 1)]
