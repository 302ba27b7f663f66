"""Many media on one mesh, for the cost of a few solves.

Each energy is a sum of fixed quadratic forms, weighted by the conductivities and conductances. So
the fields of a few solved media span a small space, in which every other is a tiny system. Any
field gives a bound. A medium is accepted only if its own bounds are close enough, and otherwise it
is solved in full and enlarges the space.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.solver.bounds import Bounds, combined, gaps
from fem.solver.discrete import Discrete
from fem.solver.elements import Elements, condense
from fem.solver.medium import Medium
from fem.solver.projection import Projection
from fem.solver.refinement import Refinement, StuckError
from fem.solver.threads import own_threads
from fem.solver.weights import finite, spans_too_much
from microstructures.arrays import Floats

_SHARE = 0.6  # of the tolerance that a full solve aims for, which leaves the rest to the projection
_FEWEST = 4  # media for which a projection pays


class Solved(NamedTuple):
    bounds: Bounds
    dissipation: Floats  # (parts, 2, 2)


Outcome = tuple[int, Solved | StuckError]  # with the medium's index


class SharedMesh:
    """Solves media of one cell, and keeps the elements and the space for the next.

    `length` is the cell's longer side. A full solve aims for the `share` of the tolerance.
    `media` is the most that will be solved, if that is known.
    """

    def __init__(
        self, refinement: Refinement, length: float, share: float = _SHARE, media: float = np.inf
    ) -> None:
        self._refinement = replace(refinement, reused=media > 1)
        self._length, self._share = length, share
        self._elements: Elements | None = None
        self._pattern = b""  # of the media in the space
        self._projection: Projection | None = None
        self._latest: Discrete | None = None  # joins the space only when that is needed

    def solve(self, medium: Medium) -> Solved:
        """By projection if that is close enough, and otherwise in full."""
        if _pattern(medium, self._length) == self._pattern and not self._refinement.fixed:
            _, accepted = self.project(_factors([medium]))
            if accepted:
                return accepted[0]
        return self.solve_in_full(medium)

    def solve_in_full(self, medium: Medium) -> Solved:
        tolerance = self._refinement.tolerance
        stricter = replace(self._refinement, tolerance=self._share * tolerance)
        try:
            discrete = stricter.solve(medium, self._elements_for(medium))
        except StuckError as stuck:
            if stuck.best is None or stuck.best.gap > tolerance:
                raise
            discrete = stuck.best

        pattern = _pattern(medium, self._length)
        if discrete.elements is not self._elements or pattern != self._pattern:
            self._projection = None
        self._elements, self._pattern, self._latest = discrete.elements, pattern, discrete
        return Solved(discrete.bounds, discrete.dissipation)

    def project(self, factors: Floats) -> tuple[Floats, dict[int, Solved]]:
        """The widths of the bounds of media like the last; and by place, those close enough."""
        with own_threads():
            projection = self._current_projection()
            energies, dissipations = projection.solve(factors)
        by_direction = np.concatenate([gaps(each) for each in energies], axis=1)
        widths = by_direction.max(axis=1, initial=0)
        is_close = (by_direction >= 0).all(axis=1) & (widths <= 0.999 * self._refinement.tolerance)
        accepted = {}
        for place in np.flatnonzero(is_close).tolist():
            bounds = combined(projection.loadings, [each[:, place] for each in energies])
            accepted[place] = Solved(bounds, dissipations[place])
        return widths, accepted

    def _current_projection(self) -> Projection:
        latest, self._latest = self._latest, None
        if self._projection is None:
            assert latest is not None
            self._projection = Projection(latest)
        elif latest is not None:
            self._projection.add(latest)
        return self._projection

    def _elements_for(self, medium: Medium) -> Elements | None:
        """The matrices of the elements depend on the anisotropy, but their mesh serves for any."""
        elements = self._elements
        if elements is None or np.array_equal(elements.stretch.round(14), medium.stretch.round(14)):
            return elements
        with own_threads():
            return condense(elements.mesh, medium.stretch, elements.orders)


def solve_many(refinement: Refinement, media: Sequence[Medium], length: float) -> Iterator[Outcome]:
    """The outcomes in the order in which they are finished. `length` is the cell's longer side."""
    alike: dict[bytes, list[int]] = {}
    for index, medium in enumerate(media):
        alike.setdefault(_pattern(medium, length), []).append(index)
    for indices in alike.values():
        for place, outcome in _solve_alike(refinement, [media[i] for i in indices], length):
            yield indices[place], outcome


def _pattern(medium: Medium, length: float) -> bytes:
    """Equal for media that share their element matrices and their unknowns."""
    strengths = np.r_[medium.conductivities, medium.conductances * length]
    kinds = strengths if spans_too_much(strengths) else 1 * (strengths > 0) + np.isinf(strengths)
    return (medium.stretch.round(14) + 0.0).tobytes() + kinds.astype(float).tobytes()


def _solve_alike(
    refinement: Refinement, media: Sequence[Medium], length: float
) -> Iterator[Outcome]:
    factors = _factors(media)
    reuse = len(media) >= _FEWEST and not refinement.fixed
    mesh = SharedMesh(refinement, length, _SHARE if reuse else 1, len(media))
    is_open = np.ones(len(media), bool)
    # The highest contrast goes first: it asks most of the mesh, and a new mesh empties the space.
    urgency = _contrasts(factors[0])

    while is_open.any():
        # 1. Solve the most urgent medium in full.
        chosen = int(np.where(is_open, urgency, -np.inf).argmax())
        is_open[chosen] = False
        try:
            yield chosen, mesh.solve_in_full(media[chosen])
        except StuckError as stuck:
            yield chosen, stuck
            continue

        # 2. Project the others on the space. Those with the widest bounds are the most urgent.
        if reuse and len(others := np.flatnonzero(is_open)):
            urgency[others], accepted = mesh.project(factors[:, others])
            for place, solved in accepted.items():
                is_open[others[place]] = False
                yield int(others[place]), solved


def _factors(media: Sequence[Medium]) -> Floats:
    """The weights (2, media, forms) of each material and then each interface, in both problems."""
    strengths = np.array([np.r_[medium.conductivities, medium.conductances] for medium in media])
    with np.errstate(divide="ignore"):
        return finite(np.array([strengths, 1 / strengths]))


def _contrasts(factors: Floats) -> Floats:
    """How far apart each medium's weights are, in logarithms. All have the same zeros."""
    logs = np.log(factors[:, factors[0] > 0])
    return np.abs(logs - logs[:, :1]).sum(axis=1)
