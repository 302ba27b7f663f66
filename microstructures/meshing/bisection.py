"""Local refinement by bisection of longest edges (Rivara 1984).

A child is a part of its parent's curved map. So the geometry stays the same, and no child can fold.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, norm
from microstructures.meshing import bezier
from microstructures.meshing.mesh import Mesh, next_side


def side_lengths(mesh: Mesh) -> Floats:
    """The lengths (elements, 3) of the chords."""
    return norm(np.roll(mesh.corners, -1, axis=1) - mesh.corners)


def bisect(mesh: Mesh, sides: Flags) -> Mesh:
    """Cut the flagged sides (elements, 3) in two, and as many more as keep the mesh well shaped.

    Vertices keep their numbers. Do this before interface elements are inserted.
    """
    lengths = side_lengths(mesh)
    longest = mesh.edges[np.arange(len(mesh)), lengths.argmax(axis=1)]
    cut = np.zeros(len(mesh.facing), bool)
    cut[mesh.edges[sides]] = True
    while (also := cut[mesh.edges].any(axis=1) & ~cut[longest]).any():
        cut[longest[also]] = True

    # A new vertex lies where the inner of its two elements sees it, which keeps particles whole.
    inner, outer = mesh.facing[cut].T
    halfway = mesh.points((bezier.CORNERS + np.roll(bezier.CORNERS, -1, axis=0)) / 2).reshape(-1, 2)
    shifts = mesh.shifts.reshape(-1, 2)
    middles: Integers = np.full((3 * len(mesh), 3), -1)  # the vertex and its shift
    middles[inner, 1:] = 0
    middles[outer, 1:] = shifts[next_side(outer)] - shifts[inner]
    middles[inner, 0] = middles[outer, 0] = len(mesh.vertices) + np.arange(len(inner))
    middles = middles.reshape(-1, 3, 3)

    corners = np.dstack([mesh.triangles, mesh.shifts])
    bends, parent = mesh.bends, np.arange(len(mesh))
    while (pending := middles[..., 0] >= 0).any():
        first = np.where(pending.any(axis=1), (lengths[parent] * pending).argmax(axis=1), -1)
        groups = [(corners[first < 0], middles[first < 0], bends[first < 0], parent[first < 0])]
        for edge in range(3):
            own = first == edge
            for moved in (edge, (edge + 1) % 3):
                # A child is its parent with one end of the edge moved to the middle.
                child, its_middles = corners[own], middles[own]
                child[:, moved] = its_middles[:, edge]
                its_middles[:, [moved, moved - 1], 0] = -1
                groups.append(
                    (child, its_middles, bends[own] @ _child_bends(edge, moved), parent[own])
                )
        corners, middles, bends, parent = map(np.concatenate, zip(*groups, strict=True))
    return replace(
        mesh,
        vertices=np.r_[mesh.vertices, halfway[inner]],
        triangles=corners[..., 0],
        shifts=corners[..., 1:],
        regions=mesh.regions[parent],
        bends=bends,
        misfit=mesh.misfit[parent],
    )


@cache
def _child_bends(edge: int, moved: int) -> Floats:
    """The matrix from a parent's bends to a child's."""
    corners = bezier.CORNERS.copy()
    corners[moved] = bezier.along_edge(edge, np.array([0.5]))[0]
    on_lattice = bezier.bernstein(bezier.CONTROL_WEIGHTS @ corners)
    return bezier.control_points(on_lattice - bezier.CONTROL_WEIGHTS @ bezier.bernstein(corners)).T
