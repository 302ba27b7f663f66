"""Reasons why a fitted value may not be what it seems."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.analyses.fitting.by_cells import are_random
from studies.analyses.fitting.by_scheme import SchemeModel
from studies.analyses.fitting.intervals import Interval, exceeds_uncertainty
from studies.analyses.fitting.least_squares import Linearised
from studies.analyses.fitting.model import MODEL_NAMES
from studies.analyses.fitting.result import Parameter, limit_in_words
from studies.analyses.fitting.specimens import Specimens, component, is_along_fibres
from studies.mean_field.composite import Composite
from studies.mean_field.packing import TOO_DENSE, is_too_dense
from studies.mean_field.scheme_error import plausible_tensors

_COLLINEAR = 7.0  # the inflation of a standard error by a correlation of 0.99
_SHIFT_THAT_MATTERS = np.log(1.2)
_CAUSES = {
    "above": "particles that touch or are longer than in the case, a matrix that conducts better "
    "than in the case, or a higher loading",
    "below": "pores or cracks, a loading by weight that is given as a volume fraction, or a "
    "conductivity that is too high in the case",
}


def on_fit(
    specimens: Specimens,
    parameters: Mapping[str, Parameter],
    best: Linearised,
    intervals: Sequence[Interval],
    reach: Floats,
) -> Iterator[str]:
    if not best.converged:
        yield "The fit has not converged. Start from other values."
    model = best.objective.model
    if parameters:
        yield from _on_keys(parameters, best, intervals)
        yield from _on_reach(specimens, reach, model.noise, _remedy(best))
        yield from _on_scatter(best, intervals)
    if isinstance(model, SchemeModel):
        if any(is_too_dense(composite).any() for composite in model.composites(best.x)):
            yield TOO_DENSE[specimens.cases[0].dimension]
        yield from _on_scheme(model, specimens, list(parameters), best, intervals)
    elif parameters:
        yield from _on_cells(specimens, best)


def _on_keys(
    parameters: Mapping[str, Parameter], best: Linearised, intervals: Sequence[Interval]
) -> Iterator[str]:
    errors = np.array([interval.standard_error for interval in intervals])
    # Precise data separate even keys that are strongly correlated.
    collinear = best.inflation > _COLLINEAR
    collinear &= not np.all(errors[collinear] < 0.1)
    if collinear.any():
        rest = " and the other keys" if collinear.sum() == 1 else ""
        yield (
            f"The data cannot tell {' and '.join(np.array(list(parameters))[collinear])}{rest} "
            "apart: a change in one is compensated by another. Hold one of them constant, or add "
            "specimens that differ more."
        )
    at_limit = best.objective.model.slopes(best.x).at_limit
    for index, (key, parameter) in enumerate(parameters.items()):
        side = "higher" if parameter.limit == "at least" else "lower"
        if limit := limit_in_words(parameter):
            yield f"The data give only a limit: {key} is {limit}. Any {side} value fits them too."
        elif parameter.limit:
            yield (
                f"The data give no value for {key}: the {side} it is, the closer the fit. To get a "
                f'limit ("{parameter.limit}"), add specimens or a column uncertainty.'
            )
        elif np.isinf(errors[index]) and not collinear[index]:
            cause = "it has no effect on the predictions"
            cause = cause if best.is_insensitive[index] else "every value fits within their scatter"
            yield f"The data do not determine {key}: {cause}."
        elif errors[index] > 0.5 and not collinear[index]:
            yield f"The data hardly determine {key}: quote its interval with it."
        if at_limit[index] and not parameter.limit:
            yield (
                f"{key} is at a limit of the values that it can take, so its standard error is "
                "not valid."
            )


def _on_reach(specimens: Specimens, reach: Floats, noise: float, remedy: str) -> Iterator[str]:
    measured, (lowest, highest), margin = specimens.measured, reach.T, max(noise, 1e-9)
    for side, is_outside, word, ends in (
        ("above", measured > highest * (1 + margin), "at most", highest),
        ("below", measured < lowest * (1 - margin), "at least", lowest),
    ):
        if is_outside.any():
            worst = np.where(is_outside, np.abs(measured - ends) / measured, 0).argmax()
            yield (
                f"{_listed(is_outside)} out of reach: with any values of the free keys, the model "
                f"gives {word} {ends[worst]:.4g} W/(m K) where {measured[worst]:.6g} was measured. "
                f"Apart from an error of measurement, likely causes are {_CAUSES[side]}.{remedy}"
            )


def _listed(chosen: Flags) -> str:
    numbers = ", ".join(str(index + 1) for index in np.flatnonzero(chosen))
    return f"Specimen {numbers} is" if chosen.sum() == 1 else f"Specimens {numbers} are"


def _on_scatter(best: Linearised, intervals: Sequence[Interval]) -> Iterator[str]:
    if exceeds_uncertainty(best):
        yield (
            "The measurements differ from the fit by more than their uncertainty explains, so the "
            "intervals use the residuals instead. The model or a fixed key may be wrong."
        )
    if any(np.isnan(interval.standard_error) for interval in intervals):
        yield (
            "With as many free keys as specimens, the errors cannot be estimated. Add specimens, "
            "or a column uncertainty."
        )


def _on_cells(specimens: Specimens, best: Linearised) -> Iterator[str]:
    prediction, tolerance = best.prediction, best.objective.model.noise
    if len(prediction.by_cell) == 1 and are_random(specimens.cases):
        yield (
            "With one random cell, the interval leaves out the scatter between cells. Raise "
            "--realizations."
        )
    if (prediction.half_width > tolerance * prediction.mean).any():
        yield "Some cells miss solver.tolerance. The interval includes the width of their bounds."


def _on_scheme(
    model: SchemeModel,
    specimens: Specimens,
    keys: Sequence[str],
    best: Linearised,
    intervals: Sequence[Interval],
) -> Iterator[str]:
    """Whether the scheme's own error would move the best values, or the limits in their place."""
    x, is_reported = best.x.copy(), best.is_determined.copy()
    for key, interval in enumerate(intervals):
        if not interval.has_best:
            limit = interval.low if interval.high == np.inf else interval.high
            is_reported[key] = np.isfinite(limit)
            x[key] = limit if is_reported[key] else x[key]
    if not is_reported.any():
        return
    reported = Linearised(best.objective, x)

    predicted, errors = reported.prediction.mean, np.zeros((2, len(specimens.cases)))
    for row, case in enumerate(model.cases(x)):
        direction = specimens.directions[row]
        if not is_along_fibres(case, direction):
            plausible = [component(tensor, direction) for tensor in plausible_tensors(case)]
            errors[:, row] = predicted[row] - plausible
    shifts = np.abs([reported.shifts(error) for error in errors]).max(axis=0)
    if (matters := is_reported & (shifts > _SHIFT_THAT_MATTERS)).any():
        factor = np.exp(min(shifts[matters].max(), 10))
        change = f"{100 * (factor - 1):.0f} %" if factor < 2 else "a factor of 2 or more"
        yield (
            f"{MODEL_NAMES[model.scheme]} may itself be wrong by about "
            f"{100 * np.abs(errors / predicted).max():.2g} % in this material. That would change "
            f"{' and '.join(np.array(keys)[matters])} by {change}, which the interval does not "
            f"include.{_remedy(best)}"
        )


def _remedy(best: Linearised) -> str:
    """How to do without the scheme, if one was used and cells can be solved."""
    model = best.objective.model
    if not isinstance(model, SchemeModel):
        return ""
    if not all(map(_has_cells, model.composites(best.x))):
        return ""
    lacks_count = any(family.count is None for family in model.cases(best.x)[0].families)
    return f" To avoid the scheme's error, {'give a count and ' * lacks_count}use --model cells."


def _has_cells(composite: Composite) -> bool:
    """In 3D, cells are of isotropic spheres in an isotropic matrix."""
    are_spheres = all(
        p.is_round and not np.ndim(p.family.conductivity) for p in composite.populations
    )
    return composite.case.dimension == 2 or (are_spheres and composite.has_isotropic_matrix)
