"""From a file to a grading curve, or to three percentiles."""

from dataclasses import dataclass, replace

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.grading import mastersizer
from studies.readers.tables.grading.grading_table import GradingTable, heading_weight, is_pan
from studies.readers.tables.grading.histogram import histogram_of, volumes_from_numbers
from studies.readers.tables.grading.percentiles import (
    Percentiles,
    one_below_the_other,
    percentiles,
    side_by_side,
)
from studies.readers.tables.grading.shares import read_shares
from studies.readers.tables.parsing import read_table
from studies.readers.text import TextFile
from studies.readers.units import FRACTION, Lengths


@dataclass(frozen=True, eq=False)
class Grading:
    """The share of the volume, from 0 to 1, that is finer than each of the rising radii."""

    radii: Floats
    passing: Floats


def read_grading(
    file: TextFile, lengths: Lengths, dimension: int = 2, naming: Naming = NO_NAMING
) -> Grading | Percentiles:
    """Radii, from sizes that are diameters unless their heading or the naming says radius.

    Shares by number are converted to shares of the area in 2D, and of the volume in 3D.

    >>> table = TextFile("a.csv", "Size (µm);Volume %\\n2;40\\n4;60\\n8;")
    >>> curve = read_grading(table, Lengths("um"))
    >>> curve.radii.tolist(), curve.passing.tolist()
    ([1.0, 2.0, 4.0], [0.0, 0.4, 1.0])
    """
    table = None if naming.columns else mastersizer.turned_upright(file, naming)
    listed = None if naming.columns or table else one_below_the_other(file, lengths)
    if listed:
        return _by_volume(listed, naming.by == "number", dimension)
    table = table or read_table(file, heading_weight, naming, first_of_several=True)
    if not naming.columns and (listed := side_by_side(table, lengths)):
        headings = tuple(column.heading for column in table.columns)
        mastersizer.refuse_unless_by_volume(file.name, headings, table.rows[0], naming)
        return _by_volume(listed, naming.by == "number", dimension)

    grading = GradingTable.of(table, naming)
    if _are_percentiles(grading):
        rising = np.argsort(table.numbers(grading.shares, FRACTION))
        sizes = table.lengths(grading.sizes, lengths)[rising, 0]
        unit = table.unit_of(grading.sizes[0], lengths)
        listed = percentiles(table, sizes, grading.are_radii, unit)
        return _by_volume(listed, grading.by_number, dimension)
    return _curve(grading, lengths, dimension)


def _by_volume(listed: Percentiles, by_number: bool, dimension: int) -> Percentiles:
    return listed.from_number_to_volume(dimension) if by_number else listed


def _are_percentiles(grading: GradingTable) -> bool:
    """Whether a cumulative curve has just the three points at 10, 50 and 90 %."""
    if len(grading.table.rows) != 3 or len(grading.sizes) != 1 or grading.kind != "passing":
        return False
    if FRACTION.factor(grading.share_column.unit) is None:
        return False
    shares = np.sort(grading.table.numbers(grading.shares, FRACTION, blanks=True))
    return any(np.allclose(shares / whole, [0.1, 0.5, 0.9]) for whole in (1, 100))


def _curve(grading: GradingTable, lengths: Lengths, dimension: int) -> Grading:
    table = grading.table
    if len(grading.sizes) == 2 and not table.columns[grading.sizes[1]].title:
        # One heading spans both edges, as in "Size class" and "[µm]".
        unit = table.columns[grading.sizes[0]].unit or table.columns[grading.sizes[1]].unit
        table = table.with_unit(grading.sizes[0], unit).with_unit(grading.sizes[1], unit)
    in_pan = np.array([is_pan(row.cells, row.cells[grading.sizes[0]]) for row in table.rows])
    table.refuse(in_pan & in_pan.all(), "this is a pan with no sieves. Give the sieves' sizes.")
    shares, kind = read_shares(replace(grading, table=table), in_pan)
    grading = replace(grading, table=table, kind=kind)
    if not grading.naming.names("diameter", "radius"):
        grading.refuse_mesh_numbers()
    radii = _radii(grading, in_pan, lengths)
    pan = float(shares[in_pan].sum())
    edges, amounts, description = histogram_of(grading, radii, shares[~in_pan], pan)

    filled = np.flatnonzero(amounts > 0)
    if not filled.size:
        raise table.error("all size classes are empty. Give the shares of the sizes.")
    edges, amounts = edges[filled[0] : filled[-1] + 2], amounts[filled[0] : filled[-1] + 1]
    if edges[0] <= 0:
        raise table.error("the finest class starts at 0. Give its smallest real size.")
    volumes = volumes_from_numbers(edges, amounts, dimension) if grading.by_number else amounts
    basis = "number of particles" if grading.by_number else "volume"
    sizes = "radii" if grading.are_radii else "diameters"
    unit = table.unit_of(grading.sizes[0], lengths)
    table.say(f"read as the {basis} {description}, with {sizes} in {unit}.")
    passing = np.r_[0, np.cumsum(volumes)]
    return Grading(edges, passing / passing[-1])


def _radii(grading: GradingTable, in_pan: Flags, lengths: Lengths) -> Floats:
    """The radii (rows, 1), or the classes' lower and upper edges (rows, 2), in the rows' order."""
    table = grading.table.where(~in_pan)
    radii = np.sort(table.lengths(grading.sizes, lengths), axis=1) / (1 if grading.are_radii else 2)
    table.refuse(radii.min(axis=1) < 0, "the size is negative. Fix or remove the row.")
    steps = np.diff(radii[:, 0], prepend=np.nan) * np.sign(radii[-1, 0] - radii[0, 0])
    table.refuse(steps <= 0, "the size is out of order. Sort the rows, and give each size once.")
    return radii
