"""What a fit asks of a scheme or of cells. x is as in `free_keys`."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.case import Case, CaseError, located
from studies.case.geometry.base import OWN_ESTIMATES
from studies.mean_field import conductivity_along_fibres
from studies.mean_field.schemes import SCHEMES

CELLS = "cells"
MODEL_NAMES = {CELLS: "Cells", **{key: each.name for key, each in SCHEMES.items()}, **OWN_ESTIMATES}


@dataclass(frozen=True, eq=False)
class Prediction:
    """The conductivity of each specimen, in its direction. NaN where the keys are not allowed."""

    by_cell: Floats  # (realizations, specimens); a scheme has one row
    half_width: Floats  # (specimens,) of the bounds; 0 for a scheme

    @classmethod
    def exact(cls, values: Floats) -> Self:
        return cls(values[None], np.zeros(len(values)))

    @property
    def mean(self) -> Floats:
        return self.by_cell.mean(axis=0)


class Slopes(NamedTuple):
    jacobian: Floats  # (specimens, keys) ∂ prediction / ∂x
    at_limit: Flags  # (keys,) whether the model allows no further step one way


class Model(Protocol):
    """x may be ±inf, for a value of 0 or inf. A repeated x must cost nothing."""

    @property
    def noise(self) -> float:
        """The relative error of a prediction."""

    @property
    def resolution(self) -> float:
        """The error of a slope, relative to the prediction, with a margin."""

    @property
    def is_slow(self) -> bool:
        """Whether a prediction needs finite elements."""

    def predict(self, x: Floats) -> Prediction: ...

    def slopes(self, x: Floats) -> Slopes: ...


def along_fibres(case: Case, fractions: Floats | None = None) -> float:
    """The direction z of a 2D case, which is exact and so the same for every model."""
    if (conductivity := conductivity_along_fibres(case, fractions)) is None:
        with located(case.source.name):
            raise CaseError(
                "the conductivity along z is not known. Give axial_conductivity for each phase "
                "that has a tensor. Coated particles that overlap need --model cells."
            )
    return conductivity
