"""The key `orientation`: what it means for a family, and the angles that it gives to a cell."""

from typing import Literal, TypeAlias

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.case.errors import CaseError, shown
from studies.case.keys.case_file import InclusionKeys, OrientationKeys

Orientation: TypeAlias = (
    Literal["random"] | float | tuple[float, float, float] | mt.NormalAngles | mt.OrientationTensor
)

_TRACE_ROUNDING = 0.02  # allowed, so that a measured tensor can be typed with two decimals


def read_orientation(keys: InclusionKeys, dimension: int) -> Orientation:
    """The family's orientation, checked against the dimension of the case."""
    given = keys.orientation
    if isinstance(given, OrientationKeys):
        if given.tensor is None:
            return _normal_angles(given, dimension)
        if given.mean is not None or given.spread is not None:
            raise CaseError("orientation.tensor cannot be used with mean or spread. Leave one out.")
        return _tensor(given.tensor, dimension)
    if given != "random" and isinstance(given, tuple) != (dimension == 3):
        wanted = "three Euler angles" if dimension == 3 else "one angle"
        raise CaseError(f'orientation is {shown(given)}. Give "random" or {wanted}.')
    return given


def draw_angles(
    orientation: Orientation, count: int, random: np.random.Generator
) -> Floats | float | None:
    """Degrees for each particle, or one angle for all, or None if packing is to choose them."""
    if isinstance(orientation, mt.OrientationTensor):
        raise CaseError(
            "orientation.tensor is for estimates only, because it does not determine the angles of "
            "a cell. Give orientation = { mean = ..., spread = ... }, in degrees."
        )
    if isinstance(orientation, mt.NormalAngles):
        return random.normal(np.asarray(orientation.mean), np.asarray(orientation.spread), count)
    return orientation if isinstance(orientation, float) else None


def _normal_angles(keys: OrientationKeys, dimension: int) -> float | mt.NormalAngles:
    if dimension == 3:
        raise CaseError(
            "orientation takes mean and spread in 2D only. In 3D, give a tensor, as in "
            "orientation = { tensor = [[0.1, 0, 0], [0, 0.1, 0], [0, 0, 0.8]] }."
        )
    if keys.mean is None or keys.spread is None:
        missing = "mean" if keys.mean is None else "spread"
        raise CaseError(
            f"orientation.{missing} is missing. Give both in degrees, as in "
            "orientation = { mean = 90, spread = 25 }."
        )
    return mt.NormalAngles(keys.mean, keys.spread) if keys.spread else keys.mean


def _tensor(rows: tuple[tuple[float, ...], ...], dimension: int) -> mt.OrientationTensor:
    if [len(row) for row in rows] != [dimension] * dimension:
        raise CaseError(
            f"orientation.tensor has the wrong size. Give {dimension} rows of {dimension}."
        )
    trace = np.trace(rows)
    if abs(trace - 1) > _TRACE_ROUNDING:
        raise CaseError(
            f"the diagonal of orientation.tensor adds up to {trace:.4g}, but must add up to 1. "
            "Check the entries, or divide them all by that sum."
        )
    try:
        return mt.OrientationTensor(np.array(rows) / trace)
    except ValueError:
        raise CaseError(
            "orientation.tensor is not the mean of p ⊗ p over any directions p. Give a symmetric "
            "tensor with no negative eigenvalue."
        ) from None
