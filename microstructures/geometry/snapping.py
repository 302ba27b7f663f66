"""Making corners and straight edges coincide where they are closer than a given distance.

Nothing is rounded to a grid, and no curve comes before another. So exact input stays exact, and the
order and the direction of the curves change nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, cross, dot, norm
from microstructures.geometry.clusters import clusters
from microstructures.geometry.edges import Edges
from microstructures.geometry.neighbours import close_pairs, pairs_between_bodies
from microstructures.geometry.regions import SAME_POINT, search_period


@dataclass(frozen=True, eq=False)
class Snapping:
    """The two steps. Each also returns the widest gap that it closed."""

    distance: float
    size: Floats  # (2,)
    periodic: bool
    # (curves,) A body keeps its own narrow features: it snaps only to others, and to its copies.
    body: Integers

    @property
    def period(self) -> Floats:
        return search_period(self.size, self.periodic)

    def merge_vertices(self, edges: Edges, movable: Flags) -> tuple[Edges, float]:
        """Move each group of close vertices to its mean, which becomes one node."""
        points = np.where(movable[:, None], self._onto_the_border(edges.vertices), edges.vertices)
        vertex = np.flatnonzero(movable)
        radii, body = np.full(len(vertex), self.distance / 2), self.body[edges.curve[vertex]]
        i, j, shift = pairs_between_bodies(points[vertex], radii, body, self.period)
        i, j = vertex[i], vertex[j]
        gaps = norm(np.r_[points[j] + shift * self.period - points[i], points - edges.vertices])

        groups = clusters(len(edges), np.c_[i, j], shift)
        node, lifts = groups.labels, groups.lifts * self.period
        # Measured from one of them, the mean of equal points is that point, with no rounding.
        first = (points + lifts)[np.unique(node, return_index=True)[1]]
        total = np.zeros_like(first)
        np.add.at(total, node, points + lifts - first[node])
        means = self._onto_the_border(first + total / np.bincount(node)[:, None])
        points[vertex] = (means[node] - lifts)[vertex]
        return replace(edges, vertices=points, node=node), float(gaps.max(initial=0))

    def split_edges(self, edges: Edges, nodes: Integers) -> tuple[Edges, float]:
        """Lead each straight edge through those of the nodes that are close to it.

        That makes the T-junctions of a brick wall. An edge that has bent may come close to
        further nodes, so this repeats. It ends, since the parts are shorter than the edge.
        """
        widest = 0.0
        while True:
            added, gaps = self._nodes_on_edges(edges, nodes)
            if not len(added):
                return edges, widest
            edges, widest = edges + added, max(widest, float(gaps.max()))

    def _nodes_on_edges(self, edges: Edges, nodes: Integers) -> tuple[Edges, Floats]:
        """The new vertices, and their distances from their edges."""
        rounding = SAME_POINT * self.size.max()
        known, first = np.unique(edges.node, return_index=True)
        vertex = first[np.isin(known, nodes)]
        edge = np.flatnonzero(edges.straight & (norm(edges.chords) > rounding))
        starts, chords = edges.vertices[edge], edges.chords[edge]
        near, other, shift = close_pairs(
            starts + chords / 2,
            norm(chords) / 2,
            edges.vertices[vertex],
            np.zeros(len(vertex)),
            self.period,
        )
        edge, vertex, starts, chords = edge[near], vertex[other], starts[near], chords[near]
        points = edges.vertices[vertex] + shift * self.period

        lengths = norm(chords)
        along = dot(points - starts, chords) / lengths
        gaps = np.abs(cross(points - starts, chords)) / lengths
        is_end = np.minimum(along, lengths - along) < rounding
        same_body = self.body[edges.curve[edge]] == self.body[edges.curve[vertex]]
        is_own = same_body & ~shift.any(axis=1) & ~edges.is_junction[vertex]
        found = np.flatnonzero((gaps < self.distance) & ~is_end & ~is_own)

        # Of two nodes that lie opposite each other across an edge, it takes the first.
        found = found[np.lexsort((along[found], edge[found]))]
        pair = np.flatnonzero((np.diff(edge[found]) == 0) & (np.diff(along[found]) < rounding))
        found = np.delete(found, pair + (vertex[found[pair]] < vertex[found[pair + 1]]))

        t = edges.start[edge] + along / lengths * (edges.stop - edges.start)[edge]
        added = Edges(edges.curve[edge], t, points, edges.straight[edge], edges.node[vertex])
        return added[found], gaps[found]

    def _onto_the_border(self, points: Floats) -> Floats:
        """The sides of a window stay where they are, so points that are close move to them."""
        if self.periodic:
            return points
        nearest = np.where(points < self.size / 2, 0, self.size)
        beyond = (np.abs(points - self.size / 2) - self.size / 2).max(axis=1, keepdims=True)
        is_close = (np.abs(points - nearest) < self.distance) & (beyond < self.distance)
        return np.where(is_close, nearest, points)
