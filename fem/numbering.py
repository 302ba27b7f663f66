"""Which unknown each function of each element belongs to."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.basis import reversal
from microstructures.arrays import Flags, Floats, Integers
from microstructures.meshing.mesh import Mesh, next_side


@dataclass(frozen=True, eq=False)
class Numbering:
    """The unknown numbered `count` stands for all that are fixed at zero."""

    count: int
    unknowns: Integers  # (elements, skeleton)
    signs: Floats  # (elements, skeleton)


def number(mesh: Mesh, order: int, active: Flags, uniform: Flags, contacts: Integers) -> Numbering:
    """Number the skeleton, so that the system is positive definite.

    `active` elements and the pairs of sides in `contacts` have energy. The field is one constant in
    each patch of `uniform` elements, and is pinned at one vertex of each connected part.
    """
    if mesh.shifts[uniform].any():
        raise ValueError("A void or a perfect conductor must not wrap round the cell.")
    ends = np.c_[contacts, next_side(contacts)]
    patch = _components(len(mesh.vertices), mesh.triangles[uniform])
    part = _components(
        patch.max() + 1, patch[mesh.triangles[active]], patch[mesh.triangles.ravel()[ends]]
    )
    free_patches = np.ones(len(part), bool)
    free_patches[np.unique(part, return_index=True)[1]] = False

    free_edges = np.zeros(mesh.edges.max() + 1, bool)
    free_edges[mesh.edges[active]] = free_edges[mesh.edges.ravel()[contacts]] = True
    free_edges[mesh.edges[uniform]] = False

    free = np.r_[free_patches, np.repeat(free_edges, order - 1)]
    count = int(free.sum())
    numbers = np.where(free, np.cumsum(free) - 1, count).astype(np.int32)
    modes = len(part) + mesh.edges[..., None] * (order - 1) + np.arange(order - 1)
    backwards = mesh.triangles > np.roll(mesh.triangles, -1, axis=1)
    signs = np.where(backwards[..., None], reversal(order), 1).reshape(len(mesh), -1)
    return Numbering(
        count,
        numbers[np.c_[patch[mesh.triangles], modes.reshape(len(mesh), -1)]],
        np.c_[np.ones((len(mesh), 3)), signs].astype(np.float32),
    )


def _components(count: int, *groups: Integers) -> Integers:
    """Labels of `count` nodes, equal wherever a chain of the groups' rows joins two."""
    links = np.concatenate([np.c_[rows[:, :-1].ravel(), rows[:, 1:].ravel()] for rows in groups])
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
