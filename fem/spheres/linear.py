"""Improving the sources: (1 + β W) Δs = −ρ, by GMRES.

The residual ρ comes from an accurate W. So the steps can use a cheap one, whose error only has to
be small beside Δs.
"""

from collections.abc import Callable
from itertools import count

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from fem.spheres.harmonics import LOADS, Layout, Series
from fem.spheres.interaction import Interaction
from microstructures.arrays import Floats

RESTART = 40  # steps, each of which keeps a vector
_MOST_RESTARTS = 5
_COARSEST = 0.02  # the relative error of the cheap W
_SMALLEST_WEIGHT = 0.3  # the bounds of distant spheres hardly feel ρ, but their fields do


def correction(
    interaction: Interaction,
    residual: Series,
    polarizability: Floats,
    weights: Floats,
    goal: float,
    progress: Callable[[str], None],
) -> Series:
    """The Δs, in the layout of the residual, after which Σ weights ρ² is about the goal."""
    # With this scale, the norm that GMRES minimises is the width of the bounds.
    layout: Layout = residual.layout
    scale = layout.spread(np.sqrt(weights + _SMALLEST_WEIGHT))
    scaled_β = scale * layout.spread(polarizability)
    right_side = -(scale * residual.terms).view(float).ravel()
    if (norm := np.linalg.norm(right_side)) <= np.sqrt(goal):
        return Series.zeros(layout)
    reduction = np.sqrt(goal) / norm
    product_with_w, steps = interaction.approximate(layout, min(reduction, _COARSEST)), count(1)

    def unscaled(vector: Floats) -> Series:
        return Series(layout, vector.reshape(LOADS, -1).view(complex) / scale)

    def product(vector: Floats) -> Floats:
        progress(f"step {next(steps)}")
        answer = scaled_β * product_with_w(unscaled(vector)).terms
        return vector + answer.view(float).ravel()

    # All three loads are one vector. If GMRES stops early, the bounds will show it.
    matrix = LinearOperator((len(right_side),) * 2, product, dtype=float)
    change, _ = gmres(matrix, right_side, rtol=reduction, restart=RESTART, maxiter=_MOST_RESTARTS)
    return unscaled(change)
