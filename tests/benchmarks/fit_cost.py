"""What a fit of one key by cells costs, in solves of that cell. All of it runs on one thread.

python tests/benchmarks/fit_cost.py
"""

import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import studies

FITS = Path(__file__).parents[1] / "reference/fits"
KEY, TRUTH = "inclusions.interface_conductance", 1e6
MOST_SOLVES = 6
REPEATS = 9


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def main():
    case = studies.load_case(FITS / "dense_ply.toml")
    fitted = case.with_values({KEY: TRUTH})
    studies.solve(fitted)  # which loads the libraries
    ratios = [
        seconds(studies.fit, case, FITS / "dense_ply.csv", KEY, model="cells", progress=False)
        / seconds(studies.solve, fitted)
        for _ in range(REPEATS)
    ]
    print(f"A fit costs {np.median(ratios):.1f} solves ({min(ratios):.1f} to {max(ratios):.1f}).")
    return bool(np.median(ratios) > MOST_SOLVES)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
