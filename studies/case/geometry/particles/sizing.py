"""The size of the cell, and the radius and angle of each particle, before any is placed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from microstructures import (
    Circle,
    Family,
    Particles,
    cell_size,
)
from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.amounts import (
    Areas,
    completed,
    expected_fractions,
    implied_area,
    refuse_if_undetermined,
    sets_the_cell,
)
from studies.case.families.family import CaseFamily
from studies.case.families.orientations import draw_angles
from studies.case.families.sizes import draw
from studies.case.geometry.base import CaseGeometry
from studies.case.keys.values import MOST_INCLUSIONS

_ANGLES = 1  # after a family's number, names the random stream of its angles
_UNSCALED = 1e-14  # a factor this close to 1 is rounding


def fraction_to_meet(family: CaseFamily) -> float | None:
    return (family.volume_fraction or None) if "volume_fraction" in family.given else None


def determined(geometry: CaseGeometry[Any]) -> tuple[float, list[CaseFamily]]:
    """The cell's expected area, and the families with nothing left open."""
    with located(geometry.source.name):
        families = list(geometry.families)
        area = implied_area(families, geometry.size and geometry.size[0] * geometry.size[1])
        has_area = area is not None
        if not has_area and not any(f.sizes and f.volume_fraction != 0 for f in families):
            _refuse_if_size_matters(families, geometry.keys.overlaps == "allow")
            area, families = 1.0, completed(families, 1.0)
        for family in families:
            with located(family.label):
                refuse_if_undetermined(family, has_area)
        if (count := sum(family.count or 0 for family in families)) > MOST_INCLUSIONS:
            raise CaseError(
                f"the count is {count:,} in total. Lower it to {MOST_INCLUSIONS:,} or less."
            )
    return area or 1.0, families


def _refuse_if_size_matters(families: Sequence[CaseFamily], has_contacts: bool) -> None:
    for family in families:
        causes = {
            "coating": family.coating is not None,
            "interface_conductance": family.size_matters,
            "contact_conductance": has_contacts and family.contacts_resist,
        }
        if any(causes.values()) and family.volume_fraction != 0:
            cause = next(key for key, applies in causes.items() if applies)
            raise CaseError(
                f"{family.label}.{cause} makes the result depend on the size, but the case has no "
                "length. Give radius or cell.size, in cell.length_unit."
            )


def sized_families(
    geometry: CaseGeometry[Any],
) -> tuple[tuple[float, float], list[Family | Particles], tuple[float, ...]]:
    """The cell's size, the families at their final radii, and the factors on the given radii."""
    area, families = determined(geometry)
    drawn = [
        draw(family.sizes, family.count, _random(geometry, index))
        if family.sizes and family.count
        else (np.zeros(0), None)
        for index, family in enumerate(families)
    ]
    areas = [
        Areas.of(family, radii, ratios, np.ones(len(radii)))
        for family, (radii, ratios) in zip(families, drawn, strict=True)
    ]
    summed = [fractions.summed for fractions in expected_fractions(families, area)]
    setters = [index for index, family in enumerate(families) if sets_the_cell(family)]
    if setters and not geometry.size:
        area = sum(areas[index].total for index in setters) / sum(summed[i] for i in setters)

    sized, scales = [], []
    with located(geometry.source.name):
        count = sum(family.count or 0 for family in families)
        size = geometry.size or cell_size(
            area, count, geometry.keys.packing.method if count else None
        )
        for index, (family, own) in enumerate(zip(families, areas, strict=True)):
            with located(family.label):
                scales.append(_scale(family, own, summed[index] * area))
                radii, ratios = drawn[index]
                angles = draw_angles(
                    family.orientation, len(radii), _random(geometry, index, _ANGLES)
                )
                sized.append(family.placed or _unplaced(family, scales[-1] * radii, ratios, angles))
    return size, sized, tuple(scales)


def _scale(family: CaseFamily, areas: Areas, summed_area: float) -> float:
    scale = areas.scale_for(summed_area) if fraction_to_meet(family) else 1.0
    return unless_rounding(scale)


def unless_rounding(scale: float) -> float:
    return 1.0 if abs(scale - 1) < _UNSCALED else scale


def _unplaced(
    family: CaseFamily, radii: Floats, aspect_ratios: Floats | None, angles: Floats | float | None
) -> Family:
    shape = family.shape or Circle()
    return Family(shape, radii, angles, family.thickness, family.name, aspect_ratios)


def _random(geometry: CaseGeometry[Any], *stream: int) -> np.random.Generator:
    """A stream of its own for each family's sizes, and another for its angles.

    So a change in one of them changes neither the others nor the random numbers of the packing.
    """
    return np.random.default_rng(
        np.random.SeedSequence(geometry.keys.packing.seed, spawn_key=stream)
    )
