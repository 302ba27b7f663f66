"""The limits on a picture, and the checks of what `TracedImage` is given."""

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats, Integers
from microstructures.errors import InputError
from microstructures.geometry.regions import MATRIX

MOST_PIXELS = 100_000_000
MOST_PIECES = 200_000
MOST_SMOOTHING = 10  # pixels
_LONGEST_PICTURE = 1e4  # sides' ratio


def checked_labels(labels: ArrayLike) -> Integers:
    picture = np.asarray(labels)
    if picture.ndim != 2 or picture.size == 0:
        raise InputError(f"The labels have the shape {picture.shape}: give a 2D array.")
    if picture.size > MOST_PIXELS:
        raise InputError(
            f"The image has {picture.size:,} pixels, and the limit is {MOST_PIXELS:,}. Crop it."
        )
    if picture.dtype.kind not in "biu" or picture.min() < 0 or picture.max() > MOST_PIECES:
        raise InputError(
            f"Give the labels as whole numbers from 0, for the matrix, to at most {MOST_PIECES:,}."
        )
    return picture


def checked_families(family_of_label: ArrayLike | None, highest: int) -> Integers:
    """The family of every label, with the matrix first."""
    family = np.arange(highest) if family_of_label is None else np.asarray(family_of_label)
    are_numbers = family.size == 0 or (family.dtype.kind in "iu" and family.min() >= 0)
    if family.ndim != 1 or len(family) < highest or not are_numbers:
        raise InputError(
            f"Give family_of_label as a whole number from 0 for each of the labels 1 to {highest}."
        )
    return np.r_[MATRIX, family].astype(int)


def checked_each(values: ArrayLike, count: int, what: str, owners: str) -> Floats:
    """A number for each of `count` owners, from these or from one for all."""
    numbers = np.asarray(values, float)
    if numbers.shape not in ((), (count,)) or not np.isfinite(numbers).all():
        raise InputError(f"Give one finite {what}, or one for each of the {count} {owners}.")
    return np.resize(numbers, count)


def checked_pixel_size(pixel_size: ArrayLike, shape: tuple[int, ...]) -> Floats:
    sides = np.array(pixel_size, float).ravel()
    if len(sides) not in (1, 2) or not (np.isfinite(sides) & (sides > 0)).all():
        raise InputError(f"pixel_size is {pixel_size!r}: give one or two lengths above zero.")
    size = sides * shape[::-1]
    if size.max() > _LONGEST_PICTURE * size.min():
        raise InputError("The ratio of the sides of the image must be at most 10,000. Crop it.")
    return np.resize(sides, 2)
