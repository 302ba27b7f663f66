"""Choosing the degree of each sphere, from how fast its series falls."""

import numpy as np

from fem.spheres.energies import Energies
from microstructures.arrays import Floats, Integers

LOWEST_DEGREE, HIGHEST_DEGREE = 3, 220
_CAUTION = 0.7  # the fall slows down with the degree, as the neighbours' series grow too
_SLOWEST = 1e-3  # fall of ln(width) with each degree
_MOST_GROWTH = 2.5  # of a degree in one round
_IDLE = 0.2  # of the goal


class Forecast:
    """The width that each sphere would add to the bounds at higher degrees than it has now."""

    def __init__(self, energies: Energies) -> None:
        self.degrees = energies.state.sources.layout.degrees
        tails, spheres = _tails(energies), np.arange(len(self.degrees))
        half = self.degrees // 2
        self._widths = tails[spheres, self.degrees] + 1e-300
        fall = np.log(tails[spheres, half] + 1e-300) - np.log(self._widths)
        self._rates = np.maximum(_CAUTION * fall / (self.degrees - half), _SLOWEST)

    def width(self, degrees: Integers | int) -> Floats:
        """Of all spheres together, for degrees (..., spheres)."""
        return (self._widths * np.exp(-self._rates * (degrees - self.degrees))).sum(axis=-1)

    def degrees_for(self, goal: float) -> Integers:
        """The cheapest degrees with that width, or a step towards them.

        At the optimum, one more degree gains the same width for its cost on every sphere.
        """
        gains = self._widths * -np.expm1(-self._rates) / self.degrees**1.5
        thresholds = np.log(gains.max()) - np.arange(0, 30, 0.2)[:, None]
        steps = np.ceil((np.log(gains) - thresholds) / self._rates).clip(0, HIGHEST_DEGREE)
        choices = np.minimum(self.degrees + steps.astype(int), HIGHEST_DEGREE)
        enough = self.width(choices) <= goal
        chosen = choices[enough.argmax() if enough.any() else -1]
        return np.minimum(chosen, (_MOST_GROWTH * self.degrees).astype(int) + 2)


def without_idle_degrees(energies: Energies, degrees: Integers, goal: float) -> Integers:
    """The degrees, less those that only other materials needed."""
    idle_from = (_tails(energies) > _IDLE * goal / len(degrees)).sum(axis=1)
    return np.minimum(degrees, np.maximum(idle_from, LOWEST_DEGREE))


def _tails(energies: Energies) -> Floats:
    """The width (spheres, degrees) that a sphere would add if its series ended at each degree."""
    state, weights = energies.state, energies.weights
    squares = weights.polarizability**2 * state.incident.squares(state.columns)
    by_degree = weights.width * squares
    return by_degree[:, :0:-1].cumsum(axis=1)[:, ::-1]
