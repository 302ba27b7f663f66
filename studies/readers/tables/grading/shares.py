"""A grading curve's shares as fractions of the whole, from percentages, masses or counts."""

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.readers.tables.grading.grading_table import GradingTable, Kind
from studies.readers.tables.parsing import Table
from studies.readers.units import FRACTION

ROUNDING = 0.02  # of the whole
_MASSES = {"g", "mg", "kg", "gram", "grams"}


def read_shares(grading: GradingTable, in_pan: Flags) -> tuple[Floats, Kind]:
    """A fraction for each row, and their kind. One class at an end may be blank, and is NaN.

    Shares that are cumulative come as "passing", whatever their heading says.
    """
    table, column, kind = grading.table, grading.share_column, grading.kind
    is_mass = column.unit.casefold() in _MASSES
    if is_mass or (grading.is_named and FRACTION.factor(column.unit) is None):
        table = table.with_unit(grading.shares, "")
    shares = _checked_numbers(table, grading.shares, in_pan)
    has_unit = bool(table.stated_unit(grading.shares))
    wholes = (1,) if has_unit else (1, 100)
    total, largest = float(np.nansum(shares)), float(np.nanmax(shares))
    # Masses and counts need not add up to any whole that is known beforehand.
    are_counts = grading.by_number and not has_unit and not np.nansum(shares % 1)
    are_amounts = (is_mass or are_counts) and largest > 0

    if kind == "coarser":
        if whole := _whole(largest, wholes):
            return np.where(in_pan, 0, 1 - shares / max(whole, largest)), "passing"
    elif kind == "passing":
        if whole := largest if are_amounts else _whole(largest, wholes):
            return shares / whole, kind
    elif whole := total if are_amounts else _whole(total, wholes):
        return shares / whole, kind
    elif grading.is_named:
        if total > 0 and not has_unit:
            table.warn(
                f"{column} sums to {total:.6g}, which is taken as the whole. If these are "
                "percentages, a part of the curve is missing."
            )
            return shares / total, kind
    else:  # shares that do not sum to the whole may rise to it
        ends_at_largest = largest in shares[~in_pan][[0, -1]]
        if ends_at_largest and not column.says({"retained"}) and (whole := _whole(largest, wholes)):
            return shares / whole, "passing"

    shown = 100 if has_unit and FRACTION.factor(table.stated_unit(grading.shares)) != 1 else 1
    cause = (
        f"{column} sums to {total * shown:.4g} and reaches {largest * shown:.4g}. Classes must sum "
        "to 100 %, and a cumulative curve must end there: add what is missing."
    )
    if has_unit or grading.is_named:
        raise table.error(cause)
    fix = "If the values are masses or counts, name the column as shown below."
    raise grading.unclear(f"{cause} {fix}", grading.sizes[0])


def _whole(value: float, wholes: tuple[int, ...]) -> float | None:
    """The one of these wholes that the value is, but for rounding."""
    return next((whole for whole in wholes if abs(value / whole - 1) <= ROUNDING), None)


def _checked_numbers(table: Table, index: int, in_pan: Flags) -> Floats:
    column = table.columns[index]
    shares = np.zeros(len(table.rows))
    # The pan's row often has a dash in place of the share that passes.
    is_read = ~in_pan | np.array([cell not in ("", "-", "–", "—") for cell in table.texts(index)])
    shares[is_read] = table.where(is_read).numbers(index, FRACTION, blanks=True)
    blank = np.isnan(shares)
    if blank.sum() > 1 or blank[~in_pan][1:-1].any() or blank[~in_pan].all():
        table.refuse(blank, f"{column} is empty. Give 0 for an empty class.")
    table.refuse(shares < 0, f"{column} is negative. Fix the row.")
    return shares
