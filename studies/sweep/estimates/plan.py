"""The plan of a sweep of estimates. Closed forms take no worker, and need no journal."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from microstructures.arrays import Floats, Integers
from studies.analyses.estimating import estimate
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import HIGHEST_IMPLICIT_COST, implicit_cost
from studies.mean_field.numerical import accuracy_of
from studies.mean_field.packing import TOO_DENSE, is_too_dense
from studies.mean_field.population import populations_of_case
from studies.mean_field.schemes import IMPLICIT, USUAL, evaluate
from studies.sweep.definition.batches import Batch
from studies.sweep.definition.study import Study
from studies.sweep.estimates.columns import EstimateTable
from studies.sweep.execution.job import Job
from studies.sweep.records import AllSchemes, Outcome, Row, Summary

_TOO_COSTLY = (
    "The self-consistent and differential estimates are left out, because they would take minutes. "
    "Sweep fewer values, or compute them with the package mt."
)


@dataclass(frozen=True)
class AllSchemesJob(Job):
    """What `kapitza estimate` gives at some points, for shapes that need finite elements."""

    def run(self, study: Study) -> Iterator[Outcome]:
        for point in self.points:
            found = estimate(study.case_at(point))
            tensors = {**found.schemes, **found.bounds}
            yield point, AllSchemes({name: tensor.tolist() for name, tensor in tensors.items()})

    def failure(self, message: str) -> AllSchemes:
        return AllSchemes({}, f"The estimates failed: {message}")


class EstimatePlan:
    """Like `Plan`, for a study with no cells. Only shapes with no closed form make jobs."""

    def __init__(self, study: Study, finished: Iterable[Outcome] = ()) -> None:
        self.study = study
        self._by_elements: dict[int, AllSchemes] = {}
        for outcome in finished:
            self.add(outcome)

    def add(self, outcome: Outcome) -> Outcome:
        point, record = outcome
        assert isinstance(record, AllSchemes)
        self._by_elements[point] = record
        return outcome

    def rows(self) -> Iterator[Row]:
        return iter(())

    def next_stage(self) -> list[Job]:
        batches = (batch for batch in self.study.batches if batch.needs_elements)
        points = (point for batch in batches for point in batch.points.tolist())
        return [AllSchemesJob((point,)) for point in points if point not in self._by_elements]

    def summary(self) -> Iterator[Summary]:
        table, failed = EstimateTable(len(self.study)), set()
        for batch in self.study.batches:
            if batch.warnings:
                table.warn(batch.points, " ".join(batch.warnings))
        self._add_closed_forms(table)
        for point, record in self._by_elements.items():
            if record.message:
                failed.add(point)
                table.note(np.array([point]), record.message)
            else:
                tensors = {name: np.array([tensor]) for name, tensor in record.tensors.items()}
                table.add(np.array([point]), tensors, accuracy_of(needs_elements=True))

        columns, keys = table.columns(), [axis.key for axis in self.study.axes]
        combinations = itertools.product(*(axis.values for axis in self.study.axes))
        lines = zip(*(column.tolist() for column in columns.values()), strict=True)
        no_shares: Mapping[str, float] = {}  # One for all points spares the garbage collector.
        for point, (values, line) in enumerate(zip(combinations, lines, strict=True)):
            estimates = dict(zip(columns, line, strict=True))
            yield Summary(
                dict(zip(keys, values, strict=True)),
                realizations=0,
                failed=int(point in failed),
                mori_tanaka=estimates["mori_tanaka"],
                message=table.messages[point],
                warnings=table.warnings[point],
                estimates=estimates,
                sensitivities=no_shares,
            )

    def _add_closed_forms(self, table: EstimateTable) -> None:
        batches = [batch for batch in self.study.batches if not batch.needs_elements]
        composites = list(map(self._composite, batches))
        costs = np.array(list(map(implicit_cost, composites)))
        affordable = _affordable(costs, np.array(list(map(len, batches))))
        for batch, composite, with_implicit in zip(batches, composites, affordable, strict=True):
            keys, points = (
                [key for key in USUAL if with_implicit or key not in IMPLICIT],
                batch.points,
            )
            for part, variants in composite.parts():
                tensors = evaluate(variants, keys).tensors
                table.add(points[part], tensors, accuracy_of(needs_elements=False))
            table.warn(points[is_too_dense(composite)], TOO_DENSE[composite.case.dimension])
            if not with_implicit:
                table.note(points, _TOO_COSTLY)

    def _composite(self, batch: Batch) -> Composite:
        case = self.study.case_at(int(batch.points[0]))
        return Composite(case, populations_of_case(case), batch.variants(case))


def _affordable(costs: Floats, counts: Integers) -> list[bool]:
    """Which batches get the implicit schemes: the cheapest per point, and equal ones alike."""
    spent = {cost: (costs * counts)[costs <= cost].sum() for cost in set(costs.tolist())}
    return [bool(spent[cost] <= HIGHEST_IMPLICIT_COST) for cost in costs.tolist()]
