"""Local refinement: by bisection of longest edges (Rivara 1984), or in layers towards a vertex.

A child is a part of its parent's curved map. So the geometry stays the same, and no child can fold.
"""

from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, norm
from microstructures.meshing import bezier
from microstructures.meshing.mesh import Mesh, next_side

LAYER_RATIO = 0.2  # the size of an element at a graded vertex, over that of its parent
_UNCUT = -1


def side_lengths(mesh: Mesh) -> Floats:
    """The lengths (elements, 3) of the chords."""
    return norm(np.roll(mesh.corners, -1, axis=1) - mesh.corners)


@dataclass(frozen=True)
class _Triangles:
    """Triangles whose sides may still have to be cut. A vertex is a row (number, shift x, y)."""

    corners: Integers  # (triangles, 3, 3)
    middles: Integers  # (triangles, 3, 3) the new vertex on each side, whose number may be _UNCUT
    places: Floats  # (triangles, 3) where that is, from 0 to 1 along the side
    bends: Floats
    parents: Integers

    def __getitem__(self, which: Flags) -> "_Triangles":
        return _Triangles(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, groups: list["_Triangles"]) -> "_Triangles":
        return cls(*(np.concatenate([getattr(g, f.name) for g in groups]) for f in fields(cls)))

    def half(self, edge: int, moved: int) -> "_Triangles":
        """A child is its parent with one end of the edge moved to the new vertex on it."""
        corners, middles = self.corners.copy(), self.middles.copy()
        corners[:, moved] = middles[:, edge]
        middles[:, [moved, moved - 1], 0] = _UNCUT  # the two sides at that corner are new
        bends = np.zeros(self.bends.shape)
        is_curved = self.bends.any(axis=(1, 2))
        for place in np.unique(self.places[is_curved, edge]).tolist():
            own = is_curved & (self.places[:, edge] == place)
            bends[own] = np.tensordot(self.bends[own], _child_bends(edge, moved, place), 1)
        return _Triangles(corners, middles, self.places, bends, self.parents)


def bisect(mesh: Mesh, sides: Flags) -> tuple[Mesh, Integers]:
    """Cut the flagged sides (elements, 3) in two, and as many more as keep the mesh well shaped.

    Also returns each element's parent. Vertices keep their numbers. Do this before interface
    elements are inserted.
    """
    is_cut = _with_longest_edges(mesh, sides, side_lengths(mesh))[mesh.edges]
    return _cut(mesh, is_cut, np.full(is_cut.shape, 0.5))


def cut_towards(mesh: Mesh, vertices: Flags) -> tuple[Mesh, Integers]:
    """Cut a layer off the elements at these vertices, and leave small ones of the same shape there.

    Also returns each element's parent. Vertices keep their numbers.
    """
    at_start = vertices[mesh.triangles]
    at_stop = np.roll(at_start, -1, axis=1)
    places = np.where(at_start, np.where(at_stop, 0.5, LAYER_RATIO), 1 - LAYER_RATIO)
    return _cut(mesh, at_start | at_stop, places)


def _cut(mesh: Mesh, is_cut: Flags, places: Floats) -> tuple[Mesh, Integers]:
    """Cut sides (elements, 3) at places from 0 to 1, the longest of each element first."""
    new_vertices, middles = _middles(mesh, is_cut.ravel(), places.ravel())
    lengths, corners = side_lengths(mesh), np.dstack([mesh.triangles, mesh.shifts])
    finished, waiting = [], _Triangles(corners, middles, places, mesh.bends, np.arange(len(mesh)))
    while len(waiting.parents):
        to_cut = waiting.middles[..., 0] != _UNCUT
        is_done = ~to_cut.any(axis=1)
        longest = (lengths[waiting.parents] * to_cut).argmax(axis=1)
        finished.append(waiting[is_done])
        by_edge = [waiting[~is_done & (longest == edge)] for edge in range(3)]
        waiting = _Triangles.joined(
            [by_edge[edge].half(edge, end % 3) for edge in range(3) for end in (edge, edge + 1)]
        )

    children = _Triangles.joined(finished)
    refined = replace(
        mesh,
        vertices=np.r_[mesh.vertices, new_vertices],
        triangles=children.corners[..., 0],
        shifts=children.corners[..., 1:],
        regions=mesh.regions[children.parents],
        bends=children.bends,
        misfit=mesh.misfit[children.parents],
    )
    return refined, children.parents


def _with_longest_edges(mesh: Mesh, sides: Flags, lengths: Floats) -> Flags:
    """The edges to cut: those asked for, and the longest of every element that has any cut."""
    longest = mesh.edges[np.arange(len(mesh)), lengths.argmax(axis=1)]
    cut = np.zeros(mesh.edges.max() + 1, bool)
    cut[mesh.edges[sides]] = True
    while (also := cut[mesh.edges].any(axis=1) & ~cut[longest]).any():
        cut[longest[also]] = True
    return cut


def _middles(mesh: Mesh, is_cut: Flags, places: Floats) -> tuple[Floats, Integers]:
    """The new vertices, and for each side (elements, 3) the row that refers to its own."""
    inner, outer = mesh.facing[is_cut[mesh.facing[:, 0]]].T
    # A new vertex lies where the inner of its two elements sees it, which keeps particles whole.
    owners = np.r_[inner, mesh.border[is_cut[mesh.border]]]
    points = mesh.side_points(owners, places[owners, None])[:, 0]

    shifts = mesh.shifts.reshape(-1, 2)
    middles = np.tile([_UNCUT, 0, 0], (3 * len(mesh), 1))
    middles[owners, 0] = len(mesh.vertices) + np.arange(len(owners))
    middles[outer, 0] = middles[inner, 0]
    middles[outer, 1:] = shifts[next_side(outer)] - shifts[inner]
    return points, middles.reshape(-1, 3, 3)


@cache
def _child_bends(edge: int, moved: int, place: float) -> Floats:
    """The matrix from a parent's bends to a child's."""
    corners = bezier.CORNERS.copy()
    corners[moved] = bezier.along_edge(edge, np.array([place]))[0]
    on_lattice = bezier.bernstein(bezier.CONTROL_WEIGHTS @ corners)
    return bezier.control_points(on_lattice - bezier.CONTROL_WEIGHTS @ bezier.bernstein(corners)).T
