"""What the half-pixel range covers, and when the warnings appear, on 60 pictures of known cells.

    python tests/benchmarks/half_pixel_range.py

The pictures show circles or ellipses with 6 to 40 pixels to a diameter, which cover 15 to 60 % and
are at least 0.03 to 0.5 radii apart. Half of them are blurred. The particles are bonded with a
contrast of 10 or 50, have an interface resistance, or are pores. They are traced, and not fitted.
"""

import logging
import sys
from pathlib import Path

import numpy as np

import fem
import studies

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.helpers.pictures import keys_for
from tests.helpers.plies import ply

LARGE_ERROR = 0.05


def solved(seed):
    """The true k_xx and k_yy, and the result for the picture."""
    random = np.random.default_rng([seed, 2])
    diameter, gap = np.exp(random.uniform(np.log([6, 0.03]), np.log([40, 0.5])))
    fraction = random.uniform(0.15, min(0.6, 0.62 / (1 + gap / 2) ** 2))
    camera = {"blur": 0.7, "noise": 0.05} if random.random() < 0.5 else {}
    shape = {"aspect_ratio": random.choice([1, 2]), "spread": 0.15}
    picture = ply(seed, diameter, fraction, gap=gap, **shape, **camera)
    materials = [(10, np.inf), (50, np.inf), (50, 7 / diameter), (0, np.inf)]
    conductivity, conductance = materials[seed % 4]
    true = fem.homogenize(picture.cell, 1, fem.Material(conductivity, conductance), 1e-3)
    family = {"conductivity": conductivity, "interface_conductance": conductance}
    result = studies.solve(keys_for(picture.mask, {"pixel_size": 1}, **family))
    return true.conductivity.diagonal(), result


def measured(seed):
    true, result = solved(seed)
    error = np.abs(result.conductivity.diagonal() / true - 1).max()
    low, high = result.half_pixel_range.T
    is_covered = ((low <= true) & (true <= high)).all()
    return error, result.half_pixel_uncertainty, is_covered, bool(result.warnings)


def report(rows):
    error, uncertainty, covered, warned = np.transpose(rows)
    print(
        "              pictures  in the range  median error  worst error  above 5 %  range / error"
    )
    for name, own in (("no warning", warned == 0), ("warning", warned == 1), ("all", warned < 2)):
        print(
            f"{name:12}{own.sum():10}{covered[own].sum():14.0f}{np.median(error[own]):14.1%}"
            f"{error[own].max():13.1%}{np.sum(error[own] > LARGE_ERROR):11}"
            f"{np.median(uncertainty[own] / error[own]):15.1f}"
        )


if __name__ == "__main__":
    logging.getLogger().addHandler(logging.NullHandler())  # The warnings are only counted.
    report([measured(seed) for seed in range(60)])
