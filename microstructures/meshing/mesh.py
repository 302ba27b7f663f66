"""A mesh of curved triangles, on a torus or in a rectangle."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from microstructures.arrays import Floats, Integers
from microstructures.errors import MeshError
from microstructures.geometry.arcs import NODES, interpolation
from microstructures.meshing import bezier

_TO_NEXT, _TO_PREVIOUS = np.array([1, 1, -2]), np.array([2, -1, -1])


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Curved triangles that fill a cell. `mesh_cell` makes one, and every Solution has one.

    Each vertex is stored once, and a triangle's corner lies at `vertices[i] + shift * size`. So a
    periodic mesh is periodic by construction, and has no border that could cut a sliver off a
    particle. The elements of a particle have no shifts, unless it is part of a chain that reaches
    round the cell. Side 3 t + e is edge e of triangle t, and runs anticlockwise.

    Attributes
    ----------
    size, vertices
        The cell's sides (2,) and the points (vertices, 2), in the cell's unit of length.
    triangles, shifts
        The vertices (elements, 3) of each element, and their shifts (elements, 3, 2) in periods.
    regions
        The region (elements,) of each element. Region 0 is the matrix. The inner of two regions is
        the one with the higher number.
    bends
        The Bézier control points (elements, 2, n), less those of the straight triangle. A large
        mesh has them in single precision, if that is as accurate as was asked.
    misfit
        The distance (elements,) of the edges from the true curves, over the element's thickness.
    interface_elements
        The inner and the outer side (n, 2) of each, if the mesh has been cut along interfaces.
    periodic
        False for a window, whose mesh has a border.

    Examples
    --------
    >>> from microstructures import Cell, mesh_cell
    >>> mesh = mesh_cell(Cell(1.0, []))
    >>> len(mesh) == 2 * len(mesh.vertices)  # Euler's formula for a torus
    True
    """

    size: Floats
    vertices: Floats
    triangles: Integers
    shifts: Integers
    regions: Integers
    bends: Floats
    misfit: Floats
    interface_elements: Integers = field(default_factory=lambda: np.zeros((0, 2), int))
    periodic: bool = True

    def __len__(self) -> int:
        return len(self.triangles)

    def __repr__(self) -> str:
        return f"<Mesh: {len(self)} triangles, {len(self.interface_elements)} interface elements>"

    @cached_property
    def corners(self) -> Floats:
        """(elements, 3, 2)"""
        return self.vertices[self.triangles] + self.shifts * self.size

    @cached_property
    def edges(self) -> Integers:
        """The number (elements, 3) of each side's edge. An interface element has two edges."""
        start, stop = self.triangles, np.roll(self.triangles, -1, axis=1)
        keys = (np.minimum(start, stop) * len(self.vertices) + np.maximum(start, stop)).ravel()
        keys[self.interface_elements[:, 1]] = -1 - np.arange(len(self.interface_elements))
        return np.unique(keys, return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def facing(self) -> Integers:
        """The pairs (pairs, 2) of sides that face each other, that of the inner region first."""
        edges = self.edges.ravel().copy()
        edges[self.interface_elements[:, 1]] = edges[self.interface_elements[:, 0]]
        sides_per_edge = np.bincount(edges)[edges]
        if (sides_per_edge > 2).any() or (self.periodic and (sides_per_edge < 2).any()):
            raise MeshError(
                "The mesh is not valid: an edge does not have exactly one triangle on each side."
            )
        shared = np.flatnonzero(sides_per_edge == 2)
        pairs = shared[np.argsort(edges[shared], kind="stable")].reshape(-1, 2)
        first, second = self.regions[pairs.T // 3]
        return np.where((first < second)[:, None], pairs[:, ::-1], pairs)

    @cached_property
    def border(self) -> Integers:
        """The sides that face no other. Only a window has any."""
        return np.flatnonzero(np.bincount(self.facing.ravel(), minlength=3 * len(self)) == 0)

    @cached_property
    def boundaries(self) -> Integers:
        """The pairs of `facing` that lie between two regions."""
        inner, outer = self.regions[self.facing.T // 3]
        return self.facing[inner != outer]

    def controls(self, elements: Integers | slice = slice(None)) -> Floats:
        """The Bézier control points (elements, 2, n), measured from each first corner."""
        return controls(self.corners[elements], self.bends[elements])

    def points(self, reference: Floats) -> Floats:
        """Where points (n, 2) of the reference triangle go in each element: (elements, n, 2)."""
        bends = bezier.bernstein(reference) @ self.bends.transpose(0, 2, 1)
        return bezier.barycentric(reference) @ self.corners + bends

    def side_points(self, sides: Integers, s: Floats) -> Floats:
        """The points (sides, n, 2) along sides, at parameters s from 0 to 1."""
        return self.corners.reshape(-1, 2)[sides, None] + interpolation(s) @ self._along(sides)

    def side_tangents(self, sides: Integers, s: Floats) -> Floats:
        """The derivatives of `side_points` by s."""
        return interpolation(s, derivative=1) @ self._along(sides)

    def _along(self, sides: Integers) -> Floats:
        """The points of each side at an arc's nodes, measured from its start."""
        element, edge = np.divmod(sides, 3)
        rows = (2 * element[:, None] + [0, 1]) * self.bends.shape[2]
        bends = self.bends.take(rows[..., None] + bezier.edge_controls()[edge, None])
        corners = self.corners.reshape(-1, 2)
        chords = corners.take(next_side(sides), axis=0) - corners.take(sides, axis=0)
        points = np.tensordot(bends, bezier.on_edge(), (2, 1)) + chords[..., None] * NODES
        return (points - points[..., :1]).mT


def controls(corners: Floats, bends: Floats) -> Floats:
    from_first = np.subtract(corners[:, 1:].mT, corners[:, :1].mT, order="C").reshape(-1, 2)
    points = (from_first @ bezier.CONTROL_WEIGHTS[:, 1:].T).reshape(bends.shape)
    points += bends
    return points


def next_side(sides: Integers) -> Integers:
    """The sides that start where these end."""
    return sides + _TO_NEXT[sides % 3]


def previous_side(sides: Integers) -> Integers:
    """The sides that end where these start."""
    return sides + _TO_PREVIOUS[sides % 3]


def steps_across(mesh: Mesh, pairs: Integers) -> Integers:
    """The periods (pairs, 2) by which each second side must move to lie on the first."""
    shifts = mesh.shifts.reshape(-1, 2)
    return shifts[pairs[:, 0]] - shifts[next_side(pairs[:, 1])]


def edge_links(nodes: Integers, shifts: Integers) -> tuple[Integers, Integers]:
    """The links and steps, as `clusters` takes them, that join the nodes (n, m) of each row."""
    links = np.c_[nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]
    return links, np.diff(shifts, axis=1).reshape(-1, 2)


def border_sides(mesh: Mesh, axis: int) -> tuple[Integers, Integers]:
    """The sides of a window where this coordinate is least, and those where it is greatest."""
    corners = mesh.corners.reshape(-1, 2)
    chords = corners[next_side(mesh.border)] - corners[mesh.border]
    sides = mesh.border[np.abs(chords[:, axis]) < np.abs(chords[:, 1 - axis])]
    is_low = corners[sides, axis] < mesh.size[axis] / 2
    return sides[is_low], sides[~is_low]
