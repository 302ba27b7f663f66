"""The size of the cell and the radius of each particle. In 3D, an area here is a volume."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.amounts import (
    Areas,
    Volumes,
    areas_of,
    completed,
    expected_fractions,
    implied_area,
    refuse_if_undetermined,
    sets_the_cell,
)
from studies.case.families.family import CaseFamily
from studies.case.families.sizes import draw
from studies.case.geometry.base import CaseGeometry
from studies.case.keys.values import MOST_INCLUSIONS

logger = logging.getLogger(__name__)

_UNSCALED = 1e-14  # a factor this close to 1 is rounding


class Sized(NamedTuple):
    """The cell's area, and an entry for each family. One that is placed by hand has no radii."""

    area: float
    families: list[CaseFamily]
    radii: list[Floats]
    aspect_ratios: list[Floats | None]
    scales: tuple[float, ...]  # the factors on the given radii, which `radii` include


def sized(geometry: CaseGeometry[Any]) -> Sized:
    """The particles for the case's seed, at the radii with which they meet their fractions."""
    area, families = determined(geometry)
    drawn = [
        draw(family.sizes, family.count, random_stream(geometry, index), family.dimension)
        if family.sizes and family.count
        else (np.zeros(0), None)
        for index, family in enumerate(families)
    ]
    areas = [
        areas_of(family, radii, ratios, np.ones(len(radii)))
        for family, (radii, ratios) in zip(families, drawn, strict=True)
    ]
    summed = [fractions.summed for fractions in expected_fractions(families, area)]
    setters = [index for index, family in enumerate(families) if sets_the_cell(family)]
    if setters and not geometry.size:
        area = sum(areas[index].total for index in setters) / sum(summed[i] for i in setters)

    scales = []
    for family, own, fraction in zip(families, areas, summed, strict=True):
        with located(geometry.source.name), located(family.label):
            scales.append(_scale(family, own, fraction * area))
    radii = [scale * radii for scale, (radii, _) in zip(scales, drawn, strict=True)]
    return Sized(area, families, radii, [ratios for _, ratios in drawn], tuple(scales))


def report_scales(families: Sequence[CaseFamily], scales: Sequence[float]) -> None:
    for family, scale in zip(families, scales, strict=True):
        if scale != 1:
            level = logging.WARNING if abs(scale - 1) > 0.1 else logging.INFO
            message = "%s: radii are scaled by %.6g to meet volume_fraction."
            logger.log(level, message, family.label, scale)


def fraction_to_meet(family: CaseFamily) -> float | None:
    return (family.volume_fraction or None) if "volume_fraction" in family.given else None


def determined(geometry: CaseGeometry[Any]) -> tuple[float, list[CaseFamily]]:
    """The cell's expected area, and the families with nothing left open."""
    with located(geometry.source.name):
        families = list(geometry.families)
        area = implied_area(families, geometry.size)
        has_area = area is not None
        if not has_area and not any(f.sizes and f.volume_fraction != 0 for f in families):
            _refuse_if_size_matters(families, geometry.keys.overlaps == "allow")
            area = 1.0
        if area:
            families = completed(families, area)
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


def _scale(family: CaseFamily, areas: Areas | Volumes, summed_area: float) -> float:
    scale = areas.scale_for(summed_area) if fraction_to_meet(family) else 1.0
    return unless_rounding(scale)


def unless_rounding(scale: float) -> float:
    return 1.0 if abs(scale - 1) < _UNSCALED else scale


def random_stream(geometry: CaseGeometry[Any], *stream: int) -> np.random.Generator:
    """A stream of its own for each family's sizes, and another for its angles.

    So a change in one of them changes neither the others nor the random numbers of the packing.
    """
    return np.random.default_rng(
        np.random.SeedSequence(geometry.keys.packing.seed, spawn_key=stream)
    )
