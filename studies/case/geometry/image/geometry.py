"""The geometry of an image. Its cell is the traced picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, Self

import numpy as np

from microstructures import InputError, TracedImage
from microstructures.arrays import Floats
from studies.case.families.reading import planar_form, read_families
from studies.case.geometry.base import NO_MATRIX, Assessment, CaseGeometry, Media, one_line
from studies.case.geometry.image import half_pixel, remarks
from studies.case.geometry.image.keys import OWN_KEYS, with_image_defaults
from studies.case.geometry.image.reading import CaseImage, measured_in, read_case_image
from studies.case.keys import CaseKeys
from studies.case.source import Source

_ELLIPSES = "Estimates are for ellipses with the areas and second moments of the particles."


@dataclass(frozen=True, eq=False)
class ImageGeometry(CaseGeometry[TracedImage]):
    image: CaseImage

    own_keys = OWN_KEYS
    when_no_estimate = f"{NO_MATRIX}, or one particle spans the image"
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
        families = read_families(keys, source, planar_form)
        image = read_case_image(keys, families, source)
        width, height = image.traced.size.tolist()
        return cls(keys, source, tuple(measured_in(image, families)), (width, height), image)

    @property
    def shown_unit(self) -> str:
        return super().shown_unit if self.image.scale_from else "pixels"

    @property
    def assumes_metres(self) -> bool:
        return super().assumes_metres and self.image.scale_from == "case"

    def cell(self) -> TracedImage:
        return self.image.traced

    def method(self) -> str:
        return self.image.traced.method

    @property
    def elements(self) -> int:
        """An image may be a single network, so its cost follows the length of its boundaries."""
        return self.image.traced.pixel_edges

    def describe(self, cell: TracedImage) -> str:
        height, width = cell.labels.shape
        return one_line(cell, f"traced from {width} × {height} pixels", self.shown_unit, True)

    def volume_fractions(self, cell: TracedImage) -> list[float]:
        return [family.area / cell.area for family in cell.families]

    def record(self, cell: TracedImage) -> dict[str, Any]:
        image = {
            "name": self.image.name,
            "pixels": cell.labels.shape[::-1],
            "pixel_size": cell.pixel_size,
            "scale_from": self.image.scale_from or None,
            "smoothing": cell.smoothing,
            "interface_length": cell.interface_length,
            "thin_share": cell.thin_share,
            "dropped_specks": cell.dropped_specks,
            "dropped_pixels": cell.dropped_pixels,
        }
        return {"image": image}

    def saved_tables(self) -> NoReturn:
        raise InputError(
            "An image has no table of particles. Use kapitza solve with --plot to see its traced "
            "boundaries, or kapitza mesh to write them."
        )

    @property
    def why_no_estimate(self) -> str:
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
        return half_pixel.moved_conductivities(self.image.traced, media)

    def assess(self, media: Media, conductivity: Floats, moved: Floats) -> Assessment:
        uncertainty = half_pixel.relative_change(conductivity, moved)
        values = np.c_[moved.T, conductivity.diagonal()]
        ranges = None if np.isnan(moved).any() else np.c_[values.min(axis=1), values.max(axis=1)]
        return Assessment(
            remarks.notes(self.image, self.keys.cell, uncertainty, ranges),
            remarks.warnings(self.image.traced, media[1], uncertainty),
            {"half_pixel_uncertainty": uncertainty, "half_pixel_range": ranges},
        )
