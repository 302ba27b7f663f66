"""Refusing a case whose keys are each valid, but do not fit together."""

import numpy as np

from studies.case.errors import CaseError
from studies.case.keys.case_file import CaseKeys
from studies.case.keys.paths import RESERVED


def refuse_conflicts(keys: CaseKeys) -> None:
    rows = keys.dimension
    if np.shape(keys.matrix.conductivity) not in ((), (rows, rows)):
        raise CaseError(f"matrix.conductivity has the wrong size. Give {rows} rows of {rows}.")
    if keys.packing.method == "overlapping" and keys.overlaps == "refuse":
        raise CaseError(
            'packing.method = "overlapping" cannot be used with cell.overlaps = "refuse". Leave '
            "one of them out."
        )
    can_span = keys.overlaps == "allow" or keys.cell.boundary == "mirror"
    if keys.matrix.conductivity == 0 and not can_span:
        raise CaseError(
            "matrix.conductivity is 0, so no heat can pass between separate particles. Give a "
            'number above zero, or let the particles overlap with packing.method = "overlapping" '
            'or cell.overlaps = "allow".'
        )
    conduct = (f.conductivity or (f.coating and f.coating.conductivity) for f in keys.inclusions)
    if keys.matrix.conductivity == 0 and not any(conduct):
        raise CaseError(
            "matrix.conductivity is 0, and so is that of all inclusions. Give one above zero."
        )
    names = [family.name.casefold() for family in keys.inclusions if family.name]
    for name in names:
        if name in RESERVED or names.count(name) > 1:
            taken = "a table of the case" if name in RESERVED else "another family"
            raise CaseError(f'name = "{name}" is already used by {taken}. Choose another.')
