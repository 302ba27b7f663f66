"""The two ways to compute the points of a study. Nothing outside this table asks which is used."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from studies.sweep.cells import report as report_of_cells
from studies.sweep.cells.grouping import with_groups
from studies.sweep.cells.jobs import memory_of_largest_job
from studies.sweep.cells.plan import Plan
from studies.sweep.definition.study import Study
from studies.sweep.estimates import report as report_of_estimates
from studies.sweep.estimates.batching import with_batches
from studies.sweep.estimates.plan import EstimatePlan
from studies.sweep.records import Row, Summary

if TYPE_CHECKING:
    from studies.sweep.drawing.panels import Plot


@dataclass(frozen=True)
class SweepModel:
    survey: Callable[[Study], Study]  # checks the points, and notes which go together
    plan: type[Plan] | type[EstimatePlan]
    memory: Callable[[Study], float]  # of the largest job, in bytes
    has_rows: bool
    # The lines on what was computed, and the points whose messages are worth telling.
    verdict: Callable[
        [Study, Sequence[Row], Sequence[Summary]], tuple[list[str], Sequence[Summary]]
    ]
    table: Callable[[Sequence[Summary]], tuple[list[str], list[list[str]]]]  # columns and lines
    plots: Callable[[], Mapping[str, "Plot"]]  # loaded late, since workers need no matplotlib


CELLS = SweepModel(
    survey=with_groups,
    plan=Plan,
    memory=memory_of_largest_job,
    has_rows=True,
    verdict=report_of_cells.verdict,
    table=report_of_cells.table,
    plots=lambda: import_module("studies.sweep.cells.plots").PLOTS,
)
ESTIMATES = SweepModel(
    survey=with_batches,
    plan=EstimatePlan,
    memory=lambda study: 0.0,  # a single particle takes next to nothing
    has_rows=False,
    verdict=report_of_estimates.verdict,
    table=report_of_estimates.table,
    plots=lambda: import_module("studies.sweep.estimates.plots").PLOTS,
)


def model_of(study: Study) -> SweepModel:
    return ESTIMATES if study.estimates_only else CELLS
