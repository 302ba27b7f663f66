"""The columns that programs write for particles, and what each program means by them.

To add one, write a row of PROGRAMS, a row in docs/tables.md and a sample in tests/forms/layouts.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from studies.readers.tables.parsing import Table
from studies.readers.units import DEGREES, RADIANS, Quantity


@dataclass(frozen=True)
class Program:
    """`headings` gives each role the `Column.name`s that it may have, separated by spaces.

    The angle as seen, anticlockwise from x, is angle_offset + angle_sign × the column.
    """

    name: str
    headings: Mapping[str, str]
    y_down: bool = True
    angle_unit: Quantity = DEGREES
    once_wrote_radians: bool = False
    angle_sign: float = 1.0
    angle_offset: float = 0.0
    corner: float = 0.0  # both coordinates of the image's top left corner, in pixels
    corner_in_window: float = 0.0  # likewise, where a periodic cell may ignore the shift
    required: tuple[str, ...] = ()  # names that tell this version of the program from others
    advice: str = ""  # for a table that lacks a column

    @property
    def has_our_angles(self) -> bool:
        return (self.angle_sign, self.angle_offset) == (1, 0)

    def columns(self, table: Table) -> dict[str, list[int]]:
        """For each role that the table fills, the columns that have its first name."""
        # ImageJ's %Area is not an area.
        names = [column.name if column.unit != "%" else "" for column in table.columns]
        found = {}
        for role, choices in self.headings.items():
            if name := next((name for name in choices.split() if name in names), None):
                found[role] = [index for index, other in enumerate(names) if other == name]
        return found if table.has(*self.required) else {}


def _names(**names: str) -> dict[str, str]:
    return names


KAPITZA = Program(
    "",
    _names(x="x", y="y", z="z", a="a", b="b", angle="angle", scale="scale")
    | _names(radius="radius r", diameter="diameter", area="area"),
    y_down=False,
)
# Analyze > Set Measurements, and the macro DrawEllipse for the sense of Angle.
IMAGEJ = Program(
    "ImageJ",
    _names(x="x xm", y="y ym", major="major", minor="minor", angle="angle", area="area"),
    advice="In ImageJ, tick Centroid and Fit ellipse under Analyze > Set Measurements.",
)
# MeasureObjectSizeShape. Its angle is left out here, as it differs between versions.
_CELLPROFILER = Program(
    "CellProfiler",
    _names(
        x="areashape_center_x location_center_x",
        y="areashape_center_y location_center_y",
        major="areashape_majoraxislength",
        minor="areashape_minoraxislength",
        area="areashape_area",
    ),
    corner_in_window=-0.5,  # as in scikit-image
    advice="CellProfiler 4 measures Orientation from the vertical, unlike earlier versions. For "
    "it to be read so, also export AreaShape_BoundingBoxArea.",
)
PROGRAMS = (
    KAPITZA,
    IMAGEJ,
    # skimage.measure.regionprops_table: the row comes first, and the angle is from the row axis.
    Program(
        "scikit-image",
        _names(
            x="centroid_1",
            y="centroid_0",
            major="axis_major_length major_axis_length",
            minor="axis_minor_length minor_axis_length",
            angle="orientation",
            area="area",
        ),
        angle_unit=RADIANS,
        angle_offset=90.0,
        corner_in_window=-0.5,  # the first pixel's centre is (0, 0)
    ),
    # regionprops("table", ...) through writetable. The first pixel's centre is (1, 1).
    Program(
        "MATLAB",
        _names(
            x="centroid_1",
            y="centroid_2",
            major="majoraxislength",
            minor="minoraxislength",
            angle="orientation",
            area="area",
        ),
        corner=0.5,
    ),
    # Version 4 has scikit-image's orientation in degrees, and bounding boxes from the same call.
    replace(
        _CELLPROFILER,
        headings={**_CELLPROFILER.headings, "angle": "areashape_orientation"},
        angle_offset=90.0,
        once_wrote_radians=True,  # 4.0 and 4.1
        required=("areashape_boundingboxarea",),
        advice="",
    ),
    _CELLPROFILER,
    # Analyze Regions, class EquivalentEllipse: the angle turns from x to y, which points down.
    Program(
        "MorphoLibJ",
        _names(
            x="ellipse_center_x centroid_x",
            y="ellipse_center_y centroid_y",
            a="ellipse_radius1",
            b="ellipse_radius2",
            angle="ellipse_orientation",
            area="area",
        ),
        angle_sign=-1.0,
    ),
)
KNOWN_NAMES = {
    name for program in PROGRAMS for names in program.headings.values() for name in names.split()
}

# Columns that say nothing of a particle's place or form.
LABELS = {"", "family", "id", "index", "label", "name", "no", "number", "particle"}
LABELS |= {"note", "notes", "comment", "comments", "remark", "remarks"}
# ImageJ's other headings: those that people also type, and those that are its own.
_COMMON = LABELS | {"area", "x", "y", "angle", "min", "max", "width", "height", "length"}
_IMAGEJ_ALONE = {"mean", "stddev", "mode", "median", "skew", "kurt", "intden", "rawintden"}
_IMAGEJ_ALONE |= {"xm", "ym", "bx", "by", "perim", "circ", "ar", "round", "solidity", "slice"}
_IMAGEJ_ALONE |= {"feret", "feretx", "ferety", "feretangle", "minferet", "minthr", "maxthr"}
_IMAGEJ_ALONE |= {"major", "minor", "ch", "frame", "xstart", "ystart", "counter"}
_ROW_NUMBER = re.compile(r"[1-9][0-9]*([.,]0*)?")


def is_from_imagej(table: Table) -> bool:
    """Whether all the headings are ImageJ's, and they or the numbers of the rows give it away."""
    names = set(table.names)
    if not names <= _COMMON | _IMAGEJ_ALONE or any(c.title == "x" for c in table.columns):
        return False
    return bool(names & _IMAGEJ_ALONE) or is_numbered_like_imagej(table)


def is_numbered_like_imagej(table: Table) -> bool:
    """ImageJ counts rows from 1, under no heading. pandas counts from 0."""
    unnamed = (table.texts(index) for index, name in enumerate(table.names) if not name)
    return any(all(map(_ROW_NUMBER.fullmatch, cells)) for cells in unnamed)
