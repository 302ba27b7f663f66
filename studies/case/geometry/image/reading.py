"""The image of a case: read, given a scale, and divided among the matrix and the families."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from microstructures import FittedImage, Particles, TracedImage
from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.family import CaseFamily
from studies.case.geometry.image import flaws
from studies.case.geometry.image.angles import angles_of_labels
from studies.case.keys import CaseKeys, CellKeys
from studies.case.source import Source
from studies.output.warnings import warn_of_result
from studies.readers.images import SQUARE_ENOUGH, Picture, Selection, label_pixels, parse_selection
from studies.readers.images.colours import channels
from studies.readers.tables import METRES

logger = logging.getLogger(__name__)

_BACKDROP = 2000  # pixels along a side, which is more than a plot shows


@dataclass(frozen=True, eq=False)
class CaseImage:
    """Its boundaries are traced only when they are needed."""

    name: str
    traced: TracedImage
    scale_from: str  # "case", "ImageJ", "OME", or "" if lengths are in pixels
    fitted: FittedImage | None = None  # if a family has a shape
    slices: int = 1  # in the file

    @property
    def cell(self) -> TracedImage | FittedImage:
        return self.fitted or self.traced

    @cached_property
    def fractions(self) -> Floats:
        """The share (families,) of the picture that each family has."""
        if self.fitted:
            return np.array([family.area for family in self.fitted.families]) / self.fitted.area
        return self.traced.pixel_counts / self.traced.labels.size

    @cached_property
    def ellipses(self) -> list[tuple[Particles, Floats]] | None:
        return self.cell.ellipses()


def read_case_image(keys: CaseKeys, families: Sequence[CaseFamily], source: Source) -> CaseImage:
    """The image is remembered, because a sweep makes many cases that differ in materials alone."""
    # Only the latest is kept: a sweep over many images would otherwise hold them all.
    shaping = [
        (family.name, own.split, own.shape, own.angles, family.thickness)
        for family, own in zip(families, keys.inclusions, strict=True)
    ]
    settings = repr((keys.cell, _selections(keys, families), shaping))
    image = source.latest(settings, lambda: _read(keys, families, source))
    if not image.scale_from:
        _refuse_if_size_matters(families, keys)
    return image


def check_pixels(keys: CaseKeys, families: Sequence[CaseFamily], source: Source) -> None:
    """Raise InputError unless the picture can be read, and every pixel has a phase and an angle."""
    picture = _picture(keys.cell, source)
    labelled = label_pixels(picture, _selections(keys, families))
    angles_of_labels(keys, picture, *labelled, source)


def measured_in(
    image: CaseImage, keys: CaseKeys, families: Sequence[CaseFamily]
) -> list[CaseFamily]:
    """The families with their amounts, and with ellipses that stand for them in estimates."""
    measured = []
    for index, (family, own) in enumerate(zip(families, keys.inclusions, strict=True)):
        count, fraction = int(image.cell.counts[index]), float(image.fractions[index])
        family = replace(
            family,
            count=count,
            volume_fraction=fraction,
            may_be_cut=True,
            is_in_image=not own.shape,
        )
        if image.ellipses and count:
            ellipses, shares = image.ellipses[index]
            family = replace(family, placed=ellipses, visible_areas=shares * image.traced.area)
        measured.append(family)
    return measured


def _selections(keys: CaseKeys, families: Sequence[CaseFamily]) -> list[Selection]:
    phases = [_selection("matrix", keys.matrix.pixels, has_labels=False)]
    for family, own in zip(families, keys.inclusions, strict=True):
        phases.append(_selection(family.label, own.pixels, own.labels))
    return phases


def _selection(label: str, pixels: Any, has_labels: bool) -> Selection:
    with located(label):
        selection = parse_selection([] if pixels is None else pixels)
    return replace(selection, name=label, has_labels=has_labels)


def _picture(cell: CellKeys, source: Source) -> Picture:
    assert cell.image is not None and not isinstance(cell.slice, str | tuple)
    picture = source.picture(cell.image, cell.slice)
    return picture.cropped(**cell.crop.model_dump()) if cell.crop else picture


def _read(keys: CaseKeys, families: Sequence[CaseFamily], source: Source) -> CaseImage:
    """The warnings about the picture are given here, long before it is solved."""
    cell, picture = keys.cell, _picture(keys.cell, source)
    pixel_size, scale_from = _scale(cell, picture)
    if not scale_from:
        _refuse_if_size_matters(families, keys)  # before a coating is given a size in pixels
    labels, family_of_label = label_pixels(picture, _selections(keys, families))
    traced = TracedImage(
        labels,
        pixel_size,
        boundary=cell.boundary,
        smoothing=cell.smoothing,
        min_area_pixels=cell.min_area_pixels,
        family_of_label=family_of_label,
        names=[family.name for family in families],
        angles=angles_of_labels(keys, picture, labels, family_of_label, source),
        split=[own.split and not own.shape for own in keys.inclusions],
        backdrop=_backdrop(picture),
    )
    _warn(flaws.of_the_pixels(traced, keys), picture, cell)
    shapes = [cast(str | None, own.shape) for own in keys.inclusions]
    if not any(shapes):
        return CaseImage(picture.name, traced, scale_from, None, picture.slices)
    fitted = FittedImage(traced, shapes, [family.thickness for family in families])
    _warn(flaws.of_the_fit(fitted, keys), picture, cell)
    return CaseImage(picture.name, traced, scale_from, fitted, picture.slices)


def _warn(warnings: Iterable[str], picture: Picture, cell: CellKeys) -> None:
    for warning in warnings:
        warn_of_result(logger, flaws.with_its_slice(warning, picture.slices, cell))


def _backdrop(picture: Picture) -> np.ndarray:
    """The picture as the user sees it, with no more pixels than a plot shows."""
    step = 1 + (max(picture.values.shape) - 1) // _BACKDROP
    values = picture.values[::step, ::step]
    if picture.is_colour or picture.palette is not None:
        return channels(picture.colours(values))
    return -values.astype(np.float32) if picture.is_inverted else values.copy()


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


def _refuse_if_size_matters(families: Sequence[CaseFamily], keys: CaseKeys) -> None:
    for family, own in zip(families, keys.inclusions, strict=True):
        has_contacts = own.labels or own.split or own.shape or len(families) > 1
        if family.size_matters or (has_contacts and family.contacts_resist):
            cause = "interface_conductance" if family.size_matters else "contact_conductance"
            cause = "coating" if family.coating else cause
            raise CaseError(
                f"{family.label}.{cause} makes the result depend on the size, but the image has "
                "no scale. Give cell.pixel_size or cell.size, in cell.length_unit."
            )
