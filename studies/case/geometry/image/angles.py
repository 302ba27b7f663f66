"""The angles of an image's grains, from the tables that its families name."""

import numpy as np

from microstructures.arrays import Floats, Integers
from studies.case.errors import CaseError
from studies.case.families.table_reading import read_file
from studies.case.keys import CaseKeys
from studies.case.keys.validation import family_labels
from studies.case.source import Source
from studies.readers.images import Picture
from studies.readers.tables import read_angles

_MOST_NAMED = 8


def angles_of_labels(
    keys: CaseKeys, picture: Picture, labels: Integers, family_of_label: Integers, source: Source
) -> Floats:
    """Degrees for each of the labels 1, 2, ... A table knows them by their values in the image."""
    angles = np.zeros(len(family_of_label))
    if not any(own.angles for own in keys.inclusions):
        return angles
    values = np.full(1 + len(angles), np.nan)
    values[labels] = picture.values
    for family, (name, own) in enumerate(zip(family_labels(keys), keys.inclusions, strict=True)):
        if not own.angles:
            continue
        table = read_file(source, "angles", own.angles, read_angles, picture.is_colour)
        grains = (family_of_label == family) & ~np.isnan(values[1:])
        if missing := [value for value in values[1:][grains] if value not in table]:
            listed = ", ".join(map(picture.spelled, missing[:_MOST_NAMED]))
            more = f", and {len(missing) - _MOST_NAMED:,} more" * (len(missing) > _MOST_NAMED)
            raise CaseError(
                f"{name}.angles has no row for these labels of {picture.name}: {listed}{more}. "
                "Give each grain a row with its label and its angle."
            )
        angles[grains] = [table[value] for value in values[1:][grains]]
    return angles
