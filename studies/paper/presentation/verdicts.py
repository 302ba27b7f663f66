"""Whether a claim of the paper holds. The paper says "close", and gives no limit."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

CLOSE = 0.05  # our limit between a small and a large relative difference
HOLDS, IN_PART, FAILS = "Holds", "Holds in part", "Does not hold"
BORDERLINE = "Borderline"  # the uncertainty reaches across the limit
UNDECIDED = "Undecided"  # there are no numbers to decide by


def is_small(differences: ArrayLike, uncertainties: ArrayLike = 0.0) -> str:
    """The verdict on a claim that all these relative differences are small.

    >>> is_small([0.01, -0.04]), is_small([0.01, -0.08], 0.02), is_small([0.04], 0.02)
    ('Holds', 'Does not hold', 'Borderline')
    """
    sizes, margins = np.abs(differences), np.asarray(uncertainties, float)
    if np.isnan(sizes + margins).any():
        return UNDECIDED
    if np.all(sizes + margins <= CLOSE):
        return HOLDS
    return FAILS if np.any(sizes - margins > CLOSE) else BORDERLINE


def is_large(difference: float, uncertainty: float) -> str:
    """The verdict on a claim that this relative difference is large.

    >>> is_large(-0.5, 0.1), is_large(0.01, 0.01), is_large(np.nan, np.nan)
    ('Holds', 'Does not hold', 'Undecided')
    """
    opposite = is_small(difference, uncertainty)
    return {HOLDS: FAILS, FAILS: HOLDS}.get(opposite, opposite)


def combined(verdicts: Iterable[str]) -> str:
    """The verdict on a claim about several materials, from that on each.

    >>> combined([HOLDS, FAILS]), combined([HOLDS, UNDECIDED]), combined([FAILS, FAILS])
    ('Holds in part', 'Undecided', 'Does not hold')
    """
    found = set(verdicts)
    if FAILS in found:
        return IN_PART if HOLDS in found else FAILS
    return min(found, key=(UNDECIDED, BORDERLINE, HOLDS).index)
