"""The least change of fitted ellipses that leaves a gap between all of them.

The change is measured by each fit's covariance. So a cap, of which little is known, gives way to a
whole fibre, and fibres that have no room to move shrink a little.
"""

from dataclasses import replace

import numpy as np

from microstructures.arrays import applied
from microstructures.errors import InputError
from microstructures.images.fitting.ellipses import RADIUS
from microstructures.images.fitting.least_squares import Fit, changed

# Real fibres that look fused nearly touch. A gap of half a pixel gave 22 % too little conductivity.
GAP = 0.05  # pixels
_CLOSE_ENOUGH = 0.9  # of the gap
_STEPS_OF_MOVING, _MOST_STEPS = 100, 300


def moved_apart(fit: Fit) -> Fit:
    """Each step would open every narrow gap if it were the only one (Cimmino's method)."""
    ellipses, mobility = fit.ellipses, fit.covariances
    for step in range(_MOST_STEPS):
        if step == _STEPS_OF_MOVING:  # What is still wedged between its neighbours can only shrink.
            mobility = mobility * np.diag(np.eye(5)[RADIUS])
        gaps = ellipses.gaps(GAP, fit.period)
        if (gaps.widths > _CLOSE_ENOUGH * GAP).all():
            return replace(fit, ellipses=ellipses)
        narrow = gaps[gaps.widths < GAP]
        both = np.r_[narrow.one, narrow.other]
        gradients = ellipses[both].reach_gradient(np.r_[narrow.normals, -narrow.normals])
        retreats = -applied(mobility[both], gradients)
        opening = -(retreats * gradients).sum(axis=1).reshape(2, -1).sum(axis=0)
        needed = np.tile((GAP - narrow.widths) / opening, 2)

        change = np.zeros(ellipses.values.shape)
        np.add.at(change, both, needed[:, None] * retreats)
        ellipses = changed(ellipses, change / 2)
    raise InputError(
        "The fitted shapes overlap too much to be moved apart. Check the threshold, or give "
        "split = true in place of shape."
    )
