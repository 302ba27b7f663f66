"""The concentration tensors of one inclusion of any shape, alone in an infinite matrix."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fem.materials import Material, Phases
from fem.solution import check_settings, converged
from fem.solver.refinement import FINEST_TOLERANCE
from microstructures import Cell, Particles
from microstructures.arrays import Floats, norm, turned


def concentration(
    particles: Particles, matrix: ArrayLike, material: Material, tolerance: float = 1e-5
) -> tuple[Floats, Floats]:
    """The concentration tensors of each particle, when it is alone in an infinite matrix.

    Particles that differ only in ways that do not matter, such as their size if they are bonded,
    share one solve.

    Parameters
    ----------
    particles
        Of any shape. Their centres play no part.
    matrix
        The matrix's conductivity, as a number or a symmetric tensor (2, 2).
    material
        That of the particles.
    tolerance
        The aim for the error of T and of χT/χm, relative to a tenth of them where they exceed 10.
        It is not a bound.

    Returns
    -------
    gradient, flux
        T and χT (particles, 2, 2): the mean gradient and the mean flux, per far gradient. They
        include the coating and the jump. T has no unit, and χT has that of conductivity.

    Examples
    --------
    >>> disc = Particles.ellipses([[0, 0, 1, 1, 0]])
    >>> gradient, flux = concentration(disc, 1.0, Material(3.0))
    >>> print(f"{gradient[0, 0, 0]:.5f} {flux[0, 0, 0]:.5f}")  # 2 / (1 + 3), and 3 times that
    0.50000 1.50000
    """
    check_settings(tolerance)
    Phases(Cell(1.0, [])).medium(matrix, [])  # refuses a bad matrix
    tensor = np.asarray(matrix, float) * (np.eye(2) if np.ndim(matrix) == 0 else 1)
    # Work in the matrix's principal axes, or if it has none, in each particle's own.
    values, axes = np.linalg.eigh(tensor)
    frames = np.full(len(particles), np.degrees(np.arctan2(axes[1, 0], axes[0, 0])))
    if values[0] == values[1]:
        frames = particles.angles
    size_matters = particles.coating or 0 < material.conductance < np.inf
    scales = particles.scales / (1 if size_matters else particles.scales[:, :1])
    kinds = np.c_[np.log(scales), particles.angles - frames]
    _, first, kind = np.unique(kinds.round(11), axis=0, return_index=True, return_inverse=True)

    local = []
    for i in first:
        one = replace(particles, centres=np.zeros((1, 2)), scales=scales[[i]], angles=kinds[i, 2])
        local.append(_alone(one, values, material, tolerance))
    back = turned(np.eye(2), frames[:, None])  # Rᵀ
    gradient, flux = back.transpose(0, 2, 1) @ np.array(local)[kind.ravel()].swapaxes(0, 1) @ back
    return gradient, flux


def _alone(particle: Particles, principal: Floats, material: Material, tolerance: float) -> Floats:
    """T and χT from a sparse array that is hexagonal in the matrix's isotropic coordinates.

    There the other particles add a uniform gradient, which Maxwell's formula gives and we remove.
    What is left falls with the sixth power of the spacing (Rayleigh 1892).
    """
    stretch, matrix = np.sqrt(principal / principal.max()), np.diag(principal)
    outline = particle.polygons()[0]
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    spacing = norm((outline - middle) / stretch).max() * (200 / min(tolerance, 1e-3)) ** (1 / 6)
    size = spacing * stretch * [1, np.sqrt(3)]
    pair = replace(particle, centres=np.outer([0.25, 0.75], size) - middle)
    cell = Cell(size, [pair])

    # A crack or a needle changes the conductivity by far more than its fraction.
    fraction = cell.volume_fraction
    rough = converged(cell, matrix, material, 1e-4, order=3, mesh_size=spacing)
    lower, upper = np.linalg.eigvalsh(
        np.array([rough.lower, rough.upper]) / np.sqrt(np.outer(principal, principal))
    )
    effect = max(fraction, (lower[-1] - 1) / 10, (1 - upper[0]) / 10)
    gap = max(tolerance * effect / 2, FINEST_TOLERANCE / 10)
    averages = converged(cell, matrix, material, gap).phase_averages()
    gradient, flux = averages.gradient[1], averages.flux[1]
    felt = np.eye(2) + fraction / 2 * (np.linalg.inv(matrix) @ flux - gradient)
    return np.array([gradient, flux]) @ np.linalg.inv(felt)
