"""The predictions of a mean-field scheme, with derivatives by finite differences."""

from functools import cache

import numpy as np

import fem
from microstructures import InputError, MeshError
from microstructures.arrays import Floats
from studies.analyses.fitting.free_keys import FreeKeys
from studies.analyses.fitting.model import MODEL_NAMES, Prediction, Slopes, along_fibres
from studies.analyses.fitting.specimens import Specimens, component, is_along_fibres
from studies.case import Case, CaseError, located
from studies.case.geometry.base import OWN_ESTIMATES
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import NotApplicableError
from studies.mean_field.numerical import TOLERANCE
from studies.mean_field.population import (
    NoMatrixError,
    estimates_without_matrix,
    populations_of_case,
)
from studies.mean_field.schemes import IMPLICIT, SCHEMES, tensors_by

_ROUNDING, _ITERATED = 1e-12, 1e-9  # the relative errors of explicit and implicit schemes


class SchemeModel:
    def __init__(self, scheme: str, specimens: Specimens, keys: FreeKeys) -> None:
        self.scheme, self._specimens, self._keys = scheme, specimens, keys
        self._at = cache(self._predict)
        exact = scheme == "mori_tanaka_exact"
        try:
            at_start = self.composites(np.zeros(len(keys)))
        except NoMatrixError as error:
            raise NoMatrixError(f"{error} To fit by solving cells, use --model cells.") from None
        self.is_slow = any(p.needs_elements(exact) for c in at_start for p in c.populations)
        self.noise = TOLERANCE if self.is_slow else _ITERATED if scheme in IMPLICIT else _ROUNDING
        self._step = self.noise ** (1 / 3)
        self.resolution = 3 * self.noise / self._step

    def cases(self, x: Floats) -> list[Case]:
        return [case.with_values(self._keys.values(x)) for case in self._specimens.cases]

    def composites(self, x: Floats) -> list[Composite]:
        """There are none for an estimate that needs no matrix."""
        cases = [] if self.scheme in OWN_ESTIMATES else self.cases(x)
        return [Composite(case, populations_of_case(case)) for case in cases]

    def predict(self, x: Floats) -> Prediction:
        return self._at(*x)

    def slopes(self, x: Floats) -> Slopes:
        """Central differences, which are one-sided at a limit."""
        here = self.predict(x).mean
        slopes = Slopes(np.zeros((len(here), len(x))), np.zeros(len(x), bool))
        for key, unit in enumerate(np.eye(len(x))):
            steps = (self._step, -self._step)
            both = [(self.predict(x + step * unit).mean - here) / step for step in steps]
            allowed = [slope for slope in both if np.isfinite(slope).all()]
            slopes.jacobian[:, key] = np.mean(allowed, axis=0) if allowed else 0
            slopes.at_limit[key] = len(allowed) < 2
        return slopes

    def _predict(self, *x: float) -> Prediction:
        specimens = self._specimens
        try:
            pairs = zip(self.cases(np.array(x)), specimens.directions, strict=True)
            predicted = [conductivity_by(self.scheme, case, direction) for case, direction in pairs]
        except (InputError, fem.ToleranceError, MeshError):
            if not any(x):  # The fault is in the user's case, and not in a trial step.
                raise
            predicted = [np.nan] * len(specimens.cases)
        return Prediction.exact(np.array(predicted))


def conductivity_by(scheme: str, case: Case, direction: str) -> float:
    if is_along_fibres(case, direction):
        return along_fibres(case)
    try:
        return component(_tensor_by(scheme, case), direction)
    except NotApplicableError as reason:
        with located(case.source.name):
            raise CaseError(
                f"{MODEL_NAMES[scheme]} cannot be fitted here, because {reason}. Choose another "
                "model."
            ) from None


def _tensor_by(scheme: str, case: Case) -> Floats:
    if scheme in SCHEMES:
        return tensors_by(scheme, Composite(case, populations_of_case(case)))[0]
    if not (own := estimates_without_matrix(case)):
        raise NotApplicableError("it is for polycrystals")
    return own[scheme]
