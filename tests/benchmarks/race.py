"""Race the peers: we from the case file to the JSON, they from its table to the tensor.

Needs the extra "peers".

    python tests/benchmarks/race.py [--small] [--plot FILE]

The peers run at the fastest settings known to come within 1e-6, and give no bounds. We get only the
tolerance. Runs alternate in one process after a warm-up, and every answer is checked.
"""

import argparse
import csv
import io
import json
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
from peers import with_ngsolve, with_scikit_fem

from studies.cli import main

REFERENCE = Path(__file__).parents[1] / "reference"
CONDUCTANCE = {"bonded": np.inf, "kapitza": 100.0}
CONTRAST, ACCURACY = 20.0, 1e-6

# Order, mesh size, curvature safety, grading, rounds of smoothing.
NGSOLVE = {
    "circles_50_bonded": (5, 0.05, 2, 0.7, 0),
    "circles_50_kapitza": (5, 0.05, 2, 0.7, 0),
    "ellipses3_50_bonded": (6, 0.04, 2.5, 0.9, 0),
    "ellipses3_50_kapitza": (5, 0.04, 2.5, 0.9, 0),
    "ellipses9_30_bonded": (7, 0.04, 1, 0.9, 1),
    "ellipses9_30_kapitza": (5, 0.04, 1.5, 0.9, 0),
    "ellipses3_500_bonded": (6, 0.0126, 2, 0.9, 0),
}
# Mesh size, elements per turn.
SCIKIT_FEM = {
    "circles_50_bonded": (0.004, 50),
    "ellipses3_50_bonded": (0.004, 50),
    "ellipses9_30_bonded": (0.005, 40),
}


def kapitza(case, tolerance):
    arguments = ["solve", f"{REFERENCE}/random/{case}.toml", "--json", f"--tolerance={tolerance}"]
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
        main(arguments)
    return np.array(json.loads(output.getvalue())["conductivity"])


def table_of(case):
    cell = case.rsplit("_", 1)[0]
    return np.loadtxt(REFERENCE / f"random/{cell}.csv", delimiter=",", skiprows=1)


def ngsolve(case, *settings):
    conductance = CONDUCTANCE[case.rsplit("_", 1)[1]]
    return with_ngsolve.conductivity(table_of(case), CONTRAST, conductance, *settings)


def scikit_fem(case, *settings):
    return with_scikit_fem.conductivity(table_of(case), CONTRAST, *settings)


def measure(case, solver, settings):
    """The seconds and the relative error of one solve."""
    with (REFERENCE / "expected.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["case"] == f"random/{case}")
    truth = np.array([[row["k_xx"], row["k_xy"]], [row["k_xy"], row["k_yy"]]], float)
    start = time.perf_counter()
    tensor = solver(case, *settings)
    seconds = time.perf_counter() - start
    return seconds, np.linalg.norm(tensor - truth, 2) / np.linalg.norm(truth, 2)


def race(case, peer, settings, rounds):
    """How many times as fast we are, in the median. The range of the rounds is printed too."""
    runs = [
        (measure(case, kapitza, [ACCURACY]), measure(case, peer, settings)) for _ in range(rounds)
    ]
    seconds, errors = np.transpose(runs, (2, 1, 0))
    if errors.max() > ACCURACY:
        raise SystemExit(f"{case}: the errors are {errors.max(axis=1)}, ours first")
    ours, theirs = np.median(seconds, axis=1)
    ratios = seconds[1] / seconds[0]
    print(
        f"{case:22} {ours:6.3f} s  {peer.__name__} {theirs:6.2f} s  ratio {theirs / ours:.1f} "
        f"({ratios.min():.1f} to {ratios.max():.1f})",
        flush=True,
    )
    return theirs / ours


def plot(path):
    from microstructures.drawing import MARKERS, new_figure, styled
    from studies.plots.saving import save

    def run(solver, settings, rounds=5):
        runs = [measure("ellipses3_50_bonded", solver, settings) for _ in range(rounds)]
        return np.median(runs, axis=0)

    _, *mesh = NGSOLVE["ellipses3_50_bonded"]
    series = {
        "kapitza, tolerance $10^{-2}$ to $10^{-7}$": [
            run(kapitza, [10.0**-n]) for n in range(2, 8)
        ],
        "NGSolve, order 2 to 8": [run(ngsolve, (order, *mesh)) for order in range(2, 9)],
        "scikit-fem, quadratic": [
            run(scikit_fem, (0.004 * n, 50 // n**0.5), 1) for n in (8, 4, 2, 1)
        ],
    }
    with styled():
        figure, (axes,) = new_figure(width=5, height=3.4)
        for (label, points), marker in zip(series.items(), MARKERS, strict=False):
            axes.loglog(*np.transpose(points), marker=marker, label=label)
        axes.set(xlabel="Time (s)", ylabel="Relative error", title="50 bonded ellipses, β = 3")
        axes.legend()
    save(figure, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", help="draw error against time, in place of the race")
    parser.add_argument("--small", action="store_true", help="only the six small cases")
    options = parser.parse_args()
    measure("circles_50_bonded", kapitza, [ACCURACY])
    measure("circles_50_bonded", ngsolve, NGSOLVE["circles_50_bonded"])
    if options.plot:
        plot(options.plot)
        raise SystemExit
    *small, large = NGSOLVE
    ratios = [race(case, ngsolve, NGSOLVE[case], rounds=5) for case in small]
    print(f"geometric mean {np.exp(np.log(ratios).mean()):.2f}, least {min(ratios):.2f}")
    if not options.small:
        race(large, ngsolve, NGSOLVE[large], rounds=3)
        for case, settings in SCIKIT_FEM.items():
            race(case, scikit_fem, settings, rounds=1)
