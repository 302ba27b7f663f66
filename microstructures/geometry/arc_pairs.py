"""Pairs of arcs that may be close, for searches by branch and bound.

A search measures the distance between the chords, drops the pairs that are certainly too far apart,
and halves the rest. Each halving brings the chords four times closer to their curves.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, distance_between_segments
from microstructures.geometry import arcs as chain
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.neighbours import pairs_between_bodies
from microstructures.geometry.regions import PlacedCurves

_BATCH = 10_000  # arcs whose neighbours are searched at a time


@dataclass(frozen=True, eq=False)
class ArcPairs:
    """Positions are measured from the centre of each pair's first curve."""

    arcs: Arcs
    members: Integers  # (2, pairs) the first and the second arc
    offset: Floats  # (pairs, 2) of the second curve's centre
    across: Flags  # (pairs,) whether the second is a periodic copy

    @classmethod
    def within(
        cls, distance: float, curves: PlacedCurves, arcs: Arcs, period: Floats
    ) -> "ArcPairs":
        """All pairs on different curves, or on different copies of one, that may be this close."""
        centres = curves.centres[arcs.curve]
        middles = centres + (arcs.points[:, 0] + arcs.points[:, -1]) / 2
        radii = 0.51 * arcs.length + arcs.error + distance / 2
        first, second, shift = pairs_between_bodies(middles, radii, arcs.curve, period, _BATCH)
        across = np.count_nonzero(shift, axis=1) > 0
        offset = centres[second] + shift * period - centres[first]
        return cls(arcs, np.array([first, second]), offset, across)

    @classmethod
    def joined(cls, parts: "list[ArcPairs]") -> "ArcPairs":
        firsts = np.cumsum([0, *(len(part.arcs) for part in parts[:-1])])
        return cls(
            Arcs.joined([part.arcs for part in parts]),
            np.hstack([part.members + first for part, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.offset for part in parts]),
            np.concatenate([part.across for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.across)

    def __getitem__(self, which: Flags | Integers) -> "ArcPairs":
        return ArcPairs(self.arcs, self.members[:, which], self.offset[which], self.across[which])

    @property
    def curves(self) -> Integers:
        """(2, pairs)"""
        return self.arcs.curve[self.members]

    @cached_property
    def chords(self) -> Floats:
        """The ends of the chords, indexed by (arc of the pair, start or stop, pair, x or y)."""
        ends = self.arcs.points[:, [0, -1]][self.members].swapaxes(1, 2)
        ends[1] += self.offset
        return ends

    @cached_property
    def distances(self) -> Floats:
        """Between the chords."""
        return distance_between_segments(*self.chords[0], *self.chords[1])

    @cached_property
    def uncertainty(self) -> Floats:
        """The most by which the distance between the true curves differs from `distances`."""
        return self.arcs.bulge[self.members].sum(axis=0)

    def halved(self, curves: PlacedCurves) -> "ArcPairs":
        """The four pairs of halves of each pair: all of one kind, then all of the next."""
        return self._in_pieces(2, lambda arcs: chain.halves(curves, arcs))

    def divided(self, curves: PlacedCurves, count: int) -> "ArcPairs":
        """The same for `count` pieces of each arc, with equal ranges of the parameter."""

        def pieces(arcs: Arcs) -> Arcs:
            cuts = np.linspace(arcs.start, arcs.stop, count + 1)
            return chain.fit(
                curves, np.tile(arcs.curve, count), cuts[:-1].ravel(), cuts[1:].ravel()
            )

        return self._in_pieces(count, pieces)

    def _in_pieces(self, count: int, cut: Callable[[Arcs], Arcs]) -> "ArcPairs":
        used, members = np.unique(self.members, return_inverse=True)
        which_piece = np.indices((count, count)).reshape(2, -1, 1)
        members = members.reshape(2, 1, -1) + len(used) * which_piece
        return replace(
            self,
            arcs=cut(self.arcs[used]),
            members=members.reshape(2, -1),
            offset=np.tile(self.offset, (count**2, 1)),
            across=np.tile(self.across, count**2),
        )
