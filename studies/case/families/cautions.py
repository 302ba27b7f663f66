"""Warnings about a case that is valid, but is unlikely to do what the user wants."""

import math
from collections.abc import Iterator

import numpy as np

from studies.case.families.family import CaseFamily
from studies.case.families.sizes import by_number
from studies.case.keys.values import Tensor

_AS_GOOD_AS_BONDED = 1e5  # the interface's conductance over that of a radius of matrix
_SINGULAR_CONTRAST = 30  # above which the finest mesh may not reach the default tolerance


def on_metres(
    family: CaseFamily, matrix: float | Tensor, size: tuple[float, ...] | None
) -> Iterator[str]:
    """Micrometres that are read as metres make an interface vanish, and the result looks sound."""
    # Each conductance that resists, and the conductivity beside which it must be small.
    resisting: dict[str, tuple[float, float]] = {}
    if family.size_matters and family.conductance < math.inf:
        beside = np.max(matrix) or np.max(family.conductivity)
        resisting["interface_conductance"] = family.conductance, beside
    if family.contact_conductance and family.contacts_resist:
        resisting["contact_conductance"] = family.contact_conductance, np.max(family.conductivity)
    for key, (conductance, conductivity) in resisting.items():
        length = np.median(by_number(family.sizes)[0]) if family.sizes else min(size or (0,))
        if conductance * length > _AS_GOOD_AS_BONDED * conductivity:
            yield (
                f"{family.label}.{key} has almost no effect, because lengths are in metres. If "
                "you meant another unit, set cell.length_unit."
            )


def on_what_has_no_effect(family: CaseFamily, overlaps: str) -> Iterator[str]:
    if family.contact_conductance is not None and overlaps == "refuse":
        yield (
            f"{family.label}.contact_conductance has no effect, because no particles overlap. To "
            'get contacts in 2D, set packing.method = "overlapping" or cell.overlaps = "allow".'
        )
    if family.visible_areas is not None and not family.visible_areas.any():
        yield (
            f"{family.label}: no particle can be seen in the cell. All lie outside the window, or "
            "below later particles. Check cell.size, the unit of length and the order of families."
        )


def on_singular_contacts(family: CaseFamily, matrix: float | Tensor) -> Iterator[str]:
    """A wedge of matrix that is bonded to two particles bridges the resistive contact between them.

    The temperature at its tip varies as r^λ, with λ of the order of √(matrix / particle). At high
    contrast, much of the energy then lies closer to the tip than any element can reach.
    """
    surface = family.coating.conductivity if family.coating else family.conductivity
    is_high_contrast = 0 < _SINGULAR_CONTRAST * np.max(matrix) < np.max(surface)
    contacts_are_joined = family.contact_conductance in (None, math.inf)
    if is_high_contrast and family.conductance == math.inf and not contacts_are_joined:
        yield (
            f"{family.label}: the particles have resistive contacts, but are perfectly bonded to a "
            "matrix that conducts far less. The field is then very singular where a contact ends, "
            "so the solver may be slow or miss the tolerance. Give a finite interface_conductance."
        )
