"""The paper's inverse approach: keys of a case, fitted so that a model meets measurements."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from studies.analyses.fitting import cautions
from studies.analyses.fitting.by_cells import CellModel
from studies.analyses.fitting.by_scheme import SchemeModel
from studies.analyses.fitting.curves import fitted_curves
from studies.analyses.fitting.free_keys import FreeKeys
from studies.analyses.fitting.intervals import Interval, intervals
from studies.analyses.fitting.least_squares import Objective, minimise
from studies.analyses.fitting.model import CELLS, MODEL_NAMES, Model
from studies.analyses.fitting.reach import ends_of_keys, reachable
from studies.analyses.fitting.result import Fit, Parameter
from studies.analyses.fitting.specimens import Measurements, read_specimens
from studies.case import CaseError, CaseLike, as_case, suggestion
from studies.output.progress import progress_bar
from studies.output.warnings import collected, distinct, warn_of_result

logger = logging.getLogger(__name__)


def fit(
    case: CaseLike,
    measurements: Measurements,
    free: Sequence[str] = (),
    *,
    model: str = "mori_tanaka",
    realizations: int | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str | int] | None = None,
    progress: bool = True,
) -> Fit:
    """Fit keys of a case so that a model meets measured conductivities, by least squares.

    Parameters
    ----------
    case : Case, str, Path or dict
        The composite: a case, the path of its file, or its keys. The free keys start from their
        values in it.
    measurements : str, Path, mapping or number
        A table in a file, or its columns: `measured`, in W/(m K), and the dotted keys in which the
        specimens differ. It may also have `uncertainty`, the standard deviation of `measured`,
        and `direction`, which is "x", "y", "z" or "mean". Bare numbers are `measured`.
    free : sequence of str
        The dotted keys to fit, such as "inclusions.conductivity". With none, the case is only
        compared with the measurements.
    model : str
        The key of a scheme in `Estimates`, or "cells", which solves the case's cells or its image.
    realizations : int, optional
        The number of random cells for each specimen, with the seeds of a sweep. The default is 5.
    sheet : str or int, optional
        The sheet of a workbook, by its name or its number from 1.
    columns : mapping, optional
        For a file with other headings: the heading, or the number from 1, of `measured` and keys.
    progress : bool
        Whether a fit by cells shows its progress on standard error.

    Returns
    -------
    Fit
        The fitted values with their intervals, and the predictions.

    Raises
    ------
    InputError
        If the table or a key cannot be used.

    Examples
    --------
    >>> case = {"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 9}]}
    >>> columns = {"inclusions.volume_fraction": [0.4, 0.5], "measured": [3 / 2, 5 / 3]}
    >>> found = fit(case, columns, free=["inclusions.conductivity"])
    >>> print(f"{found.parameters['inclusions.conductivity'].value:.6f}")
    3.000000
    """
    case = as_case(case)
    _check_model(model, realizations)
    names = list(dict.fromkeys([free] if isinstance(free, str) else free))
    with collected() as warnings, progress_bar(progress and model == CELLS, "solves") as show:
        specimens = read_specimens(case, measurements, sheet, columns)
        _check_count(names, len(specimens.cases))
        keys = FreeKeys.of(names, case, specimens.cases)
        predictor: Model
        if model == CELLS:
            predictor = cells = CellModel(specimens, keys, realizations, show)
            realizations = cells.realizations
        else:
            predictor = SchemeModel(model, specimens, keys)

        best = minimise(Objective(predictor, specimens.measured, specimens.uncertainty), len(keys))
        ends = ends_of_keys(predictor, keys, best.x)
        reach = reachable(predictor, keys, best.x, ends)
        found = intervals(best, ends)
        parameters = dict(zip(names, map(_parameter, keys.start, best.x, found), strict=True))

        for warning in cautions.on_fit(specimens, parameters, best, found, reach):
            warn_of_result(logger, warning)

    return Fit(
        parameters,
        specimens.measured,
        best.prediction.mean,
        tuple(distinct(case.warnings, warnings)),
        model,
        case.dimension,
        realizations or 0,
        tuple(specimens.directions),
        specimens.uncertainty,
        reach,
        partial(
            fitted_curves, specimens, keys.values(best.x), None if predictor.is_slow else model
        ),
        tuple(case.source.paths),
    )


def _check_model(model: str, realizations: int | None) -> None:
    if model not in MODEL_NAMES:
        raise CaseError(f"{model} is not a model. {suggestion(model, MODEL_NAMES)}")
    if model != CELLS and realizations is not None:
        raise CaseError("A scheme has no realizations. Leave them out, or add --model cells.")


def _check_count(names: Sequence[str], specimens: int) -> None:
    if specimens < len(names):
        raise CaseError(
            f"{len(names)} keys are free, but the number of specimens is {specimens}. Fit fewer "
            "keys, or measure more specimens."
        )


def _parameter(start: float, x: float, interval: Interval) -> Parameter:
    with np.errstate(over="ignore"):
        value, low, high = (start * np.exp([x, interval.low, interval.high])).tolist()
    if interval.is_limit:
        limit = "at least" if interval.high == np.inf else "at most"
        return Parameter(value if interval.has_best else np.nan, np.inf, (low, high), limit)
    return Parameter(value, float(value * interval.standard_error), (low, high))
