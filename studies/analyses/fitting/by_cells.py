"""The predictions of solved cells. Their derivatives are the sensitivities of the same solves."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import fem
from microstructures import InputError
from microstructures.arrays import Floats
from studies.analyses.fitting.free_keys import FreeKeys, is_material
from studies.analyses.fitting.model import Prediction, Slopes, along_fibres
from studies.analyses.fitting.specimens import Specimens, component, is_along_fibres
from studies.case import Case, CaseError, located, media, realization_seed, with_seed
from studies.case.keys.paths import owner_and_path
from studies.case.sensitivities import by_key
from studies.output.labels import counted

logger = logging.getLogger(__name__)

_USUAL_REALIZATIONS = 5  # the fewest whose scatter gives a useful interval


@dataclass(frozen=True, eq=False)
class _KeptCell:
    """A cell, and the solver that keeps its mesh or its interaction matrix between trials."""

    cell: Any
    solver: fem.CellSolver


class _Reading(NamedTuple):
    """One specimen's conductivity in one cell."""

    value: float
    half_width: float
    slopes: list[float]


class CellModel:
    """Specimens that differ only in materials share their cells. All have the seeds of a sweep."""

    is_slow = True

    def __init__(
        self,
        specimens: Specimens,
        keys: FreeKeys,
        realizations: int | None,
        show: Callable[[int, int], None],
    ) -> None:
        _refuse_keys_of_geometry(keys)
        self._specimens, self._keys, self._show = specimens, keys, show
        self.realizations = _realizations(specimens.cases, realizations)
        self.noise = self.resolution = max(case.solver.tolerance for case in specimens.cases)
        self._at = cache(self._solve)
        self._solves_done = self._solves_planned = 0

        labels = [family.label for family in specimens.cases[0].families]
        shaping = [k for k in specimens.settings if not is_material(owner_and_path(k, labels)[1])]
        geometries = _first_alike(specimens, shaping)
        self._same_material = _first_alike(specimens, list(specimens.settings))
        cells = {first: self._kept_cells(specimens.cases[first]) for first in set(geometries)}
        self._cells = [cells[first] for first in geometries]  # (specimens, realizations)
        total = counted(len(cells) * self.realizations, "cell")
        logger.info("Solving %s for each trial of the fit.", total)

    def predict(self, x: Floats) -> Prediction:
        return self._at(*x)[0]

    def slopes(self, x: Floats) -> Slopes:
        return Slopes(self._at(*x)[1], np.zeros(len(x), bool))

    def _kept_cells(self, case: Case) -> list[_KeptCell]:
        seeds = (realization_seed(case.packing.seed, n) for n in range(self.realizations))
        cells = (with_seed(case, seed).geometry.cell() for seed in seeds)
        settings = case.solver.tolerance, case.solver.order, case.solver.mesh_size
        return [_KeptCell(cell, fem.CellSolver(cell, *settings)) for cell in cells]

    def _solve(self, *x: float) -> tuple[Prediction, Floats]:
        """The prediction, and its Jacobian."""
        count = len(self._specimens.cases)
        self._solves_planned = self._solves_done + count * self.realizations
        try:
            values = self._keys.values(np.array(x))
            cases = [case.with_values(values) for case in self._specimens.cases]
            readings = [self._readings(cases, number) for number in range(self.realizations)]
        except (InputError, fem.ToleranceError):
            if not any(x):  # The fault is in the user's case, and not in a trial step.
                raise
            return Prediction.exact(np.full(count, np.nan)), np.zeros((count, len(x)))
        by_cell, half_widths, slopes = (
            np.array([[getattr(reading, name) for reading in row] for row in readings])
            for name in _Reading._fields
        )
        return Prediction(by_cell, half_widths.mean(axis=0)), slopes.mean(axis=0)

    def _readings(self, cases: Sequence[Case], realization: int) -> list[_Reading]:
        solved: dict[int, fem.Homogenized] = {}  # One solve serves every direction.
        readings = []
        for row, (case, direction) in enumerate(
            zip(cases, self._specimens.directions, strict=True)
        ):
            kept = self._cells[row][realization]
            if is_along_fibres(case, direction):
                readings.append(self._along_fibres(case, kept))
            else:
                if (first := self._same_material[row]) not in solved:
                    solved[first] = _closest_bounds(case, kept)
                readings.append(self._across(case, solved[first], direction))
            self._solves_done += 1
            self._show(self._solves_done, self._solves_planned)
        return readings

    def _across(self, case: Case, found: fem.Homogenized, direction: str) -> _Reading:
        lower, upper = component(found.lower, direction), component(found.upper, direction)
        parts = by_key(case, found.sensitivities)
        names = [".".join(path) for path in self._keys.paths]
        return _Reading(
            value=(lower + upper) / 2,
            half_width=(upper - lower) / 2 if upper < np.inf else 0.0,
            slopes=[component(parts[name], direction) if name in parts else 0.0 for name in names],
        )

    def _along_fibres(self, case: Case, kept: _KeptCell) -> _Reading:
        """This conductivity is linear in each key, so doubling a key adds ∂k/∂ln key."""
        fractions = case.geometry.area_fractions(kept.cell)
        doubled = (case.with_values({key: 2 * case.value(key)}) for key in self._keys.names)
        value = along_fibres(case, fractions)
        return _Reading(value, 0.0, [along_fibres(each, fractions) - value for each in doubled])


def are_random(cases: Sequence[Case]) -> bool:
    """Whether another seed may give another cell."""
    packed = (case for case in cases if not case.geometry.why_one_cell)
    return any(not family.placed and family.count != 0 for c in packed for family in c.families)


def _closest_bounds(case: Case, kept: _KeptCell) -> fem.Homogenized:
    """Bounds that miss the tolerance are still true, and the interval includes their width."""
    try:
        with located(case.source.name):
            return kept.solver.solve(*media(case))
    except fem.ToleranceError as error:
        if (best := error.solution) is None:
            raise
        return fem.Homogenized(best.lower, best.upper, best.sensitivities)


def _refuse_keys_of_geometry(keys: FreeKeys) -> None:
    for name, is_of_material in zip(keys.names, keys.are_materials, strict=True):
        if not is_of_material:
            raise CaseError(
                f"{name} cannot be fitted by cells, because the cells stay the same throughout a "
                "fit. Only conductivities and conductances can. Fit it by a scheme, or compare "
                "several values with kapitza sweep."
            )


def _realizations(cases: Sequence[Case], wanted: int | None) -> int:
    if wanted is not None and (isinstance(wanted, bool) or wanted < 1 or wanted % 1):
        raise CaseError(f"realizations is {wanted}. Give a whole number, 1 or more.")
    if are_random(cases):
        return int(wanted or _USUAL_REALIZATIONS)
    if (wanted or 1) > 1:
        logger.info("The case has only one cell, so there are no further realizations.")
    return 1


def _first_alike(specimens: Specimens, keys: Sequence[str]) -> list[int]:
    """For each specimen, the first one that has the same values of these keys."""
    rows = [[case.value(key) for key in keys] for case in specimens.cases]
    return [rows.index(row) for row in rows]
