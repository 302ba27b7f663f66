"""One inclusion in an infinite matrix: the concentration tensors from which all schemes start."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mt.angle_integral import mean_over_rotations
from mt.checks import Array, as_finite
from mt.eshelby import hill_tensor
from mt.family import Family, by_volume
from mt.orientation import (
    NormalAngles,
    Orientation,
    OrientationTensor,
    is_random,
    oriented,
    rotation,
)
from mt.size_classes import SizeClasses, size_classes
from mt.tensors import as_matrix, is_isotropic, per_tensor, rotate

_CLASSES = -3  # the axis of the size classes


class Concentration(NamedTuple):
    """T and χT: an inclusion's mean gradient and mean flux (less its sign) per unit far gradient.

    With u the temperature just outside the inclusion in a far gradient H,
    T H = ∮ u n dS / V and (χT) H = ∮ x (χm ∇u · n) dS / V, whatever lies inside.

    Attributes
    ----------
    gradient : ndarray
        T, (..., d, d), with no unit.
    flux : ndarray
        χT, (..., d, d), in W/(m K).

    Examples
    --------
    >>> gradient, flux = concentration(1.0, Family(3.0, 0.1, axes=(1, 1)))
    >>> gradient.diagonal(), flux.diagonal()
    (array([0.5, 0.5]), array([1.5, 1.5]))
    """

    gradient: Array  # T, (..., d, d)
    flux: Array  # χT, (..., d, d)


def concentration(matrix: ArrayLike, family: Family) -> Concentration:
    """T and χT in the global frame, averaged over the family's sizes and orientations.

    T = (I − S χm⁻¹ (χm − χi))⁻¹. The volume fraction plays no part, and individual
    particles get a pair of tensors each.

    Parameters
    ----------
    matrix : array_like
        The conductivity χm of the matrix, in W/(m K): numbers (...) or tensors (..., d, d).
    family : Family
        The inclusions.

    Returns
    -------
    Concentration
        T, which has no unit, and χT, in W/(m K). Each is (..., d, d).

    Examples
    --------
    >>> concentration(1.0, Family(5.0, 0.1, axes=(3, 1), orientation=0)).gradient
    array([[0.5 , 0.  ],
           [0.  , 0.25]])
    """
    medium = as_matrix(matrix, family.dimension)
    tensors = concentration_in(_around(medium, family.individual), size_classes(family))
    each = per_tensor(np.ones(family.shape))
    return Concentration(each * tensors.gradient, each * tensors.flux)


def orientation_average(
    tensors: tuple[ArrayLike, ArrayLike], orientation: Orientation = "random"
) -> Concentration:
    """T and χT of a particle of any shape, taken from its own frame to the given orientation.

    This holds in an isotropic matrix only: in another, the tensors change as the particle turns.

    Parameters
    ----------
    tensors : pair of array_like
        T, which has no unit, and χT, in W/(m K). Each is (..., d, d). They are in the particle's
        own frame.
    orientation : optional
        As for `Family`. The default is random.

    Returns
    -------
    Concentration
        The mean tensors in the global frame, in the same units.

    Examples
    --------
    >>> orientation_average((np.diag([0.5, 0.25]), np.diag([2.5, 1.25]))).gradient
    array([[0.375, 0.   ],
           [0.   , 0.375]])
    """
    return _oriented(as_concentration(tensors), orientation)


def as_concentration(tensors: tuple[ArrayLike, ArrayLike]) -> Concentration:
    gradient, flux = (as_finite(tensor, "a concentration tensor") for tensor in tensors)
    if gradient.shape != flux.shape or gradient.shape[-2:] not in ((2, 2), (3, 3)):
        raise ValueError(
            f"T has shape {gradient.shape} and χT has {flux.shape}: "
            "give both as (..., 2, 2) or both as (..., 3, 3)"
        )
    return Concentration(gradient, flux)


def concentration_in(medium: Array, classes: SizeClasses) -> Concentration:
    """`concentration` for tensors that are already checked."""
    dimension, orientation = medium.shape[-1], classes.orientation
    if is_isotropic(medium):  # Every particle sees the same medium, so one solve serves all angles.
        return _oriented(_in_own_frame(medium, classes), orientation)
    if isinstance(orientation, OrientationTensor):
        raise ValueError(
            "an orientation tensor does not determine the mean in an anisotropic medium: "
            'give angles, NormalAngles or "random"'
        )

    def at(rotations: Array) -> Array:
        return np.stack(_in_global_frame(medium, classes, rotations))

    if isinstance(orientation, NormalAngles):
        return Concentration(*mean_over_rotations(at, dimension, orientation))
    if is_random(orientation):
        return Concentration(*mean_over_rotations(at, dimension))
    return _in_global_frame(medium, classes, rotation(orientation, dimension))


def summed_concentration(medium: Array, phases: Iterable[SizeClasses]) -> Concentration:
    """Σ c T and Σ c χT of phases that each lie alone in the medium."""
    gradient = flux = np.zeros(())
    for phase in phases:
        fraction, individual = phase.volume_fraction, phase.individual
        own = concentration_in(_around(medium, individual), phase)
        gradient = gradient + by_volume(fraction, own.gradient, individual)
        flux = flux + by_volume(fraction, own.flux, individual)
    return Concentration(gradient, flux)


def polarization(medium: Array, phases: Iterable[SizeClasses]) -> Array:
    """Σ c (χT − χm T): what inclusions that are far apart add to the conductivity."""
    gradient, flux = summed_concentration(medium, phases)
    return flux - medium @ gradient


def _in_own_frame(medium: Array, classes: SizeClasses) -> Concentration:
    """T and χT along the particle's axes, averaged over the size classes.

    A gradient g and a flux q = χi g inside the particle need the far gradient (Eshelby)

        H = (I − S) g + P q,  with P = S χm⁻¹.

    So T = g H⁻¹ and χT = q H⁻¹. Unlike χi, both g and q are finite in a perfect conductor.
    """
    same_for_each_class = medium[..., None, :, :]
    hill, one_minus_eshelby = hill_tensor(classes.axes, same_for_each_class)
    gradient, flux = classes.response  # (..., classes, d, d)
    far_gradient = one_minus_eshelby @ gradient + hill @ flux
    weighted_inverse = per_tensor(classes.weights) * np.linalg.inv(far_gradient)
    return Concentration(
        gradient=(gradient @ weighted_inverse).sum(axis=_CLASSES),
        flux=(flux @ weighted_inverse).sum(axis=_CLASSES),
    )


def _in_global_frame(medium: Array, classes: SizeClasses, to_global: Array) -> Concentration:
    """T(χm) = R T'(Rᵀ χm R) Rᵀ, and χT likewise, for a particle that R has rotated."""
    to_own = to_global.mT
    own = _in_own_frame(rotate(medium, to_own), classes)
    return Concentration(rotate(own.gradient, to_global), rotate(own.flux, to_global))


def _oriented(own: Concentration, orientation: Orientation) -> Concentration:
    """The means of R T Rᵀ and R χT Rᵀ over the particles' rotations R."""
    gradient, flux = oriented(np.stack(own), orientation)
    return Concentration(gradient, flux)


def _around(medium: Array, individual: bool) -> Array:
    """The medium, with an axis for the particles if they are listed one by one."""
    return medium[..., None, :, :] if individual else medium
