"""The values of the free keys at which a model comes closest to the measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from microstructures.arrays import Flags, Floats
from studies.analyses.fitting.model import Model, Prediction
from studies.case import CaseError

# Factors by which a key that seems to do nothing is moved, to leave a plateau.
_SEARCH = np.log([1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.3, 3, 10, 1e2, 1e3, 1e4, 1e6, 1e9])
_FIRST_STEP = 2.0  # the longest, in x
_CLOSE_ENOUGH = 1e-10
_MOST_TRIALS = 200


@dataclass(frozen=True, eq=False)
class Objective:
    """The misfit ‖(predicted − measured) / uncertainty‖. With no uncertainty, that is 1."""

    model: Model
    measured: Floats
    uncertainty: Floats | None = None

    @cached_property
    def weights(self) -> Floats:
        return np.ones(len(self.measured)) if self.uncertainty is None else 1 / self.uncertainty

    @cached_property
    def size(self) -> float:
        """That of the measurements, in the unit of the misfit."""
        return float(np.linalg.norm(self.weights * self.measured))

    def residuals(self, x: Floats) -> Floats:
        return self.weights * (self.model.predict(x).mean - self.measured)

    def misfit(self, x: Floats) -> float:
        """It is inf where x is not allowed."""
        return float(np.nan_to_num(np.linalg.norm(self.residuals(x)), nan=np.inf, posinf=np.inf))

    def jacobian(self, x: Floats) -> Floats:
        return self.weights[:, None] * self.model.slopes(x).jacobian


@dataclass(frozen=True, eq=False)
class Linearised:
    """The objective near one x. Vectors over the specimens are weighted."""

    objective: Objective
    x: Floats  # (keys,)
    converged: bool = True

    @property
    def prediction(self) -> Prediction:
        return self.objective.model.predict(self.x)

    @property
    def misfit(self) -> float:
        return self.objective.misfit(self.x)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.objective.measured) - len(self.x)

    @cached_property
    def effects(self) -> Floats:
        """(keys,) how far a unit step in each x moves the predictions."""
        return np.linalg.norm(self.objective.jacobian(self.x), axis=0)

    @cached_property
    def is_insensitive(self) -> Flags:
        """Whether each key leaves the predictions as they are."""
        size = np.linalg.norm(self.objective.weights * self.prediction.mean)
        return self.effects <= self.objective.model.resolution * size

    @cached_property
    def own_effects(self) -> Floats:
        """(specimens, keys) the part of each key's effect that the others cannot compensate for."""
        jacobian, resolution = self.objective.jacobian(self.x), self.objective.model.resolution
        directions = jacobian / np.where(self.is_insensitive, np.inf, self.effects)
        own = jacobian.copy()
        for key in np.flatnonzero(~self.is_insensitive):
            others = np.delete(directions, key, axis=1)
            own[:, key] -= others @ np.linalg.lstsq(others, own[:, key], rcond=resolution)[0]
        return own

    @cached_property
    def inflation(self) -> Floats:
        """The factor by which the other keys widen each one's error; inf if they can replace it."""
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = self.effects / np.linalg.norm(self.own_effects, axis=0)
        factors[factors * self.objective.model.resolution >= 1] = np.inf
        return np.where(self.is_insensitive, 1.0, factors)

    @property
    def is_determined(self) -> Flags:
        return ~self.is_insensitive & np.isfinite(self.inflation)

    def shifts(self, change: Floats) -> Floats:
        """How each best x would move, if the measurements changed by this much."""
        own = self.own_effects[:, self.is_determined]
        shifts = np.zeros(len(self.x))
        shifts[self.is_determined] = (self.objective.weights * change) @ own / (own**2).sum(axis=0)
        return shifts


def minimise(objective: Objective, count: int) -> Linearised:
    """The best x, of `count` entries and starting from 0."""
    if np.isinf(objective.misfit(np.zeros(count))):
        raise CaseError(
            "With the values of the case, the model gives no finite conductivity for a specimen. "
            "Start from finite conductivities, or choose another model."
        )
    everything = np.ones(count, bool)
    best = descend(objective, np.zeros(count), everything)
    # A poorly determined key may lie on a plateau, so values far away are tried too.
    for key in np.flatnonzero(_may_be_stranded(best)):
        trials = np.tile(best.x, (len(_SEARCH), 1))
        trials[:, key] = _SEARCH
        closest = min(trials, key=objective.misfit)
        if objective.misfit(closest) < best.misfit - objective.model.noise * objective.size:
            best = descend(objective, closest, everything)
    return best


def _may_be_stranded(best: Linearised) -> Flags:
    model = best.objective.model
    if best.misfit <= 10 * model.noise * best.objective.size:
        return np.zeros(len(best.x), bool)
    scatter = best.misfit / np.sqrt(max(best.degrees_of_freedom, 1))
    return ~best.is_determined | (scatter * best.inflation > best.effects)


class _Arrived(Exception):
    def __init__(self, x: Floats) -> None:
        self.x = x


def descend(objective: Objective, start: Floats, is_free: Flags) -> Linearised:
    """The nearest minimum, with the keys that are not free held at their start."""
    noise, size = objective.model.noise, objective.size

    def moved(step: Floats) -> Floats:
        x = start.copy()
        x[is_free] += step
        return x

    def jacobian(step: Floats) -> Floats:
        """SciPy cannot know that a step within the model's own error is not worth a solve."""
        x = moved(step)
        is_useful = is_free & ~Linearised(objective, x).is_insensitive
        useful = objective.jacobian(x)[:, is_useful]
        gain = useful @ np.linalg.lstsq(useful, objective.residuals(x))[0]
        if np.linalg.norm(gain) <= noise * size / 4:
            raise _Arrived(x)
        return objective.jacobian(x)[:, is_free] / size

    if not is_free.any() or np.isinf(objective.misfit(start)):
        return Linearised(objective, start)
    try:
        found = least_squares(
            lambda step: objective.residuals(moved(step)) / size,
            np.zeros(is_free.sum()),
            jacobian,
            x_scale=_FIRST_STEP,
            ftol=max(noise, _CLOSE_ENOUGH),
            xtol=max(noise, _CLOSE_ENOUGH),
            gtol=None,
            max_nfev=_MOST_TRIALS,
        )
    except _Arrived as arrived:
        return Linearised(objective, arrived.x)
    return Linearised(objective, moved(found.x), found.success)
