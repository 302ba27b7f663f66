"""Element matrices of ∫ ∇u·∇v in each region's isotropic coordinates, with bubbles condensed out.

The temperature and stream problems differ by one factor per element, so they share these.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import DTypeLike

from fem.solver.basis import Rule, rule
from fem.solver.threads import in_parallel
from microstructures import Mesh
from microstructures.arrays import Floats, Integers, applied, chunks
from microstructures.meshing import bezier


@dataclass(frozen=True, eq=False)
class Group:
    """The elements of one order."""

    order: int
    members: Integers  # (members,) elements of the mesh
    matrices: Floats  # (members, skeleton, skeleton)
    bubbles: Floats  # (members, bubbles, skeleton) the bubbles of least energy

    def complete(self, skeleton: Floats, part: slice = slice(None)) -> Floats:
        """Coefficients (fields, members, functions) of all functions, from the skeleton's."""
        return np.concatenate([skeleton, applied(self.bubbles[part], skeleton)], axis=-1)


@dataclass(frozen=True, eq=False)
class Elements:
    mesh: Mesh
    stretch: Floats  # (regions, 2, 2)
    orders: Integers  # (elements,)
    groups: list[Group]

    @property
    def highest_order(self) -> int:
        return self.groups[-1].order

    @property
    def precision(self) -> np.dtype:
        return self.groups[0].matrices.dtype

    def parts(self) -> list[tuple[int, slice]]:
        """Each group's number with a chunk of its members, for all groups and chunks."""
        return [(i, part) for i, g in enumerate(self.groups) for part in chunks(len(g.members))]

    def controls(self, elements: Integers) -> Floats:
        """The control points (elements, 2, n) of the maps to isotropic coordinates."""
        stretch, controls = self.stretch[self.mesh.regions[elements]], self.mesh.controls(elements)
        return controls if (stretch == np.eye(2)).all() else stretch @ controls

    def full_matrices(self, quadrature: Rule, elements: Integers) -> Floats:
        """∫ ∇̂u·(det J) J⁻¹ J⁻ᵀ ∇̂v, as (elements, functions, functions), from one matrix product."""
        jacobian = bezier.jacobians(self.controls(elements), quadrature.slopes)
        (x_ξ, x_η), (y_ξ, y_η) = jacobian
        weights = quadrature.weights / bezier.determinants(jacobian)
        metric_ξξ = weights * (x_η * x_η + y_η * y_η)
        metric_ξη = -weights * (x_ξ * x_η + y_ξ * y_η)
        metric_ηη = weights * (x_ξ * x_ξ + y_ξ * y_ξ)
        metric = np.hstack([metric_ξξ, metric_ξη, metric_ηη], dtype=self.precision)
        products, unpack = _gradient_products(quadrature, self.precision)
        return (metric @ products).take(unpack, axis=1)


def condense(
    mesh: Mesh, stretch: Floats, orders: Integers, precision: DTypeLike = np.float64
) -> Elements:
    groups = []
    for order in np.unique(orders).tolist():
        members, shared, inner = np.flatnonzero(orders == order), 3 * order, _bubble_count(order)
        matrices = np.empty((len(members), shared, shared), precision)
        bubbles = np.empty((len(members), inner, shared), precision)
        groups.append(Group(order, members, matrices, bubbles))
    elements = Elements(mesh, stretch, orders, groups)

    def fill(number: int, part: slice) -> None:
        group = groups[number]
        full, shared = (
            elements.full_matrices(rule(group.order), group.members[part]),
            3 * group.order,
        )
        coupling = full[:, shared:, :shared]
        group.bubbles[part] = bubbles = -np.linalg.inv(full[:, shared:, shared:]) @ coupling
        group.matrices[part] = full[:, :shared, :shared] + coupling.mT @ bubbles

    in_parallel(lambda part: fill(*part), elements.parts())
    return elements


def _bubble_count(order: int) -> int:
    return (order - 1) * (order - 2) // 2


@cache
def _gradient_products(quadrature: Rule, precision: np.dtype) -> tuple[Floats, Floats]:
    """The products of gradients for the upper triangle of a matrix, and where each entry is."""
    dx, dy = quadrature.gradients
    i, j = np.triu_indices(dx.shape[1])
    unpack = np.empty((dx.shape[1],) * 2, int)
    unpack[i, j] = unpack[j, i] = np.arange(len(i))
    mixed = dx[:, i] * dy[:, j] + dy[:, i] * dx[:, j]
    return np.concatenate(
        [dx[:, i] * dx[:, j], mixed, dy[:, i] * dy[:, j]], dtype=precision
    ), unpack
