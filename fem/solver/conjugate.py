"""A first stream function from the solved temperature, which saves most of its iteration.

The two fields have the same flux, R∇ψ = χ∇u. So an element's force on a mode φ of its edge, which
is a moment of the heat that crosses the edge, tells how ψ varies along it:

    force = ∫ φ χ∇u·n ds = −∫ φ ∂ψ/∂s ds
"""

from functools import cache

import numpy as np

from fem.solver.basis import rule
from fem.solver.problems import Loading
from fem.solver.system import Field
from microstructures.arrays import Floats, chunks

_CHUNK = 4000  # elements


def conjugate(loading: Loading, temperature: Field) -> Field:
    """About the stream function for unit mean fluxes, but with zeros at the vertices.

    The two sides of an edge count by their weights in ψ's energy, so the poorer conductor decides.
    """
    loads, stream = len(temperature), loading.stream.system
    sums, total_weights = np.zeros((loads, stream.count + 1)), np.zeros(stream.count + 1)
    energy = loading.temperature.system.interface.energies(temperature).sum(axis=2)
    for of_u, of_psi in zip(loading.temperature.system.bulk, stream.bulk, strict=True):
        for part in chunks(len(of_u.weights), _CHUNK):
            u, psi = of_u[part], of_psi[part]
            variations = u.local.variations(temperature)
            forces = u.forces(variations)
            energy += np.einsum("icp,jcp->ij", variations, forces)

            exists = psi.local.unknowns < stream.count  # An edge may lack the highest modes.
            psi.local.add_to(sums, psi.weights * _coefficients(forces * exists))
            psi.local.add_to(total_weights, psi.weights * psi.local.signs)
    values = sums / np.where(total_weights > 0, total_weights, np.inf)
    values[:, -1] = 0
    conductivity = energy / loading.stream.numbering.mesh.size.prod()
    return Field(np.linalg.inv(conductivity) @ values, loading.mean_gradients[1])


def _coefficients(forces: Floats) -> Floats:
    """Those of ψ (loads, skeleton, elements), from the forces on the same functions."""
    return _from_forces(forces.shape[1] // 3) @ forces


@cache
def _from_forces(order: int) -> Floats:
    """The force on each mode of an edge fixes ψ's mode of the degree below. The highest stays 0."""
    quadrature = rule(order)
    modes, slopes = quadrature.edge_values[:, 2:], quadrature.edge_slopes[:, 2:]
    moments = (quadrature.edge_weights * modes[:, 1:].T) @ slopes[:, :-1]
    on_edge = np.zeros((order - 1, order - 1))
    on_edge[:-1, 1:] = -np.linalg.inv(moments)
    return np.pad(np.kron(np.eye(3), on_edge), (3, 0))
