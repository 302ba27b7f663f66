"""Numbers as they are written in different countries."""

import math
import re
import unicodedata
from typing import NamedTuple

from studies.readers.units import known_unit

# With the name of a cell, this stands for a formula that was saved without its result.
NO_RESULT = "=?"

_SPACER = "[ '’]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|{_SPACER}(?=[0-9]{{3}}))*)"
    r"(?:[eEdD](?P<exponent>[-+−]?[0-9]+))?\s*(?P<unit>.*)"
)
_PLAIN = re.compile(r"[0-9]*([.,]?)[0-9]*")
_GROUPED = re.compile(
    rf"[1-9][0-9]{{0,2}}([.,]|{_SPACER})[0-9]{{3}}(?:\1[0-9]{{3}})*(?:(?!\1)([.,])[0-9]*)?"
)
_WIDE = re.compile("[\u00a0\u2009\u202f\uff01-\uff5e]")  # fixed spaces, and full-width forms
_LONGEST = 400  # characters


class Number(NamedTuple):
    """A cell's value, read with `mark` as the decimal mark.

    It is `ambiguous` if the mark could also set off thousands, as in 1,234.
    """

    value: float
    mark: str
    ambiguous: bool
    unit: str

    @property
    def is_moderate(self) -> bool:
        """Whether sums and products of such numbers cannot overflow."""
        return abs(self.value) <= 1e100


def parse_number(cell: str) -> Number | None:
    """The number in a cell, if it holds one.

    >>> parse_number("1.234,5").value, parse_number("−2,5e3").value, parse_number("1,234").ambiguous
    (1234.5, -2500.0, True)
    """
    if cell.startswith(NO_RESULT):  # It keeps its row a row of data, and is refused if it is used.
        return Number(math.nan, "", ambiguous=False, unit="")
    if not cell.isascii():
        cell = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)
    match = _NUMBER.fullmatch(cell) if len(cell) <= _LONGEST else None
    if not match or (match["unit"] and known_unit(match["unit"]) in (None, "-")):
        return None
    digits = match["digits"]
    plain, grouped = _PLAIN.fullmatch(digits), _GROUPED.fullmatch(digits)
    if plain:
        mark = plain[1]
    elif grouped:
        mark, digits = grouped[2] or "", digits.replace(grouped[1], "")
    else:
        return None
    exponent = (match["exponent"] or "0").replace("−", "-")
    value = float(f"{digits.replace(',', '.')}e{exponent}")
    sign = 1 if match["sign"] in ("", "+") else -1
    return Number(
        sign * value, mark, bool(plain and grouped and not match["exponent"]), match["unit"]
    )
