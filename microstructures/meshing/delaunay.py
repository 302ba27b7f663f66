"""The first Delaunay triangulation of points on a torus, by gmsh."""

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from microstructures.arrays import Floats, Integers, cross, turned
from microstructures.errors import MeshError
from microstructures.geometry.neighbours import periodic_images, periodic_tree
from microstructures.meshing.gmsh_session import triangulator
from microstructures.meshing.triangulation import Triangulation

_RESOLVED = 1e-5  # of the period; rounding hides closer points from gmsh and Qhull
_ATTEMPTS = 10


def triangulate(points: Floats, period: Floats, centre: Floats) -> Triangulation:
    """Points are copied where they are close to the border of the period around `centre`."""
    tree = periodic_tree(points, period)
    crowded = np.unique(tree.query_pairs(_RESOLVED * period.max(), output_type="ndarray")[:, 1])
    spaced = np.delete(np.arange(len(points)), crowded)
    if len(crowded):
        tree = periodic_tree(points[spaced], period)

    spacing = tree.query(points[spaced], k=2)[0][:, 1]
    margin = _widest_hole(tree, period)
    triangles, shifts = _tiling(points[spaced] + period / 2 - centre, spacing, period, margin)
    triangulation = Triangulation(points, period, spaced[triangles], shifts)
    triangulation.insert(crowded, near=spaced[tree.query(points[crowded])[1]])
    return triangulation


def _widest_hole(tree: cKDTree, period: Floats) -> float:
    """About the diameter of the largest circle that holds no point."""
    step = 2 * np.sqrt(period.prod() / tree.n)
    probes = np.stack(np.meshgrid(*(np.arange(0, side, step) for side in period)), axis=-1)
    return float(2 * tree.query(probes)[0].max() + step / 2)


def _tiling(
    points: Floats, spacing: Floats, period: Floats, margin: float
) -> tuple[Integers, Integers]:
    """Triangulate the points with their copies around the cell, and keep one of each triangle.

    Points on one circle can be joined in several ways. A small random perturbation settles that
    in the same way in every copy.
    """
    random = np.random.default_rng(0)
    for attempt in range(_ATTEMPTS):
        lengths = spacing * random.uniform(0.5e-3, 1e-3, len(points))
        perturbation = turned(np.c_[lengths, 0 * lengths], random.uniform(0, 360, len(points)))
        moved = points + perturbation
        index, shift = periodic_images(moved, period, margin)
        images = moved[index] + shift * period

        # Rounding defeats gmsh and Qhull on different points, so they are tried in turn.
        scaled = (images - period / 2) / period.max()
        with triangulator() as join:
            found = Delaunay(scaled).simplices if attempt % 2 else join(scaled)

        lowest = found[np.arange(len(found)), index[found].argmin(axis=1)]
        found = found[(shift[lowest] == -np.floor(moved / period)[index[lowest]]).all(axis=1)]
        a, b, c = images[found.T]
        areas = cross(b - a, c - a) / 2
        found[areas < 0] = found[areas < 0, ::-1]
        # Euler's formula for the torus, and no gap or overlap.
        if len(found) == 2 * len(points) and abs(np.abs(areas).sum() / period.prod() - 1) < 1e-12:
            return index[found], shift[found]
        margin = min(1.5 * margin, period.min())
    raise MeshError("The cell could not be triangulated. Widen its narrowest gaps.")
