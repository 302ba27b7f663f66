"""The curves of a cell as they are meshed: snapped to each other, and parted where they touch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, components, norm, turned
from microstructures.cells.interfaces import Interfaces, coarsest_arcs
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.edges import Edges
from microstructures.geometry.neighbours import periodic_tree
from microstructures.geometry.regions import SAME_POINT

_SAMPLES = np.linspace(0, 1, 5)  # at which two edges are compared


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The curves have the numbers and the parameters of those that were typed."""

    typed: Interfaces
    edges: Edges  # of the curves that have been snapped, which now run through these vertices
    # (curves, 2) a tiny shrinkage and a tiny turn, in radians, about each curve's deep point
    perturbation: Floats

    @classmethod
    def of(cls, typed: Interfaces, edges: Edges) -> "Adjusted":
        return cls(typed, edges, np.zeros((len(typed), 2)))

    @property
    def centres(self) -> Floats:
        return self.typed.centres

    @property
    def radii(self) -> Floats:
        return self.typed.radii

    def name(self, curve: int) -> str:
        return self.typed.name(curve)

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        return self.typed.middle(curve, start, stop)

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        return self.typed.landmarks(curve, start, stop)

    def trace(self, curve: Integers, t: Floats) -> Floats:
        """Each row of parameters must lie within one edge."""
        if self._is_as_typed:
            return self.typed.trace(curve, t)
        edge = self.edges.at(curve, t.mean(axis=1))
        points, is_snapped = np.empty((*t.shape, 2)), edge >= 0
        points[~is_snapped] = self.typed.trace(curve[~is_snapped], t[~is_snapped])
        points[is_snapped] = self._on_edges(edge[is_snapped], t[is_snapped])
        if self.perturbation.any():
            shrinkage, turn = self.perturbation[curve].T[..., None, None]
            arms = points - self.typed.deep_points[curve, None]
            points += (turn * turned(arms, 90) - shrinkage * arms) * self._freedom(edge, t)
        return points

    @cached_property
    def reach(self) -> Floats:
        """The radii of circles about `typed.hubs` that hold the curves."""
        reach, curve = self.typed.reach.copy(), self.edges.curve
        np.maximum.at(reach, curve, 1.001 * norm(self.edges.vertices - self.typed.hubs[curve]))
        return reach + norm(self._moves[~self.edges.straight]).max(initial=0)

    @cached_property
    def arcs(self) -> Arcs:
        """The coarsest arcs of the whole curves, in order."""
        if self._is_as_typed:
            return self.typed.arcs
        typed = self.typed.pieces_of(np.setdiff1d(np.arange(len(self.typed)), self.edges.curve))
        edges = np.c_[self.edges.curve, self.edges.start, self.edges.stop][~self._has_vanished]
        curve, start, stop = np.r_[typed, edges].T
        return coarsest_arcs(self, curve.astype(int), start, stop)

    def is_corner(self, curve: Integers, t: Floats) -> Flags:
        """Whether the curves (n,) have a corner or a junction at these parameters (n, m)."""
        return self.typed.is_corner(curve, t) | self.is_junction(curve, t)

    def is_junction(self, curve: Integers, t: Floats) -> Flags:
        """Whether the curves (n,) have been snapped to another at these parameters (n, m)."""
        edge = self.edges.at(curve[:, None], t % 1)
        return np.r_[np.where(self.edges.is_junction, self.edges.start, -1), -1][edge] == t % 1

    def is_shared(self, curve: Integers, t: Floats) -> Flags:
        """Whether other curves, or other copies, run along with these at the parameters (n,)."""
        return np.r_[self._is_shared, False][self.edges.at(curve, t)]

    def is_needless(self, curve: Integers, t: Floats) -> Flags:
        """Whether the edge at each parameter has no length, or an equal edge stands for it."""
        is_repeated = self._last_equal != np.arange(len(self.edges))
        return np.r_[is_repeated | self._has_vanished, False][self.edges.at(curve, t)]

    def is_fixed(self, curve: Integers, t: Floats) -> Flags:
        """Whether the curves must not be perturbed at these parameters (n,)."""
        is_fixed = np.r_[self._is_fixed, False][self.edges.at(curve, t)]
        return is_fixed | self.typed.is_border(curve)

    def _on_edges(self, edge: Integers, t: Floats) -> Floats:
        """A straight edge joins its vertices. A curved one follows the moves of both."""
        edges, share = self.edges, self._share(edge, t)
        curve, following = edges.curve[edge], edges.following[edge]
        starts = edges.vertices[edge] - self.centres[curve]
        points = starts[:, None] + share * edges.chords[edge, None]
        if (curved := ~edges.straight[edge]).any():
            first, last = self._moves[edge[curved], None], self._moves[following[curved], None]
            moves = first + share[curved] * (last - first)
            points[curved] = self.typed.trace(curve[curved], t[curved]) + moves
        return points

    def _freedom(self, edge: Integers, t: Floats) -> Floats:
        """The share (n, m, 1) of the perturbation that applies. It fades towards what is fixed."""
        edges, is_held = self.edges, self.edges.is_junction | self._is_fixed
        is_held[edges.following[self._is_fixed]] = True
        own = edge[edge >= 0]
        along = self._share(own, t[edge >= 0])
        at_start, at_stop = is_held[own, None, None], is_held[edges.following[own], None, None]
        fading = (1 - at_start * (1 - along) ** 4) * (1 - at_stop * along**4)
        freedom = np.ones((*t.shape, 1))
        freedom[edge >= 0] = fading * ~self._is_fixed[own, None, None]
        return freedom

    def _share(self, edge: Integers, t: Floats) -> Floats:
        """How far (n, m, 1) the parameters are along their edges, from 0 to 1."""
        start, stop = self.edges.start[edge, None], self.edges.stop[edge, None]
        return ((t - start) / (stop - start))[..., None]

    @cached_property
    def _is_as_typed(self) -> bool:
        return not (len(self.edges) or self.perturbation.any())

    @cached_property
    def _moves(self) -> Floats:
        """From where each vertex was typed to where it is."""
        typed = self.typed.trace(self.edges.curve, self.edges.start[:, None])[:, 0]
        return self.edges.vertices - self.centres[self.edges.curve] - typed

    @cached_property
    def _has_vanished(self) -> Flags:
        return (
            self.edges.straight
            & (self.edges.node == self.edges.node[self.edges.following])
            & (norm(self.edges.chords) < SAME_POINT * self.typed.size.max())
        )

    @cached_property
    def _last_equal(self) -> Integers:
        """For each edge, the last of those that coincide with it. That may be the border."""
        edges, rounding = self.edges, SAME_POINT * self.typed.size.max()
        each = np.arange(len(edges))
        t = edges.start[:, None] + (edges.stop - edges.start)[:, None] * _SAMPLES
        points = self._on_edges(each, t)
        middles = points[:, len(_SAMPLES) // 2]
        tree = periodic_tree(middles + self.centres[edges.curve], self.typed.period)
        pairs = tree.query_pairs(rounding, output_type="ndarray")

        one, other = (points - middles[:, None])[pairs.T]
        misfit = np.minimum(norm(one - other).max(axis=1), norm(one - other[:, ::-1]).max(axis=1))
        group, last = components(len(edges), pairs[misfit < rounding]), np.zeros(len(edges), int)
        np.maximum.at(last, group, each)
        return last[group]

    @cached_property
    def _is_shared(self) -> Flags:
        return np.bincount(self._last_equal)[self._last_equal] > 1

    @property
    def _is_fixed(self) -> Flags:
        return self.edges.straight | self._is_shared
