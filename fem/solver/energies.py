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

import numpy as np

from fem.solver.basis import Rule, rule
from fem.solver.dissipation import Parts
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
    by_part: Floats  # (parts, 2, loads, loads) the sums of `fine` for each material and interface


def integrate(
    elements: Elements, parts: Parts, loading: Loading, fields: tuple[Field, Field]
) -> Energies:
    """The fields must be for loads at which the two mean fluxes are about the same."""
    count, loads = len(elements.mesh), len(fields[0])
    fine, coarse = np.empty((2, count, 2, loads, loads))
    by_part = np.zeros((parts.number, 2, loads, loads))
    energies = Energies(fine, coarse, np.empty(count), np.empty((count, 3)), by_part)
    in_parallel(
        lambda part: _in_elements(energies, elements, loading, fields, *part), elements.parts()
    )
    np.add.at(by_part, parts.of_element, fine)
    _add_interfaces(energies, elements.highest_order, parts, loading, fields)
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
    members = group.members[part]
    are_curved = bool(elements.mesh.bends[members].any())  # If not, the coarse rule is exact.
    quadrature = rule(group.order, fine=are_curved)
    terms = [problem.system.bulk[number][part] for problem in loading.problems]
    variations = np.array([_weighted_variations(*own) for own in zip(terms, fields, strict=True)])
    coefficients = group.complete(variations, part)  # (problems, loads, functions, elements)

    controls = elements.controls(members)
    turned = _turned_gradients(coefficients, controls, quadrature)
    energies.fine[members] = energies.coarse[members] = _squares(turned)
    if are_curved:
        coarse = _turned_gradients(coefficients, controls, rule(group.order))
        energies.coarse[members] = _squares(coarse)

    # Weighted, ∇u is √χ ∇u and ∇ψ is ∇ψ / √χ. So these are χ∇u and R∇ψ, both over √χ.
    turned_temperature, flux_of_stream = turned
    flux_of_temperature = np.array([turned_temperature[1], -turned_temperature[0]])
    error = _squared_distance(flux_of_temperature, flux_of_stream)

    # Where a field is held uniform or drops out, only the other has energy, and none is an error.
    for term in terms:
        error[term.weights == 0] = 0
    is_near_corner = bezier.barycentric(quadrature.points) > _NEAR_CORNER  # (points, 3)
    energies.flux_error[members] = error.sum(axis=1)
    energies.near_corners[members] = error @ is_near_corner


def _add_interfaces(
    energies: Energies, order: int, parts: Parts, loading: Loading, fields: tuple[Field, Field]
) -> None:
    """Give half of each imperfect interface to the element on either side."""
    if not len(loading.temperature.interfaces):
        return
    neighbours = loading.temperature.sides // 3  # (interfaces, 2) elements

    def share_out(totals: Floats, by_interface: Floats) -> None:
        np.add.at(totals, neighbours, by_interface[:, None] / 2)

    variations = [
        _weighted_variations(problem.system.interface, field)
        for problem, field in zip(loading.problems, fields, strict=True)
    ]

    def fluxes_by(quadrature: Rule) -> Floats:
        """k [[u]] and ∂ψ/∂s, both times √(ds / k): (problems, 1, loads, interfaces, points)."""
        problems = zip(loading.problems, variations, strict=True)
        return np.array([[each.on_interface(quadrature).weighted(own)] for each, own in problems])

    rules = rule(order, fine=True), rule(order)
    fine, coarse = in_parallel(fluxes_by, rules, pays=len(neighbours) > LARGE_ARRAY)
    by_interface = _squares(fine)
    np.add.at(energies.by_part, parts.of_pair[loading.temperature.interfaces], by_interface)
    share_out(energies.fine, by_interface)
    share_out(energies.coarse, _squares(coarse))
    flux_of_jump, flux_of_stream = fine
    share_out(energies.flux_error, _squared_distance(flux_of_jump, flux_of_stream).sum(axis=1))


def _turned_gradients(coefficients: Floats, controls: Floats, quadrature: Rule) -> Floats:
    """R∇f √dA, from the coefficients of f: (problems, components, loads, elements, points).

    With J = ∂(x, y)/∂(ξ, η) and a point's weight w, dA = w det J and

        R∇f = J R∇̂f / det J,  where  ∇̂ = (∂/∂ξ, ∂/∂η).
    """
    jacobian = bezier.jacobians(controls, quadrature.slopes)
    jacobian *= np.sqrt(quadrature.weights / bezier.determinants(jacobian))
    basis_ξ, basis_η = quadrature.gradients.mT  # (functions, points)
    turned = coefficients.mT[:, None] @ np.array([-basis_η, basis_ξ])[:, None]  # R∇̂f
    return np.einsum("abep,fbiep->faiep", jacobian, turned)


def _weighted_variations(term: Term, field: Field) -> Floats:
    """(loads, variations, pieces), times the square root of χ, 1/χ, k or 1/k."""
    return term.local.variations(field) * np.sqrt(term.weights)


def _squares(fluxes: Floats) -> Floats:
    """Σ q_i·q_j over the points, for each two loads i and j: (pieces, problems, i, j)."""
    return np.einsum("faiep,fajep->efij", fluxes, fluxes)


def _squared_distance(one: Floats, other: Floats) -> Floats:
    """Summed over the components and the loads: (pieces, points)."""
    difference = one - other
    return np.einsum("aiep,aiep->ep", difference, difference)
