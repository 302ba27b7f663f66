"""Make the synthetic inputs of the recipes, from materials whose properties are known.

python -m tests.benchmarks.recipe_data
"""

import numpy as np
from PIL import Image

import fem
import studies
from tests.helpers import ROOT
from tests.helpers.plies import ply

CONDUCTANCE = 1e6  # W/(m² K)
NOISE = 0.015  # of a measurement


def micrograph():
    """Fibres of 7 µm in pixels of 0.25 µm, and what the true fibres conduct."""
    section = ply(seed=1, diameter=28, fraction=0.62, spread=0.04, across=9, blur=1.0, noise=0.03)
    Image.fromarray(255 * section.mask.astype(np.uint8)).save(ROOT / "docs/recipes/ply.png")
    solution = fem.homogenize(section.cell, 0.2, fem.Material(2.0), tolerance=1e-3)
    print("ply.png:", solution.conductivity.diagonal(), section.cell.volume_fraction)


def measurements():
    """Alumina in epoxy, from larger boxes than the recipe fits, with other seeds."""
    alumina = {"conductivity": 30, "density": 3.95, "radius": 2, "count": 100}
    study = {
        "dimension": 3,
        "cell": {"length_unit": "um"},
        "matrix": {"conductivity": 0.2, "density": 1.2},
        "inclusions": [alumina | {"interface_conductance": CONDUCTANCE}],
        "packing": {"method": "relaxation", "seed": 100},
        "sweep": {"inclusions.weight_fraction": [0.3, 0.5, 0.6, 0.7, 0.75]},
    }
    random = np.random.default_rng(0)
    for point in studies.run_study(study, workers=1).summary:
        print(*point.values.values(), f"{point.mean * random.normal(1, NOISE):.3f}")


if __name__ == "__main__":
    micrograph()
    measurements()
