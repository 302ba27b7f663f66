"""The work on cells that a worker does. Each yields a record for each of its points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

import fem
from microstructures import Cell, InputError, TracedImage, mesh_cell
from microstructures.arrays import Floats
from microstructures.meshing import spanning_families
from studies.analyses.solving import TOLERANCE_NOT_MET
from studies.case import Case, media, with_seed
from studies.case.families.materials import CONDUCTANCE_KEYS
from studies.case.geometry.base import CaseGeometry
from studies.case.keys.paths import owner_and_path
from studies.case.sensitivities import shares
from studies.mean_field.array_families import as_in_families
from studies.mean_field.many_materials import (
    Materials,
    PopulationsOf,
    materials_of,
    mori_tanaka_for_materials,
    with_materials,
)
from studies.mean_field.population import populations_of_case, populations_of_cell
from studies.output.warnings import collected, distinct, while_collecting
from studies.sweep.definition.axes import canonical_key, is_number
from studies.sweep.definition.sharing import is_material, length_scale
from studies.sweep.definition.study import Study
from studies.sweep.execution.job import EXPECTED_ERRORS, Job, explained
from studies.sweep.records import ROW_COLUMNS, Estimate, Outcome, Row


@dataclass(frozen=True)
class CellJob(Job):
    """Pack one cell, and solve it for some points of one group."""

    blank: Row  # what is known beforehand

    def run(self, study: Study) -> Iterator[Outcome]:
        case, all_materials = study.case_at(self.points[0]), _materials_at(study, self.points)
        composites = [with_materials(case, each) for each in all_materials]
        all_media, solver = list(map(media, composites)), case.solver

        def outcome(index: int, row: Row, own: Sequence[str] = ()) -> Outcome:
            warnings = distinct(composites[index].warnings, of_cell, own)
            return self.points[index], replace(row, warnings=" ".join(warnings))

        try:
            with collected() as of_cell:
                geometry = with_seed(case, self.blank.seed).geometry
                cell = geometry.cell()
        except InputError as error:
            yield from (outcome(i, self.failure(explained(error))) for i in range(len(composites)))
            return
        with collected(of_cell):
            estimates = _mori_tanaka(case, partial(populations_of_cell, cell=cell), all_materials)
            facts, moved = (
                self._facts(case, geometry, cell),
                geometry.moved_conductivities(all_media),
            )
        solutions = fem.homogenize_many(
            cell, all_media, solver.tolerance, solver.order, solver.mesh_size
        )
        for index, bounds in while_collecting(solutions, of_cell):
            if isinstance(bounds, fem.ToleranceError):
                yield outcome(index, self.failure(str(bounds)))
                continue
            assessment = geometry.assess(all_media[index], bounds.conductivity, moved[index])
            figures = {name: x for name, x in assessment.figures.items() if name in ROW_COLUMNS}
            own = geometry.own_estimates(all_media[index], cell)
            figures |= {name: float(tensor.trace()) / len(tensor) for name, tensor in own.items()}
            row = replace(_row(facts, bounds, estimates[index]), **figures)
            row = replace(row, sensitivities=shares(composites[index], bounds.sensitivities))
            missed = [TOLERANCE_NOT_MET] * (bounds.gap > solver.tolerance)
            yield outcome(index, row, [*missed, *assessment.warnings])

    def _facts(self, case: Case, geometry: CaseGeometry[Any], cell: Any) -> Row:
        """What all rows of the cell have in common."""
        factors = geometry.radius_scales(cell)
        spans_x, spans_y = _spans(cell) if case.can_span else (0, 0)
        return replace(
            self.blank,
            volume_fraction=cell.volume_fraction,
            radius_scale=max(factors, key=lambda factor: abs(factor - 1), default=1.0),
            contacts=geometry.contacts(cell),
            spans_x=spans_x,
            spans_y=spans_y,
        )

    def failure(self, message: str) -> Row:
        return replace(self.blank, message=message)


@dataclass(frozen=True)
class EstimateJob(Job):
    """Mori-Tanaka for the distribution of sizes and angles, at some points of one group."""

    def run(self, study: Study) -> Iterator[Outcome]:
        case, all_materials = study.case_at(self.points[0]), _materials_at(study, self.points)
        composites = (with_materials(case, each) for each in all_materials)
        most_sensitive = max(composites, key=lambda c: sum(f.size_matters for f in c.families))
        populations_of = partial(populations_of_case, radius_scales=_usual_scales(most_sensitive))
        estimates = _mori_tanaka(case, populations_of, all_materials)
        yield from zip(self.points, estimates, strict=True)

    def failure(self, message: str) -> Estimate:
        return Estimate(message=f"Mori-Tanaka failed: {message}")


def memory_of_largest_job(study: Study) -> float:
    """An estimate of its peak, in bytes."""
    return max(group.memory for group in study.groups)


def _spans(cell: Cell | TracedImage) -> list[int]:
    """For x and for y: 1 if some family reaches across the cell, and otherwise 0."""
    return spanning_families(cell, mesh_cell(cell)).any(axis=0).astype(int).tolist()


def _row(facts: Row, bounds: fem.Bounds, estimate: Estimate) -> Row:
    tensor = bounds.conductivity
    pairs = combinations_with_replacement(range(len(tensor)), 2)
    entries: dict[str, Any] = {f"k_{'xyz'[i]}{'xyz'[j]}": float(tensor[i, j]) for i, j in pairs}
    return replace(
        facts,
        **entries,
        conductivity=_mean(tensor),
        lower=_mean(bounds.lower),
        upper=_mean(bounds.upper),
        gap=bounds.gap,
        status="ok",
        mori_tanaka_cell=estimate.mori_tanaka,
    )


def _materials_at(study: Study, points: Sequence[int]) -> list[Materials]:
    """The materials with which the first point's cell acts like the cell of each point.

    A cell that is s times as large acts like this one with s times the conductances.
    Building a case is slow, so points that differ only in numbers for materials share one.
    """
    labels = [family.label for family in study.case.families]
    keys = [axis.key for axis in study.axes]
    targets = {key: owner_and_path(key, labels) for key in keys if is_material(key, labels)}
    first_length = length_scale(study.case_at(points[0]))
    cases: dict[str, Case] = {}
    found = []
    for point in points:
        values = study.values(point)
        numbers = {key: float(values.pop(key)) for key in targets if is_number(values[key])}
        if (others := canonical_key(values)) not in cases:
            cases[others] = study.case_at(point)
        case = cases[others]
        scale = length_scale(case) / first_length
        own = materials_of(case, scale)
        for key, number in numbers.items():
            path = targets[key][1]
            factor = scale if path in CONDUCTANCE_KEYS else 1.0
            own[targets[key]] = as_in_families(case, path, number) * factor
        found.append(own)
    return found


def _mori_tanaka(
    case: Case, populations_of: PopulationsOf, several: Sequence[Materials]
) -> list[Estimate]:
    """For all the materials at once. If that fails, one by one, so that the others are kept."""
    try:
        values = mori_tanaka_for_materials(case, populations_of, several)
    except EXPECTED_ERRORS as error:
        if len(several) > 1:
            return [_mori_tanaka(case, populations_of, [each])[0] for each in several]
        return [EstimateJob(()).failure(explained(error))]
    return [Estimate(value) for value in values.tolist()]


def _usual_scales(case: Case) -> Floats | None:
    """The factors by which the cells' radii differ from the given ones, if that has an effect."""
    sized = [family.sizes for family in case.families if family.size_matters and family.sizes]
    if not sized:
        return None
    drawn = not all(isinstance(sizes, float) for sizes in sized)
    seeds = range(8) if drawn and case.size else [None]
    return np.mean([with_seed(case, seed).geometry.radius_scales() for seed in seeds], axis=0)


def _mean(tensor: Floats) -> float:
    return float(tensor.trace()) / len(tensor)
