"""The fitted model between the specimens, for a plot."""

from collections.abc import Mapping

import numpy as np

from microstructures import InputError
from microstructures.arrays import Floats
from studies.analyses.fitting.by_scheme import conductivity_by
from studies.analyses.fitting.specimens import Specimens
from studies.plots.fitted_curves import FittedCurves

_POINTS = 41


def fitted_curves(
    specimens: Specimens, fitted: Mapping[str, float], scheme: str | None
) -> FittedCurves:
    """If the specimens differ in one number, a `scheme` gives a curve along it."""
    first = specimens.cases[0]
    varied = {
        key: column
        for key, column in specimens.settings.items()
        if any(case.value(key) != first.value(key) for case in specimens.cases)
    }
    key, column = next(iter(varied.items()), ("", np.zeros(0)))
    is_one_number = len(varied) == 1 and column.ndim == 1 and column.dtype.kind in "iuf"
    if not (is_one_number and np.isfinite(column).all()):
        return FittedCurves("", first, 1.0 + np.arange(len(specimens.cases)))
    places = FittedCurves(key, first, column.astype(float))
    if scheme is None:
        return places

    def at(value: float, direction: str) -> float:
        try:
            return conductivity_by(scheme, first.with_values({**fitted, key: value}), direction)
        except InputError:  # as for a count that is not whole
            return np.nan

    spaced = np.geomspace if places.is_logarithmic else np.linspace
    between: Floats = spaced(column.min(), column.max(), _POINTS)
    curves = {
        direction: np.c_[between, [at(value, direction) for value in between]]
        for direction in set(specimens.directions)
    }
    return FittedCurves(key, first, places.positions, curves)
