"""Straight lines as the curves and arcs of a map of regions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from microstructures.arrays import Floats, Integers, norm
from microstructures.geometry.arcs import NODES, Arcs


@dataclass(frozen=True, eq=False)
class Segments:
    centres: Floats  # (curves, 2) where each starts
    chords: Floats  # (curves, 2) from there to its stop

    @cached_property
    def radii(self) -> Floats:
        """Their lengths."""
        return norm(self.chords)

    def trace(self, curve: Integers, t: Floats) -> Floats:
        return t[..., None] * self.chords[curve, None]

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        """Beside an end, the cut lies a power of two away from it, as in `Contour.middle`."""
        half = (stop - start) / 2 * self.radii[curve]
        side = 1 * (start == 0) - (stop == 1)
        return (start + stop) / 2 + side * (2 ** np.round(np.log2(half)) - half) / self.radii[curve]

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        return np.zeros(0, int), np.zeros(0)

    def name(self, curve: int) -> str:
        x, y = self.centres[curve] + self.chords[curve] / 2
        return f"the boundary at ({x:.6g}, {y:.6g})"

    def arcs(self) -> Arcs:
        """One for each."""
        each, zeros = np.arange(len(self.chords)), np.zeros(len(self.chords))
        return Arcs(each, zeros, zeros + 1, self.trace(each, NODES[None]), self.radii, zeros)
