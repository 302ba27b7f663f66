"""What a reader of a solved image should know beside its numbers."""

import math
from collections.abc import Sequence

import numpy as np

import fem
from microstructures import TracedImage
from microstructures.arrays import Floats
from studies.case.geometry.image.reading import CaseImage
from studies.case.keys import CellKeys

LARGE_UNCERTAINTY = 0.05
_MANY_THIN_FEATURES = 0.1  # of the boundaries' length


def notes(image: CaseImage, keys: CellKeys, uncertainty: float, ranges: Floats | None) -> list[str]:
    """The uncertainty of the picture, and what was done to it."""
    traced, found = image.traced, ["The bounds hold for the traced geometry, as a 2D material."]
    if ranges is not None:
        (xx_low, xx_high), (yy_low, yy_high) = ranges
        digits = 4 if uncertainty > 0.01 else 5
        found.append(
            f"If the boundaries move by half a pixel, the conductivity changes {_by(uncertainty)}: "
            f"k_xx from {xx_low:.{digits}g} to {xx_high:.{digits}g}, "
            f"k_yy from {yy_low:.{digits}g} to {yy_high:.{digits}g}."
        )
    if image.scale_from not in ("case", ""):
        width, height = traced.pixel_size
        found.append(
            f"A pixel is {width:.6g} × {height:.6g} {keys.length_unit}, by the calibration in the "
            f"file's {image.scale_from} metadata."
        )
    if keys.min_area_pixels:
        share = 100 * traced.dropped_pixels / traced.labels.size
        found.append(
            f"Specks removed: {traced.dropped_specks:,}, with {traced.dropped_pixels:,} pixels "
            f"({share:.2g} % of the image)."
        )
    return found


def warnings(
    traced: TracedImage, materials: Sequence[fem.Material], uncertainty: float
) -> list[str]:
    """Reasons to doubt that the result is that of the real material."""
    found = []
    if uncertainty > LARGE_UNCERTAINTY:
        found.append(
            f"The image is too coarse for a precise result: the conductivity changes "
            f"{_by(uncertainty)} if its boundaries move by half a pixel. Use a higher resolution."
        )
    if (thin := traced.thin_share) > _MANY_THIN_FEATURES:
        found.append(
            f"{100 * thin:.0f} % of the boundaries lie along features or gaps that are one pixel "
            "wide. Use a higher resolution, or remove noise with cell.min_area_pixels."
        )
    if traced.smoothing == 0 and any(map(_resists, materials)):
        found.append(
            "With smoothing = 0, a curved or tilted boundary is a staircase that is too long by "
            "about 4/π, so the effect of interface resistance is wrong there. Leave out "
            "cell.smoothing, unless the true boundaries follow the pixels' edges."
        )
    return found


def _resists(material: fem.Material) -> bool:
    conductances = (material.conductance, material.contact_conductance or 0)
    return bool(np.any(material.conductivity)) and any(0 < h < math.inf for h in conductances)


def _by(uncertainty: float) -> str:
    if math.isinf(uncertainty):
        return "completely"
    if uncertainty < 1e-4:
        return "by less than 0.01 %"
    percent = 100 * uncertainty
    return f"by up to {percent:.0f} %" if percent >= 10 else f"by up to {percent:.2g} %"
