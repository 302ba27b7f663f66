"""How one sphere, with its coating and its interface, answers an incident field of each degree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.materials.material import Material, one_per_family
from microstructures import Box, InputError
from microstructures.arrays import Floats, Integers

# No digit of a result tells such a contrast from 0 or inf, and the formulas need no special case.
_EXTREME = 1e60


@dataclass(frozen=True, eq=False)
class Response:
    """The layers of each sphere, as columns (spheres, 1), in a matrix of conductivity 1.

    A sphere without a coating has one of no thickness, which conducts as its core does. Each method
    takes a row of degrees l ≥ 1, and returns (spheres, degrees).
    """

    core: Floats  # k
    coating: Floats  # k_c
    biot: Floats  # h a, from the conductance h of the outer surface and its radius a
    thickness: Floats  # of the coating, over a. The core has the radius b = a (1 − thickness)
    matrix: float  # the conductivity that all these were divided by

    @classmethod
    def of(
        cls, box: Box, matrix: ArrayLike | None, materials: Material | Sequence[Material]
    ) -> "Response":
        relative_to = _number(matrix, "matrix's conductivity")
        if not 0 < relative_to < np.inf:
            raise InputError(
                f"The matrix's conductivity is {matrix!r}: give a finite number above zero. "
                "Spheres do not touch, so all heat must cross the matrix."
            )
        layers = [
            (
                _number(each.conductivity, "conductivity"),
                _number(each.conductivity if each.coating is None else each.coating, "coating"),
                each.conductance,
            )
            for each in one_per_family(box.families, materials)
        ]
        counts = [len(family) for family in box.families]
        core, coating, conductance = np.repeat(np.reshape(layers, (-1, 3)), counts, axis=0).T
        with np.errstate(over="ignore"):
            relative = np.array([core, coating, conductance * box.outer_radii]) / relative_to
        core, coating, biot = relative.clip(1 / _EXTREME, _EXTREME)[..., None]
        thickness = np.repeat([family.coating for family in box.families], counts) / box.outer_radii
        return cls(core, coating, biot, thickness[:, None], relative_to)

    def polarizability(self, columns: int) -> Floats:
        """β (spheres, columns) for the degrees from 0: an incident field e is answered by −β e."""
        degree = np.arange(1, columns)
        κ = self.equivalent(degree)
        return np.pad(degree * (κ - 1) / (degree * κ + degree + 1), ((0, 0), (1, 0)))

    def equivalent(self, degree: Integers) -> Floats:
        """κ: the conductivity of the uniform, bonded sphere that answers in the same way."""
        return 1 / (1 / self.coated(degree) + degree / self.biot)

    def coated(self, degree: Integers) -> Floats:
        """The same for the core and the coating, without the interface."""
        (core_above, coating_above), (core_below, coating_below) = self._parts_of_coated(degree)
        return self.coating * (core_above + coating_above) / (core_below + coating_below)

    def slopes(self, columns: int) -> Floats:
        """∂β/∂ln θ (3, spheres, columns), for θ of the core, the coating and the interface."""
        degree = np.arange(1, columns)
        κ = self.equivalent(degree)
        total = degree * (2 * degree + 1) * κ / (degree * κ + degree + 1) ** 2  # ∂β/∂ln κ
        interface, body = κ * degree / self.biot, κ / self.coated(degree)  # resistances in series
        above, below = self._parts_of_coated(degree)
        core = (above[0] / above.sum(axis=0) - below[0] / below.sum(axis=0)).clip(0, 1)
        shares = np.array([body * core, body * (1 - core), interface])
        return np.pad(total * shares, ((0, 0), (0, 0), (1, 0)))

    def inside(self, degree: Integers) -> Floats:
        """The temperature under an incident field of 1, as three factors (3, spheres, degrees).

        They multiply (r/a)^l in the core, and (r/a)^l and (b/a)^l (b/r)^(l+1) in the coating.
        """
        k, k_c, κ = self.core, self.coating, self.equivalent(degree)
        outside_interface = (2 * degree + 1) / (degree * κ + degree + 1)
        inside_interface = outside_interface * κ / self.coated(degree)
        factors = (2 * degree + 1) * k_c, degree * k + (degree + 1) * k_c, degree * (k_c - k)
        return inside_interface * np.array(factors) / self._parts_of_coated(degree)[1].sum(axis=0)

    def _parts_of_coated(self, degree: Integers) -> Floats:
        """The terms in k and in k_c of its numerator and denominator. None is negative."""
        k, k_c = self.core, self.coating
        log_q = (2 * degree + 1) * np.log1p(-self.thickness)  # q = (b/a)^(2l+1)
        q, rest = np.exp(log_q), -np.expm1(log_q)  # 1 − q, with all digits for a thin coating
        above = (degree + (degree + 1) * q) * k, (degree + 1) * rest * k_c
        below = degree * rest * k, (degree + 1 + degree * q) * k_c
        return np.array([above, below])


def _number(conductivity: ArrayLike | None, name: str) -> float:
    value = np.asarray(conductivity, float)
    if value.ndim:
        raise InputError(
            f"The {name} is a tensor, but a box of spheres takes only numbers. The schemes in "
            "`mt` give estimates for anisotropic particles."
        )
    return float(value)
