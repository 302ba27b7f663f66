"""Where single precision is enough for the equations, which halves their memory.

The bounds hold for any field, and are evaluated from the fields in double precision. Rounding the
equations changes a field by about ε times their contrast, and its energy by the square of that.
"""

import numpy as np

from fem.solver.medium import Medium
from microstructures import Mesh
from microstructures.arrays import cross
from microstructures.meshing import side_lengths

_FEWEST_ELEMENTS = 500  # Below this nothing is gained.
_FINEST_ACCURACY = 2e-8
_LARGEST_CONTRAST = 1e6  # measured: ten times this still changes no bound
_MOST_DECADES = 18  # from 1, of the 38 that single precision has


def precision_for(mesh: Mesh, medium: Medium, accuracy: float) -> type[np.floating]:
    """`accuracy` is that of the linear solver, relative to the energy."""
    if len(mesh) < _FEWEST_ELEMENTS or accuracy < _FINEST_ACCURACY:
        return np.float64
    # An interface weighs as much as a conductivity of its conductance times the length of a side.
    lengths, conductivity = side_lengths(mesh), medium.conductivity_in(mesh)
    strengths = np.r_[conductivity, medium.conductance_in(mesh) * lengths.take(mesh.facing[:, 0])]
    strengths = strengths[(strengths > 0) & np.isfinite(strengths)]
    if not len(strengths):
        return np.float64

    # An element that is τ times as long as it is thick is τ² times as stiff across as along.
    a, b, c = mesh.corners.swapaxes(0, 1)
    thinness = (
        lengths.max(axis=1) ** 2 / np.abs(cross(b - a, c - a)) * medium.anisotropy[mesh.regions]
    )
    contrast = strengths.max() / strengths.min() * thinness.max() ** 2
    decades = np.abs(np.log10([strengths.min(), strengths.max()])).max()
    decades += abs(np.log10(mesh.size.prod()))  # those of the energies of both problems
    return np.float32 if contrast < _LARGEST_CONTRAST and decades < _MOST_DECADES else np.float64
