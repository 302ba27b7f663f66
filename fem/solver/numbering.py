"""Which unknown each function of each element belongs to."""

from dataclasses import dataclass

import numpy as np

from fem.solver.basis import reversal
from fem.solver.system import Local
from fem.solver.weights import Network, Weights, finite, fixed_sides
from microstructures import Mesh
from microstructures.arrays import Flags, Floats, Integers, components
from microstructures.geometry import clusters
from microstructures.meshing import next_side, steps_across


@dataclass(frozen=True, eq=False)
class Numbering:
    """Vertex unknowns come first. The unknown numbered `count` stands for all that are zero.

    Arrays are by side, and side 3 t + e starts at corner e of element t. The field at a corner is
    its unknown, plus its offset times the mean gradient.
    """

    mesh: Mesh
    count: int
    vertex_count: int
    corners: Integers  # (sides,)
    offsets: Integers  # (2, sides) in periods
    parts: Integers  # (sides,) the connected part, whose level is arbitrary
    first_modes: Integers  # (sides,)
    mode_counts: Integers  # (sides,)
    backwards: Flags  # (sides,) whether the side runs against its edge
    # (loops, 2) The field is uniform along these directions, right across the cell.
    short_circuits: Floats

    def in_elements(self, elements: Integers, order: int) -> Local:
        """The skeletons of elements of one order."""
        sides = 3 * elements + np.arange(3)[:, None]
        return self._local(corners=sides, edges=sides, order=order)

    def on_sides(self, sides: Integers, order: int) -> Local:
        """The coefficients of `edge_basis` along sides."""
        return self._local(np.array([sides, next_side(sides)]), sides[None], order)

    def on_both_sides(self, pairs: Integers, order: int) -> Local:
        """The same for the first side of each pair and the second, alternating, along the first.

        The variations are the jumps from the second side to the first.
        """
        inner, outer = pairs.T
        ends = np.array([inner, next_side(outer), next_side(inner), outer])
        unknowns = np.concatenate([self.corners[ends], *self._modes(pairs.T, order).swapaxes(0, 1)])

        # The two elements may lie in different periodic copies of the cell.
        offsets = self.offsets.take(ends, axis=1)
        offsets[:, 1::2] += steps_across(self.mesh, pairs).T[:, None]
        jumps = np.kron(np.eye(order + 1), [1, -1])
        return Local(unknowns, np.ones(unknowns.shape, np.int8), offsets, self.mesh.size, jumps)

    def _local(self, corners: Integers, edges: Integers, order: int) -> Local:
        """Each piece has the starts of some sides (n, pieces), and the modes of some.

        The variations are the coefficients after the first, for a field that is 0 at that corner.
        """
        unknowns = np.concatenate([self.corners[corners], *self._modes(edges, order)])
        of_modes = np.where(self.backwards[edges][:, None], reversal(order)[:, None], np.int8(1))
        signs = np.concatenate([np.ones(corners.shape, np.int8), *of_modes])
        less_level = np.eye(len(unknowns))[1:]
        less_level[: len(corners) - 1, 0] = -1
        return Local(
            unknowns, signs, self.offsets.take(corners, axis=1), self.mesh.size, less_level
        )

    def _modes(self, sides: Integers, order: int) -> Integers:
        """The unknowns (n, modes, pieces) of sides (n, pieces)."""
        mode = np.arange(order - 1, dtype=np.int32)[:, None]
        exists = mode < self.mode_counts[sides][:, None]
        return np.where(exists, self.first_modes[sides][:, None] + mode, np.int32(self.count))


def number(mesh: Mesh, orders: Integers, weights: Weights) -> Numbering:
    """Number the skeleton, so that the constraints hold and the system is positive definite."""
    network = Network.of(mesh, weights)

    # 1. Nodes that infinite weights tie together form a patch, which has one unknown.
    tied = np.isinf(network.strengths)
    patches = clusters(network.count, network.links[tied], network.steps[tied])
    offsets = (mesh.shifts - patches.lifts[network.nodes]).astype(np.int16)

    # 2. Adding a constant changes no energy. So one patch of each connected part is pinned.
    parts = components(patches.count, patches.labels[network.links[network.strengths > 0]])
    is_free = np.ones(patches.count, bool)
    is_free[np.unique(parts, return_index=True)[1]] = False
    vertex_count = int(is_free.sum())

    # 3. The modes of the edges follow.
    edge_of_side, modes_by_edge = _edge_modes(mesh, orders, weights)
    first_by_edge = vertex_count + np.cumsum(modes_by_edge) - modes_by_edge
    count = vertex_count + int(modes_by_edge.sum())

    unknown_by_patch = np.where(is_free, np.cumsum(is_free) - 1, count)
    backwards = np.zeros(3 * len(mesh), bool)
    backwards[mesh.facing[:, 1]] = True
    return Numbering(
        mesh,
        count,
        vertex_count,
        corners=unknown_by_patch[patches.labels[network.nodes.ravel()]].astype(np.int32),
        offsets=offsets.reshape(-1, 2).T.copy(),
        parts=parts[patches.labels[network.nodes.ravel()]].astype(np.int32),
        first_modes=first_by_edge[edge_of_side].astype(np.int32),
        mode_counts=modes_by_edge[edge_of_side].astype(np.int8),
        backwards=backwards,
        short_circuits=patches.loops * mesh.size,
    )


def _edge_modes(mesh: Mesh, orders: Integers, weights: Weights) -> tuple[Integers, Integers]:
    """The edge of each side, and how many modes each edge has.

    The two sides of a cut are edges of their own, with consecutive numbers.
    """
    inner, outer = mesh.facing.T
    edge = 2 * mesh.edges.ravel()
    edge[outer] += np.isfinite(weights.across)

    # An edge has the lower order of its two elements.
    order = np.repeat(orders, 3)
    order[inner] = order[outer] = np.minimum(order[inner], order[outer])

    bulk = np.repeat(weights.bulk, 3)
    modes = np.zeros(edge.max() + 1, int)
    on_interface = mesh.facing[(finite(weights.across) > 0) | (weights.along > 0)].ravel()
    with_energy = np.r_[np.flatnonzero(bulk > 0), on_interface]
    modes[edge[with_energy]] = order[with_energy] - 1

    uniform = np.flatnonzero(np.isinf(bulk)), inner[np.isinf(weights.along)]
    modes[edge[np.concatenate([*uniform, *fixed_sides(mesh, weights)])]] = 0
    return edge, modes
