"""Two workers, against two independent processes that each solve half the cells in a plain loop.

python tests/benchmarks/sweep_workers.py [CELLS]
"""

import os
import subprocess
import sys
import time

import studies
from studies.sweep.cells.plan import realization_seed

FAMILY = {"conductivity": 20, "shape": "ellipse", "aspect_ratio": 3, "count": 50}
KEYS = {"matrix": {"conductivity": 1}, "inclusions": [FAMILY | {"volume_fraction": 0.4}]}
ALLOWED = 1.1


def solve_half(cells, half):
    case = studies.make_case(KEYS)
    for realization in range(half, cells, 2):
        studies.solve(case.with_values({"packing.seed": realization_seed(0, realization)}))


def independent(cells):
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, str(cells)]
    processes = [subprocess.Popen([*command, half], env=one_thread) for half in "01"]
    assert [process.wait() for process in processes] == [0, 0]


def two_workers(cells):
    study = studies.make_study(KEYS | {"sweep": {"realizations": cells}})
    assert not studies.run_study(study, workers=2, progress=False).failures


def main(cells):
    best = {}
    for way in (independent, two_workers) * 2:
        start = time.perf_counter()
        way(cells)
        best[way] = min(time.perf_counter() - start, best.get(way, float("inf")))
    ratio = best[two_workers] / best[independent]
    print(f"two independent processes, {cells} cells: {best[independent]:.1f} s")
    print(f"two workers: {best[two_workers]:.1f} s, or {ratio:.2f} times as long")
    return ratio > ALLOWED


if __name__ == "__main__":
    cells, *half = [int(argument) for argument in sys.argv[1:]] or [80]
    sys.exit(solve_half(cells, *half) if half else int(main(cells)))
