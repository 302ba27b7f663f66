"""A conductivity written as a quotient, so that voids and perfect conductors are ordinary cases."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mt.checks import Array
from mt.tensors import isotropic, per_tensor


class Response(NamedTuple):
    """A particle's mean gradient and mean flux under d independent loads, one per column.

    Its conductivity is flux · gradient⁻¹. A void is (I, 0), and a perfect conductor (0, I).
    """

    gradient: Array  # (..., d, d)
    flux: Array  # (..., d, d)

    @classmethod
    def of(cls, conductivity: Array) -> Self:
        unit = np.eye(conductivity.shape[-1])
        perfect = np.isinf(conductivity[..., :1, :1])
        return cls(np.where(perfect, 0.0, unit), np.where(perfect, unit, conductivity))

    def conductivity(self) -> Array:
        dimension = self.flux.shape[-1]
        perfect = per_tensor((self.gradient == 0).all(axis=(-2, -1)))
        finite = self.flux @ np.linalg.inv(np.where(perfect, np.eye(dimension), self.gradient))
        return np.where(perfect, isotropic(np.inf, dimension), finite)

    def replaced(self, where: NDArray[np.bool], conductivity: float) -> "Response":
        """The same, but with a particle of this conductivity wherever the condition holds."""
        other = Response.of(isotropic(conductivity, self.flux.shape[-1]))
        return Response(
            np.where(per_tensor(where), other.gradient, self.gradient),
            np.where(per_tensor(where), other.flux, self.flux),
        )
