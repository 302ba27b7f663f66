"""Temperature, heat flux and interface jump at points of the elements."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fem.solver.basis import edge_basis, triangle_basis
from fem.solver.discrete import Discrete
from fem.solver.elements import Elements
from fem.solver.problems import Loading, Problem
from fem.solver.system import Field
from microstructures.arrays import Floats, norm
from microstructures.meshing import bezier


@dataclass(frozen=True, eq=False, repr=False)
class Fields:
    """The fields of a solution under one mean temperature gradient, element by element.

    They are as accurate as about the square root of the bounds' relative width, in the mean. What
    the problem does not determine is NaN: the temperature where no heat reaches, as in a void, and
    the flux in a perfect conductor. So is the whole temperature if the mean gradient has a part
    along which the conductivity is 0 or infinite.

    Attributes
    ----------
    points
        (elements, n, 2), in the cell's unit of length.
    temperature
        (elements, n), in the unit of the gradient times that length.
    flux
        (elements, n, 2), the heat flux −χ∇u. It comes from the stream function, so it balances.
    interface_points, jump
        (interface elements, m, 2) and (interface elements, m), on the imperfect interfaces. The
        jump is the temperature inside, or in the particle on top, less that on the other side.

    Examples
    --------
    >>> from fem import Material, homogenize
    >>> from microstructures import Cell
    >>> fields = homogenize(Cell(1.0, []), 2.0, Material(1.0)).fields(gradient=(1, 0))
    >>> round(float(fields.flux[..., 0].mean()), 3)  # Fourier's law
    -2.0
    """

    points: Floats
    temperature: Floats
    flux: Floats
    interface_points: Floats
    jump: Floats

    def __repr__(self) -> str:
        elements, points = self.temperature.shape
        ranges = {"temperature": self.temperature, "|flux|": norm(self.flux), "jump": self.jump}
        known = {name: values[np.isfinite(values)] for name, values in ranges.items()}
        parts = [f"{n} {v.min():.4g} to {v.max():.4g}" for n, v in known.items() if v.size]
        return f"<Fields at {points} points in each of {elements:,} elements: {', '.join(parts)}>"


def under(
    discrete: Discrete, loading: Loading, fields: tuple[Field, Field], gradients: Floats
) -> tuple[Field, Field]:
    """A loading's temperature and stream function, under its part of the mean gradients (2, n)."""
    directions = loading.directions
    gradients = directions.T @ gradients
    fluxes = loading.temperature.system.energy(fields[0]) @ gradients / discrete.mesh.size.prod()
    return fields[0] @ gradients, fields[1] @ fluxes


def sample(discrete: Discrete, gradient: Floats, degree: int) -> Fields:
    elements, mesh = discrete.elements, discrete.mesh
    lattice, s = bezier.lattice(degree), np.linspace(0, 1, degree + 1)
    sides, carries_heat = discrete.loadings[0].temperature.sides, discrete.medium.carries_heat(mesh)
    temperature, jump = np.zeros((len(mesh), len(lattice))), np.zeros((len(sides), len(s)))
    flux, left_over = np.zeros((*temperature.shape, 2)), gradient.copy()

    for loading, solved in zip(discrete.loadings, discrete.fields, strict=True):
        left_over -= loading.directions @ loading.directions.T @ gradient
        if np.abs(loading.infinite @ gradient).max() > 1e-12 * norm(gradient):
            flux[:] = np.nan
        if not (loading.directions.T @ gradient).any():
            continue
        u, psi = under(discrete, loading, solved, gradient[:, None])
        temperature += _values(elements, loading.temperature, u, lattice)
        flux += _heat_flux(elements, loading.stream, psi, degree)
        jumps = loading.temperature.system.interface.local.variations(u)[0].T
        jump += jumps @ edge_basis(elements.highest_order, s).T
        axis = loading.temperature.weights.fixed_axis
        temperature[~(carries_heat.any(axis=1) if axis is None else carries_heat[:, axis])] = np.nan

    if norm(left_over) > 1e-12 * norm(gradient):
        temperature[:] = np.nan
    jump[np.isnan(temperature[sides // 3, 0]).any(axis=1)] = np.nan
    flux[np.isinf(discrete.medium.conductivity_in(mesh)) & carries_heat.any(axis=1)] = np.nan
    return Fields(mesh.points(lattice), temperature, flux, mesh.side_points(sides[:, 0], s), jump)


def _values(elements: Elements, problem: Problem, field: Field, points: Floats) -> Floats:
    values = np.empty((len(elements.mesh), len(points)))
    for group, term in zip(elements.groups, problem.system.bulk, strict=True):
        level = term.local.coefficients(field)[0, 0, :, None]
        coefficients = group.complete(term.local.variations(field))[0].T
        values[group.members] = level + coefficients @ triangle_basis(group.order, points)[:, 1:].T
    return values


def _heat_flux(elements: Elements, problem: Problem, psi: Field, degree: int) -> Floats:
    """−R∇ψ = −J R∇̂ψ / det J, in terms of the gradient on the reference triangle."""
    lattice = bezier.lattice(degree)
    flux = np.empty((len(elements.mesh), len(lattice), 2))
    for group, term in zip(elements.groups, problem.system.bulk, strict=True):
        coefficients = group.complete(term.local.variations(psi))[0].T
        slopes = bezier.gradient(partial(triangle_basis, group.order), lattice)
        psi_ξ, psi_η = coefficients @ slopes[..., 1:].mT
        controls = elements.mesh.controls(group.members)
        jacobian = bezier.jacobians(controls, bezier.slopes_on_lattice(degree))
        own = (jacobian[:, 0] * psi_η - jacobian[:, 1] * psi_ξ) / bezier.determinants(jacobian)
        flux[group.members] = own.transpose(1, 2, 0)
    return flux
