"""Digests of the user's shapes, which change when the code of a shape changes its boundary."""

import hashlib
import math

import numpy as np

from microstructures import BUILT_IN_SHAPES, Outline, Shape
from microstructures.arrays import Floats

_GOLDEN_STEP = 0.618034  # spreads parameters evenly, and out of step with any symmetry
_DECIMALS = 1e8  # coarse enough to hide the differences between processors


def is_built_in(shape: Shape) -> bool:
    """Whether the shape's name and parameters say all about it."""
    return type(shape) in BUILT_IN_SHAPES.values()


def form_digest(shape: Shape) -> str:
    """A digest of the boundary at unit area. Stored folders hold it, so it must never change."""
    return _digest(_samples(shape, 257))


def geometry_digest(shape: Shape, with_size: bool = True) -> str:
    """A digest of the boundary in finer detail, and of its size where that counts."""
    if isinstance(shape, Outline):
        points = np.ravel(shape.points) / math.sqrt(shape.area)
        numbers = np.append(points, shape.smooth)
    else:
        numbers = _samples(shape, 4099).ravel()
    return _digest(np.append(numbers, math.log(shape.area) if with_size else 0.0))


def _samples(shape: Shape, count: int) -> Floats:
    parameters = np.arange(1, count + 1) * _GOLDEN_STEP % 1
    return np.array(shape.boundary(parameters)) / math.sqrt(shape.area)


def _digest(numbers: Floats) -> str:
    return hashlib.sha256(np.rint(numbers * _DECIMALS).astype("<i8").tobytes()).hexdigest()[:16]
