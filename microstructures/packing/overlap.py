"""The energy that pushes bodies apart: half the sum of the squared overlaps of their discs."""

from abc import ABC, abstractmethod

import numpy as np

from microstructures.arrays import Floats, Integers, dot
from microstructures.packing.bodies import Bodies
from microstructures.packing.neighbour_list import NeighbourList, squared_lengths

_CUSHION = 0.002  # of a body's thickness; discs repel this early, so overlaps end in finite time
_SKIN = 0.25  # of a body's thickness; how far a disc may move before neighbours are sought again


class OverlapEnergy(ABC):
    """The energy and its gradient, as a function of the state (bodies, 3).

    A state is a pose whose angle is multiplied by a lever arm, so it holds three lengths of like
    effect.
    """

    state_per_pose: Floats | float = 1.0
    is_clear = False  # whether the last state had no overlap but that of the cushions

    def __init__(self, bodies: Bodies) -> None:
        self._bodies, discs = bodies, bodies.discs
        thickness = bodies.thickness[discs.owner]
        self._cushion = _CUSHION * thickness
        self._near = NeighbourList(bodies, discs.radii + self._cushion, _SKIN * thickness)

    @staticmethod
    def of(bodies: Bodies) -> "OverlapEnergy":
        return _InThePlane(bodies) if bodies.dimension == 2 else _OfSpheres(bodies)

    @abstractmethod
    def __call__(self, state: Floats) -> tuple[float, Floats]: ...

    def _overlapping(self, centres: Floats) -> tuple[Integers, Floats]:
        """Which pairs of the list overlap, and the vectors between their centres."""
        if not self._near.holds_at(centres):
            self._near.renew(centres)
        apart = self._near.apart(centres)
        pair = np.flatnonzero(squared_lengths(apart) < self._near.contact_squared)
        return pair, apart.take(pair, axis=0)

    def _pushes(
        self, pair: Integers, apart: Floats, distance: Floats
    ) -> tuple[float, Integers, Floats]:
        """The energy, the discs of these pairs, and its gradient at each of those."""
        i, j = self._near.i[pair], self._near.j[pair]
        overlap = self._near.contact[pair] - distance
        self.is_clear = bool((overlap < self._cushion[i] + self._cushion[j]).all())
        push = overlap * apart / np.maximum(distance, 1e-300)
        energy = float((overlap**2).sum() / 2)
        return energy, np.concatenate([i, j]), np.concatenate([push, -push], axis=-1)


class _OfSpheres(OverlapEnergy):
    def __call__(self, state: Floats) -> tuple[float, Floats]:
        pair, apart = self._overlapping(state)
        energy, sphere, push = self._pushes(pair, apart.T, np.sqrt(squared_lengths(apart)))
        gradient: Floats = np.column_stack([np.bincount(sphere, part, len(state)) for part in push])
        return energy, gradient * self._bodies.is_free


class _InThePlane(OverlapEnergy):
    """Points of the plane are complex numbers here, which makes a turn one product."""

    def __init__(self, bodies: Bodies) -> None:
        super().__init__(bodies)
        discs = bodies.discs
        spread = np.bincount(discs.owner, dot(discs.centres, discs.centres)) / bodies.counts
        self._lever = np.sqrt(spread + bodies.thickness**2 / 4)
        self.state_per_pose = np.c_[np.ones((len(bodies), 2)), np.radians(self._lever)]
        self._offsets = discs.centres[:, 0] + 1j * discs.centres[:, 1]

    def __call__(self, state: Floats) -> tuple[float, Floats]:
        owner = self._bodies.discs.owner
        arms = self._offsets * np.exp(1j * state[:, 2] / self._lever)[owner]
        centres = (state[:, 0] + 1j * state[:, 1])[owner] + arms
        pair, vectors = self._overlapping(centres.view(float).reshape(-1, 2))
        apart = vectors.view(complex)[:, 0]
        energy, disc, push = self._pushes(pair, apart, np.abs(apart))

        body = owner[disc]
        parts = push.real, push.imag, (arms[disc].conj() * push).imag / self._lever[body]
        gradient: Floats = np.column_stack([np.bincount(body, part, len(state)) for part in parts])
        return energy, gradient * self._bodies.is_free
