"""The paper's two measures of a randomly oriented shape: apparent conductivity, and k_corr."""

import numpy as np
from numpy.typing import ArrayLike

from mt.checks import Array
from mt.family import Family
from mt.inclusion import as_concentration, concentration
from mt.tensors import as_isotropic_matrix, isotropic_part


def apparent_conductivity(matrix: ArrayLike, conductivity: ArrayLike, axes: ArrayLike) -> Array:
    """χ̃ = ⟨χT⟩ / ⟨T⟩ of bonded particles, as printed.

    For an isotropic particle it is the particle's own conductivity, whatever the shape.

    >>> round(float(apparent_conductivity(1.0, 20.0, axes=(9, 1))), 9)
    20.0
    """
    family = Family(conductivity, 0.0, axes)
    as_isotropic_matrix(matrix, family.dimension, "the apparent conductivity")
    gradient, flux = concentration(matrix, family)
    with np.errstate(divide="ignore"):
        return isotropic_part(flux) / isotropic_part(gradient)


def k_corr(matrix: ArrayLike, conductivity: ArrayLike, axes: ArrayLike) -> Array:
    """⟨T⟩ of a bonded ellipse or ellipsoid over T of the circle or sphere of the same material.

    >>> round(float(k_corr(1.0, 20.0, axes=(9, 1))), 4)
    2.1004
    """
    tensors = concentration(matrix, Family(conductivity, 0.0, axes))
    return k_corr_from_tensors(matrix, conductivity, tensors)


def k_corr_from_tensors(
    matrix: ArrayLike, conductivity: ArrayLike, tensors: tuple[ArrayLike, ArrayLike]
) -> Array:
    """k_corr of any shape from its T and χT, against a bonded circle or sphere of `conductivity`.

    For a particle with an interface or a coating, pass the `bonded_equivalent` or
    `coated_equivalent` of the circle of equal area.
    """
    shape = as_concentration(tensors)
    dimension = shape.flux.shape[-1]
    as_isotropic_matrix(matrix, dimension, "k_corr")
    circle = concentration(matrix, Family(conductivity, 0.0, np.ones(dimension)))
    # T vanishes in a perfect conductor, and the ratio tends to that of χT.
    perfect = circle.gradient[..., :1, :1] == 0
    of_shape = isotropic_part(np.where(perfect, shape.flux, shape.gradient))
    return of_shape / isotropic_part(np.where(perfect, circle.flux, circle.gradient))
