"""The geometry of particles: from its families to a packed cell."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from microstructures import (
    Cell,
    Circle,
    Ellipse,
    Family,
    OverlapError,
    Shape,
    default_method,
    orientation_tensor,
    pack,
)
from microstructures.arrays import Floats
from mt import NormalAngles
from studies.case.errors import located
from studies.case.families.amounts import completed, implied_area, refuse_overfilling, sets_the_cell
from studies.case.families.family import CaseFamily
from studies.case.families.placing import with_visible_areas
from studies.case.families.reading import planar_form, read_families
from studies.case.families.sizes import Sample
from studies.case.families.table_reading import is_file
from studies.case.geometry.base import CaseGeometry, SavedTable, one_line, sides_of
from studies.case.geometry.particles import placed_case
from studies.case.geometry.particles.sizing import sized_families
from studies.case.geometry.sizing import (
    determined,
    fraction_to_meet,
    report_scales,
    unless_rounding,
)
from studies.case.keys import CaseKeys
from studies.case.source import Source

logger = logging.getLogger(__name__)

_ROUNDING = 1e-9  # of the cell: to close such a gap is not worth a note
_MICROGRAPH = (
    " In a case file, overlaps and boundary are keys of [cell]. To pack new cells with the measured"
    " sizes and shapes, use sample_from in place of particles."
)


@dataclass(frozen=True, eq=False)
class ParticleGeometry(CaseGeometry[Cell]):
    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return True

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        families, size = read_families(keys, source, planar_form), sides_of(keys)
        if size and any(family.placed and family.may_be_cut for family in families):
            families = with_visible_areas(families, size, keys.cell, source)
        if area := implied_area(families, size):
            families = completed(families, area)
        refuse_overfilling(families)
        if keys.cell.snap and keys.overlaps == "refuse":
            logger.warning('cell.snap has no effect, unless cell.overlaps = "allow".')
        return cls(keys, source, tuple(families), size)

    def cell(self) -> Cell:
        size, to_pack, scales = sized_families(self)
        settings, is_overlapping = self.keys.packing, self.keys.packing.method == "overlapping"
        if not is_overlapping:  # said first, since it may explain a failure to pack
            report_scales(self.families, scales)
        fractions = [fraction_to_meet(family) for family in self.families]
        with located(self.source.name):
            try:
                cell = pack(
                    size,
                    to_pack,
                    seed=settings.seed,
                    min_gap=settings.min_gap,
                    method=self._packing_method(),
                    overlaps=self.keys.overlaps,
                    boundary=self.keys.cell.boundary,
                    volume_fractions=fractions if is_overlapping else None,
                    fit_size_to=self._family_that_keeps_its_radii() if is_overlapping else None,
                )
            except OverlapError as error:
                tabled = any(is_file(family.particles) for family in self.keys.inclusions)
                if self.keys.overlaps == "refuse" and tabled:
                    error.args = (f"{error}{_MICROGRAPH}",)
                raise
            if (snap := self.keys.cell.snap) is not None:
                cell = Cell(
                    cell.size, cell.families, cell.method, cell.overlaps, cell.boundary, snap
                )
        if is_overlapping:
            report_scales(self.families, self.radius_scales(cell))
        return cell.with_seed(settings.seed)

    def check(self) -> None:
        for family, unplaced in zip(self.families, sized_families(self)[1], strict=True):
            if isinstance(unplaced, Family):
                with located(self.source.name), located(family.label):
                    unplaced.at_origin()

    def method(self) -> str:
        by_hand = all(family.placed for family in self.families)
        return self.cell().method if by_hand else self._packing_method()

    def radius_scales(self, cell: Cell | None = None) -> tuple[float, ...]:
        """If particles overlap, they are read from the cell, or else from the Boolean model."""
        _, sized, expected = sized_families(self)
        if cell is None or self.keys.packing.method != "overlapping":
            return expected
        return tuple(
            unless_rounding(float(scale * after.radii.max() / before.radii.max()))
            if "sizes" in family.given and fraction_to_meet(family)
            else 1.0
            for family, before, after, scale in zip(
                self.families, sized, cell.families, expected, strict=True
            )
        )

    def families_in(self, cell: Cell, families: Sequence[CaseFamily]) -> Sequence[CaseFamily]:
        return [
            replace(f, placed=placed, visible_areas=areas, volume_fraction=areas.sum() / cell.area)
            for f, placed, areas in zip(families, cell.families, cell.visible_areas, strict=True)
        ]

    def describe(self, cell: Cell) -> str:
        origin = "placed by hand" if cell.method == "by hand" else f"method {cell.method}"
        gap, unit = cell.smallest_gap, self.shown_unit
        on_gaps = [f"smallest gap {gap:.3g} {unit}"] if 0 < gap < math.inf else []
        return one_line(cell, origin, unit, cell.overlaps == "allow", *on_gaps)

    def volume_fractions(self, cell: Cell) -> list[float]:
        return [areas.sum() / cell.area for areas in cell.visible_areas]

    def area_fractions(self, cell: Cell) -> Floats | None:
        if any(family.coating for family in cell.families):
            return super().area_fractions(cell)
        # Where particles are separate, this saves integrating along their curves.
        return np.outer([areas.sum() / cell.area for areas in cell.visible_areas], [1, 0])

    def record(self, cell: Cell) -> dict[str, Any]:
        return {
            "packing": self.keys.packing.model_dump(exclude={"lloyd_steps"})
            | {"method": cell.method},
            "smallest_gap": cell.smallest_gap if cell.count else None,
            "orientation_tensor": orientation_tensor(cell),
        }

    def saved_tables(self) -> dict[str, Callable[[Cell], SavedTable]]:
        return placed_case.tables(self.families)

    def saved_keys(self, cell: Cell, file_named: Callable[[str], str]) -> dict[str, Any]:
        return placed_case.keys(cell, file_named)

    @property
    def is_isotropic(self) -> bool:
        at_random = (not f.placed and f.orientation == "random" for f in self.families if f.count)
        return self.keys.packing.method not in ("square", "hexagonal") and all(at_random)

    def notes_on_cell(self, cell: Cell) -> list[str]:
        if cell.closed_gap <= _ROUNDING * cell.size.max():
            return []
        return [
            f"Corners or edges that were up to {cell.closed_gap:.2g} {self.shown_unit} apart were "
            "made to coincide. To solve them as they were typed, set cell.snap = 0."
        ]

    def notes_on_estimate_of_cell(self) -> list[str]:
        contacts = (
            "Mori-Tanaka ignores contacts: it treats the visible areas as separate particles."
        )
        return super().notes_on_estimate_of_cell() + [contacts] * (self.keys.overlaps == "allow")

    def _packing_method(self) -> str:
        if self.keys.packing.method:
            return self.keys.packing.method
        families = determined(self)[1]
        shapes = [_longest_shape(family) for family in families if not family.placed]
        fraction = round(sum(family.volume_fraction or 0 for family in families), 9)
        aligned = any(isinstance(family.orientation, NormalAngles) for family in families)
        return default_method(shapes, fraction, self.keys.packing.min_gap, partly_aligned=aligned)

    def _family_that_keeps_its_radii(self) -> int | None:
        """If the cell's size is left out, the top one of the families that imply it."""
        setters = [index for index, family in enumerate(self.families) if sets_the_cell(family)]
        return setters[-1] if setters and not self.size else None


def _longest_shape(family: CaseFamily) -> Shape:
    if isinstance(family.sizes, Sample) and family.sizes.aspect_ratios is not None:
        return Ellipse(float(family.sizes.aspect_ratios.max()))
    return family.shape or Circle()
