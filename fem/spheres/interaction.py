"""W: from the sources s on all spheres to the field e = g + W s that is incident on each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.spheres.far import FarPart, table_bytes
from fem.spheres.harmonics import Layout, Series, uniform_gradients
from fem.spheres.links import Links
from fem.spheres.near import NearPart
from fem.spheres.scaled import Scaled
from fem.spheres.truncation import Truncation, degrees_by_distance, horizon
from microstructures.arrays import Floats, Integers

HIGHEST_INCIDENT = 300  # degree
_FIRST_REACH = 2.5  # of the links, in sums of two radii
_BYTES_PER_LINK = 400


@dataclass(frozen=True, eq=False)
class State:
    """Any sources, and the fields that they cause. Nothing here depends on the materials."""

    sources: Series  # s
    incident: Series  # e, to a higher degree than s
    # The squares (spheres, degrees) of what e lacks. The last column is for all higher degrees.
    lost_in_links: Floats
    lost_beyond: Floats  # from the spheres that have no link

    @property
    def columns(self) -> int:
        return self.lost_in_links.shape[1]


class Interaction:
    """W for one box. The costly parts are made on first use."""

    def __init__(self, spheres: Scaled, progress: Callable[[str], None]) -> None:
        self.spheres, self.progress = spheres, progress
        self.radii, self.order = spheres.radii, spheres.order
        self.gradients = uniform_gradients(spheres.radii)
        self._reach = _FIRST_REACH

    @property
    def memory_needed(self) -> float:
        """The bytes for what is not made yet."""
        if "_far" in vars(self):
            return 0.0
        a, count = self.radii, len(self.radii)
        cubes_of_sums = 2 * count * (a**3).sum() + 6 * (a**2).sum() * a.sum()  # Σ (a_i + a_j)³
        links = 4 / 3 * np.pi * self._reach**3 * cubes_of_sums
        return table_bytes(self.spheres) + _BYTES_PER_LINK * links

    @cached_property
    def _far(self) -> FarPart:
        return FarPart(self.spheres, self.progress)

    @cached_property
    def links(self) -> Links:
        return Links.within(self._reach, self.spheres)

    @cached_property
    def gaps(self) -> Floats:
        """From each sphere to its nearest neighbour, or less, in units of its own radius."""
        x, y = self.links.target_ratios, self.links.source_ratios
        gaps = np.full(len(self.radii), self._reach - 1)
        np.minimum.at(gaps, self.links.targets, (1 - x - y) / x)
        return gaps

    def reach_further(self, gain: float) -> None:
        """Add links, so that the field from the spheres without one falls by about this factor."""
        self._reach *= gain ** (1 / (self.order + 0.5))
        del self.links

    def at_rest(self) -> State:
        """No sources, so that every sphere meets the mean gradient alone."""
        nothing = np.zeros((len(self.radii), 3))
        return State(Series.zeros(self.gradients.layout), self.gradients, nothing, nothing)

    def approximate(self, layout: Layout, accuracy: float) -> Callable[[Series], Series]:
        """A cheap W for series of one layout, with about this relative error."""
        links, degrees = self.links, layout.degrees
        at_targets, at_sources = degrees_by_distance(links, self.order, accuracy)
        near = NearPart(
            links,
            np.minimum(at_targets, degrees[links.targets]),
            np.minimum(at_sources, degrees[links.sources]),
            self.order,
        )

        def product(sources: Series) -> Series:
            incident = (self._far @ sources).to(layout)
            near.add(sources, incident)
            return incident

        return product

    def columns_for(self, degrees: Integers) -> int:
        """The number of degrees, from 0, in which sources of these degrees may be felt."""
        highest = max(horizon(self.links, degrees), degrees.max() + 2, self.order)
        return 1 + min(highest, HIGHEST_INCIDENT)

    def state(self, sources: Series, weights: Floats, limits: Floats) -> State:
        """The incident fields, with each link followed as far as it matters.

        A lost field of norm 1 costs `weights` (spheres, degrees), and one link may cost the
        `limits` (spheres,) of its target.
        """
        norms = np.sqrt(sources.squares(sources.layout.highest + 1))
        truncation = Truncation(self.order, norms, weights)
        at_targets, at_sources, lost = truncation.of_links(self.links, limits)

        degrees = np.maximum(sources.layout.degrees, self.order - 1)
        np.maximum.at(degrees, self.links.targets, at_targets)
        incident = (self._far @ sources + self.gradients).to(Layout(degrees))
        NearPart(self.links, at_targets, at_sources, self.order).add(sources, incident)
        return State(sources, incident, lost, truncation.beyond(self._reach, self.radii))
