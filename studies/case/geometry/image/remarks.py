"""What a reader of a solved image should know beside its numbers."""

import math
from collections.abc import Sequence

import numpy as np

import fem
from microstructures import FittedImage
from microstructures.arrays import Floats
from studies.case.geometry.image.flaws import with_its_slice
from studies.case.geometry.image.reading import CaseImage
from studies.case.keys import CellKeys

# On pictures of known cells, every error above 5 % had a half-pixel uncertainty above this.
_COARSE = 0.2
_UNCERTAIN_FIT = 0.05


def on_the_tracing(uncertainty: float, ranges: Floats | None) -> list[str]:
    found = ["The bounds hold for the traced geometry, as a 2D material."]
    if ranges is not None:
        (xx_low, xx_high), (yy_low, yy_high) = ranges
        digits = 4 if uncertainty > 0.01 else 5
        found.append(
            f"If the boundaries move by half a pixel, the conductivity changes {_by(uncertainty)}: "
            f"k_xx from {xx_low:.{digits}g} to {xx_high:.{digits}g}, "
            f"k_yy from {yy_low:.{digits}g} to {yy_high:.{digits}g}."
        )
    return found


def on_the_fit(fitted: FittedImage, uncertainty: float) -> list[str]:
    found = ["The bounds hold for the fitted geometry, as a 2D material."]
    if not math.isnan(uncertainty):
        traced = ", and the traced boundaries move by half a pixel" * bool(fitted.rest)
        found.append(
            f"If the fitted sizes change by their standard errors{traced}, the conductivity "
            f"changes {_by(uncertainty)}."
        )
    return found


def on_the_picture(image: CaseImage, keys: CellKeys) -> list[str]:
    """Where the picture is from, and what was done to it."""
    traced, found = image.traced, []
    if image.slices > 1:
        found.append(
            f"This is slice {keys.slice} of {image.slices}. The 3D material may conduct much "
            "better, because heat also flows from slice to slice."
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
    image: CaseImage,
    keys: CellKeys,
    materials: Sequence[fem.Material],
    conductivity: Floats,
    uncertainty: float,
) -> list[str]:
    """Reasons to doubt that the result is that of the real material."""
    found = []
    if uncertainty > (_UNCERTAIN_FIT if image.fitted and not image.fitted.rest else _COARSE):
        amount = "their uncertainty" if image.fitted else "half a pixel"
        found.append(
            f"The image is too coarse for a precise result: the conductivity changes "
            f"{_by(uncertainty)} if its boundaries move by {amount}. Use a higher resolution."
        )
    if image.slices > 1 and (conductivity.diagonal() == 0).any():
        found.append(
            "No heat crosses this slice along x or y, but the 3D material may conduct through the "
            "other slices."
        )
    if keys.smoothing == 0 and not image.fitted and any(map(_resists, materials)):
        found.append(
            "With smoothing = 0, a curved or tilted boundary is a staircase that is too long by "
            "about 4/π, so the effect of interface resistance is wrong there. Leave out "
            "cell.smoothing, unless the true boundaries follow the pixels' edges."
        )
    return [with_its_slice(warning, image.slices, keys) for warning in found]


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
