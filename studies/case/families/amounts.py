"""Of the cell's size, and a family's count, volume fraction and radius, three give the fourth.

In 3D, every area in this module is a volume.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow subpackages on first use
from scipy.special import ellipe

from microstructures import Circle, Ellipse
from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.family import CaseFamily, placed_areas
from studies.case.families.sizes import Sizes, by_number
from studies.case.keys.values import MOST_INCLUSIONS

_AGREEMENT = 0.005  # in radius: enough for one that is typed with three digits
_MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Areas:
    """Coated particles whose cores are scaled by s cover core s² + rim s + corners (Steiner)."""

    core: float
    rim: float
    corners: float

    @classmethod
    def of(
        cls, family: CaseFamily, radii: Floats, aspect_ratios: Floats | None, weights: Floats
    ) -> "Areas":
        thickness = family.thickness
        perimeters = (
            radii * _perimeter_per_radius(family, aspect_ratios) if thickness else 0 * radii
        )
        return cls(
            core=math.pi * float(weights @ radii**2),
            rim=thickness * float(weights @ perimeters),
            corners=math.pi * thickness**2 * float(weights.sum()),
        )

    @property
    def total(self) -> float:
        return self.core + self.rim + self.corners

    def scale_for(self, area: float) -> float:
        """The s at which they cover this area."""
        rest = _left_for_cores(area, self.corners)
        return 2 * rest / (self.rim + math.sqrt(self.rim**2 + 4 * self.core * rest))


@dataclass(frozen=True)
class Volumes:
    """The same for coated spheres, which fill 4π/3 Σ weight (s radius + thickness)³."""

    radii: Floats
    thickness: float
    weights: Floats

    @property
    def total(self) -> float:
        return self._at(1.0)

    def scale_for(self, volume: float) -> float:
        rest = _left_for_cores(volume, self._at(0.0))
        uncoated = math.cbrt(rest / replace(self, thickness=0.0).total)
        if not self.thickness:
            return uncoated
        return scipy.optimize.brentq(
            lambda s: self._at(s) / volume - 1, 0, 2 * uncoated, xtol=1e-300
        )

    def _at(self, scale: float) -> float:
        return 4 / 3 * math.pi * float(self.weights @ (scale * self.radii + self.thickness) ** 3)


def areas_of(
    family: CaseFamily, radii: Floats, aspect_ratios: Floats | None, weights: Floats
) -> Areas | Volumes:
    if family.dimension == 3:
        return Volumes(radii, family.thickness, weights)
    return Areas.of(family, radii, aspect_ratios, weights)


def _left_for_cores(area: float, of_coatings: float) -> float:
    if area <= of_coatings:
        raise CaseError(
            "the coatings alone would exceed the volume fraction. Lower coating.thickness or "
            "count, or check the unit of length."
        )
    return area - of_coatings


def sets_the_cell(family: CaseFamily) -> bool:
    """Whether the family gives all of its three, and so implies the cell's area."""
    return len(family.given) == 3 and family.volume_fraction != 0


def implied_area(families: Sequence[CaseFamily], size: Sequence[float] | None) -> float | None:
    """The area on which cell.size and all the families agree, if any of them implies one.

    If particles overlap, what a family shows depends on the area, through the families above it.
    """
    size_area = math.prod(size) if size else None
    area = size_area or _first_area(families, math.inf)
    for _ in range(_MOST_ITERATIONS if area and not size_area else 0):
        area, previous = _first_area(families, area or math.inf), area
        if area == previous:
            break
    if area is None:
        return None
    implied, dimension = _implied_areas(families, area), families[0].dimension
    for label, own in implied.items():
        if abs(own / area - 1) > dimension * _AGREEMENT:
            implied_by = "cell.size gives" if size_area else f"those of {next(iter(implied))} give"
            raise CaseError(
                f"{label}: count, volume_fraction and radius (or sizes) give a cell of "
                f"{'area' if dimension == 2 else 'volume'} {own:.5g}, but {implied_by} {area:.5g}. "
                "Leave one of them out."
            )
    return area


def _first_area(families: Sequence[CaseFamily], assumed: float) -> float | None:
    return next(iter(_implied_areas(families, assumed).values()), None)


def _implied_areas(families: Sequence[CaseFamily], assumed: float) -> dict[str, float]:
    return {
        family.label: family.count * _mean_areas(family, family.sizes).total / fraction.summed
        for family, fraction in zip(families, expected_fractions(families, assumed), strict=True)
        if sets_the_cell(family) and family.count and family.sizes
    }


class Fractions(NamedTuple):
    """Of the cell's area. The two differ only if particles overlap, and are 0 if left open."""

    visible: float  # the family's volume_fraction
    summed: float  # the sum of its particles' whole areas


def expected_fractions(families: Sequence[CaseFamily], area: float) -> list[Fractions]:
    """For each family. Independent particles leave the share exp(−summed) of any place free."""
    free = 1.0  # the share of the cell that the families above this one leave
    spared = 1.0  # the same, for just the independent ones among them
    found = []
    for family in reversed(families):
        if family.placed:
            summed = float(placed_areas(family).sum() / area)
            visible = spared * summed
        elif family.volume_fraction is None or "volume_fraction" not in family.given:
            count, sizes = family.count, family.sizes
            summed = count * _mean_areas(family, sizes).total / area if count and sizes else 0.0
            visible = -free * math.expm1(-summed) if family.is_independent else summed
        else:
            visible = summed = family.volume_fraction
            if family.is_independent and visible:
                _refuse_if_hidden(family, visible, free)
                summed = -math.log1p(-visible / free)
        found.append(Fractions(visible, summed))
        free -= visible
        spared *= math.exp(-summed) if family.is_independent else 1.0
    return found[::-1]


def _refuse_if_hidden(family: CaseFamily, visible: float, free: float) -> None:
    if visible >= free:
        raise CaseError(
            f"{family.label}.volume_fraction is {visible:g}, but the families after it lie on top, "
            f"and leave only {free:.4g} of the cell free. Lower the volume fractions."
        )


def completed(families: Sequence[CaseFamily], area: float) -> list[CaseFamily]:
    """The families with whichever of count, fraction and radius the other two give in this cell."""
    fractions = expected_fractions(families, area)
    return [_completed(f, own, area) for f, own in zip(families, fractions, strict=True)]


def _completed(family: CaseFamily, expected: Fractions, area: float) -> CaseFamily:
    count, fraction, sizes = family.count, family.volume_fraction, family.sizes
    if family.placed or (count and sizes and fraction is None):
        return replace(family, volume_fraction=expected.visible)
    if fraction == 0:
        return replace(family, count=0)
    if count and fraction and sizes is None:
        with located(family.label):
            radius = _mean_areas(family, 1.0).scale_for(expected.summed * area / count)
        return replace(family, sizes=radius)
    if fraction and sizes and count is None:
        fitting = expected.summed * area / _mean_areas(family, sizes).total
        return replace(family, count=math.floor(fitting + 0.5))
    return family


def refuse_if_undetermined(family: CaseFamily, has_area: bool) -> None:
    """Raise CaseError unless the family's particles are determined, and not too many."""
    names = {"count": "count", "volume_fraction": "volume_fraction", "sizes": "radius"}
    missing = [key for field, key in names.items() if getattr(family, field) is None]
    if family.volume_fraction == 0 or family.placed:
        return
    if missing:
        choices = " or ".join(missing if has_area else [*missing, "cell.size"])
        raise CaseError(
            f"there are too few keys to determine the particles. Give {choices}: a cell needs "
            "three of cell.size, count, volume_fraction and radius, or else just count and "
            "volume_fraction."
        )
    if not family.count or family.count > MOST_INCLUSIONS:
        raise CaseError(
            f"cell.size, volume_fraction and radius give a count of {family.count:.6g}, which "
            f"must be from 1 to {MOST_INCLUSIONS:,}. Change one, or check the unit of length."
        )


def refuse_overfilling(families: Sequence[CaseFamily]) -> None:
    total = sum(family.volume_fraction or 0 for family in families)
    # Placed particles may cover all of the cell, if their areas are counted once.
    if total >= 1 and any(f.volume_fraction and f.visible_areas is None for f in families):
        overlap = ' To let particles that are placed by hand overlap, set cell.overlaps = "allow".'
        raise CaseError(
            f"the inclusions' volume_fraction is {total:.4g} in total. Lower it below 1, or check "
            "that cell.size and the particles are in the same unit."
            + overlap
            * (families[0].dimension == 2)
        )


def _mean_areas(family: CaseFamily, sizes: Sizes) -> Areas | Volumes:
    return areas_of(family, *by_number(sizes, family.dimension))


def _perimeter_per_radius(family: CaseFamily, aspect_ratios: Floats | None) -> Floats | float:
    shape = family.shape or Circle()
    if type(shape) not in (Circle, Ellipse):
        return shape.contour.perimeter * math.sqrt(math.pi / shape.area)
    ratios = getattr(shape, "aspect_ratio", 1.0) if aspect_ratios is None else aspect_ratios
    return 4 * np.sqrt(ratios) * ellipe(1 - ratios**-2.0)
