"""Particles that a table lists on both sides of the cell's border, as many generators do."""

import logging

import numpy as np
from scipy.spatial import KDTree

from microstructures.arrays import Flags, Floats

logger = logging.getLogger(__name__)

_SAME_PLACE = 0.01  # of the particle's radius, which allows for rounding in the table
_SAME_SIZE = 1e-3  # relative
_SAME_ANGLE = 0.1  # degrees


def first_listings(
    file: str, cell_size: tuple[float, ...], centres: Floats, sizes: Floats, angles: Floats
) -> Flags:
    """Which rows do not repeat an earlier one, shifted by whole sides of the cell.

    `sizes` are a row of semi-axes, or of a radius. Angles are compared modulo 360°.
    A row that is repeated with no shift is not a periodic copy, and stays.
    """
    sides = np.array(cell_size)
    wrapped = centres % sides % sides
    rows = np.arange(len(centres))[:, None]
    most_listings = 3 ** len(sides)  # of one particle: in the cell and in its neighbours
    nearest = list(range(1, min(most_listings, len(centres)) + 1))
    distances, others = KDTree(wrapped, boxsize=sides).query(wrapped, nearest)

    is_same_place = distances <= _SAME_PLACE * sizes.min(axis=1)[rows]
    is_shifted = (np.abs(centres[others] - centres[rows]) > sides / 2).any(axis=2)
    is_same_size = np.isclose(sizes[others], sizes[rows], rtol=_SAME_SIZE, atol=0).all(axis=2)
    is_same_angle = np.abs((angles[others] - angles[rows] + 180) % 360 - 180) <= _SAME_ANGLE
    is_copy = ((others < rows) & is_same_place & is_shifted & is_same_size & is_same_angle).any(1)
    if is_copy.any():
        place = ", ".join(f"{coordinate:.6g}" for coordinate in centres[is_copy][0])
        logger.warning(
            "%s: left out periodic copies of particles that are listed twice: %d in total, the "
            "first at (%s).",
            *(file, is_copy.sum(), place),
        )
    return ~is_copy
