"""How often the 95 % interval of a fit contains the true value. It should be 90 to 99 %.

    python tests/benchmarks/fit_intervals.py scheme|cells [FIRST LAST]

Each of 200 data sets has its own true conductance or its own cells, and its own noise. Every second
one has a column `uncertainty`. FIRST and LAST choose a part of them.
"""

import logging
import sys

import numpy as np

import studies

KEY = "inclusions.interface_conductance"
SETS = 200


def by_scheme():
    """Spheres of six sizes. The data are from Maxwell's formula, and some give only a limit."""
    radii = np.geomspace(1, 30, 6)
    case = {
        "dimension": 3,
        "cell": {"length_unit": "um"},
        "matrix": {"conductivity": 0.2},
        "inclusions": [{"conductivity": 30.0, "volume_fraction": 0.3}],
    }

    def trial(number, random):
        truth = 10 ** random.uniform(4, 7)
        equivalent = 1 / (1 / 30 + 1 / (truth * radii * 1e-6))
        dipoles = 0.3 * (equivalent - 0.2) / (equivalent + 0.4)
        exact = 0.2 * (1 + 2 * dipoles) / (1 - dipoles)
        columns = {"inclusions.radius": radii, **noisy(exact, 0.008, number, random)}
        return truth, studies.fit(case, columns, KEY)

    return trial


def by_cells():
    """Fibres in four resins. The data are the mean of 200 cells, none of which a fit sees."""
    truth, resins = 4e5, [0.15, 0.2, 0.3, 0.4]
    fibres = {"conductivity": 10.0, "count": 6, "volume_fraction": 0.4, "radius": 3.5}
    case = {
        "cell": {"length_unit": "um"},
        "matrix": {"conductivity": 0.2},
        "inclusions": [fibres | {"interface_conductance": truth}],
        "solver": {"tolerance": 1e-3},
    }
    sweep = {"matrix.conductivity": resins, "realizations": 200}
    others = case | {"packing": {"seed": 10**6}, "sweep": sweep}
    exact = np.array([p.mean for p in studies.run_study(others, workers=1, progress=False).summary])

    def trial(number, random):
        own = case | {"inclusions": [fibres], "packing": {"seed": number}}
        columns = {"matrix.conductivity": resins, **noisy(exact, 0.003, number, random)}
        return truth, studies.fit(own, columns, KEY, model="cells", progress=False)

    return trial


def noisy(exact, deviation, number, random):
    stated = {"uncertainty": np.full(len(exact), deviation)} if number % 2 else {}
    return {"measured": random.normal(exact, deviation), **stated}


def main(model, first=0, last=SETS):
    logging.disable(logging.WARNING)
    trial, contained, limits = {"scheme": by_scheme, "cells": by_cells}[model](), [], 0
    for number in range(int(first), int(last)):
        truth, found = trial(number, np.random.default_rng(number))
        low, high = found.parameters[KEY].interval
        contained.append(low <= truth <= high)
        limits += found.parameters[KEY].limit is not None
    print(
        f"{model}: {sum(contained)} of {len(contained)} intervals contain the true value "
        f"({np.mean(contained):.1%}). {limits} are limits."
    )
    return len(contained) == SETS and not 0.9 <= np.mean(contained) <= 0.99


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
