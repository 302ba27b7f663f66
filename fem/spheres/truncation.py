"""Up to which degrees each link is followed, and an estimate of the field that is lost by that.

The block of W between the degrees l and l′ of a link has the norm C(l + l′, l) x^(l+½) y^(l′+½).
That bounds what each link loses. The losses of different links are taken to be unrelated, and
their squares are added. This step makes the result an estimate and not a proof.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import binom

from fem.solver.threads import in_parallel
from fem.spheres.links import Links
from microstructures.arrays import Floats, Integers, chunks

_SAFETY = 2  # on a lost field. Two neighbours on opposite sides can lose √2 times the estimate
_DENSEST = 0.74  # volume fraction
_CHUNK = 60_000  # links × degrees


def degrees_by_distance(links: Links, order: int, accuracy: float) -> tuple[Integers, Integers]:
    """The degrees at the target and the source above which any field loses about this share."""
    x, y = links.target_ratios, links.source_ratios
    matters = (x + y) ** (order + 2) > 4 * accuracy
    target, source = (
        (matters * np.minimum(np.log(accuracy) / np.log(own / (1 - other)) + 1, 1e6)).astype(int)
        for own, other in ((x, y), (y, x))
    )
    return target, source


def horizon(links: Links, degrees: Integers) -> int:
    """The degree above which sources of these degrees give their targets next to nothing.

    Over l, the norms of the blocks follow a negative binomial distribution.
    """
    x, count = links.target_ratios, degrees[links.sources] + 1
    mean, deviation = count * x / (1 - x), np.sqrt(count * x) / (1 - x)
    return int((mean + 4 * deviation).max(initial=0)) + 1


@dataclass(frozen=True, eq=False)
class Truncation:
    """For sources of a given size. Arrays by sphere have a column for each degree from 0."""

    order: int  # of the far part, which loses nothing
    norms: Floats  # (spheres, source degrees) of the sources
    weights: Floats  # (spheres, target degrees) what a lost field of norm 1 costs

    def of_links(self, links: Links, limits: Floats) -> tuple[Integers, Integers, Floats]:
        """The degrees of each link at which its loss costs less than the limit of its target.

        Returns the degrees at the targets and at the sources, and the squares of the lost fields.
        Those have one more column than the weights, for all higher degrees together.
        """
        parts = chunks(len(links), _CHUNK // self.weights.shape[1])
        at_targets, at_sources = np.zeros((2, len(links)), int)
        squares = np.zeros((len(limits), self.weights.shape[1] + 1))

        def cut(part: slice) -> tuple[Integers, Floats]:
            at_targets[part], at_sources[part], lost = self._cut(links[part], limits)
            targets, starts = np.unique(links.targets[part], return_index=True)
            return targets, np.add.reduceat(lost**2, starts)

        for targets, of_part in in_parallel(cut, parts):
            squares[targets] += of_part
        return at_targets, at_sources, squares

    def beyond(self, reach: float, radii: Floats) -> Floats:
        """The squares of the fields that are lost from the spheres without a link.

        Those are spread evenly, from the reach outwards, and as densely as spheres can be packed.
        """
        squares = np.zeros_like(self.weights)
        crowding = max(1, _DENSEST / (4 / 3 * np.pi * (radii**3).sum()))
        sizes = np.floor(3 * np.log2(radii / radii.max()) + 0.5)
        for size in np.unique(sizes):
            members = sizes == size
            radius = radii[members].max()
            distances = reach * (radii + radius)
            amplitudes = np.sqrt((self._amplitudes[members] ** 2).sum(axis=0))
            targets, sources = self._powers(radii / distances, radius / distances)
            fields = targets * (sources * amplitudes @ self._binomials.T)
            # The squares fall at least as d^−2(order+2), and are integrated over 4π d² dd.
            volumes = 4 * np.pi * distances**3 / (2 * self.order + 1)
            squares += crowding * volumes[:, None] * fields**2
        return np.pad(squares, ((0, 0), (0, 1)))

    @cached_property
    def _amplitudes(self) -> Floats:
        return _SAFETY * self.norms

    @cached_property
    def _binomials(self) -> Floats:
        """C(l + l′, l) for the blocks that the far part lacks: (target degrees, source degrees)."""
        target, source = np.ogrid[: self.weights.shape[1], : self.norms.shape[1]]
        return binom(target + source, target) * ((target + source > self.order) & (target > 0))

    def _powers(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        targets, sources = (np.arange(count) + 0.5 for count in self._binomials.shape)
        return np.exp(np.outer(np.log(x), targets)), np.exp(np.outer(np.log(y), sources))

    def _cut(self, links: Links, limits: Floats) -> tuple[Integers, Integers, Floats]:
        targets, sources = self._powers(links.target_ratios, links.source_ratios)
        sources *= self._amplitudes[links.sources]
        weights, limit = self.weights[links.targets], limits[links.targets, None] / 2
        fields = targets * (sources @ self._binomials.T)  # (links, target degrees)

        target_degrees = _last_needed(weights * fields, limit)
        source_degrees = _last_needed((weights * targets) @ self._binomials * sources, limit)

        is_kept = np.arange(targets.shape[1]) <= target_degrees[:, None]
        dropped = sources * (np.arange(sources.shape[1]) > source_degrees[:, None])
        lost = np.where(is_kept, targets * (dropped @ self._binomials.T), fields)
        above = self._above_horizon(links.target_ratios, sources)
        return target_degrees, source_degrees, np.column_stack([lost, above])

    def _above_horizon(self, x: Floats, sources: Floats) -> Floats:
        """A bound on the norm of the field in all higher degrees together."""
        first, source = self.weights.shape[1], np.arange(sources.shape[1])
        x = x[:, None]
        # From the first of these degrees on, the blocks fall at least geometrically.
        leading = binom(first + source, first) * x ** (first + 0.5)
        ratio = x * (first + source + 1) / (first + 1)
        geometric = leading / np.sqrt(np.where(ratio < 1, 1 - ratio**2, 1))
        # If they still rise: they add up to (1 − x)^−(l′+1), and none has more than 1 − x of that.
        whole = np.exp(np.minimum(-(source + 0.5) * np.log1p(-x), 600))
        return (np.where(ratio < 1, np.minimum(geometric, whole), whole) * sources).sum(axis=1)


def _last_needed(costs: Floats, limit: Floats) -> Integers:
    """The lowest degree for which the costs (links, degrees) above it stay within the limit."""
    return (costs[:, :0:-1].cumsum(axis=1) > limit).sum(axis=1)
