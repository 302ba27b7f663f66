"""The seeds of the cells that stand for one case, in a sweep or in a fit."""

import numpy as np


def realization_seed(seed: int, realization: int) -> int:
    """The first cell is the case's own. Later seeds have few enough digits for a spreadsheet."""
    if realization == 0:
        return seed
    state = np.random.SeedSequence(seed, spawn_key=(realization,)).generate_state(1, np.uint64)
    return int(state[0]) >> 16
