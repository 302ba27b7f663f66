"""The pairs of discs that may meet, kept for as long as no disc has moved far (Verlet 1967)."""

import numpy as np

from microstructures.arrays import Floats, Integers
from microstructures.packing.bodies import Bodies, Discs


class NeighbourList:
    """Pairs of discs of the given radii, of which at least one can move.

    The list holds while each disc stays within its `skin` of the place at which it was listed.
    """

    i: Integers  # (pairs,), with i <= j
    j: Integers  # (pairs,)
    shift: Floats  # (pairs, dimension), from disc j to its periodic copy that is near disc i
    contact: Floats  # (pairs,), the distance at which the two touch
    contact_squared: Floats

    def __init__(self, bodies: Bodies, radii: Floats, skin: Floats) -> None:
        self._bodies, self._radii, self._skin = bodies, radii, skin
        self._skin_squared = skin**2
        self._listed_at = np.full((len(radii), bodies.dimension), np.inf)

    def holds_at(self, centres: Floats) -> bool:
        return bool((squared_lengths(centres - self._listed_at) <= self._skin_squared).all())

    def renew(self, centres: Floats) -> None:
        bodies, owner = self._bodies, self._bodies.discs.owner
        i, j, shift = Discs(owner, centres, self._radii + self._skin).meeting(bodies.size)
        moves = bodies.moves[owner]
        movable = np.flatnonzero(moves[i] | moves[j])
        self.i, self.j = i[movable], j[movable]
        self.shift = shift.take(movable, axis=0) * bodies.size
        self.contact = self._radii[self.i] + self._radii[self.j]
        self.contact_squared = self.contact**2
        self._listed_at = centres

    def apart(self, centres: Floats) -> Floats:
        """The vector (pairs, dimension) from the centre of disc i to that of disc j."""
        apart = centres.take(self.j, axis=0)
        apart += self.shift  # in place, since most of a relaxation's time is spent here
        apart -= centres.take(self.i, axis=0)
        return apart


def squared_lengths(vectors: Floats) -> Floats:
    """Column by column, which is several times as fast as a sum along the short axis."""
    squares = vectors * vectors
    total = squares[:, 0] + squares[:, 1]
    return total if vectors.shape[1] == 2 else total + squares[:, 2]
