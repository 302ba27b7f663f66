"""Element matrices of ∫ ∇u·∇v in each region's isotropic coordinates, with bubbles condensed out.

The temperature and stream problems differ by one factor per element, so they share these.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fem.basis import Rule, rule
from fem.threads import chunks, in_parallel
from microstructures.arrays import Floats
from microstructures.meshing import bezier
from microstructures.meshing.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Elements:
    mesh: Mesh
    stretch: Floats  # (regions, 2, 2)
    order: int
    matrices: Floats  # (elements, skeleton, skeleton)
    bubbles: Floats  # (elements, bubbles, skeleton) the bubbles of least energy

    def complete(self, skeleton: Floats, part: slice = slice(None)) -> Floats:
        """Coefficients (elements, functions, fields) of all functions, from the skeleton's."""
        return np.concatenate([skeleton, self.bubbles[part] @ skeleton], axis=1)

    def jacobians(self, slopes: Floats, part: slice) -> Floats:
        """The Jacobians of the maps to isotropic coordinates, as in `bezier.jacobians`."""
        stretch = self.stretch[self.mesh.regions[part]]
        return bezier.jacobians(stretch @ self.mesh.controls(part), slopes)

    def full_matrices(self, quadrature: Rule, part: slice) -> Floats:
        """(elements, functions, functions), all from one matrix product."""
        jacobian = self.jacobians(quadrature.slopes, part)
        (a, b), (c, d) = jacobian
        scale = quadrature.weights / bezier.determinants(jacobian)
        metric = np.hstack(
            [(b * b + d * d) * scale, -(a * b + c * d) * scale, (a * a + c * c) * scale]
        )
        products, unpack = _gradient_products(quadrature)
        return (metric @ products).take(unpack, axis=1)


def condense(mesh: Mesh, stretch: Floats, order: int) -> Elements:
    shared, inner = 3 * order, (order - 1) * (order - 2) // 2
    matrices, bubbles = np.empty((len(mesh), shared, shared)), np.empty((len(mesh), inner, shared))
    elements = Elements(mesh, stretch, order, matrices, bubbles)

    def fill(part: slice) -> None:
        full = elements.full_matrices(rule(order), part)
        coupling = full[:, shared:, :shared]
        bubbles[part] = -np.linalg.inv(full[:, shared:, shared:]) @ coupling
        matrices[part] = full[:, :shared, :shared] + coupling.transpose(0, 2, 1) @ bubbles[part]

    in_parallel(fill, chunks(len(mesh)))
    return elements


@cache
def _gradient_products(quadrature: Rule) -> tuple[Floats, Floats]:
    """The products of gradients for the upper triangle of a matrix, and where each entry is."""
    dx, dy = quadrature.gradients
    i, j = np.triu_indices(dx.shape[1])
    unpack = np.empty((dx.shape[1],) * 2, int)
    unpack[i, j] = unpack[j, i] = np.arange(len(i))
    mixed = dx[:, i] * dy[:, j] + dy[:, i] * dx[:, j]
    return np.concatenate([dx[:, i] * dx[:, j], mixed, dy[:, i] * dy[:, j]]), unpack
