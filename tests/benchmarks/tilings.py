"""Solve 500 random tilings and polycrystals at 1e-3, and count the failures.

    python tests/benchmarks/tilings.py
    python tests/benchmarks/tilings.py --start 417 --count 1     one seed again

The eight kinds in tests/helpers/tilings.py take turns. Among the grains are cells of one to three,
and boundaries as short as 1e-13 of the cell. A cell fails if it raises, misses the tolerance, or
has bounds that exclude its formula, its network of resistors or its determinant.
"""

import numpy as np
import seeds

from tests.helpers.tilings import KINDS


def check(seed):
    KINDS[seed % len(KINDS)](np.random.default_rng(seed)).check(tolerance=1e-3)


if __name__ == "__main__":
    seeds.run(check, seeds.arguments(__doc__, count=500).parse_args())
