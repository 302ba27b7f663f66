"""Race NGSolve on 12 spheres: we from the case file to the JSON, it from the table to the tensor.

Needs the extra "peers".

    python tests/benchmarks/race_spheres.py

NGSolve runs at the fastest settings known to come within 1e-3, and gives no bounds. We get only the
tolerance. Runs alternate in one process after a warm-up, and every answer is checked.
"""

import csv
import io
import json
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
from peers import spheres_with_ngsolve

from studies.cli import main

FOLDER = Path(__file__).parents[1] / "reference" / "spheres"
ACCURACY, ROUNDS = 1e-3, 7
# Contrast, conductance, order, mesh size, curvature safety.
NGSOLVE = {
    "dozen_bonded": (20.0, np.inf, 4, 0.12, 1.5),
    "dozen_resistive": (150.0, 48.0, 4, 0.3, 1.5),
}


def kapitza(case):
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
        main(["solve", f"{FOLDER / case}.toml", "--json", f"--tolerance={ACCURACY}"])
    return np.array(json.loads(output.getvalue())["conductivity"])


def ngsolve(case):
    spheres = np.loadtxt(FOLDER / "dozen.csv", delimiter=",", skiprows=1)
    return spheres_with_ngsolve.conductivity(spheres, *NGSOLVE[case])


def seconds_of(solver, case):
    with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["case"] == case)
    truth = np.array([[row["k_" + "".join(sorted(i + j))] for j in "xyz"] for i in "xyz"], float)
    start = time.perf_counter()
    tensor = solver(case)
    seconds = time.perf_counter() - start
    if (error := np.linalg.norm(tensor - truth, 2) / np.linalg.norm(truth, 2)) > ACCURACY:
        raise SystemExit(f"{case}: {solver.__name__} is off by {error:.1e}")
    return seconds


if __name__ == "__main__":
    for case in NGSOLVE:
        runs = [[seconds_of(each, case) for each in (kapitza, ngsolve)] for _ in range(1 + ROUNDS)]
        ours, theirs = np.transpose(runs[1:])
        ratios = theirs / ours
        print(
            f"{case:16} {np.median(ours):.3f} s  NGSolve {np.median(theirs):.2f} s  "
            f"ratio {np.median(ratios):.0f}, from {ratios.min():.0f} to {ratios.max():.0f}"
        )
