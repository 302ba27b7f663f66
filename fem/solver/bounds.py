"""From any temperature and any stream function to bounds on the effective conductivity.

Their energies are widened by estimates of what they leave out: geometry, quadrature and rounding.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.solver.dissipation import Parts, from_both_problems
from fem.solver.elements import Elements
from fem.solver.energies import integrate
from fem.solver.medium import Medium
from fem.solver.problems import ROTATION, Loading
from fem.solver.system import Field
from microstructures.arrays import Floats
from microstructures.meshing import side_lengths

# Moving an edge by δ changes the energy by δ times the energy density along it (Hadamard). This
# allows for that density being many times the element's mean.
_SAFETY = 8
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Bounds:
    """A lower and an upper bound on the effective conductivity K.

    For every unit vector n, n·lower n ≤ n·K n ≤ n·upper n. An entry of both is exactly 0 where no
    heat can cross the cell, and inf where a perfect conductor spans it.

    Attributes
    ----------
    lower, upper
        Symmetric tensors (2, 2), or (3, 3) for spheres, in the unit of the given conductivities.

    Examples
    --------
    >>> bounds = Bounds(np.diag([1.9, 0.0]), np.diag([2.0, 0.0]))
    >>> float(bounds.conductivity[0, 0]), round(bounds.gap, 3)
    (1.95, 0.05)
    """

    lower: Floats
    upper: Floats

    @classmethod
    def from_energies(cls, temperature: Floats, stream: Floats) -> "Bounds":
        """The bounds that the energies of any temperature and any stream function give.

        Parameters
        ----------
        temperature, stream
            The mean energies (2, 2) of both fields, for mean gradients along x and y: a
            conductivity and a resistivity.

        Raises
        ------
        ArithmeticError
            If the lower bound would be above the upper one.

        Examples
        --------
        >>> Bounds.from_energies(2 * np.eye(2), np.diag([1.0, 0.8])).lower.diagonal().tolist()
        [1.25, 1.0]
        """
        resistivity = ROTATION @ stream @ ROTATION.T
        _refuse_crossed(np.array([temperature, resistivity]))
        return Bounds(_symmetric(np.linalg.inv(resistivity)), _symmetric(temperature))

    @property
    def conductivity(self) -> Floats:
        """The best estimate: halfway between the bounds."""
        return (self.lower + self.upper) / 2

    @property
    def gap(self) -> float:
        """The relative width of the bounds: the largest n·(upper − lower) n / n·upper n.

        Directions in which K is exactly 0 or infinite are left out.
        """
        diagonal = self.upper.diagonal()
        axes = np.flatnonzero((diagonal > 0) & np.isfinite(diagonal))
        if not len(axes):
            return 0.0
        scale = np.sqrt(np.outer(diagonal[axes], diagonal[axes]))
        lower, upper = (bound[axes[:, None], axes] / scale for bound in (self.lower, self.upper))
        values, directions = np.linalg.eigh(upper)
        conducts = values > 1e-14  # not so across a void that runs diagonally
        units = directions[:, conducts] / np.sqrt(values[conducts])
        return float(np.linalg.eigvalsh(units.T @ (upper - lower) @ units).max())


def described(bounds: Bounds) -> str:
    """The conductivity with the digits that the bounds support, and their width."""
    digits = int(np.clip(1 - np.log10(max(bounds.gap, 1e-12)), 2, 12))
    largest = bounds.upper[np.isfinite(bounds.upper)].max(initial=0) or 1
    decimals = max(0, digits - 1 - int(np.floor(np.log10(largest))))
    rows = (", ".join(f"{entry:z.{decimals}f}" for entry in row) for row in bounds.conductivity)
    return f"conductivity [[{'], ['.join(rows)}]], relative width of the bounds {bounds.gap:.1e}"


def combined(loadings: Sequence[Loading], energies: Sequence[Floats]) -> Bounds:
    """The bounds, from upper bounds (2, n, n) on the mean energies of each loading's problems."""
    lower, upper, infinite = np.zeros((3, 2, 2))
    for loading, (conductivity, resistivity) in zip(loadings, energies, strict=True):
        directions = loading.directions
        lower += directions @ np.linalg.inv(resistivity) @ directions.T
        upper += directions @ conductivity @ directions.T
        infinite += loading.infinite
    lower, upper = (
        np.where(np.abs(infinite) > 1e-12, np.copysign(np.inf, infinite), _symmetric(bound))
        for bound in (lower, upper)
    )
    return Bounds(lower, upper)


def gaps(energies: Floats) -> Floats:
    """The relative widths (..., n) of the bounds, in rising order, from energies (2, ..., n, n)."""
    conductivity, resistivity = energies
    root = np.linalg.cholesky(conductivity)
    return 1 - 1 / np.linalg.eigvalsh(root.mT @ resistivity @ root)


def _refuse_crossed(energies: Floats) -> None:
    if not (gaps(energies) >= 0).all():
        raise ArithmeticError(
            "The lower bound is above the upper bound, because rounding errors are too large."
        )


def _symmetric(tensor: Floats) -> Floats:
    return (tensor + tensor.T) / 2


@dataclass(frozen=True, eq=False)
class Errors:
    """Where the gap comes from. Each part is summed over the directions of all loadings."""

    flux: Floats  # (elements,) the disagreement of the two fluxes
    near_corners: Floats  # (elements, 3) the part of that which lies close to each corner
    quadrature: Floats  # (elements,)
    geometry: float  # what only a better fit to the curves can remove
    rounding: float

    @classmethod
    def none(cls, elements: int) -> "Errors":
        return cls(np.zeros(elements), np.zeros((elements, 3)), np.zeros(elements), 0.0, 0.0)

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def elements(self) -> Floats:
        """What refining each element can remove."""
        return self.flux + self.quadrature


def uncertainty(elements: Elements, medium: Medium) -> Floats:
    """The relative error (2, elements) of each element's energy from geometry and from rounding."""
    mesh = elements.mesh
    thickness = 2 * elements.areas / side_lengths(mesh).max(axis=1)
    rounding = _EPSILON * (64 + mesh.size.max() / thickness)
    return _SAFETY * medium.anisotropy[mesh.regions] * np.array([mesh.misfit, rounding])


def evaluate(
    elements: Elements, medium: Medium, loading: Loading, fields: tuple[Field, Field]
) -> tuple[Floats, Floats, Errors]:
    """Upper bounds (2, n, n) on the fields' mean energies, the dissipation, and the errors."""
    area, parts = elements.mesh.size.prod(), Parts.of(elements.mesh, medium)

    # 1. Mix the loads, so that both energies are about the identity and both fluxes the same.
    # Then every error below is a relative one, however anisotropic the cell is.
    energy = loading.temperature.system.energy(fields[0])
    gradients = np.linalg.inv(np.linalg.cholesky(energy)).T
    fluxes = energy @ gradients / area
    energies = integrate(elements, parts, loading, (fields[0] @ gradients, fields[1] @ fluxes))

    # 2. Estimate, for each of the two problems, what the integrals leave out.
    quadrature = np.linalg.norm(energies.fine - energies.coarse, axis=(2, 3))  # (elements, 2)
    by_element = np.trace(energies.fine, axis1=2, axis2=3)
    geometry, rounding = uncertainty(elements, medium) @ by_element
    margins = quadrature.sum(axis=0) + geometry + rounding

    # 3. Widen the energies by that, and go back to the original loads.
    widened = energies.fine.sum(axis=0) + margins[:, None, None] * np.eye(len(energy))
    unmix = np.linalg.inv([gradients, fluxes])
    mean_energies = unmix.mT @ widened @ unmix / area
    _refuse_crossed(mean_energies)
    by_part = unmix.mT @ energies.by_part @ unmix / area
    dissipation = from_both_problems(loading, *by_part.swapaxes(0, 1))

    # A margin widens the gap by itself, and may hide as much again.
    errors = Errors(
        energies.flux_error,
        energies.near_corners,
        2 * quadrature.sum(axis=1),
        2 * geometry.sum(),
        2 * rounding.sum(),
    )
    return mean_energies, dissipation, errors
