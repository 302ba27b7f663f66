"""Pack dense cells of 100 equal particles for ten seeds, and solve each at contrast 100.

    python tests/benchmarks/dense_packing.py [--no-solve]

Prints a Markdown table of CPU times. Overlaps are checked with shapely. The exit status is 1 if any
cell fails to pack, keep its gap or solve.
"""

import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import shapely

import fem
from microstructures import Circle, Ellipse, MeshError, Outline, PackingError, random_cell

FLOWER = Path(__file__).parents[1] / "reference" / "shapes" / "flower.csv"
CASES = {
    "Circles": (Circle(), 0.8),
    "Ellipses, aspect ratio 3": (Ellipse(3), 0.75),
    "Ellipses, aspect ratio 9": (Ellipse(9), 0.6),
    "Five-lobed stars": (Outline(np.loadtxt(FLOWER, delimiter=",", skiprows=1), smooth=True), 0.55),
}
COUNT, MIN_GAP, SEEDS = 100, 0.01, range(10)


def keeps_its_gap(cell):
    (family,) = cell.families
    vertices = family.polygons()
    tree = shapely.STRtree(shapely.polygons(vertices))
    gap = MIN_GAP * family.radii.mean()
    pairs = sum(
        tree.query(shapely.polygons(vertices + shift * cell.size), "dwithin", gap).shape[1]
        for shift in product([-1, 0, 1], repeat=2)
    )
    return pairs == COUNT  # each particle is near itself, and nothing else


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def median_and_longest(times):
    return f"{np.median(times):.2g} s, {max(times):.2g} s" if times else "none"


def main():
    failures = []
    print("| Particles | Fraction | Packing: median, longest | Solving: median, longest |")
    print("| --- | --- | --- | --- |")
    for name, (shape, fraction) in CASES.items():
        packing, solving = [], []
        for seed in SEEDS:
            try:
                cell, seconds = timed(
                    random_cell, shape, COUNT, fraction, seed=seed, min_gap=MIN_GAP
                )
                packing.append(seconds)
                if not keeps_its_gap(cell):
                    failures.append(f"{name}, seed {seed}: a gap is below min_gap")
                if "--no-solve" not in sys.argv:
                    solving.append(timed(fem.homogenize, cell, 1.0, fem.Material(100))[1])
            except (PackingError, MeshError, fem.ToleranceError) as error:
                failures.append(f"{name}, seed {seed}: {error}")
        times = f"{median_and_longest(packing)} | {median_and_longest(solving)}"
        print(f"| {name} | {fraction:.0%} | {times} |", flush=True)
    print(*failures or ["No failure."], sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
