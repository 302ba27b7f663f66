"""A smooth, costly function at many points, from its values at a few."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from microstructures.arrays import Floats


def evaluate_sparingly(
    function: Callable[[tuple[float, ...]], Floats], points: Floats, tolerance: float
) -> Floats:
    """The function's values (n, ...) at points (n, variables), to a tolerance relative to them.

    Chebyshev's nested grids are refined, variable by variable, until the last two coefficients are
    within the tolerance. If a grid would need more calls than the points do, they get a call each.

    >>> points = np.linspace(0, 1, 1000)[:, None]
    >>> values = evaluate_sparingly(np.exp, points, tolerance=1e-6)
    >>> bool(np.allclose(values, np.exp(points), rtol=1e-6))
    True
    """
    remembered = cache(function)
    low, width = points.min(axis=0), np.ptp(points, axis=0)
    counts = np.where(width > 0, 5, 1)
    distinct = len(np.unique(points, axis=0))
    while counts.prod() < distinct:
        nodes = [a + w * (1 + _nodes(n)) / 2 for a, w, n in zip(low, width, counts, strict=True)]
        values = np.array([remembered(point) for point in product(*nodes)])
        coefficients = _coefficients(values.reshape(*counts, -1))
        tails = [
            np.abs(coefficients.take([-2, -1], axis, mode="wrap")).max()
            for axis in range(len(counts))
        ]
        coarse = (counts > 1) & (np.array(tails) > tolerance * np.abs(values).max())
        if not coarse.any():
            unit = 2 * (points - low) / np.where(width > 0, width, 1) - 1
            return _series(coefficients, unit.T).reshape(len(points), *values.shape[1:])
        counts = np.where(coarse, 2 * counts - 1, counts)
    return np.array([remembered(tuple(point)) for point in points])


def _nodes(count: int) -> Floats:
    return np.cos(np.pi * (np.arange(count) / max(count - 1, 1)))


def _coefficients(values: Floats) -> Floats:
    for axis, count in enumerate(values.shape[:-1]):
        transform = np.linalg.inv(chebvander(_nodes(count), count - 1))
        values = np.moveaxis(np.tensordot(transform, values, axes=(1, axis)), 0, axis)
    return values


def _series(coefficients: Floats, variables: Sequence[Floats] | Floats) -> Floats:
    total = coefficients[None]
    for variable in variables:
        total = np.einsum("pc,pc...->p...", chebvander(variable, total.shape[1] - 1), total)
    return total
