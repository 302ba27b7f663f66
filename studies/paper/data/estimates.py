"""Curves from Mori-Tanaka, for the composites that the finite elements solve."""

import numpy as np
from numpy.typing import ArrayLike

import mt
from studies.mean_field import mori_tanaka_of_case
from studies.paper.data import composites
from studies.paper.data.composites import CONDUCTANCE, FRACTION, INCLUSIONS, MATRIX
from studies.paper.data.curves import Columns, Curve, Source
from studies.paper.data.settings import HIGHEST_FRACTION, Settings, radii

MICROMETRE = 1e-6


def against_fraction(aspect_ratio: int, contrast: int) -> tuple[Curve, Curve]:
    """As corrected and as printed, for bonded ellipses."""
    fractions = np.arange(round(100 * HIGHEST_FRACTION) + 1) / 100
    ellipses = mt.Family(contrast, fractions, axes=(aspect_ratio, 1))
    columns: Columns = {
        "aspect_ratio": aspect_ratio,
        "contrast": contrast,
        "volume_fraction": fractions,
    }

    def curve(source: Source, tensors: ArrayLike) -> Curve:
        found = {"relative_conductivity": mt.isotropic_part(tensors)}
        return Curve(source, "volume_fraction", "relative_conductivity", {**columns, **found})

    return (
        curve("mori_tanaka", mt.mori_tanaka(1.0, ellipses)),
        curve("mori_tanaka_printed", mt.mori_tanaka_printed(1.0, ellipses)),
    )


def against_radius(aspect_ratio: int, settings: Settings) -> tuple[Curve, Curve]:
    """With a replacement for the interface per axis, and as printed."""
    sizes = radii(8 * settings.radii_per_decade)
    ellipses = mt.Family(
        INCLUSIONS,
        FRACTION,
        axes=(aspect_ratio, 1),
        conductance=CONDUCTANCE,
        radius=MICROMETRE * np.array(sizes),
    )
    corrected, printed = mt.mori_tanaka(MATRIX, ellipses), mt.mori_tanaka_printed(MATRIX, ellipses)
    return (
        _imperfect("mori_tanaka", aspect_ratio, sizes, corrected),
        _imperfect("mori_tanaka_printed", aspect_ratio, sizes, printed),
    )


def exact_against_radius(aspect_ratio: int, settings: Settings) -> Curve:
    """With the tensors of one imperfect ellipse, which cost a solve for each radius."""
    sizes = radii(settings.radii_per_decade)
    cases = (composites.imperfect_case(settings, aspect_ratio, radius) for radius in sizes)
    tensors = [mori_tanaka_of_case(case, exact=True) for case in cases]
    return _imperfect("mori_tanaka_exact", aspect_ratio, sizes, tensors)


def _imperfect(source: Source, aspect_ratio: int, sizes: list[float], tensors: ArrayLike) -> Curve:
    columns: Columns = {
        "aspect_ratio": aspect_ratio,
        "contrast": INCLUSIONS / MATRIX,
        "volume_fraction": FRACTION,
        "radius_um": sizes,
        "relative_conductivity": mt.isotropic_part(tensors) / MATRIX,
    }
    return Curve(source, "radius_um", "relative_conductivity", columns)
