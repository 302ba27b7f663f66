"""Element matrices of ∫ ∇u·∇v in each region's isotropic coordinates, with bubbles condensed out.

The temperature and stream problems differ by one factor per element, so they share these.
A constant has no energy, so fields are taken as 0 at the first corner, whose function is left out.
The other coefficients of the skeleton are the variations.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import DTypeLike

from fem.solver.basis import Rule, rule
from fem.solver.system import times
from fem.solver.threads import in_parallel
from microstructures import Mesh
from microstructures.arrays import Floats, Integers, chunks
from microstructures.meshing import bezier

# Elements at a time. With fewer, the threads mostly wait for each other. Above this order there are
# fewer all the same, so that the work arrays of a thread stay at about 20 MB.
_CHUNK, _UP_TO_ORDER = 512, 7


@dataclass(frozen=True, eq=False)
class Group:
    """The elements of one order."""

    order: int
    members: Integers  # (members,) elements of the mesh
    matrices: Floats  # (variations, variations, members)
    bubbles: Floats  # (bubbles, variations, members) the bubbles of least energy

    def chunks(self) -> list[slice]:
        return chunks(len(self.members), int(_CHUNK * min(1, _UP_TO_ORDER / self.order) ** 4))

    def complete(self, variations: Floats, part: slice = slice(None)) -> Floats:
        """The coefficients (fields, functions, members) of the variations and the bubbles."""
        bubbles = times(self.bubbles[..., part].astype(float), variations)
        return np.concatenate([variations, bubbles], axis=-2)

    def condensed(self, full: Floats, part: slice) -> Floats:
        """Other matrices of all functions, for the fields that `complete` gives."""
        shared, bubbles = len(self.matrices), self.bubbles[..., part]
        forces = full[:, :shared] + _products(full[shared:], bubbles)
        return forces[:shared] + _products(bubbles, forces[shared:])


@dataclass(frozen=True, eq=False)
class Elements:
    mesh: Mesh
    stretch: Floats  # (regions, 2, 2)
    orders: Integers  # (elements,)
    groups: list[Group]
    areas: Floats  # (elements,)

    @property
    def highest_order(self) -> int:
        return self.groups[-1].order

    @property
    def precision(self) -> np.dtype:
        return self.groups[0].matrices.dtype

    def parts(self) -> list[tuple[int, slice]]:
        """Each group's number with a chunk of its members, for all groups and chunks."""
        return [(i, part) for i, group in enumerate(self.groups) for part in group.chunks()]

    def controls(self, elements: Integers) -> Floats:
        """The control points (elements, 2, n) of the maps to isotropic coordinates."""
        controls = self.mesh.controls(elements)
        if self._is_isotropic:
            return controls
        return self.stretch[self.mesh.regions[elements]] @ controls

    @cached_property
    def _is_isotropic(self) -> bool:
        return bool((self.stretch == np.eye(2)).all())

    def integrals(self, quadrature: Rule, elements: Integers) -> tuple[Floats, Floats]:
        """The areas, and ∫ ∇̂u·(det J) J⁻¹ J⁻ᵀ ∇̂v as (functions, functions, elements)."""
        jacobian = bezier.jacobians(self.controls(elements), quadrature.slopes)
        (x_ξ, x_η), (y_ξ, y_η) = jacobian
        determinants = bezier.determinants(jacobian)
        weights = quadrature.weights / determinants
        metric_ξξ = weights * (x_η * x_η + y_η * y_η)
        metric_ξη = -weights * (x_ξ * x_η + y_ξ * y_η)
        metric_ηη = weights * (x_ξ * x_ξ + y_ξ * y_ξ)
        metric = np.hstack([metric_ξξ, metric_ξη, metric_ηη], dtype=self.precision)
        products, unpack = _gradient_products(quadrature, self.precision)
        return determinants @ quadrature.weights, (products.T @ metric.T).take(unpack, axis=0)


def condense(
    mesh: Mesh, stretch: Floats, orders: Integers, precision: DTypeLike = np.float64
) -> Elements:
    groups = []
    for order in np.unique(orders).tolist():
        members = np.flatnonzero(orders == order)
        shared, inner = 3 * order - 1, (order - 1) * (order - 2) // 2
        matrices = np.empty((shared, shared, len(members)), precision)
        bubbles = np.empty((inner, shared, len(members)), precision)
        groups.append(Group(order, members, matrices, bubbles))
    elements = Elements(mesh, stretch, orders, groups, areas=np.empty(len(mesh)))

    def fill(number: int, part: slice) -> None:
        group = groups[number]
        members = group.members[part]
        elements.areas[members], full = elements.integrals(rule(group.order), members)
        shared, inner = slice(len(group.matrices)), slice(len(group.matrices), None)
        group.bubbles[..., part] = bubbles = _solved(full[inner, inner], -full[inner, shared])
        group.matrices[..., part] = full[shared, shared] + _products(full[inner, shared], bubbles)

    in_parallel(lambda part: fill(*part), elements.parts())
    return elements


def _solved(matrices: Floats, right: Floats) -> Floats:
    """A⁻¹ B for positive definite A (n, n, elements), by Gauss's elimination in all at once.

    LAPACK takes one small matrix at a time, which is slower.
    """
    size, rows = len(matrices), np.concatenate([matrices, right], axis=1)
    pivots = rows.diagonal().T
    for k in range(1, size):
        rows[k, k:] -= times(rows[:k, k:].swapaxes(0, 1), rows[:k, k] / pivots[:k])
    solution = rows[:, size:]
    for k in reversed(range(size)):
        solution[k] -= times(solution[k + 1 :].swapaxes(0, 1), rows[k, k + 1 : size])
        solution[k] /= pivots[k]
    return solution


def _products(a: Floats, b: Floats) -> Floats:
    """Aᵀ B for each element."""
    return np.einsum("kie,kje->ije", a, b)


@cache
def _gradient_products(quadrature: Rule, precision: np.dtype) -> tuple[Floats, Floats]:
    """The products of gradients for the upper triangle of a matrix, and where each entry is."""
    dx, dy = quadrature.gradients
    i, j = np.triu_indices(dx.shape[1])
    unpack = np.empty((dx.shape[1],) * 2, int)
    unpack[i, j] = unpack[j, i] = np.arange(len(i))
    mixed = dx[:, i] * dy[:, j] + dy[:, i] * dx[:, j]
    products = [dx[:, i] * dx[:, j], mixed, dy[:, i] * dy[:, j]]
    return np.concatenate(products, dtype=precision), unpack
