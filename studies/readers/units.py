"""The units that headers and cells may name."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from microstructures.arrays import Floats

METRES = {"m": 1.0, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}

_LENGTHS = METRES | {"cm": 1e-2, "in": 0.0254}
_SYNONYMS = {
    "m": r"met(re|er)s?",
    "cm": r"centimet(re|er)s?",
    "mm": r"millimet(re|er)s?",
    "um": r"â?μm?|microns?|micromet(re|er)s?",
    "nm": r"nanomet(re|er)s?",
    "in": r"inch(es)?",
    "px": r"pix(els?)?",
    "deg": r"[°o]|degs|degrees?",
    "rad": r"radians?",
    "%": r"percent|pct|(vol|wt)\.?%|%(vol|wt)\.?|%v/v|%w/w",
    "-": r"1|–|fraction",
    "W/(m K)": r"w(/m/?|m-1)(k|°c)(-1)?",
    "W/(cm K)": r"w(/cm/?|cm-1)(k|°c)(-1)?",
    "W/(m2 K)": r"w(/m2/?|m-2)(k|°c)(-1)?",
    "W/(cm2 K)": r"w(/cm2/?|cm-2)(k|°c)(-1)?",
    "W/(mm2 K)": r"w(/mm2/?|mm-2)(k|°c)(-1)?",
}
_PREFIXES = {"mW": 1e-3, "kW": 1e3, "MW": 1e6, "GW": 1e9}


@dataclass(frozen=True)
class Quantity:
    """What a column holds: the factor for each unit that it may have, and for none."""

    name: str
    factors: Mapping[str, float]
    bare: float = 1.0

    def factor(self, unit: str) -> float | None:
        if not unit:
            return self.bare
        known = known_unit(unit)
        return self.bare if known == "-" else self.factors.get(known or "")


def _with_prefixes(factors: Mapping[str, float]) -> dict[str, float]:
    return {
        unit.replace("W", watts): factor * multiple
        for watts, multiple in ({"W": 1.0} | _PREFIXES).items()
        for unit, factor in factors.items()
    }


NUMBER = Quantity("a number with no unit", {})
FRACTION = Quantity("a fraction, or in %", {"%": 0.01})
DEGREES = Quantity("an angle in deg or rad", {"deg": 1.0, "rad": 180 / math.pi})
RADIANS = Quantity(DEGREES.name, DEGREES.factors, bare=180 / math.pi)
CONDUCTIVITY = Quantity("in W/(m K)", _with_prefixes({"W/(m K)": 1.0, "W/(cm K)": 100.0}))
CONDUCTANCE = Quantity(
    "in W/(m2 K)", _with_prefixes({"W/(m2 K)": 1.0, "W/(cm2 K)": 1e4, "W/(mm2 K)": 1e6})
)


@dataclass(frozen=True)
class Lengths:
    """The unit in which lengths are wanted, and a pixel's side in it if the table is in pixels."""

    unit: str = "m"
    pixel_size: float | None = None
    in_window: bool = False  # and not in a periodic cell, so that the origin of places matters

    @property
    def quantity(self) -> Quantity:
        if self.pixel_size is not None:
            name = "in pixels, because pixel_size is given (otherwise leave pixel_size out)"
            return Quantity(name, {"px": self.pixel_size}, bare=self.pixel_size)
        factors = {unit: metres / METRES[self.unit] for unit, metres in _LENGTHS.items()}
        return Quantity("a length in m, cm, mm, um or nm (for pixels, give pixel_size)", factors)

    @property
    def area_quantity(self) -> Quantity:
        lengths = self.quantity
        factors = {f"{unit}2": factor**2 for unit, factor in lengths.factors.items()}
        if self.pixel_size is not None:  # an area is also a count of pixels
            return Quantity(lengths.name, factors | {"px": factors["px2"]}, lengths.bare**2)
        return Quantity(
            "an area in m2, cm2, mm2, um2 or nm2 (for pixels, give pixel_size)", factors
        )

    def __str__(self) -> str:
        return self.unit if self.pixel_size is None else f"pixels of {self.pixel_size} {self.unit}"


def metres_in(unit: str) -> float | None:
    """The length of a unit in any usual spelling, if we know it."""
    return _LENGTHS.get(known_unit(unit) or "")


def known_unit(text: str) -> str | None:
    """Our spelling of a unit, if we know it.

    >>> known_unit("µm"), known_unit("MW m⁻² K⁻¹"), known_unit("furlong")
    ('um', 'MW/(m2 K)', None)
    """
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    plain = re.sub(r"[\s()\[\]{}^*·⋅]|(?<=[mW2])\.", "", plain)
    # Only here does letter case count: it tells milliwatts from megawatts.
    prefix = plain[0] if plain[:2] in _PREFIXES else ""
    plain = plain.removeprefix(prefix).casefold()
    for unit, synonyms in _SYNONYMS.items():
        if plain == unit or re.fullmatch(synonyms, plain):
            return prefix + unit
        if unit in (*_LENGTHS, "px") and re.fullmatch(f"({unit}|{synonyms})2", plain):
            return f"{unit}2"
    return None


def may_be_radians(angles: Floats) -> bool:
    """Whether angles that were read as degrees are all within 2π, and not whole numbers.

    One or two fractions of a degree are taken for a slight tilt.

    >>> [may_be_radians(np.array(each)) for each in ([0, 1.571], [0, 0.5], [0, 5], [1.5, 30])]
    [True, False, False, False]
    """
    largest, fractional = np.abs(angles).max(), np.unique(angles[angles % 1 > 0]).size
    return bool(largest <= 2 * np.pi and fractional > (0 if largest > 1 else 2))
