"""The conductivities that the free keys can give, whatever their values.

A composite conducts better whenever one of its conductivities or conductances rises. So those keys
need only their two ends. Any other key is scanned, with the rest of its kind at their best values.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar

from microstructures.arrays import Floats
from studies.analyses.fitting.free_keys import FreeKeys
from studies.analyses.fitting.model import Model

_FAR = np.log(1e6)  # in x: as good as 0 or inf, for a key that cannot be that
_NEAR = np.log(10)  # beyond which the shapes of a slow model may be too slender to mesh
_UNBOUNDED = 1e3  # a prediction that a far value changes by this factor has no limit
_SIDES = (-1, 1)


def ends_of_keys(model: Model, keys: FreeKeys, best: Floats) -> Floats:
    """The lowest and the highest x (keys, 2) that are tried. The model may not allow them."""
    ends = np.empty((len(keys), 2))
    for key, is_material in enumerate(keys.are_materials):
        span = _NEAR if model.is_slow and not is_material else _FAR
        ends[key] = min(best[key], 0) - span, max(best[key], 0) + span
        for index, side in enumerate(_SIDES):
            if is_material and _is_allowed(model, _with(best, key, side * np.inf)):
                ends[key, index] = side * np.inf
    return ends


def reachable(model: Model, keys: FreeKeys, best: Floats, ends: Floats) -> Floats:
    """The lowest and the highest conductivity (specimens, 2)."""
    fitted, materials = model.predict(best).mean, keys.are_materials
    found = []
    for index, side in enumerate(_SIDES):
        corner = np.where(materials, ends[:, index], best)
        if not _is_allowed(model, corner):  # as for a void matrix around voids
            corner = corner.clip(best - _FAR, best + _FAR)
        choices = [
            [corner[key]] if materials[key] else set(_extremes(model, corner, key, ends[key], side))
            for key in range(len(keys))
        ]
        values = [fitted, *(model.predict(np.array(x)).mean for x in product(*choices))]
        extreme = side * np.nanmax(side * np.array(values), axis=0)
        if np.isfinite(corner[materials]).any():
            extreme[extreme > _UNBOUNDED * fitted] = np.inf
            extreme[extreme < fitted / _UNBOUNDED] = 0
        found.append(extreme)
    return np.column_stack(found)


def _extremes(model: Model, x: Floats, key: int, ends: Floats, side: int) -> Iterator[float]:
    """The values of one key at which some specimen is lowest (side −1) or highest (side 1)."""

    def heights(value: float) -> Floats:
        return np.nan_to_num(side * model.predict(_with(x, key, value)).mean, nan=-np.inf)

    low, high = (_last_allowed(model, x, key, end) for end in ends)
    close = x[key] + np.linspace(-2, 2, 3 if model.is_slow else 17)
    grid = np.unique(
        np.r_[np.linspace(low, high, 3 if model.is_slow else 9), close].clip(low, high)
    )
    table = np.array([heights(value) for value in grid])
    yield x[key]
    for specimen, place in enumerate(table.argmax(axis=0)):
        yield grid[place]
        is_peak = table[place, specimen] > table[[0, -1], specimen].max() + model.noise
        if is_peak and not model.is_slow:
            yield minimize_scalar(
                lambda value, specimen=specimen: -heights(value)[specimen],
                bounds=grid[[place - 1, place + 1]],
            ).x


def _last_allowed(model: Model, x: Floats, key: int, end: float) -> float:
    """By bisection, as for a volume fraction that would pass 1."""
    if _is_allowed(model, _with(x, key, end)):
        return end
    inside, outside = x[key], end
    while abs(outside - inside) > (0.05 if model.is_slow else 1e-7):
        middle = (inside + outside) / 2
        is_inside = _is_allowed(model, _with(x, key, middle))
        inside, outside = (middle, outside) if is_inside else (inside, middle)
    return float(inside)


def _is_allowed(model: Model, x: Floats) -> bool:
    return not np.isnan(model.predict(x).mean).any()


def _with(x: Floats, key: int, value: float) -> Floats:
    return np.where(np.arange(len(x)) == key, value, x)
