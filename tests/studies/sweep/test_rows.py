"""Rows and summaries hold the numbers that theory, and solving each point alone, give."""

import math

import numpy as np
import pytest

from studies import run_study, solve
from studies.sweep import Row
from studies.sweep.cells.jobs import CellJob
from studies.sweep.cells.plan import Plan
from studies.sweep.cells.statistics import summarise
from studies.sweep.records import Estimate

pytestmark = pytest.mark.usefixtures("in_process")


def row(k_xx, k_yy=None, k_xy=0.0, realization=0):
    k_yy = k_yy or k_xx
    k = (k_xx + k_yy) / 2
    numbers = (0.3, 1.0, k_xx, k_xy, k_yy, k, k - 0.01, k + 0.01, 0.0)
    return Row({}, realization, 0, "", 1, *numbers, "ok", mori_tanaka_cell=k)


def test_a_square_array_gives_the_published_values(study_of):
    study = study_of(
        {"inclusions.conductivity": [0, 1, 50, math.inf]},
        {"count": 1, "volume_fraction": 0.7},
        packing={"method": "square"},
    )
    results = run_study(study)
    exact = [0.13454044222, 1, 6.3359209117, 7.4327093287]  # tests/reference/expected.csv
    for found, value in zip(results.rows, exact, strict=True):
        assert found.lower <= value <= found.upper
        assert found.gap <= 1e-4
    polarisations = np.array([-1, 0, 49 / 51, 1])
    maxwell = (1 + 0.7 * polarisations) / (1 - 0.7 * polarisations)
    assert [point.mori_tanaka for point in results.summary] == pytest.approx(maxwell)
    assert [point.error for point in results.summary] == pytest.approx(
        maxwell / exact - 1, abs=1e-4
    )


def test_a_shared_cell_is_invisible_at_the_kapitza_radius_in_either_unit(study_of):
    """a_K = α/(α − 1) × χm/k is 2 µm for α = 2 and k = 1e6."""
    sweep = {"cell.length_unit": ["nm", "um"], "inclusions.radius": [0.5, 2, 2000]}
    results = run_study(study_of(sweep, {"conductivity": 2, "interface_conductance": 1e6}))
    assert len(results.study.groups) == 1
    neutral = [found.lower <= 1 <= found.upper for found in results.rows]
    assert neutral == [False, False, True, False, True, False]


def test_a_rows_seed_gives_its_cell_again_and_reuse_keeps_the_tolerance(study_of, in_process):
    sweep = {
        "realizations": 2,
        "inclusions.radius": [0.3, 1, 7],
        "inclusions.conductivity": {"from": 0.1, "to": 100, "count": 7, "spacing": "log"},
    }
    family = {"shape": "ellipse", "aspect_ratio": 3, "interface_conductance": 5.0}
    study = study_of(sweep, family)
    results = run_study(study)
    assert sum(isinstance(job, CellJob) for job in in_process) == 2
    assert max(found.gap for found in results.rows) <= 1e-4
    for found in results.rows[::9]:
        alone = solve(study.case.with_values({**found.values, "packing.seed": found.seed}))
        tensor = [[found.k_xx, found.k_xy], [found.k_xy, found.k_yy]]
        assert np.linalg.norm(tensor - alone.conductivity, 2) <= 1e-4 * np.linalg.norm(tensor, 2)
        assert found.lower <= alone.upper.trace() / 2
        assert found.upper >= alone.lower.trace() / 2


def test_the_summary_keeps_scatter_and_discretisation_apart():
    failed = Row({}, 4, 0, "", 1, message="crashed")
    point = summarise([row(2), row(4), row(4), row(6), failed], Estimate(5.0), precision=None)
    deviation = math.sqrt(8 / 3)
    half_width = 3.182446 * deviation / 2  # Student's table, for 3 degrees of freedom
    assert (point.realizations, point.failed) == (4, 1)
    assert (point.mean, point.scatter) == pytest.approx((4, deviation))
    assert (point.ci_low, point.ci_high) == pytest.approx((4 - half_width, 4 + half_width))
    assert (point.discretisation, point.error) == pytest.approx((0.01, 0.25))
    assert "may be biased" in point.message


def test_one_cell_has_an_anisotropy_but_no_interval():
    point = summarise([row(2, 2, k_xy=1)], Estimate(), precision=None)  # principal values 3 and 1
    assert point.anisotropy == pytest.approx(0.5)
    assert np.isnan([point.ci_low, point.ci_high, point.scatter]).all()


def simulated(study, draw):
    """Run the plan with conductivities from `draw(point)` in place of solves."""
    plan = Plan(study, ((point, Estimate(1.0)) for point in range(len(study))))
    while jobs := plan.next_stage():
        for job in jobs:
            for point in job.points:
                plan.add((point, row(draw(point), realization=job.blank.realization)))
    return tuple(plan.summary())


def test_a_precision_takes_more_cells_where_they_scatter_and_stops_at_the_cap(study_of):
    study = study_of({"precision": 0.01, "max_realizations": 70, "inclusions.count": [3, 4, 5]})
    random = np.random.default_rng(0)
    calm, lively, wild = simulated(study, lambda point: random.normal(1, (1e-3, 0.025, 0.2)[point]))
    assert calm.realizations == 8 < lively.realizations < wild.realizations == 70
    assert lively.ci_high - lively.mean <= 0.01 * lively.mean
    assert (calm.message, lively.message) == ("", "")
    assert "not reached" in wild.message


def test_points_that_share_cells_stop_together(study_of):
    study = study_of({"precision": 0.01, "inclusions.conductivity": [3, 4]})
    random = np.random.default_rng(0)
    calm, lively = simulated(study, lambda point: random.normal(1, (1e-3, 0.03)[point]))
    assert calm.realizations == lively.realizations > 8


@pytest.mark.parametrize(
    ("effort", "least"), [({"realizations": 4}, 0.93), ({"precision": 0.01}, 0.91)]
)
def test_intervals_hold_the_true_mean_as_often_as_the_docs_say(study_of, effort, least):
    study = study_of(effort | {"packing.seed": list(range(1000))})
    random = np.random.default_rng(1)
    points = simulated(study, lambda point: random.normal(1, 0.02))
    assert least <= np.mean([point.ci_low <= 1 <= point.ci_high for point in points]) <= 0.97
