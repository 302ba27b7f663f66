"""How much the conductivity of an image changes if its boundaries move by their uncertainty.

That is half a pixel for a traced boundary, and the standard error of the size for a fitted one.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

import fem
from microstructures import FittedImage, InputError, MeshError, TracedImage
from microstructures.arrays import Floats
from studies.case.geometry.base import Media

logger = logging.getLogger(__name__)

# The change is of the order of the share of the area that moves. The tolerance is well below that.
_TOLERANCE_PER_AREA = 0.1
_TOLERANCES = (1e-4, 0.03)

Image: TypeAlias = TracedImage | FittedImage


def tolerance_for(image: TracedImage) -> float:
    moving_area = image.interface_length * image.pixel_size.mean() / 2 / image.area
    return float(np.clip(_TOLERANCE_PER_AREA * moving_area, *_TOLERANCES))


def moved_conductivities(image: Image, composites: Sequence[Media], tolerance: float) -> Floats:
    """k_xx and k_yy (composites, 2, 2) with all boundaries moved one way, and then the other.

    The better conductor advances everywhere, or retreats everywhere, so that the changes add up.
    Values are NaN, with a warning, where a moved picture cannot be solved.
    """
    found = np.full((len(composites), 2, 2), np.nan)
    sharing = defaultdict(list)
    for index, composite in enumerate(composites):
        order = tuple(np.argsort(_effective_conductivities(image, composite), kind="stable"))
        sharing[min(order, order[::-1])].append(index)

    phase_of_label = np.r_[0, 1 + image.family_of_label]
    for order, indices in sharing.items():
        # Between two particles of one family, the one with the higher label advances first.
        strengths = np.argsort(order)[phase_of_label] + np.linspace(0, 0.5, len(phase_of_label))
        for way, sign in enumerate((1, -1)):
            try:
                moved = image.moved(sign * strengths)
                points = [composites[index] for index in indices]
                for point, outcome in fem.homogenize_many(moved, points, tolerance):
                    if isinstance(outcome, fem.ToleranceError):
                        logger.warning("The uncertainty of the image is not known. %s", outcome)
                    else:
                        found[indices[point], way] = outcome.conductivity.diagonal()
            except (InputError, MeshError) as error:
                logger.warning("The uncertainty of the image is not known. %s", error)
    return found


def relative_change(conductivity: Floats, moved: Floats) -> float:
    """The largest change of k_xx or k_yy, over its value. From 0, or to or from inf, it is inf.

    >>> relative_change(np.diag([2.0, 0.0]), np.array([[2.5, 0.0], [1.8, 0.0]]))
    0.25
    """
    if np.isnan(moved).any():
        return math.nan
    own = conductivity.diagonal()
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = np.where(np.isinf(own), np.inf, np.abs(moved / own - 1))
    return float(np.where(moved == own, 0, changes).max())


def _effective_conductivities(image: Image, composite: Media) -> list[float]:
    """Of the matrix, and of a typical particle of each family in series with its interface."""
    matrix, materials = composite
    effective = [0.0 if matrix is None else float(np.max(matrix))]
    for family, material in zip(image.families, materials, strict=True):
        radius = math.sqrt(family.area / math.pi / max(family.count, 1)) or 1.0
        in_series = np.array([np.max(material.conductivity), material.conductance * radius], float)
        with np.errstate(divide="ignore"):
            effective.append(float(1 / (1 / in_series).sum()))
    return effective
