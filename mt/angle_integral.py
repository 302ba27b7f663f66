"""The mean over all orientations by quadrature, which an anisotropic matrix calls for."""

from collections.abc import Callable

import numpy as np

from mt.checks import Array
from mt.orientation import rotation
from mt.tensors import magnitude

TOLERANCE = 1e-10
MOST_POINTS_PER_ANGLE = {2: 100_000, 3: 700}
NUMBERS_AT_ONCE = 2_000_000


def mean_over_rotations(function: Callable[[Array], Array], dimension: int) -> Array:
    """The mean of a function that takes rotations (m, d, d) and gives tensors (m, ..., d, d).

    Each angle is refined in turn, so one that does not matter, like a spheroid's spin, stays cheap.
    """
    counts = [4] if dimension == 2 else [6, 6, 6]
    mean = _integrate(function, counts)
    for angle in reversed(range(len(counts))):
        while True:
            finer = [*counts]
            finer[angle] = 2 * int(0.75 * counts[angle])
            if finer[angle] > MOST_POINTS_PER_ANGLE[dimension]:
                raise ValueError(
                    "the mean over random orientations does not converge in so anisotropic a "
                    "medium: give the particles' angles instead"
                )
            refined = _integrate(function, finer)
            if np.all(magnitude(refined - mean) <= TOLERANCE * magnitude(refined)):
                break
            counts, mean = finer, refined
    return mean


def _integrate(function: Callable[[Array], Array], counts: list[int]) -> Array:
    rotations, weights = _rule(counts)
    total = weights[0] * function(rotations[:1])[0]
    batch = max(1, NUMBERS_AT_ONCE // total.size)
    for start in range(1, len(weights), batch):
        part = slice(start, start + batch)
        total += np.tensordot(weights[part], function(rotations[part]), axes=1)
    return total


def _rule(counts: list[int]) -> tuple[Array, Array]:
    """Even steps in the periodic angles, and Gauss points in the cosine of the tilt."""
    if len(counts) == 1:
        angles = np.linspace(0, 180, counts[0], endpoint=False)
        return rotation(angles, 2), np.full(counts[0], 1 / counts[0])
    cosines, weights = np.polynomial.legendre.leggauss(counts[1])
    azimuth, spin = (np.linspace(0, 360, count, endpoint=False) for count in counts[::2])
    grid = np.meshgrid(azimuth, np.degrees(np.arccos(cosines)), spin, indexing="ij")
    volumes = np.broadcast_to(weights[:, None], counts).ravel()
    return rotation(np.stack(grid, axis=-1).reshape(-1, 3), 3), volumes / volumes.sum()
