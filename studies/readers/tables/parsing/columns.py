"""A column's name and unit, from its heading."""

import re
import unicodedata
from dataclasses import dataclass, field

from studies.readers.units import known_unit

# Brackets that hold just a number belong to the name, as in Dv(50).
_BRACKETED = re.compile(r"(.*?)\s*[(\[{](?![0-9.,\s]{2,}[)\]}])(.*)[)\]}]")
_BEFORE_A_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+|(?=[%°])")
_LONGEST = 200  # characters


@dataclass(frozen=True)
class Column:
    """`heading` is as it was typed, and `title` is that less the unit."""

    title: str
    unit: str = ""
    heading: str = field(default="", repr=False, compare=False)

    @classmethod
    def of(cls, heading: str) -> "Column":
        """Split a heading such as "X (µm)", "x [um]", "x_um", "x / mm" or "% volume".

        >>> Column.of("Major axis in mm")
        Column(title='Major axis', unit='mm')
        """
        return cls(*_title_and_unit(heading[:_LONGEST].strip()), heading.strip())

    @property
    def name(self) -> str:
        """The title in lower case, with its words joined by underscores."""
        plain = unicodedata.normalize("NFKC", self.title).casefold()
        return "_".join(re.findall(r"[^\W_]+", plain))

    @property
    def standard_unit(self) -> str:
        """The unit in our spelling, if we know it."""
        return known_unit(self.unit) or self.unit

    def says(self, words: set[str]) -> bool:
        """Whether any of these words is in the name."""
        return not words.isdisjoint(self.name.split("_"))

    def __str__(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


def _title_and_unit(heading: str) -> tuple[str, str]:
    for gap in _BEFORE_A_UNIT.finditer(heading):
        title, unit = heading[: gap.start()], heading[gap.end() :]
        # "Volume in" is not in inches, nor is "centroid 1" a pure number.
        if title and known_unit(unit) not in (None, "in", "-"):
            return title, _unwrapped(unit)
    if match := _BRACKETED.fullmatch(heading):
        return match[1], match[2].strip().removeprefix("in ")
    if heading.startswith("%"):
        return heading[1:].strip(), "%"
    return heading, ""


def _unwrapped(unit: str) -> str:
    return unit[1:-1].strip() if unit[0] in "([{" and unit[-1] in ")]}" else unit
