"""Running a study: the one way in which many cells are solved.

Every worker loads this module. So the folder and the progress bar, whose libraries are slow to
load, are imported where they are used.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from microstructures import InputError
from microstructures.meshing import load_gmsh
from studies.case.families.user_shapes import pickled_with
from studies.output.inputs import protecting
from studies.output.warnings import collected
from studies.sweep.cells.jobs import EstimateJob
from studies.sweep.cells.plan import Plan
from studies.sweep.definition.study import Study
from studies.sweep.estimates.plan import EstimatePlan
from studies.sweep.execution.cluster import ClusterRunner
from studies.sweep.execution.job import Job, Setup
from studies.sweep.execution.local import LocalRunner, worker_count
from studies.sweep.models import model_of
from studies.sweep.records import Estimate, Outcome
from studies.sweep.results import Results
from studies.sweep.study_file import load_study, make_study


def run_study(
    study: Study | str | Path | Mapping[str, Any],
    folder: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Results:
    """Run a study: solve every point on each of its cells, or compute its estimates.

    A cell that fails raises nothing, so look at `results.failures`.

    Parameters
    ----------
    study : Study, str, Path or mapping
        A study from `load_study` or `make_study`, the path of a study file, or its tables.
    folder : str or Path, optional
        It gets the tables, the plots and the report. Each row is stored as soon as it is finished,
        and a later run solves only what is missing. Without a folder, nothing is written.
    workers : int, optional
        The number of processes. By default there is one for each core, if the memory allows.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the work.
    progress : bool
        Whether to show the progress on standard error.

    Returns
    -------
    Results
        A row for each cell and a summary for each point, with conductivities in W/(m K).

    Raises
    ------
    InputError
        For a bad study or argument, or a folder that is in use or holds another study.
    OSError
        If the disk is full, or the scheduler or all its workers are lost.

    Examples
    --------
    >>> pores = {"conductivity": 0, "shape": "sphere"}
    >>> sweep = {"inclusions.volume_fraction": [0.25, 0.4]}
    >>> keys = {"dimension": 3, "matrix": {"conductivity": 3}, "inclusions": [pores]}
    >>> [round(point.mori_tanaka, 9) for point in run_study(keys | {"sweep": sweep}).summary]
    [2.0, 1.5]
    """
    study = _as_study(study)
    if workers is not None and scheduler is not None:
        raise InputError("A scheduler has its own workers. Give either workers or a scheduler.")
    if workers is not None and workers not in range(1, 1025):
        raise InputError(f"workers is {workers}. Give a whole number from 1 to 1024.")
    if folder is None:
        return _completed(
            model_of(study).plan(study), lambda outcomes: None, workers, scheduler, progress
        )

    from studies.sweep.folder.store import Folder

    with protecting(study.case.source.paths), collected():
        store = Folder(folder, study)
        with store.locked():
            plan = model_of(study).plan(store.study, store.finished())
            store.begin(plan.rows())
            results = _completed(plan, store.add, workers, scheduler, progress)
            store.finish(results)
    return results


def rows_missing(study: Study, folder: str | Path) -> int:
    """How many rows a run would start on. With a precision, more may follow."""
    from studies.sweep.folder.store import Folder

    store = Folder(folder, study)
    return _rows_in(model_of(study).plan(store.study, store.finished()).next_stage())


def _as_study(given: Study | str | Path | Mapping[str, Any]) -> Study:
    if isinstance(given, Study):
        return given
    if isinstance(given, Mapping):
        return make_study(given)
    if isinstance(given, str | os.PathLike):
        return load_study(given)
    raise InputError(
        f"The study is a {type(given).__name__}. Give the path of a study file, a dictionary of "
        "its tables, or what load_study or make_study returns."
    )


def _rows_in(jobs: Iterable[Job]) -> int:
    return sum(len(job.points) for job in jobs if not isinstance(job, EstimateJob))


def setup_of(study: Study) -> Setup:
    """The study as it is sent to workers, with the code of the user's shapes."""
    shapes = [kind for kind, _ in study.shapes]
    # Without the file's name, which would else stand before the message of every failed row.
    case = replace(study.case, source=replace(study.case.source, name=""))
    bare = Study(case, study.axes, study.effort)
    return Setup(pickled_with(bare, shapes), study.effort.time_limit)


def _runner(
    study: Study, workers: int | None, scheduler: str | None
) -> LocalRunner | ClusterRunner:
    if scheduler is not None:
        return ClusterRunner(setup_of(study), scheduler)
    load_gmsh()  # Workers print nothing, so this process says if they must do without gmsh.
    return LocalRunner(setup_of(study), worker_count(model_of(study).memory(study), workers))


def _completed(
    plan: Plan | EstimatePlan,
    keep: Callable[[Sequence[Outcome]], None],
    workers: int | None,
    scheduler: str | None,
    progress: bool,
) -> Results:
    from studies.output.progress import progress_bar

    if jobs := plan.next_stage():
        runner, done = _runner(plan.study, workers, scheduler), 0
        with closing(runner), progress_bar(progress) as show:
            while jobs:
                total = done + _rows_in(jobs)
                show(done, total)
                for outcomes in runner.run(jobs):
                    keep([plan.add(outcome) for outcome in outcomes])
                    done += sum(not isinstance(record, Estimate) for _, record in outcomes)
                    show(done, total)
                jobs = plan.next_stage()
    return Results(plan.study, tuple(plan.rows()), tuple(plan.summary()))
