"""Mori-Tanaka for many materials in one geometry, at little more than the cost of one."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.case import Case
from studies.case.families.materials import MATERIAL_KEYS
from studies.mean_field.composite import MATRIX, Composite
from studies.mean_field.interpolation import evaluate_sparingly
from studies.mean_field.mori_tanaka import mori_tanaka
from studies.mean_field.numerical import TOLERANCE
from studies.mean_field.population import NoMatrixError, Population

# The values by family's label and key. Conductances are per the geometry's unit of length.
Materials: TypeAlias = dict[tuple[str, str], Any]
PopulationsOf: TypeAlias = Callable[[Case], list[Population]]


def materials_of(case: Case, scale: float = 1.0) -> Materials:
    """The case's materials, as they would act on a geometry that is `scale` times smaller."""
    materials: Materials = {MATRIX: case.matrix}
    for family in case.families:
        coating = family.coating.conductivity if family.coating else None
        contact = family.contact_conductance and family.contact_conductance * scale
        values = (family.conductivity, family.conductance * scale, contact, coating)
        materials |= {(family.label, k): v for k, v in zip(MATERIAL_KEYS, values, strict=True)}
    return materials


def mori_tanaka_for_materials(
    geometry: Case, populations_of: PopulationsOf, materials: Sequence[Materials]
) -> Floats:
    """Half the trace of Mori-Tanaka's tensor, for the geometry with each set of materials.

    `populations_of` gives a case's distribution of particles, or the particles of one cell. The
    value is NaN where there is no conducting matrix.
    """
    no_contacts = {(family.label, "contact_conductance"): None for family in geometry.families}
    materials = [each | no_contacts for each in materials]  # which Mori-Tanaka does not know
    alike = defaultdict(list)  # sets that differ only in finite numbers above zero
    for index, each in enumerate(materials):
        alike[tuple("any" if _is_ordinary(v) else v for v in each.values())].append(index)

    found = np.empty(len(materials))
    for indices in alike.values():
        first = materials[indices[0]]
        names = [name for name, value in first.items() if _is_ordinary(value)]
        numbers = {name: np.array([materials[i][name] for i in indices]) for name in names}
        case = with_materials(geometry, first)
        try:
            populations = populations_of(case)
        except NoMatrixError:
            found[indices] = np.nan
            continue
        if numbers and populations and all(p.has_closed_form for p in populations):
            for part, composite in Composite(case, populations, numbers).parts():
                found[indices[part]] = mt.isotropic_part(mori_tanaka(composite))
        else:
            found[indices] = _by_interpolation(geometry, populations_of, first, numbers)
    return found


def _by_interpolation(
    geometry: Case, populations_of: PopulationsOf, first: Materials, numbers: Materials
) -> Floats:
    """Each value takes finite elements, but is a smooth function of the numbers' logarithms."""

    def solved(logarithms: tuple[float, ...]) -> Floats:
        changed = dict(zip(numbers, map(math.exp, logarithms), strict=True))
        case = with_materials(geometry, first | changed)
        [tensor] = mori_tanaka(Composite(case, populations_of(case)))
        return np.log(mt.isotropic_part(tensor)) - offset

    # The tolerance is relative to the largest value. This keeps the values near 1 in any unit.
    offset = math.log(np.max(first[MATRIX])) - 1
    if not numbers:
        return np.exp(solved(()) + offset)
    points = np.log(np.column_stack(list(numbers.values())))
    return np.exp(evaluate_sparingly(solved, points, TOLERANCE) + offset)


def with_materials(case: Case, materials: Materials) -> Case:
    """The case's geometry with other materials. They are not checked, nor entered in its keys."""
    families = []
    for family in case.families:
        conductivity, conductance, contact, coat = (
            materials[family.label, key] for key in MATERIAL_KEYS
        )
        coating = family.coating and family.coating.model_copy(update={"conductivity": coat})
        families.append(
            replace(
                family,
                conductivity=conductivity,
                conductance=conductance,
                contact_conductance=contact,
                coating=coating,
            )
        )
    return replace(case, matrix=materials[MATRIX], families=tuple(families))


def _is_ordinary(value: Any) -> bool:
    return isinstance(value, float) and 0 < value < math.inf
