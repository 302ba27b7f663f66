"""The energies of a temperature and a stream function, and how far their fluxes disagree.

    temperature u        ∫ ∇u·χ∇u dA              + ∫ k [[u]]² ds
    stream function ψ    ∫ ∇ψ·(χ / det χ)∇ψ dA    + ∫ (∂ψ/∂s)² / k ds
    disagreement         ∫ |χ∇u − R∇ψ|² / χ dA    + ∫ (k [[u]] − ∂ψ/∂s)² / k ds

Each is a sum of squares, once a gradient at a quadrature point carries the square root of its
coefficient and of its dA or ds. "Weighted" means that below. Elements are in the coordinates that
make χ isotropic.

The energies are integrated afresh from the fields, in double precision. So nothing here relies on
the matrices of the equations, or on the linear solver.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.solver.basis import Rule, rule
from fem.solver.elements import Elements
from fem.solver.problems import Loading
from fem.solver.system import Field, Term
from fem.solver.threads import LARGE_ARRAY, in_parallel
from microstructures.arrays import Floats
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
    count, loads = len(elements.mesh), len(fields[0])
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
    terms = [problem.system.bulk[number][part] for problem in loading.problems]
    skeletons = np.array([_weighted_coefficients(*own) for own in zip(terms, fields, strict=True)])
    coefficients = group.complete(skeletons, part)  # (problems, loads, functions, elements)

    controls = elements.controls(members)
    gradient = _weighted_gradient(coefficients, controls, quadrature)
    energies.fine[members] = energies.coarse[members] = _squares(gradient.x) + _squares(gradient.y)
    if elements.mesh.bends[members].any():  # In straight elements both rules are exact.
        coarse = _weighted_gradient(coefficients, controls, rule(group.order))
        energies.coarse[members] = _squares(coarse.x) + _squares(coarse.y)

    # Weighted, ∇u is √χ ∇u and ∇ψ is ∇ψ / √χ. So these are χ∇u and R∇ψ, both over √χ.
    flux_of_temperature = _Vectors(x=gradient.x[0], y=gradient.y[0])
    flux_of_stream = _Vectors(x=-gradient.y[1], y=gradient.x[1])
    error = _squared_distance(flux_of_temperature, flux_of_stream).sum(axis=0)  # over the loads

    # Where a field is held uniform or drops out, only the other has energy, and none is an error.
    for term in terms:
        error[term.weights == 0] = 0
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

    coefficients = [
        _weighted_coefficients(problem.system.interface, field)
        for problem, field in zip(loading.problems, fields, strict=True)
    ]

    def fluxes_by(quadrature: Rule) -> Floats:
        """k [[u]] and ∂ψ/∂s, both times √(ds / k): (problems, loads, interfaces, points)."""
        problems = zip(loading.problems, coefficients, strict=True)
        return np.array([each.on_interface(quadrature).weighted(own) for each, own in problems])

    rules = rule(order, fine=True), rule(order)
    fine, coarse = in_parallel(fluxes_by, rules, pays=len(neighbours) > LARGE_ARRAY)
    share_out(energies.fine, _squares(fine))
    share_out(energies.coarse, _squares(coarse))
    flux_of_jump, flux_of_stream = fine
    share_out(energies.flux_error, ((flux_of_jump - flux_of_stream) ** 2).sum(axis=(0, 2)))


class _Vectors(NamedTuple):
    """The components (..., elements, points) of a vector field."""

    x: Floats
    y: Floats


def _weighted_gradient(coefficients: Floats, controls: Floats, quadrature: Rule) -> _Vectors:
    """∇f √dA, from the coefficients (..., functions, elements) of f.

    With J = ∂(x, y)/∂(ξ, η) and a point's weight w, dA = w det J and

        ∇f = J⁻ᵀ (∂f/∂ξ, ∂f/∂η),  where  J⁻ᵀ = [[y_η, −y_ξ], [−x_η, x_ξ]] / det J.
    """
    jacobian = bezier.jacobians(controls, quadrature.slopes)
    root_area_over_determinant = np.sqrt(quadrature.weights / bezier.determinants(jacobian))
    (x_ξ, x_η), (y_ξ, y_η) = jacobian * root_area_over_determinant
    basis_ξ, basis_η = quadrature.gradients  # (points, functions)
    f_ξ, f_η = coefficients.mT @ basis_ξ.T, coefficients.mT @ basis_η.T
    return _Vectors(x=y_η * f_ξ - y_ξ * f_η, y=x_ξ * f_η - x_η * f_ξ)


def _weighted_coefficients(term: Term, field: Field) -> Floats:
    """(loads, coefficients, pieces), times the square root of χ, 1/χ, k or 1/k."""
    return term.local.variations(field) * np.sqrt(term.weights)


def _squares(values: Floats) -> Floats:
    """Σ f_i f_j over the points: (problems, loads, pieces, points) to (pieces, problems, i, j)."""
    return np.einsum("fipn,fjpn->pfij", values, values)


def _squared_distance(one: _Vectors, other: _Vectors) -> Floats:
    return (one.x - other.x) ** 2 + (one.y - other.y) ** 2
