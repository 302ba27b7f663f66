"""The geometry of an image. Its cell is the traced picture."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from microstructures import Circle, InputError
from microstructures.arrays import Floats
from studies.case.families.reading import Form, read_families
from studies.case.geometry.base import (
    NO_MATRIX,
    Assessment,
    CaseGeometry,
    Media,
    SavedTable,
    one_line,
)
from studies.case.geometry.image import half_pixel, remarks
from studies.case.geometry.image.keys import OWN_KEYS, with_image_defaults
from studies.case.geometry.image.reading import CaseImage, measured_in, read_case_image
from studies.case.keys import CaseKeys
from studies.case.source import Source

logger = logging.getLogger(__name__)

_NO_TENSOR = "%s.angles has no effect, because the conductivity is a number. Give a tensor."
_ELLIPSES = "Estimates are for ellipses with the areas and second moments of the particles."


@dataclass(frozen=True, eq=False)
class ImageGeometry(CaseGeometry[Any]):
    image: CaseImage

    own_keys = OWN_KEYS
    when_no_estimate = f"{NO_MATRIX}, or one particle spans the image, or the grains have angles"
    why_one_cell = (
        "an image is one cell, so it has no further realizations. Leave out "
        'sweep.realizations and precision. For several images, give "cell.image" a list.'
    )

    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.cell.image is not None

    @classmethod
    def with_defaults(cls, keys: CaseKeys) -> CaseKeys:
        return with_image_defaults(keys)

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        families = read_families(keys, source, lambda *_: Form(Circle()))
        image = read_case_image(keys, families, source)
        for family, own in zip(families, keys.inclusions, strict=True):
            if own.angles and not np.ndim(own.conductivity):
                logger.warning(_NO_TENSOR, family.label)
        width, height = image.traced.size.tolist()
        return cls(keys, source, tuple(measured_in(image, keys, families)), (width, height), image)

    @property
    def shown_unit(self) -> str:
        return super().shown_unit if self.image.scale_from else "pixels"

    @property
    def assumes_metres(self) -> bool:
        return super().assumes_metres and self.image.scale_from == "case"

    def cell(self) -> Any:
        return self.image.cell

    def method(self) -> str:
        return self.image.traced.method

    @property
    def elements(self) -> int:
        """An image may be a single network, so its cost follows the length of its boundaries."""
        return self.image.traced.pixel_edges

    def describe(self, cell: Any) -> str:
        height, width = cell.labels.shape
        return one_line(cell, f"traced from {width} × {height} pixels", self.shown_unit, True)

    def volume_fractions(self, cell: Any) -> list[float]:
        return [family.area / cell.area for family in cell.families]

    def record(self, cell: Any) -> dict[str, Any]:
        traced = self.image.traced
        image = {
            "name": self.image.name,
            "pixels": traced.labels.shape[::-1],
            "pixel_size": traced.pixel_size,
            "scale_from": self.image.scale_from or None,
            "smoothing": traced.smoothing,
            "interface_length": cell.interface_length,
            "thin_share": traced.thin_share,
            "dropped_specks": traced.dropped_specks,
            "dropped_pixels": traced.dropped_pixels,
        }
        return {"image": image}

    def saved_tables(self) -> dict[str, Callable[[Any], SavedTable]]:
        raise InputError(
            'A traced image has no table of particles. To fit them, give shape = "circle" or '
            '"ellipse". Or use kapitza solve with --plot to see the traced boundaries, or kapitza '
            "mesh to write them."
        )

    @property
    def why_no_estimate(self) -> str:
        if any(own.angles and np.ndim(own.conductivity) for own in self.keys.inclusions):
            return "each particle's tensor has an angle of its own"
        return "one particle spans the image" if self.image.ellipses is None else ""

    def notes_on_estimates(self) -> list[str]:
        return [_ELLIPSES]

    def notes_on_estimate_of_cell(self) -> list[str]:
        return [f"{_ELLIPSES} They ignore contacts between particles."]

    def notes_on_sweep(self, has_contacts: bool) -> list[str]:
        return self.notes_on_estimate_of_cell()

    def moved_conductivities(self, media: Sequence[Media]) -> Floats:
        if not self.keys.solver.half_pixel:
            return super().moved_conductivities(media)
        return half_pixel.moved_conductivities(self.image.cell, media, self._moved_tolerance)

    @property
    def _moved_tolerance(self) -> float:
        return half_pixel.tolerance_for(self.image.traced)

    def assess(self, media: Media, conductivity: Floats, moved: Floats) -> Assessment:
        uncertainty = half_pixel.relative_change(conductivity, moved)
        values = np.c_[moved.T, conductivity.diagonal()]
        ranges = None if np.isnan(moved).any() else np.c_[values.min(axis=1), values.max(axis=1)]
        return Assessment(
            remarks.on_the_tracing(uncertainty, ranges)
            + remarks.on_the_picture(self.image, self.keys.cell),
            remarks.warnings(self.image, self.keys.cell, media[1], conductivity, uncertainty),
            {"half_pixel_uncertainty": uncertainty, "half_pixel_range": ranges},
        )
