"""Refusing a case whose keys are each valid, but do not fit together."""

import numpy as np

from microstructures.packing import CUBIC_LATTICES
from studies.case.errors import CaseError, shown
from studies.case.keys.case_file import METHODS_WITH_CONTACTS, CaseKeys
from studies.case.keys.paths import RESERVED
from studies.case.keys.table_file import ParticleTableKeys
from studies.case.keys.validation import family_labels

_ROWS = {2: ["x", "y", "a", "b", "angle"], 3: ["x", "y", "z", "radius"]}
_FOR_3D = "Put dimension = 3 at the top of the file"


def refuse_conflicts(keys: CaseKeys) -> None:
    _refuse_other_dimension(keys)
    rows = keys.dimension
    if np.shape(keys.matrix.conductivity) not in ((), (rows, rows)):
        raise CaseError(f"matrix.conductivity has the wrong size. Give {rows} rows of {rows}.")
    axial = {keys.matrix.axial_conductivity, *(f.axial_conductivity for f in keys.inclusions)}
    if keys.dimension == 3 and axial != {None}:
        raise CaseError(
            "axial_conductivity is for fibres in 2D. In 3D, give conductivity as a 3 × 3 tensor."
        )
    if (method := keys.packing.method) in METHODS_WITH_CONTACTS and keys.overlaps == "refuse":
        raise CaseError(
            f'packing.method = "{method}" cannot be used with cell.overlaps = "refuse". Leave '
            "one of them out."
        )
    can_span = keys.overlaps == "allow" or keys.cell.boundary == "mirror"
    if not keys.has_matrix and (method == "overlapping" or not can_span):
        raise CaseError(
            "matrix is missing. Give a table [matrix] with its conductivity. It may be left out "
            'only in 2D, if the inclusions fill the cell, with cell.overlaps = "allow".'
        )
    if keys.matrix.conductivity == 0 and not can_span:
        raise CaseError(
            "matrix.conductivity is 0, so no heat can pass between separate particles. Give a "
            "number above zero, or, in 2D, let the particles overlap with packing.method = "
            '"overlapping" or cell.overlaps = "allow".'
        )
    conduct = (f.conductivity or (f.coating and f.coating.conductivity) for f in keys.inclusions)
    if keys.matrix.conductivity == 0 and not any(conduct):
        raise CaseError(
            "matrix.conductivity is 0, and so is that of all inclusions. Give one above zero."
        )
    names = [family.name.casefold() for family in keys.inclusions if family.name]
    labels = [label.casefold() for label in family_labels(keys)]
    for name in names:
        if name in RESERVED or names.count(name) > 1 or labels.count(name) > 1:
            taken = "a table of the case" if name in RESERVED else "another family"
            raise CaseError(f'name = "{name}" is already used by {taken}. Choose another.')


def _refuse_other_dimension(keys: CaseKeys) -> None:
    is_plane, row = keys.dimension == 2, _ROWS[keys.dimension]
    if is_plane and np.size(keys.cell.size or 0) == 3:
        raise CaseError(f"cell.size has three lengths. {_FOR_3D}, or give [width, height].")
    if is_plane and (method := keys.packing.method) in CUBIC_LATTICES:
        raise CaseError(f'packing.method = "{method}" is for spheres. {_FOR_3D}, or give "square".')
    for label, family in zip(family_labels(keys), keys.inclusions, strict=True):
        listed = family.particles if isinstance(family.particles, tuple) else ()
        for number, given in enumerate(listed, start=1):
            if len(given) != len(row):
                raise CaseError(
                    f"{label}.particles, row {number}, is {shown(list(given))}. With dimension = "
                    f"{keys.dimension}, give rows of [{', '.join(row)}]."
                )
        for key, table in (("particles", family.particles), ("sample_from", family.sample_from)):
            if (
                is_plane
                and isinstance(table, ParticleTableKeys)
                and (table.z or table.radius_scale)
            ):
                name = "z" if table.z else "radius_scale"
                raise CaseError(f"{label}.{key}.{name} is for spheres. {_FOR_3D}, or leave it out.")
