"""Time and peak memory against the number of inclusions, packing included.

    python tests/benchmarks/scaling.py [--plot FILE] [COUNT ...]
    python tests/benchmarks/scaling.py --problem overlapping 200 2000

Each count runs in a new process, after a warm-up. The particles conduct 20 times as well as the
matrix, and a resistive interface has a Biot number of 5. The problems are:

separate       resistive ellipses of aspect ratio 3 at 40 %, at the default tolerance
overlapping    joined discs that cover 60 %, at tolerance 1e-3
contacts       the same discs, with resistive interfaces and contacts
spheres        spheres at 45 % with a contrast of 150 and a Biot number of 10, at tolerance 1e-3
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np


def solve(problem, count):
    import fem
    from microstructures import Circle, Ellipse, SphereFamily, pack_spheres, random_cell

    if problem == "spheres":
        size = np.cbrt(4 / 3 * np.pi * count / 0.45)
        box = pack_spheres(size, [SphereFamily(np.ones(count))], seed=1)
        return fem.homogenize(box, 1.0, fem.Material(150.0, 10.0), tolerance=1e-3)
    if problem == "separate":
        cell, settings = random_cell(Ellipse(3), count, 0.4, seed=1), {}
    else:
        cell = random_cell(Circle(), count, 0.6, seed=1, method="overlapping")
        settings = {"tolerance": 1e-3}
    conductance = np.inf if problem == "overlapping" else 5 / cell.families[0].radii[0]
    return fem.homogenize(cell, 1.0, fem.Material(20.0, conductance), **settings)


def measure(problem, count):
    """The time is the median of as many solves as fit in a few seconds."""
    solve(problem, 10)
    times = []
    while sum(times) < 3:
        start = time.perf_counter()
        gap = solve(problem, count).gap
        times.append(time.perf_counter() - start)
    seconds = np.median(times)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(f"{count:6,}: {seconds:6.2f} s, {peak:5.2f} GB, width {gap:.0e}", flush=True)
    return seconds, peak


def plot(path, counts, results):
    from microstructures.drawing import new_figure, styled
    from studies.plots.saving import save

    with styled():
        figure, panels = new_figure(2)
        labels = "Time (s)", "Peak memory (GB)"
        for axes, values, label in zip(panels, np.transpose(results), labels, strict=True):
            axes.loglog(counts, values, "o-", label="measured")
            axes.loglog(
                counts, values[-1] * counts / counts[-1], ":", c="grey", label="in proportion"
            )
            axes.set(xlabel="Inclusions", ylabel=label)
        panels[0].legend()
    save(figure, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[50, 200, 700, 2000, 10_000])
    parser.add_argument(
        "--problem", choices=["separate", "overlapping", "contacts", "spheres"], default="separate"
    )
    parser.add_argument("--plot")
    options = parser.parse_args()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = {n: pool.submit(measure, options.problem, n).result() for n in options.counts}
    for count in (count for count in results if 10 * count in results):
        ratio = results[10 * count][0] / results[count][0]
        print(f"From {count:,} to {10 * count:,}: {ratio:.1f} times the time")
    if options.plot:
        plot(options.plot, np.array(options.counts), list(results.values()))
