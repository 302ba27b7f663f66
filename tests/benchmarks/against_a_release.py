"""Time and memory beside those of an earlier release, which is installed in another environment.

    python tests/benchmarks/against_a_release.py PATH/TO/ITS/python [JOB ...]

Each run is a new process, after a warm-up. The two versions alternate. The median is reported,
with the range of the ratios.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROUNDS = 5
RANDOM_CELLS = Path(__file__).resolve().parents[1] / "reference" / "random"


def squares(count=40):
    """40 bonded squares at 35 %, contrast 100, tolerance 1e-5"""
    from fem import Material, homogenize
    from microstructures import Rectangle, random_cell

    return homogenize(random_cell(Rectangle(), count, 0.35, seed=1), 1.0, Material(100.0), 1e-5)


def ellipses(count=5000):
    """5,000 resistive ellipses, packing included"""
    from fem import Material, homogenize
    from microstructures import Ellipse, random_cell

    cell = random_cell(Ellipse(3), count, 0.4, seed=1)
    return homogenize(cell, 1.0, Material(20.0, conductance=5 / cell.families[0].radii[0]))


def reading(count=20_000):
    """Reading and checking a table of 20,000 ellipses of aspect ratio 3"""
    import studies

    # Turned at random, on a square lattice with gaps of a twentieth of their length.
    side = int(np.ceil(np.sqrt(count)))
    centres = (np.indices((side, side)).reshape(2, -1).T[:count] + 0.5) / side
    axes, angles = np.array([3, 1]) / (6.3 * side), np.random.default_rng(1).uniform(0, 180, count)
    rows = np.c_[centres, np.tile(axes, (count, 1)), angles]
    np.savetxt("ellipses.csv", rows, delimiter=",", header="x,y,a,b,angle", comments="")
    family = {"conductivity": 20, "particles": "ellipses.csv"}
    keys = {"cell": {"size": 1}, "matrix": {"conductivity": 1}, "inclusions": [family]}
    return studies.generate(keys).smallest_gap


def refusal(count=100):
    """Refusing 100 ellipses of aspect ratio 9 at 95 %"""
    from microstructures import Ellipse, PackingError, random_cell

    try:
        random_cell(Ellipse(9), count, 0.95 if count == 100 else 0.1)
    except PackingError:
        return


def race(count=6):
    """The six small cells of the race, from their case files, at 1e-6"""
    import studies

    paths = sorted(
        p for kind in ("bonded", "kapitza") for p in RANDOM_CELLS.glob(f"*_?0_{kind}.toml")
    )
    for path in paths[:count]:
        studies.solve(studies.load_case(path).with_values({"solver.tolerance": 1e-6}))


def estimates(count=400):
    """A sweep of 100,000 estimates for spheres"""
    import studies

    sweep = {
        "inclusions.radius": np.geomspace(1e-6, 3e-4, count),
        "inclusions.interface_conductance": np.geomspace(1e6, 1e9, 250),
    }
    diamond = {"conductivity": 1800, "volume_fraction": 0.45}
    keys = {"dimension": 3, "matrix": {"conductivity": 400}, "inclusions": [diamond]}
    studies.run_study(keys | {"cell": {"length_unit": "m"}, "sweep": sweep})


JOBS = {job.__name__: job for job in (squares, ellipses, reading, refusal, race, estimates)}


def measure(job):
    job(count=2)
    start = time.perf_counter()
    job()
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(json.dumps([time.perf_counter() - start, peak]))


def run(python, job, environment):
    with tempfile.TemporaryDirectory() as elsewhere:
        command = [python, Path(__file__).resolve(), "--job", job.__name__]
        return json.loads(subprocess.check_output(command, cwd=elsewhere, env=environment))


if __name__ == "__main__":
    if sys.argv[1] == "--job":
        measure(JOBS[sys.argv[2]])
        raise SystemExit
    without_ours = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for job in map(JOBS.get, sys.argv[2:] or JOBS):
        runs = [
            (run(sys.executable, job, os.environ), run(sys.argv[1], job, without_ours))
            for _ in range(ROUNDS)
        ]
        (ours, our_peak), (theirs, their_peak) = np.median(runs, axis=0)
        ratios = [old / new for (new, _), (old, _) in runs]
        print(
            f"{job.__doc__}: {ours:.2f} s and {our_peak:.2f} GB, against {theirs:.2f} s and "
            f"{their_peak:.2f} GB. Ratio {np.median(ratios):.2f} "
            f"({min(ratios):.2f} to {max(ratios):.2f})",
            flush=True,
        )
