"""The angle of each labelled grain of an image."""

import re
from dataclasses import replace

import numpy as np

from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.parsing.reading import read_table
from studies.readers.text import TextFile
from studies.readers.units import DEGREES, NUMBER, may_be_radians

_ROLES = ("label", "angle")
_COLOUR = "[0-9a-fA-F]{6}"


def read_angles(file: TextFile, of_colours: bool, naming: Naming = NO_NAMING) -> dict[float, float]:
    """Degrees by label. A label is the grain's value in the image, or its colour as 0xRRGGBB."""
    if of_colours:  # A line that starts with # would be a comment.
        file = replace(file, text=re.sub(rf"#(?={_COLOUR}\b)", "", file.text))
    table = read_table(file, _ROLES.__contains__, naming, default_names=_ROLES)
    columns = {role: table.index(role) for role in _ROLES if table.has(role)} | table.find(naming)
    if len(columns) < len(_ROLES):
        cause = "The angles of grains need the columns label and angle."
        raise table.unclear(cause, {role: columns.get(role) for role in _ROLES})

    if of_colours:
        texts = table.texts(columns["label"])
        table.refuse(
            np.array([not re.fullmatch(_COLOUR, text) for text in texts], bool),
            "the image has colours, so give the label as the grain's colour, such as #ff0000.",
        )
        labels = np.array([int(text, 16) for text in texts], float)
    else:
        labels = table.numbers(columns["label"], NUMBER)
    angles = table.numbers(columns["angle"], DEGREES)

    _, first, same = np.unique(labels, return_index=True, return_inverse=True)
    table.refuse(angles != angles[first[same]], "an earlier row gives this label another angle.")
    if may_be_radians(angles) and not table.stated_unit(columns["angle"]):
        table.warn(
            "all angles are below 6.3 degrees. If the table has radians, head its column "
            '"angle (rad)".'
        )
    return dict(zip(labels.tolist(), angles.tolist(), strict=True))
