"""From a grading curve's sizes and shares to classes, each with two edges and an amount."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from microstructures.arrays import Floats
from studies.readers.tables.grading.grading_table import MASS, GradingTable
from studies.readers.tables.grading.shares import ROUNDING
from studies.readers.tables.parsing import Table

_BETWEEN = "in classes between the sizes"


class Histogram(NamedTuple):
    edges: Floats  # (classes + 1,), rising radii
    amounts: Floats  # (classes,)
    description: str  # of how the shares were understood


def histogram_of(grading: GradingTable, radii: Floats, shares: Floats, in_pan: float) -> Histogram:
    """`radii` is (rows, 1 or 2) and `shares` (rows,), in the table's order and without the pan."""
    table, is_falling = grading.table, radii[0, 0] > radii[-1, 0]
    says_where_classes_lie = grading.is_named or grading.share_column.says({"retained"})
    if is_falling:
        radii, shares = radii[::-1], shares[::-1]
    if grading.kind == "passing":
        return _from_passing(table, radii, shares)
    if radii.shape[1] == 2:
        classes = _between_given_edges(table, radii, shares)
    elif np.isnan(shares).any() and not says_where_classes_lie:
        # One more size than shares.
        classes = Histogram(radii[:, 0], shares[~np.isnan(shares)], _BETWEEN)
    else:
        if grading.kind == "unstated":
            _question_centres(grading, shares, is_falling)
        classes = _at_each_size(grading, radii[:, 0], np.nan_to_num(shares))
    return _with_pan(table, classes, in_pan)


def volumes_from_numbers(edges: Floats, numbers: Floats, dimension: int) -> Floats:
    """The relative volume of each class, from its number of particles.

    Volume is spread evenly in ln a within a class, so its number is its volume times the mean of
    a^-d over ln a. That mean is lower^-d (1 − e^-w) / w, with w = d ln(upper / lower).
    """
    widths = dimension * np.diff(np.log(edges))
    return numbers * (edges[:-1] / edges[-1]) ** dimension / exprel(-widths)


def _from_passing(table: Table, radii: Floats, passing: Floats) -> Histogram:
    if np.isnan(passing).any():
        raise table.error(
            "the cumulative curve has an empty cell at one end. Fill it in, or remove its row."
        )
    if (np.diff(passing) < 0).any():
        raise table.error("the cumulative curve decreases. Give the volume % finer than each size.")
    if radii.shape[1] == 1 and passing[0] > ROUNDING:
        raise table.error(
            f"{passing[0]:.1%} is finer than the first size. Add a row with the "
            "size at which the curve starts from 0."
        )
    edges = np.r_[radii[0, 0], radii[:, -1]]
    return Histogram(edges, np.diff(passing, prepend=0), "finer than each size")


def _between_given_edges(table: Table, radii: Floats, shares: Floats) -> Histogram:
    lower, upper = radii.T
    if not np.allclose(lower[1:], upper[:-1], rtol=1e-3, atol=0) or np.isnan(shares).any():
        raise table.error(
            "the classes do not join up. Each class must start where the previous "
            "one ends. Give 0 for an empty class."
        )
    return Histogram(np.r_[lower, upper[-1]], shares, _BETWEEN)


def _at_each_size(grading: GradingTable, radii: Floats, shares: Floats) -> Histogram:
    """Classes that start at, end at or are centred on the sizes, which are as many as they."""
    if grading.kind == "retained" and shares[-1] == 0:
        return Histogram(radii, shares[:-1], "retained between each size and the next larger")
    if grading.kind == "retained":
        _check_open_class(grading.table, shares[-1])
    if len(radii) < 2 or radii[0] <= 0:
        raise grading.table.error(
            "the classes' widths are not clear. Give two or more sizes above zero."
        )
    # One more class at each end, as wide in ln a as its neighbour.
    extended = np.exp(np.pad(np.log(radii), 1, mode="reflect", reflect_type="odd"))
    if grading.kind in ("retained", "starting"):
        return Histogram(extended[1:], shares, "in classes that start at each size")
    if grading.kind == "ending":
        return Histogram(extended[:-1], shares, "in classes that end at each size")
    edges = np.sqrt(extended[1:] * extended[:-1])
    return Histogram(edges, shares, "in classes centred on each size")


def _check_open_class(table: Table, share: float) -> None:
    if share > ROUNDING:
        raise table.error(
            f"{share:.1%} is retained on the largest size, and has no upper limit. "
            "Add a row with a size at which all is passing, and 0 is retained."
        )
    table.warn(
        f"the {100 * share:.2g} % on the largest size is put in a class as wide as its neighbour."
    )


def _with_pan(table: Table, classes: Histogram, in_pan: float) -> Histogram:
    if not in_pan:
        return classes
    if in_pan > ROUNDING:
        raise table.error(
            f"{in_pan:.1%} is in the pan, which has no lower limit. Write the size "
            "of the smallest particles in the pan's row."
        )
    table.warn(f"the {100 * in_pan:.2g} % in the pan is given the smallest size.")
    edges, amounts, description = classes
    return Histogram(np.r_[edges[0], edges], np.r_[in_pan, amounts], description)


def _question_centres(grading: GradingTable, shares: Floats, is_falling: bool) -> None:
    """Sizes are taken for the centres of classes. Say so if the table hints that they are edges."""
    table, size = grading.table, grading.sizes[0]
    are_weighed = grading.share_column.says(MASS)
    if are_weighed and is_falling:
        cause = "Weights at decreasing sizes may be retained on sieves, or centred on the sizes."
        raise grading.unclear(cause, size)
    if are_weighed or shares[0] == 0 or shares[-1] == 0:
        keys = {grading.size_role: size, "retained": grading.shares}
        named = {role: table.reference(index) for role, index in keys.items()}
        line = grading.naming.line(**named, **({"by": "number"} if grading.by_number else {}))
        table.warn(
            "the sizes are read as the centres of the classes, but may be their edges. If they are "
            f"the lower edges, write {line}. If they are the centres, write centred in place of "
            "retained."
        )
