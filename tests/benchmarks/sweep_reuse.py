"""What 501 contrasts on one cell cost, in single solves. All of it runs on one thread.

python tests/benchmarks/sweep_reuse.py
"""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import studies
from studies.case import read_keys
from studies.sweep.cells.plan import Plan

CASE = Path(__file__).parents[1] / "reference/random/ellipses3_50_kapitza.toml"
CONTRASTS = {"from": 0.01, "to": 100, "count": 501, "spacing": "log"}
TOLERANCE = 1e-5
MOST_SOLVES = 10


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def sweep(contrasts):
    """From the file to the summary, with checks, the start of a worker, and Mori-Tanaka."""
    tables = {"solver": {"tolerance": TOLERANCE}, "sweep": {"inclusions.conductivity": contrasts}}
    study = studies.make_study(read_keys(CASE) | tables, path=CASE)
    return studies.run_study(study, workers=1, progress=False)


def main():
    _, one = timed(sweep, [20.0])
    results, seconds = timed(sweep, CONTRASTS)
    assert len(results.rows) == 501
    assert all(row.gap <= TOLERANCE for row in results.rows)

    studies.solve(results.study.case)  # which loads gmsh
    singles, differences = [], []
    for point in range(7, 501, 49):
        row = results.rows[point]
        direct, single = timed(studies.solve, results.study.case_at(point))
        singles.append(single)
        assert row.lower <= direct.upper.trace() / 2 and direct.lower.trace() / 2 <= row.upper
        tensor = np.array([[row.k_xx, row.k_xy], [row.k_xy, row.k_yy]])
        differences.append(np.abs(tensor - direct.conductivity).max() / row.conductivity)

    cell_job = Plan(results.study).next_stage()[0]
    _, solving = timed(list, cell_job.run(results.study))
    single = statistics.mean(singles)
    print(f"one solve, in a warm process: {single:.2f} s")
    print(f"501 rows, in a warm process:  {solving:.2f} s, or {solving / single:.1f} solves")
    print(f"a whole study of one point:   {one:.2f} s")
    print(f"a whole study of 501 points:  {seconds:.2f} s, or {seconds / one:.1f} such studies,")
    print(f"                              or {seconds / single:.1f} warm solves")
    print(f"largest difference from {len(singles)} direct solves: {max(differences):.1e}")
    return max(solving / single, seconds / one) >= MOST_SOLVES or max(differences) > TOLERANCE


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(int(main()))
