"""Lewis and Nielsen's semi-empirical estimate, which knows how densely particles can be packed."""

import numpy as np
from numpy.typing import ArrayLike

from mt.checks import Array, as_positive, require
from mt.family import Family
from mt.size_classes import size_classes
from mt.tensors import as_isotropic_matrix, isotropic

# By dimension: for parallel fibres with the heat flowing across them, and for spheres.
_SHAPE_COEFFICIENT = {2: 0.5, 3: 1.5}
RANDOM_CLOSE_PACKING = {2: 0.82, 3: 0.637}


def lewis_nielsen(matrix: ArrayLike, family: Family, max_packing: ArrayLike | None = None) -> Array:
    """The Lewis-Nielsen estimate for one family of isotropic spheres or circles.

        χH = χm (1 + A B c) / (1 − B ψ c),   B = (χ̂ − χm) / (χ̂ + A χm),   ψ = 1 + (1 − φ) c / φ²

    A is 1.5 for spheres and 0.5 for circles. χ̂ is the conductivity of the bonded, uniform particle
    that acts like the real one. If that depends on the size, B is averaged by volume.

    Parameters
    ----------
    matrix : array_like
        The conductivity χm of an isotropic matrix, in W/(m K).
    family : Family
        The particles.
    max_packing : array_like, optional
        The largest volume fraction φ that they can reach. By default it is that of random close
        packing: 0.637 for spheres, and 0.82 for circles.

    Returns
    -------
    ndarray
        The effective conductivity χH, as tensors (..., d, d), in W/(m K).

    Raises
    ------
    ValueError
        For other particles, or a volume fraction that is not below `max_packing`.

    Examples
    --------
    >>> alumina = Family(30.0, volume_fraction=0.4, axes=(1, 1, 1))
    >>> round(float(lewis_nielsen(0.2, alumina)[0, 0]), 4)
    0.6827
    """
    dimension = family.dimension
    host = as_isotropic_matrix(matrix, dimension, "Lewis-Nielsen")
    if family.angle_matters:
        raise ValueError("Lewis-Nielsen needs isotropic circles or spheres: use mori_tanaka")
    default = RANDOM_CLOSE_PACKING[dimension]
    packing = as_positive(default if max_packing is None else max_packing, "max_packing")
    require(packing <= 1, packing, "max_packing is {}: give a fraction of at most 1")

    # χ̂ is the quotient of flux and gradient, which are finite even in a perfect conductor.
    classes, a = size_classes(family), _SHAPE_COEFFICIENT[dimension]
    gradient, flux = (part[..., 0, 0] for part in classes.response)  # (..., classes)
    around = (host[..., None] if family.individual else host)[..., None]
    b = (flux - around * gradient) / (flux + a * around * gradient)
    c = classes.volume_fraction * np.ones(family.shape)
    b_c = c * (classes.weights * b).sum(axis=-1)
    if family.individual:
        c, b_c = c.sum(axis=-1), b_c.sum(axis=-1)

    c, packing = np.broadcast_arrays(c, packing)
    require(c < packing, c, "volume_fraction is {}, but must be below max_packing: raise that")
    psi = 1 + (1 - packing) * c / packing**2
    return isotropic(host * (1 + a * b_c) / (1 - psi * b_c), dimension)
