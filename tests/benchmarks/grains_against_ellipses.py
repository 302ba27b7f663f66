"""The time for 1,000 resistive grains, over that for 1,000 resistive ellipses, at 1e-3.

    python tests/benchmarks/grains_against_ellipses.py

Each time runs from nothing to the bounds, so it includes placing and meshing. The ellipses have the
aspect ratio 3 and cover 30 %. All interfaces resist as much as one radius of their particle.
"""

import time

import numpy as np

from fem import Material, homogenize
from microstructures import Ellipse, random_cell, random_polycrystal

COUNT, TOLERANCE, SEEDS = 1000, 1e-3, range(5)
SIDE = np.sqrt(np.pi * COUNT)  # of a cell of grains whose radius is 1


def ellipses(seed):
    cell = random_cell(Ellipse(3), COUNT, 0.3, radius=1.0, seed=seed)
    return homogenize(cell, 1.0, Material(10.0, conductance=10.0), TOLERANCE)


def grains(seed, conductivity=10.0):
    cell = random_polycrystal(COUNT, SIDE, seed=seed)
    return homogenize(cell, None, Material(conductivity, contact_conductance=10.0), TOLERANCE)


def anisotropic_grains(seed):
    return grains(seed, np.diag([20.0, 5.0]))


def seconds(solve, seed):
    start = time.perf_counter()
    assert solve(seed).gap <= TOLERANCE
    return time.perf_counter() - start


if __name__ == "__main__":
    solvers = ellipses, grains, anisotropic_grains
    seconds(ellipses, 0)  # to load everything
    times = np.array([[seconds(solve, seed) for solve in solvers] for seed in SEEDS])
    for solve, own in zip(solvers, times.T, strict=True):
        ratios = own / times[:, 0]
        print(
            f"{solve.__name__}: median {np.median(own):.2f} s. Over the ellipses: median "
            f"{np.median(ratios):.2f}, from {ratios.min():.2f} to {ratios.max():.2f}"
        )
