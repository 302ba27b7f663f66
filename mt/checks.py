"""Numbers from the caller, as arrays of floats that are refused if they make no physical sense."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.floating]


def require(holds: ArrayLike, values: Array, message: str) -> Array:
    """The values, if the condition holds for all. Otherwise the message quotes the first."""
    if not np.all(holds):
        raise ValueError(message.format(f"{values[np.logical_not(holds)][0]:g}"))
    return values


def as_floats(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number or a regular array of numbers") from error
    return require(~np.isnan(array), array, f"{name} is {{}}: give a number")


def as_finite(values: ArrayLike, name: str) -> Array:
    array = as_floats(values, name)
    return require(np.isfinite(array), array, f"{name} is {{}}: give a finite number")


def as_positive(values: ArrayLike, name: str) -> Array:
    array = as_finite(values, name)
    return require(array > 0, array, f"{name} is {{}}: give a number above 0")


def as_non_negative(values: ArrayLike, name: str) -> Array:
    array = as_floats(values, name)
    return require(array >= 0, array, f"{name} is {{}}: give a number from 0 to inf")


def as_fraction(values: ArrayLike, name: str = "volume_fraction") -> Array:
    array = as_floats(values, name)
    message = f"{name} is {{}}: give a fraction from 0 up to but not including 1 (0.4 for 40 %)"
    return require((array >= 0) & (array < 1), array, message)


def as_axes(values: ArrayLike, name: str = "axes") -> Array:
    """Lengths of the axes of ellipses or ellipsoids, (..., d)."""
    array = as_floats(values, name)
    if array.shape[-1:] not in ((2,), (3,)):
        raise ValueError(
            f"{name} has shape {array.shape}: give two lengths for an ellipse or three for an "
            "ellipsoid, along the last axis of the array"
        )
    message = (
        f"{name} holds {{}}: give finite lengths above 0, "
        "in a ratio such as 1e9 for a cylinder or a layer"
    )
    return require((array > 0) & (array < np.inf), array, message)


def as_dimension(dimension: int) -> int:
    if dimension not in (2, 3):
        raise ValueError(f"dimension is {dimension}: give 2 for circles or 3 for spheres")
    return dimension
