"""From a straight triangulation to elements that are bent onto the arcs and sorted into regions."""

from dataclasses import dataclass, replace

import numpy as np

from microstructures.arrays import (
    Flags,
    Floats,
    Integers,
    chunks,
    components,
    cross,
    distinct,
    norm,
    turning,
)
from microstructures.errors import MeshError
from microstructures.geometry.arcs import NODES
from microstructures.geometry.clusters import clusters
from microstructures.geometry.neighbours import periodic_tree
from microstructures.geometry.regions import RegionMap
from microstructures.meshing import bezier
from microstructures.meshing.draft import Draft
from microstructures.meshing.mesh import Mesh, controls, edge_links, next_side
from microstructures.meshing.triangulation import Triangulation

_WIDEST_ANGLE = np.radians(140)
_MANY = 20_000  # curved elements
_SINGLE_ROUNDING = 2**-23.5  # of a point in single precision, over its largest coordinate
_FOLLOWING = [1, 2, 0]
_CHUNK = 500  # elements that are bent at a time, since their control points take much memory


@dataclass(frozen=True)
class Curved:
    """The triangles of the cell that have a side on an arc."""

    elements: Integers  # (curved,)
    corners: Floats  # (curved, 3, 2)
    arcs: Integers  # (curved, 3) the arc of each side, or -1
    backwards: Flags  # (curved, 3) whether the side runs against its arc, and so is on its right
    points: Floats  # (arcs, nodes, 2) of all the arcs of the map

    @classmethod
    def among(cls, draft: Draft, triangles: Integers) -> "Curved":
        """Those of some triangles whose sides are the chords of arcs."""
        arcs, directed = draft.map.arcs, _directed_arcs(draft, triangles)
        is_curved = np.maximum.reduce(list(directed.T)) >= 0
        elements, directed = triangles[is_curved], directed[is_curved]
        backwards = directed >= len(arcs)
        corners = draft.triangulation.corners(elements)
        return cls(elements, corners, directed - len(arcs) * backwards, backwards, arcs.points)

    def bends(self, which: Integers | slice) -> Floats:
        """(elements, 2, n), as in a Mesh."""
        arcs = self.arcs[which]
        row, edge = np.nonzero(arcs >= 0)
        points = self.points.take(arcs[row, edge], axis=0).mT.copy()
        points -= points[..., :1].copy()
        from_chord = (points - NODES * points[..., -1:])[..., 1:-1]
        backwards = self.backwards[which][row, edge, None, None]
        offsets = np.zeros((len(arcs), 2, 3, len(NODES) - 2))
        offsets[row, :, edge] = np.where(backwards, from_chord[..., ::-1], from_chord)
        return np.tensordot(offsets, bezier.blendings(), axes=([2, 3], [0, 2]))

    def sampled_jacobian_ratios(self, wanted: Flags) -> Floats:
        """That of each wanted element, and else 1."""
        ratios, rows = np.ones(len(wanted)), np.flatnonzero(wanted)
        for part in chunks(len(rows), _CHUNK):
            own = rows[part]
            ratios[own] = bezier.sampled_jacobian_ratio(
                controls(self.corners[own], self.bends(own))
            )
        return ratios

    def fitting_sides(self) -> Integers:
        """For each arc, how many of these elements lie on it, and face it with no flat angle."""
        row, edge = np.nonzero(self.arcs >= 0)
        corners = self.corners.reshape(-1, 2)
        start, stop, apex = (corners.take(3 * row + (edge + i) % 3, axis=0) for i in range(3))
        fits = turning(start - apex, stop - apex) <= _WIDEST_ANGLE
        return np.bincount(self.arcs[row, edge][fits], minlength=len(self.points))


def _directed_arcs(draft: Draft, which: Integers) -> Integers:
    """For each side (triangles, 3): its arc, that plus the number of arcs if backwards, or -1."""
    triangles, shifts = draft.triangulation.triangles[which], draft.triangulation.shifts[which]
    if not len(draft.map.arcs):
        return np.full(triangles.shape, -1)
    start, stop = draft.vertex_of_node[draft.map.ends].T
    steps = draft.map.shifts[:, 1] - draft.map.shifts[:, 0]
    keys = np.concatenate([start * len(draft) + stop, stop * len(draft) + start])
    steps = np.concatenate([steps, -steps])

    # Of two arcs between the same nodes only one is found, and so the other is split.
    in_order = np.argsort(keys)
    wanted = (triangles * len(draft) + triangles[:, _FOLLOWING]).ravel()
    found = in_order.take(np.searchsorted(keys[in_order], wanted), mode="clip")
    directed = np.where(keys[found] == wanted, found, -1)

    # A side between the same nodes may lead to another periodic copy.
    sides, shifts = np.flatnonzero(directed >= 0), shifts.reshape(-1, 2)
    side_steps = shifts.take(next_side(sides), axis=0) - shifts.take(sides, axis=0)
    wrong_x, wrong_y = (side_steps != steps.take(directed[sides], axis=0)).T
    directed[sides[wrong_x | wrong_y]] = -1
    return directed.reshape(-1, 3)


def finish(draft: Draft, in_cell: Flags, accuracy: float) -> tuple[Mesh, Integers]:
    """The mesh of a draft in which every arc is an edge, and the triangles that are curved in it.

    Those are its first elements.
    """
    region_map, triangulation = draft.map, draft.triangulation
    vertices, new_vertex, kept = _in_spatial_order(triangulation, in_cell)
    # Straight elements go last. Their bends are then zeros that are never written, in no memory.
    curved = Curved.among(draft, kept)
    kept = np.r_[curved.elements, kept[np.isin(kept, curved.elements, invert=True)]]
    count = len(curved.elements)

    # The bends are most of a mesh's memory. Where they are rounded, that adds to the misfit.
    is_rounded = (
        count > _MANY and accuracy >= _SINGLE_ROUNDING and 1e-15 < region_map.size.max() < 1e15
    )
    precision = np.float32 if is_rounded else np.float64
    bends = np.zeros((len(kept), 2, len(bezier.CONTROL_WEIGHTS)), precision)
    for part in chunks(count, _CHUNK):
        bends[:count][part] = curved.bends(part)

    # The area between an edge and its true curve, over that of the element.
    slivers = np.r_[region_map.errors * region_map.arcs.length, 0][curved.arcs].sum(axis=1)
    a, b, c = curved.corners.swapaxes(0, 1)
    if is_rounded:
        largest = np.maximum(bends[:count].max(axis=(1, 2)), -bends[:count].min(axis=(1, 2)))
        slivers += _SINGLE_ROUNDING * largest * (norm(b - a) + norm(c - b) + norm(a - c))
    misfit = np.zeros(len(kept))
    misfit[:count] = slivers / cross(b - a, c - a)

    mesh = Mesh(
        region_map.size,
        triangulation.points[vertices],
        new_vertex[triangulation.triangles[kept]],
        triangulation.shifts[kept] * region_map.periodic,
        np.zeros(len(kept), int),
        bends,
        misfit,
        periodic=region_map.periodic,
    )
    mesh = _with_whole_particles(replace(mesh, regions=_regions(mesh, curved, region_map)))
    return mesh, curved.elements


def _in_spatial_order(
    triangulation: Triangulation, in_cell: Flags
) -> tuple[Integers, Integers, Integers]:
    """The cell's vertices, each point's place among them, and the cell's triangles.

    Neighbours are close to each other in both lists, which makes solving faster.
    """
    kept = np.flatnonzero(in_cell)
    used = distinct(triangulation.triangles[kept])
    vertices = used[periodic_tree(triangulation.points[used], triangulation.period).indices]
    place = np.empty(len(triangulation.points), int)
    place[vertices] = np.arange(len(vertices))
    return vertices, place, kept[np.argsort(place[triangulation.triangles[kept, 0]], kind="stable")]


def _regions(mesh: Mesh, curved: Curved, region_map: RegionMap) -> Integers:
    """Each element's region, found by flooding from the arcs without crossing one."""
    element, edge = np.nonzero(curved.arcs >= 0)
    arc = curved.arcs[element, edge]
    on_arc = np.zeros(3 * len(mesh), bool)
    on_arc[3 * element + edge] = True
    patch = components(len(mesh), mesh.facing[~on_arc[mesh.facing[:, 0]]] // 3)

    seen = region_map.sides[arc, 1 * curved.backwards[element, edge]]
    region = np.full(patch.max() + 1, region_map.background)
    region[patch[element]] = seen
    if (wrong := region[patch[element]] != seen).any():
        name = region_map.curves.name(region_map.arcs.curve[arc[wrong][0]])
        raise MeshError(f"Boundaries cross unexpectedly at or near {name}. Move it a little.")
    return region[patch]


def _with_whole_particles(mesh: Mesh) -> Mesh:
    """Move elements and vertices by whole periods, to get each cluster of particles in one piece.

    A cluster that reaches round the cell cannot be, and stays as it is.
    """
    inside = mesh.regions > 0
    bodies = clusters(len(mesh.vertices), *edge_links(mesh.triangles[inside], mesh.shifts[inside]))
    lifts = bodies.lifts * ~np.isin(bodies.labels, bodies.wrapping)[:, None]
    shifts = mesh.shifts - lifts[mesh.triangles]
    shifts -= shifts[:, :1]
    return replace(mesh, vertices=mesh.vertices + lifts * mesh.size, shifts=shifts)
