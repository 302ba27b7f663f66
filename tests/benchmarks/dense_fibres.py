"""Fit shapes to 50 fresh pictures of dense fibres, and compare with a solve of the true fibres.

    python tests/benchmarks/dense_fibres.py
    python tests/benchmarks/dense_fibres.py --speed     fitting 2,000 fibres, against solving them

The pictures are those of `random_ply` in tests/helpers/plies.py. The contrast is 50, and resistive
fibres have a Kapitza radius of 2/7 of their radius. An error is the larger of those of k_xx and
k_yy, over the larger of the true values.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

import fem
from microstructures import FittedImage, TracedImage

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.helpers.plies import ply, random_ply


def diagonals(cell, radius):
    """k_xx and k_yy of bonded fibres, and then of resistive ones."""
    materials = [fem.Material(50.0), fem.Material(50.0, conductance=3.5 / radius)]
    return np.array([fem.homogenize(cell, 1, m, 1e-3).conductivity.diagonal() for m in materials])


def errors(seed):
    """The error and the reported uncertainty, for bonded and for resistive fibres."""
    picture = random_ply(seed)
    [fibres] = picture.cell.families
    is_round = np.allclose(*fibres.scales.T)
    fitted = FittedImage(TracedImage(picture.mask), "circle" if is_round else "ellipse")
    cells = picture.cell, fitted, fitted.moved([0, 1]), fitted.moved([1, 0])
    true, found, *moved = (diagonals(cell, np.median(fibres.radii)) for cell in cells)
    return np.abs(found - true).max(axis=1) / true.max(axis=1), np.abs(moved / found - 1).max(
        (0, 2)
    )


def report(results):
    print("            median    worst   median fit_uncertainty   within it   within twice it")
    for name, error, stated in zip(
        ("bonded", "resistive"), *np.moveaxis(results, 0, -1), strict=True
    ):
        print(
            f"{name:10}{np.median(error):8.2%}{error.max():9.2%}{np.median(stated):25.2%}"
            f"{np.sum(error <= stated):12}{np.sum(error <= 2 * stated):18}"
        )


def speed(runs=3):
    mask = ply(0, diameter=20, fraction=0.6, across=51, blur=0.6, noise=0.05).mask
    for _ in range(runs):
        start = time.process_time()
        fitted = FittedImage(TracedImage(mask), "circle")
        middle = time.process_time()
        fem.homogenize(fitted, 1, fem.Material(50.0), 1e-3)
        fitting, solving = middle - start, time.process_time() - middle
        print(f"{fitted.count} fibres, CPU time: fitting {fitting:.1f} s, solving {solving:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    if arguments.speed:
        speed()
    else:
        report(np.array([errors(seed) for seed in range(100, 100 + arguments.count)]))
