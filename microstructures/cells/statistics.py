"""Measures of how random and how isotropic a cell is."""

import numpy as np

from microstructures.arrays import Floats, turned
from microstructures.boxes.box import Box
from microstructures.cells.cell import Cell
from microstructures.cells.centroids import centroids
from microstructures.errors import InputError
from microstructures.geometry.neighbours import periodic_tree
from microstructures.geometry.regions import search_period


def orientation_tensor(cell: Cell) -> Floats:
    """The second-order orientation tensor of the particles in a cell.

    It is the mean of p ⊗ p, weighted by visible area, for the unit vector p along each particle's
    axis. That is the major axis of an ellipse, and the x axis of any other shape as it was
    defined. Circles have no axis, and are left out.

    Parameters
    ----------
    cell : Cell

    Returns
    -------
    ndarray, shape (2, 2)
        Without unit, and with trace 1. Isotropic angles, or circles alone, give half the identity.

    Examples
    --------
    >>> from microstructures import Particles
    >>> orientation_tensor(Cell(1.0, [Particles.ellipses([[0, 0, 0.2, 0.1, 45]])])).round(3)
    array([[0.5, 0.5],
           [0.5, 0.5]])
    """
    total = np.zeros((2, 2))
    for family, areas in zip(cell.families, cell.visible_areas, strict=True):
        a, b = family.scales.T
        axes = turned(np.array([1.0, 0.0]), family.angles + 90 * (b > a))
        weights = areas * ((a != b) | (not family.are_ellipses))
        total += np.einsum("p,pi,pj->ij", weights, axes, axes)
    return total / total.trace() if total.any() else np.eye(2) / 2


def pair_correlation(cell: Cell | Box, bins: int = 40) -> tuple[Floats, Floats]:
    """The pair correlation (radial distribution) function g(r) of the particles' centroids.

    g(r) is the density of other centroids at a distance r from one, divided by that of uncorrelated
    points. Distances go up to half the cell's shorter side, or 10 mean radii if that is less.

    Parameters
    ----------
    cell : Cell or Box
        With at least two particles.
    bins : int
        The number of equal intervals of distance.

    Returns
    -------
    r : ndarray, shape (bins,)
        The middle of each interval, in the cell's unit of length.
    g : ndarray, shape (bins,)
        Without unit. It is 1 where the positions are uncorrelated.

    Raises
    ------
    InputError
        If there are fewer than two particles, or no bins.

    Examples
    --------
    No two discs are closer than their diameter, which is 0.087 here.

    >>> from microstructures import Circle, random_cell
    >>> r, g = pair_correlation(random_cell(Circle(), count=50, volume_fraction=0.3))
    >>> float(g[r < 0.08].max())
    0.0
    """
    if isinstance(cell, Box):
        points, radii = cell.centres, cell.outer_radii
    else:
        points = np.concatenate([np.zeros((0, 2)), *map(centroids, cell.families)])
        radii = np.sqrt(np.concatenate([[], *(family.areas for family in cell.families)]) / np.pi)
    is_periodic = cell.boundary == "periodic"
    if not is_periodic:
        points = points[((points >= 0) & (points <= cell.size)).all(axis=1)]
    if (count := len(points)) < 2:
        raise InputError("A pair correlation needs at least two particles. Raise the count.")
    if bins < 1:
        raise InputError(f"bins is {bins}: give at least 1.")
    r = np.linspace(0, min(cell.size.min() / 2, 10 * radii.mean()), bins + 1)

    tree = periodic_tree(points, search_period(cell.size, is_periodic))
    pairs = np.diff(tree.count_neighbors(tree, r[1:]), prepend=count)
    # The mean area or volume within r of a point. In a window, a part of that disc lies outside.
    within = 4 / 3 * np.pi * r**3 if isinstance(cell, Box) else np.pi * r**2
    if not is_periodic:
        within -= (4 / 3 * cell.size.sum() * r**3 - r**4 / 2) / cell.size.prod()
    uncorrelated = count * (count - 1) * np.diff(within) / cell.size.prod()
    return (r[1:] + r[:-1]) / 2, pairs / uncorrelated
