"""A start for one of the two problems from the solved other, which saves most of its iteration.

The two fields have the same flux, χ∇u = R∇ψ. So the force of an element on a mode φ of its edge
tells how the other field varies along that edge:

    ∫ φ χ∇u·n ds = −∫ φ ∂ψ/∂s ds        ∫ φ (χ / det χ)∇ψ·n ds = ∫ φ ∂u/∂s ds
"""

from functools import cache

import numpy as np
from scipy.linalg import block_diag

from fem.solver.basis import rule
from fem.solver.problems import Loading
from fem.solver.system import Field
from microstructures.arrays import Floats, chunks

_CHUNK = 4000  # elements


def conjugate(loading: Loading, index: int, field: Field) -> Field:
    """About the other problem's field, from that of problem `index`. Its vertices are left at 0.

    The two sides of an edge count by their weights in the other problem. Those are large where the
    weights of the solved one are small, and so its forces lose no digits.
    """
    solved, other = loading.problems[index], loading.problems[1 - index]
    start, total_weights = loading.zeros(1 - index), np.zeros(other.system.count + 1)
    energy = solved.system.interface.energies(field).sum(axis=2)
    for known_term, wanted_term in zip(solved.system.bulk, other.system.bulk, strict=True):
        order = (
            len(wanted_term.local.unknowns) // 3
        )  # as each side has a vertex and order − 1 modes
        for part in chunks(len(known_term.weights), _CHUNK):
            known, wanted = known_term[part], wanted_term[part]
            variations = known.local.variations(field)
            forces = known.forces(variations)
            energy += np.einsum("ivp,jvp->ij", variations, forces)

            forces *= wanted.local.unknowns[1:] < other.system.count  # An edge may lack some modes.
            wanted.local.add_to(start.values, wanted.weights * (_from_forces(order) @ forces))
            wanted.local.add_to(total_weights, wanted.weights * wanted.local.signs)  # signs² = 1
    # Unknowns that no element weighs stay 0, and so does the one that stands for zero.
    total_weights[total_weights == 0] = total_weights[-1] = np.inf

    # A unit gradient gives the mean flux K, and a unit flux gives the mean gradient K⁻¹.
    mixture = np.linalg.inv(energy / solved.numbering.mesh.size.prod())
    sign = -1 if solved.jumps else 1
    for part in chunks(len(total_weights), _CHUNK):
        start.values[:, part] = sign * mixture @ start.values[:, part] / total_weights[part]
    return start


@cache
def _from_forces(order: int) -> Floats:
    """From ∫ φ ∂f/∂s ds for the functions φ of the variations, to the coefficients of f.

    Each mode of an edge gives the one of the degree below, and the highest stays 0.
    """
    quadrature = rule(order)
    modes, slopes = quadrature.edge_values[:, 2:], quadrature.edge_slopes[:, 2:]
    moments = (quadrature.edge_weights * modes[:, 1:].T) @ slopes[:, :-1]
    on_edge = np.zeros((order - 1, order - 1))
    on_edge[:-1, 1:] = np.linalg.inv(moments)
    return block_diag(np.zeros((3, 2)), on_edge, on_edge, on_edge)  # the vertices come first
