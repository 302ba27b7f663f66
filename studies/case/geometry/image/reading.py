"""The image of a case: read, given a scale, and divided among the matrix and the families."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from microstructures import Particles, TracedImage
from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.family import CaseFamily
from studies.case.keys import CaseKeys, CellKeys
from studies.case.source import Source
from studies.readers.images import SQUARE_ENOUGH, Picture, Selection, label_pixels, parse_selection
from studies.readers.tables import METRES

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class CaseImage:
    """Its boundaries are traced only when they are needed."""

    name: str
    traced: TracedImage
    scale_from: str  # "case", "ImageJ", "OME", or "" if lengths are in pixels

    @cached_property
    def fractions(self) -> Floats:
        """The share (families,) of the pixels that each family has."""
        return self.traced.pixel_counts / self.traced.labels.size

    @cached_property
    def ellipses(self) -> list[tuple[Particles, Floats]] | None:
        return self.traced.ellipses()


def read_case_image(keys: CaseKeys, families: Sequence[CaseFamily], source: Source) -> CaseImage:
    """The image is remembered, because a sweep makes many cases that differ in materials alone."""
    phases = [_selection("matrix", keys.matrix.pixels, has_labels=False)]
    for family, own in zip(families, keys.inclusions, strict=True):
        phases.append(_selection(family.label, own.pixels, own.labels))
    names = [family.name for family in families]

    # Only the latest is kept: a sweep over many images would otherwise hold them all.
    settings = repr((keys.cell, phases, names))
    image = source.latest(settings, lambda: _read(keys.cell, phases, names, source))
    if not image.scale_from:
        _refuse_if_size_matters(families, phases)
    return image


def measured_in(image: CaseImage, families: Sequence[CaseFamily]) -> list[CaseFamily]:
    """The families with their amounts, and with ellipses that stand for them in estimates."""
    measured = []
    for index, family in enumerate(families):
        count, fraction = int(image.traced.counts[index]), float(image.fractions[index])
        family = replace(
            family, count=count, volume_fraction=fraction, may_be_cut=True, is_in_image=True
        )
        if image.ellipses and count:
            ellipses, shares = image.ellipses[index]
            family = replace(family, placed=ellipses, visible_areas=shares * image.traced.area)
        measured.append(family)
    return measured


def _selection(label: str, pixels: Any, has_labels: bool) -> Selection:
    with located(label):
        selection = parse_selection([] if pixels is None else pixels)
    return replace(selection, name=label, has_labels=has_labels)


def _read(cell: CellKeys, phases: list[Selection], names: list[str], source: Source) -> CaseImage:
    assert cell.image is not None
    picture = source.picture(cell.image, cell.slice)
    if cell.crop:
        picture = picture.cropped(**cell.crop.model_dump())
    pixel_size, scale_from = _scale(cell, picture)
    labels, family_of_label = label_pixels(picture, phases)
    traced = TracedImage(
        labels,
        pixel_size,
        boundary=cell.boundary,
        smoothing=cell.smoothing,
        min_area_pixels=cell.min_area_pixels,
        family_of_label=family_of_label,
        names=names,
    )
    return CaseImage(picture.name, traced, scale_from)


def _scale(cell: CellKeys, picture: Picture) -> tuple[Floats, str]:
    """The width and height of a pixel in the case's unit of length, and where they come from."""
    pixels = np.array(picture.values.shape[::-1])
    if cell.size is None and cell.pixel_size is not None:
        return np.resize(cell.pixel_size, 2), "case"
    if cell.size is None and picture.pixel_metres:
        return np.array(picture.pixel_metres) / METRES[cell.length_unit], picture.calibrated_by
    has_both_sides = cell.pixel_size is not None or isinstance(cell.size, tuple)
    if not (has_both_sides or picture.has_square_pixels):
        raise CaseError(
            f"{picture.name} says that its pixels are not square. Give their width and height "
            f"below [cell], with no size: pixel_size = [1, {picture.pixel_aspect:.4g}] or a "
            "multiple of it, in length_unit. If they are square, give one number."
        )
    if cell.size is None:
        return np.ones(2), ""

    sides = cell.size / pixels if np.ndim(cell.size) else np.full(2, cell.size / pixels[0])
    found = f"cell.size makes each of the {pixels[0]} × {pixels[1]} pixels"
    if cell.pixel_size is not None and not np.allclose(sides, cell.pixel_size, rtol=1e-6, atol=0):
        raise CaseError(
            f"{found} {sides[0]:.6g} × {sides[1]:.6g}, which is not cell.pixel_size. "
            "Leave one of the two keys out."
        )
    if cell.pixel_size is None and abs(sides[0] / sides[1] - 1) > SQUARE_ENOUGH:
        logger.warning(
            "%s %.6g wide and %.6g high, so the image is stretched. If its pixels are square, give "
            "cell.pixel_size instead.",
            *(found, *sides),
        )
    return sides, "case"


def _refuse_if_size_matters(families: Sequence[CaseFamily], phases: Sequence[Selection]) -> None:
    for family, phase in zip(families, phases[1:], strict=True):
        has_contacts = phase.has_labels or len(families) > 1
        if family.size_matters or (has_contacts and family.contacts_resist):
            cause = "interface_conductance" if family.size_matters else "contact_conductance"
            raise CaseError(
                f"{family.label}.{cause} makes the result depend on the size, but the image has "
                "no scale. Give cell.pixel_size or cell.size, in cell.length_unit."
            )
