"""How well the measurements determine each key: its standard error, and its 95 % interval.

Three things can move a fitted value. The scatter of the measurements and the scatter between cells
are random, and add as variances. The width of the bounds is not, and is added in full.

A narrow interval comes from the linearised model. A wide one holds every value at which the misfit,
minimised over the other keys, stays as small as it is at the ends of the linear one (the profile;
Bates and Watts 1988). If that includes a value of 0 or inf, the data give only a limit.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri, stdtrit

from microstructures.arrays import Floats
from studies.analyses.fitting.least_squares import Linearised, descend

_CONFIDENCE = 0.95
_NARROW = 0.25  # the half-width in x up to which the model is as good as linear
_FARTHEST = 80.0  # in x: from one end of a plateau to beyond the other


class Scatter(NamedTuple):
    """A variance, and the degrees of freedom from which it is known."""

    variance: float
    degrees_of_freedom: float


@dataclass(frozen=True)
class Interval:
    """In x. An end is ±inf if the data leave that side open, and NaN if it is unknown."""

    standard_error: float  # inf if the data give no value, and NaN if their scatter is unknown
    low: float
    high: float
    has_best: bool  # not so if the fit goes on improving towards an open end

    @property
    def is_limit(self) -> bool:
        return bool(np.isinf(self.low) != np.isinf(self.high))


def intervals(best: Linearised, ends: Floats) -> list[Interval]:
    """`ends` (keys, 2) are the lowest and the highest x of each key."""
    scatter = measurement_scatter(best)
    keys = range(len(best.x))
    deviations, allowances = np.reshape([_allowed(best, key, scatter) for key in keys], (-1, 2)).T
    own_effects = np.where(best.is_determined, np.linalg.norm(best.own_effects, axis=0), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.where(best.is_determined, deviations / own_effects, np.inf)
        half_widths = np.where(best.is_determined, allowances / own_effects, np.inf)

    is_replaceable = np.isinf(best.inflation)
    is_linear = (half_widths[~is_replaceable] <= _NARROW).all()
    found = []
    for key, x, error, half_width in zip(keys, best.x, errors, half_widths, strict=True):
        if is_linear or is_replaceable[key]:
            low, high = x - half_width, x + half_width
        else:
            first_step = np.fmin(half_width, 1.0)
            low, high = (_end(best, key, end, allowances[key], first_step) for end in ends[key])
        is_open = np.isinf([low, high])
        is_best = [
            is_open[side] and not is_replaceable[key] and _is_as_good(best, key, ends[key, side])
            for side in (0, 1)
        ]
        has_best = is_best[0] == is_best[1]
        if is_open.all() and not has_best:  # The data are too far beyond one end to give a limit.
            low, high = (low, np.nan) if is_best[0] else (np.nan, high)
        found.append(Interval(np.inf if is_open.any() else error, low, high, has_best))
    return found


def measurement_scatter(best: Linearised) -> Scatter:
    """That of one weighted measurement: from its uncertainty, or else from the residuals."""
    dof = best.degrees_of_freedom
    if best.objective.uncertainty is not None and not exceeds_uncertainty(best):
        return Scatter(1.0, np.inf)
    return Scatter(best.misfit**2 / dof if dof else np.nan, dof)


def exceeds_uncertainty(best: Linearised) -> bool:
    """Whether the residuals are larger than the stated uncertainty can explain (a χ² test)."""
    dof, objective, prediction = best.degrees_of_freedom, best.objective, best.prediction
    if objective.uncertainty is None or not dof:
        return False
    of_cells = _variance_of_mean(objective.weights * prediction.by_cell).sum()
    of_bounds = np.linalg.norm(objective.weights * prediction.half_width)
    explained = np.sqrt(chdtri(dof, 1 - _CONFIDENCE) * (1 + of_cells / dof)) + of_bounds
    return bool(best.misfit > explained)


def _allowed(best: Linearised, key: int, measurements: Scatter) -> tuple[float, float]:
    """How uncertain the residuals are along a key's own effect: one deviation, and at 95 %."""
    own, prediction, weights = best.own_effects[:, key], best.prediction, best.objective.weights
    direction = own if own.any() else weights * prediction.mean
    weighted = weights * direction / np.linalg.norm(direction)

    # The specimens share their seeds, so their cells do not scatter independently.
    by_cell = prediction.by_cell @ weighted
    cells = Scatter(float(_variance_of_mean(by_cell)), len(by_cell) - 1)
    random = _sum_of(measurements, cells)
    bounds = float(np.abs(weighted) @ prediction.half_width)

    student = stdtrit(random.degrees_of_freedom, (1 + _CONFIDENCE) / 2)
    deviation = np.sqrt(random.variance + bounds**2 / 3)  # uniform between the bounds
    return deviation, student * np.sqrt(random.variance) + bounds


def _variance_of_mean(by_cell: Floats) -> Floats:
    count = len(by_cell)
    return by_cell.var(axis=0, ddof=1) / count if count > 1 else np.zeros_like(by_cell[0])


def _sum_of(measurements: Scatter, cells: Scatter) -> Scatter:
    """With the degrees of freedom of Welch and Satterthwaite."""
    if not cells.variance or np.isnan(measurements.variance):
        return measurements
    total = measurements.variance + cells.variance
    inverse = sum((part.variance / total) ** 2 / part[1] for part in (measurements, cells))
    return Scatter(total, 1 / inverse)


def _profile(best: Linearised, key: int, x: float) -> float:
    """The least misfit with one key held at x."""
    others = np.arange(len(best.x)) != key
    return descend(best.objective, np.where(others, best.x, x), others).misfit


def _is_as_good(best: Linearised, key: int, x: float) -> bool:
    """As far as the model can tell."""
    return _profile(best, key, x) <= best.misfit + best.objective.model.noise * best.objective.size


def _end(best: Linearised, key: int, end: float, allowance: float, first_step: float) -> float:
    """Where the profile leaves the interval, on the way from the best x to one end of the key."""
    side = np.sign(end)
    if _is_as_good(best, key, end) or _profile(best, key, end) <= np.hypot(best.misfit, allowance):
        return side * np.inf
    if np.isnan(allowance):
        return np.nan
    allowance = max(allowance, best.objective.model.noise * best.objective.size)

    def excess(x: float) -> float:
        """About linear in x, and finite even where x is not allowed."""
        rise = np.sqrt(max(_profile(best, key, x) ** 2 - best.misfit**2, 0))
        return min(rise / allowance - 1, 10.0)

    inside, step = best.x[key], max(first_step, 1e-9)
    while step < _FARTHEST:
        trial = best.x[key] + side * step
        if excess(trial) > 0:
            return float(brentq(excess, inside, trial, xtol=2e-3 * min(step, 1)))
        inside, step = trial, 2 * step
    return side * np.inf
