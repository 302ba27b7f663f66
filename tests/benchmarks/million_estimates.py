"""Time a million Mori-Tanaka estimates in one call, each with its own shape, size and materials.

python tests/benchmarks/million_estimates.py
"""

import time

import numpy as np

import mt

COUNT = 1_000_000


def family(dimension, orientation, index=slice(None)):
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 180, COUNT if dimension == 2 else (COUNT, 3))
    return mt.Family(
        conductivity=10 ** rng.uniform(-2, 3, COUNT)[index],
        volume_fraction=rng.uniform(0, 0.5, COUNT)[index],
        axes=rng.uniform(1, 9, (COUNT, dimension))[index],
        orientation="random" if orientation == "random" else angles[index],
        conductance=10 ** rng.uniform(6, 9, COUNT)[index],
        radius=10 ** rng.uniform(-8, -4, COUNT)[index],
    )


def main():
    for dimension in (2, 3):
        for orientation in ("random", "aligned"):
            inclusions = family(dimension, orientation)
            start = time.perf_counter()
            estimates = mt.mori_tanaka(10.0, inclusions)
            seconds = time.perf_counter() - start
            last = mt.mori_tanaka(10.0, family(dimension, orientation, -1))
            np.testing.assert_allclose(estimates[-1], last)
            print(f"{dimension}D, {orientation:7}: {len(estimates):,} estimates in {seconds:.2f} s")


if __name__ == "__main__":
    main()
