"""The L-BFGS method (Nocedal and Wright 2006, algorithm 7.4), with a cap on each step.

SciPy's has no such cap, so thin particles would jump through each other. It also sums with BLAS,
whose rounding depends on the number of threads; a seed would then not fix the cell.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from microstructures.arrays import Floats

_MEMORY = 8


def descend(
    energy: Callable[[Floats], tuple[float, Floats]], x: Floats, longest_step: Floats
) -> Iterator[tuple[Floats, float]]:
    """Points of ever lower energy, until there is none. `energy` also returns its gradient."""
    value, gradient = energy(x)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    while True:
        yield x, value
        step = -_inverse_hessian_times(gradient, history)
        step /= max(1.0, (np.abs(step) / longest_step).max())
        for _ in range(20):
            new_value, new_gradient = energy(x + step)
            if new_value < value + 1e-4 * _inner(gradient, step):
                break
            step /= 2
        else:
            return
        change = new_gradient - gradient
        if (curvature := _inner(step, change)) > 0:
            history.append((step, change, curvature))
        x, value, gradient = x + step, new_value, new_gradient


def _inverse_hessian_times(vector: Floats, history: deque[tuple[Floats, Floats, float]]) -> Floats:
    if not history:
        return vector / 4
    weights = []
    for step, change, curvature in reversed(history):
        weights.append(_inner(step, vector) / curvature)
        vector = vector - weights[-1] * change
    _, change, curvature = history[-1]
    vector = vector * curvature / _inner(change, change)
    for (step, change, curvature), weight in zip(history, reversed(weights), strict=True):
        vector = vector + (weight - _inner(change, vector) / curvature) * step
    return vector


def _inner(a: Floats, b: Floats) -> float:
    return float((a * b).sum())
