"""The contact value of the pair correlation of equal hard discs or spheres, and its theory."""

import numpy as np
from scipy.spatial import cKDTree

from microstructures import Circle, SphereFamily, pack_spheres, random_cell


def contact_value_in_theory(dimension, fraction):
    """By Henderson (1975) in 2D, and by Carnahan and Starling (1969) in 3D."""
    if dimension == 2:
        return (1 - 7 * fraction / 16) / (1 - fraction) ** 2
    return (1 - fraction / 2) / (1 - fraction) ** 3


def contact_value(dimension, fraction, count, method="equilibrium", seed=0, width=0.1):
    """A straight line through ln g(r), within `width` diameters of contact, extended to contact."""
    options = {"method": method, "seed": seed, "min_gap": 0}
    if dimension == 2:
        cell = random_cell(Circle(), count, fraction, radius=0.5, **options)
    else:
        side = np.cbrt(count * np.pi / 6 / fraction)
        cell = pack_spheres(side, [SphereFamily([0.5] * count)], **options)
    tree = cKDTree(cell.families[0].centres, boxsize=cell.size)
    r = 1 + np.linspace(0, width, 6)
    within = np.pi * r**2 if dimension == 2 else 4 / 3 * np.pi * r**3
    uncorrelated = count * (count - 1) * np.diff(within) / cell.size.prod()
    g = np.diff(tree.count_neighbors(tree, r)) / uncorrelated
    return np.exp(np.polyfit((r[1:] + r[:-1]) / 2 - 1, np.log(g), 1)[1])
