"""What a family is made of, as the finite elements take it."""

import fem
from studies.case.families.family import CaseFamily

# What a family's table says of its material, but no solver of a cell needs.
OTHER_PROPERTIES = ("axial_conductivity", "density", "max_packing")
CONDUCTANCE_KEYS = ("interface_conductance", "contact_conductance")
MATERIAL_KEYS = ("conductivity", *CONDUCTANCE_KEYS, "coating.conductivity")


def material_of(family: CaseFamily) -> fem.Material:
    """The family's material, with its conductance per the case's unit of length."""
    coating = family.coating.conductivity if family.coating else None
    return fem.Material(
        family.conductivity, family.conductance, coating, family.contact_conductance
    )
