"""The energies of a temperature and a stream function, and how far their fluxes disagree.

    temperature u        ∫ ∇u·χ∇u dA              + ∫ k [[u]]² ds
    stream function ψ    ∫ ∇ψ·(χ / det χ)∇ψ dA    + ∫ (∂ψ/∂s)² / k ds
    disagreement         ∫ |χ∇u − R∇ψ|² / χ dA    + ∫ (k [[u]] − ∂ψ/∂s)² / k ds

Each is a sum of squares, once a gradient at a quadrature point carries the square root of its
coefficient and of its dA or ds. "Weighted" means that below. Elements are in the coordinates that
make χ isotropic.

The energies are integrated afresh from the fields, so nothing here relies on the linear solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.solver.basis import Rule, rule
from fem.solver.elements import Elements
from fem.solver.problems import Loading
from fem.solver.system import Field, Term
from fem.solver.threads import in_parallel
from microstructures.arrays import Floats, applied
from microstructures.meshing import bezier

_NEAR_CORNER = 0.75  # barycentric coordinate


@dataclass(frozen=True, eq=False)
class Energies:
    """By element, with half of each interface beside it. The two problems are the second axis."""

    fine: Floats  # (elements, 2, loads, loads) by the finer quadrature rule
    coarse: Floats  # the same by the rule of the equations
    # (elements,) ∫ |χ∇u − R∇ψ|² / χ, whose sum is the gap between the bounds (Prager and Synge)
    flux_error: Floats
    near_corners: Floats  # (elements, 3) the part of that which lies close to each corner


def integrate(elements: Elements, loading: Loading, fields: tuple[Field, Field]) -> Energies:
    """The fields must be for loads at which the two mean fluxes are about the same."""
    count, loads = len(elements.mesh), fields[0].values.shape[1]
    fine, coarse = np.empty((2, count, 2, loads, loads))
    energies = Energies(fine, coarse, np.empty(count), np.empty((count, 3)))
    in_parallel(
        lambda part: _in_elements(energies, elements, loading, fields, *part), elements.parts()
    )
    _add_interfaces(energies, elements.highest_order, loading, fields)
    return energies


def _in_elements(
    energies: Energies,
    elements: Elements,
    loading: Loading,
    fields: tuple[Field, Field],
    number: int,
    part: slice,
) -> None:
    """Fill in one part of one group of elements."""
    group = elements.groups[number]
    members, quadrature = group.members[part], rule(group.order, fine=True)
    jacobian = elements.jacobians(quadrature.slopes, members)
    weighted_gradient = _weighted_gradient(jacobian, quadrature)
    terms = [problem.system.bulk[number] for problem in loading.problems]

    gradients = []
    for problem, (term, field) in enumerate(zip(terms, fields, strict=True)):
        skeleton = _weighted_coefficients(term, field, part)
        gradient = weighted_gradient(group.complete(skeleton, part))
        energies.fine[members, problem] = _dot(gradient.x, gradient.x) + _dot(
            gradient.y, gradient.y
        )
        energies.coarse[members, problem] = _quadratic_form(term.matrices[part], skeleton)
        gradients.append(gradient)

    # Weighted, ∇u is √χ ∇u and ∇ψ is ∇ψ / √χ. So these are χ∇u and R∇ψ, both over √χ.
    flux_of_temperature, stream_gradient = gradients
    flux_of_stream = _Vectors(x=-stream_gradient.y, y=stream_gradient.x)
    error = _squared_distance(flux_of_temperature, flux_of_stream).sum(axis=0)  # over the loads

    # Where a field is held uniform or drops out, only the other has energy, and none is an error.
    for term in terms:
        error[term.weights[part] == 0] = 0
    is_near_corner = bezier.barycentric(quadrature.points) > _NEAR_CORNER  # (points, 3)
    energies.flux_error[members] = error.sum(axis=1)
    energies.near_corners[members] = error @ is_near_corner


def _add_interfaces(
    energies: Energies, order: int, loading: Loading, fields: tuple[Field, Field]
) -> None:
    """Give half of each imperfect interface to the element on either side."""
    if not len(loading.temperature.interfaces):
        return
    neighbours = loading.temperature.sides // 3  # (interfaces, 2) elements

    def share_out(totals: Floats, by_interface: Floats) -> None:
        np.add.at(totals, neighbours, by_interface[:, None] / 2)

    fluxes = []  # k [[u]] and ∂ψ/∂s, both times √(ds / k): (loads, interfaces, points)
    for index, (problem, field) in enumerate(zip(loading.problems, fields, strict=True)):
        term = problem.system.interface
        coefficients = _weighted_coefficients(term, field)
        flux = applied(problem.on_interface(rule(order, fine=True)), coefficients)
        share_out(energies.fine[:, index], _dot(flux, flux))
        share_out(energies.coarse[:, index], _quadratic_form(term.matrices, coefficients))
        fluxes.append(flux)

    flux_of_jump, flux_of_stream = fluxes
    share_out(energies.flux_error, ((flux_of_jump - flux_of_stream) ** 2).sum(axis=(0, 2)))


class _Vectors(NamedTuple):
    """The components (loads, elements, points) of a vector field."""

    x: Floats
    y: Floats


def _weighted_gradient(jacobian: Floats, quadrature: Rule) -> Callable[[Floats], _Vectors]:
    """The map from the coefficients (loads, elements, functions) of a field f to ∇f √dA.

    With J = ∂(x, y)/∂(ξ, η) and a point's weight w, dA = w det J and

        ∇f = J⁻ᵀ (∂f/∂ξ, ∂f/∂η),  where  J⁻ᵀ = [[y_η, −y_ξ], [−x_η, x_ξ]] / det J.
    """
    root_area_over_determinant = np.sqrt(quadrature.weights / bezier.determinants(jacobian))
    (x_ξ, x_η), (y_ξ, y_η) = jacobian * root_area_over_determinant
    basis_ξ, basis_η = quadrature.gradients  # (points, functions)

    def gradient(coefficients: Floats) -> _Vectors:
        f_ξ, f_η = coefficients @ basis_ξ.T, coefficients @ basis_η.T
        return _Vectors(x=y_η * f_ξ - y_ξ * f_η, y=x_ξ * f_η - x_η * f_ξ)

    return gradient


def _weighted_coefficients(term: Term, field: Field, part: slice = slice(None)) -> Floats:
    """(loads, pieces, coefficients), times the square root of χ, 1/χ, k or 1/k."""
    return term.local.variations(field, part) * np.sqrt(term.weights[part, None])


def _dot(one: Floats, other: Floats) -> Floats:
    """a_i · b_j in each piece, for the loads i and j: (loads, pieces, n) to (pieces, i, j)."""
    return np.einsum("ipn,jpn->pij", one, other)


def _quadratic_form(matrices: Floats, coefficients: Floats) -> Floats:
    """c_i · A c_j in each piece, for the loads i and j."""
    return _dot(coefficients, applied(matrices, coefficients))


def _squared_distance(one: _Vectors, other: _Vectors) -> Floats:
    return (one.x - other.x) ** 2 + (one.y - other.y) ** 2
