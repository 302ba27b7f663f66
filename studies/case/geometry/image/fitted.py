"""The geometry of an image whose particles are replaced by circles or ellipses."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from microstructures import Cell, FittedImage
from microstructures.arrays import Floats
from studies.case.errors import CaseError
from studies.case.geometry.base import Assessment, Media, SavedTable, one_line
from studies.case.geometry.image import half_pixel, remarks
from studies.case.geometry.image.geometry import ImageGeometry
from studies.case.geometry.particles import placed_case
from studies.case.keys import CaseKeys

logger = logging.getLogger(__name__)

_TOLERANCE = 2e-3  # of the solves with changed radii; their middle is far closer than that
_NEARLY_ROUND = 1.05  # aspect ratio
_FITTED = "Estimates are for the fitted particles."


@dataclass(frozen=True, eq=False)
class FittedGeometry(ImageGeometry):
    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.cell.image is not None and any(family.shape for family in keys.inclusions)

    def describe(self, cell: FittedImage) -> str:
        height, width = cell.labels.shape
        origin = f"fitted to {width} × {height} pixels"
        return one_line(cell, origin, self.shown_unit, has_contacts=cell.rest is not None)

    def record(self, cell: FittedImage) -> dict[str, Any]:
        record = super().record(cell)
        record["image"] |= {"fitted": cell.cell.count, "unfitted": int(cell.unfitted.sum())}
        return record | {"smallest_gap": cell.cell.smallest_gap if cell.cell.count else None}

    def particles_of(self, cell: FittedImage) -> Cell:
        return cell.cell

    def saved_tables(self) -> dict[str, Callable[[FittedImage], SavedTable]]:
        [(ending, table_of)] = placed_case.tables(self.families).items()

        def fitted_particles(cell: FittedImage) -> SavedTable:
            if cell.rest:
                logger.warning("The table has only the fitted particles. %s", _traced_rest(cell))
            return table_of(cell.cell)

        return {ending: fitted_particles}

    def saved_keys(self, cell: FittedImage, file_named: Callable[[str], str]) -> dict[str, Any]:
        if cell.rest:
            raise CaseError(
                f"A case of placed particles would describe another material. {_traced_rest(cell)} "
                "To save the fitted particles alone, write a .csv file."
            )
        return placed_case.keys(cell.cell, file_named)

    def notes_on_estimates(self) -> list[str]:
        return [_FITTED]

    def notes_on_estimate_of_cell(self) -> list[str]:
        return [_FITTED]

    @property
    def _moved_tolerance(self) -> float:
        return _TOLERANCE

    def assess(self, media: Media, conductivity: Floats, moved: Floats) -> Assessment:
        uncertainty, cell = half_pixel.relative_change(conductivity, moved), self.keys.cell
        no_range = {"half_pixel_uncertainty": None, "half_pixel_range": None}
        notes = remarks.on_the_fit(self.cell(), uncertainty)
        warnings = remarks.warnings(self.image, cell, media[1], conductivity, uncertainty)
        return Assessment(
            notes + remarks.on_the_picture(self.image, cell),
            warnings + list(self._on_turning_tensors(media)),
            no_range | {"fit_uncertainty": uncertainty},
        )

    def _on_turning_tensors(self, media: Media) -> Iterator[str]:
        for number, (own, material) in enumerate(zip(self.keys.inclusions, media[1], strict=True)):
            a, b = self.cell().cell.families[number].scales.T
            is_turned = own.shape == "ellipse" and np.ndim(material.conductivity)
            if is_turned and (round_ones := int(np.sum(a < _NEARLY_ROUND * b))):
                yield (
                    f"{self.families[number].label}: the tensor of conductivity turns with each "
                    f"fitted ellipse, but {round_ones:,} of them are nearly round, so their angles "
                    'are arbitrary. With shape = "circle", it stays in the axes of the image.'
                )


def _traced_rest(cell: FittedImage) -> str:
    assert cell.rest
    return f"The image also has {cell.rest.count:,} traced regions, which no table can hold."
