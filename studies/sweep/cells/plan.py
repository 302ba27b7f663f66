"""What a study has found so far, and the jobs that would complete it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from studies.case import realization_seed
from studies.output.files import versions
from studies.sweep.cells.jobs import CellJob, EstimateJob
from studies.sweep.cells.statistics import is_precise, summarise
from studies.sweep.definition.study import SharedCells, Study
from studies.sweep.execution.job import Job
from studies.sweep.records import Estimate, Outcome, Row, Summary

_MOST_POINTS_PER_JOB = 2000  # enough to repay a reduced basis many times over


class Plan:
    """Work goes in stages. Each group takes the next one until all of its points are precise."""

    def __init__(self, study: Study, finished: Iterable[Outcome] = ()) -> None:
        self.study = study
        self._values = [study.values(point) for point in range(len(study))]
        self._rows: list[dict[int, Row]] = [{} for _ in self._values]  # by realization
        self._estimates: dict[int, Estimate] = {}
        for outcome in finished:
            self.add(outcome)

    def add(self, outcome: Outcome) -> Outcome:
        """Take note of an outcome, and return it with its point's values filled in."""
        point, record = outcome
        if isinstance(record, Estimate):
            self._estimates[point] = record
            return outcome
        assert isinstance(record, Row)
        row = self._rows[point][record.realization] = replace(record, values=self._values[point])
        return point, row

    def rows(self) -> Iterator[Row]:
        return (rows[realization] for rows in self._rows for realization in sorted(rows))

    def summary(self) -> Iterator[Summary]:
        settings = self.study.effort.precision, self.study.case.geometry.when_no_estimate
        for point, rows in enumerate(self._rows):
            yield summarise([rows[n] for n in sorted(rows)], self._estimates[point], *settings)

    def next_stage(self) -> list[Job]:
        """The jobs that are known to be needed. All points get a cell before any gets another."""
        cells = [job for group in self.study.groups for job in self._cell_jobs(group)]
        cells.sort(key=lambda job: job.blank.realization)
        return [*cells, *(job for group in self.study.groups for job in self._estimate_jobs(group))]

    def _estimate_jobs(self, group: SharedCells) -> Iterator[EstimateJob]:
        return map(EstimateJob, _parts([p for p in group.points if p not in self._estimates]))

    def _cell_jobs(self, group: SharedCells) -> Iterator[CellJob]:
        version = versions()["kapitza"]
        for realization in range(self._realizations_needed(group)):
            if missing := [point for point in group.points if realization not in self._rows[point]]:
                seed = realization_seed(group.seed, realization)
                blank = Row({}, realization, seed, group.method, group.count, version=version)
                yield from (CellJob(part, blank) for part in _parts(missing))

    def _realizations_needed(self, group: SharedCells) -> int:
        *early, last = self.study.effort.stages
        for stage in early:
            if any(n not in self._rows[point] for point in group.points for n in range(stage)):
                return stage
            if all(self._may_stop(point, stage) for point in group.points):
                return stage
        return last

    def _may_stop(self, point: int, stage: int) -> bool:
        rows = [self._rows[point][realization] for realization in range(stage)]
        hopeless = all(row.status == "failed" for row in rows)
        return hopeless or is_precise(rows, self.study.effort.precision or 0)


def _parts(points: Sequence[int]) -> Iterator[tuple[int, ...]]:
    size = _MOST_POINTS_PER_JOB
    return (tuple(points[start : start + size]) for start in range(0, len(points), size))
