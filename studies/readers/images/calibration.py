"""What a file says of the size and the shape of its pixels."""

import logging
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from xml.etree import ElementTree

from studies.readers.images.picture import Picture
from studies.readers.units import metres_in

logger = logging.getLogger(__name__)

_PER_CENTIMETRE = 3  # a value of the tag ResolutionUnit

Sides = tuple[float, float]  # the width and height of a pixel


class _Scale(NamedTuple):
    """So many pixels are so long."""

    pixels: float
    length: float

    def side(self, unit: float = 1.0) -> float:
        """0 if it is not known."""
        return unit * self.length / self.pixels if self.pixels else 0.0


def with_tiff_calibration(picture: Picture, file: Any) -> Picture:
    """The size that ImageJ's or OME's metadata give. The resolution alone gives only the shape."""
    x, y = (_resolution(file.pages.first, axis) for axis in "XY")
    calibrations = {"ImageJ": _of_imagej(picture.name, file), "OME": _of_ome(file.ome_metadata)}
    for program, sides in calibrations.items():
        if sides:
            return _with_shape(replace(picture, pixel_metres=sides, calibrated_by=program), *sides)
    return _with_shape(picture, x.side(), y.side())


def with_resolution(picture: Picture, info: Mapping[Any, Any]) -> Picture:
    """The shape that a PNG, BMP or JPEG file gives, from what Pillow read of its header."""
    across, down = info.get("aspect") or info.get("jfif_density") or info.get("dpi") or (1, 1)
    return _with_shape(picture, width=float(down), height=float(across))


def _with_shape(picture: Picture, width: float, height: float) -> Picture:
    return replace(picture, pixel_aspect=height / width) if width > 0 and height > 0 else picture


def _resolution(page: Any, axis: str) -> _Scale:
    value = page.tags.valueof(f"{axis}Resolution", 0)
    return _Scale(*value[:2]) if isinstance(value, tuple) else _Scale(value, 1)


def _of_imagej(name: str, file: Any) -> Sides | None:
    metadata, page = file.imagej_metadata or {}, file.pages.first
    x_unit = _unescaped(metadata.get("unit"))
    y_unit = _unescaped(metadata.get("yunit", x_unit))
    if page.tags.valueof("ResolutionUnit") == _PER_CENTIMETRE and metres_in(x_unit):
        if x_unit == "um":  # the one unit with which ImageJ heeds that tag
            x_unit = y_unit = "cm"
        elif metres_in(x_unit) != metres_in("cm"):
            logger.info("%s has a scale both per cm and per %s. Neither is used.", name, x_unit)
            return None
    return _in_metres((_resolution(page, "X"), x_unit), (_resolution(page, "Y"), y_unit))


def _of_ome(xml: str | None) -> Sides | None:
    """The size of the pixels, if all the images in the file have the same."""
    try:
        images = ElementTree.fromstring(xml or "").findall(".//{*}Pixels")
        sizes = {_in_metres(_ome_scale(image, "X"), _ome_scale(image, "Y")) for image in images}
    except (ElementTree.ParseError, ValueError):
        return None
    return sizes.pop() if len(sizes) == 1 else None


def _ome_scale(image: ElementTree.Element, axis: str) -> tuple[_Scale, str]:
    key = f"PhysicalSize{axis}"
    return _Scale(1, float(image.get(key, 0))), image.get(f"{key}Unit", "µm")


def _in_metres(*scales: tuple[_Scale, str]) -> Sides | None:
    """Inches are left out: that is the unit which ImageJ gives to a printer's dots per inch."""
    width, height = (
        0 if unit.startswith("in") else scale.side(metres_in(unit) or 0) for scale, unit in scales
    )
    return (width, height) if width > 0 and height > 0 else None


def _unescaped(unit: object) -> str:
    """ImageJ writes a letter such as µ by its code."""
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), str(unit))
