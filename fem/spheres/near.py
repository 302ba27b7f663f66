"""The part of W in which only neighbours interact: the terms of high order.

A source's series is rotated so that its target lies on the z axis. There W joins only harmonics of
equal m. With x and y the radii of the target and the source over their distance, and L = l + l′,

    W = x^(l+½) (−1)^(l+m) √(C(L, l+m) C(L, l−m)) y^(l′+½)

Then the result is rotated back. Each step is either a factor for each term, or a matrix that all
links share. So nothing large is stored, and a link of degree p costs p³ operations and not p⁴.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy.special import gammaln

from fem.solver.threads import in_parallel
from fem.spheres.harmonics import (
    LOADS,
    Complexes,
    Layout,
    Series,
    degrees_and_orders,
    terms_below,
)
from fem.spheres.links import Links
from microstructures.arrays import Floats, Integers, chunks

_RUNG = 1.25  # links whose degrees differ by less than this factor share a batch
# Sizes, in the terms of both ends of all links.
_OVERHEAD = 300  # what a batch costs for each degree, even if it is empty
_BATCH = 30_000  # what fits in the cache
_TASK = 100_000  # what is worth a thread
_FEWEST_LINKS = 16  # in a batch, since each reads all the shared matrices
MOST_TASKS = 16  # each with its own sum of the incident fields


class NearPart:
    """The terms of W with L > `order`, for each link up to its own degrees at both ends."""

    def __init__(
        self, links: Links, target_degrees: Integers, source_degrees: Integers, order: int
    ) -> None:
        used = (np.minimum(target_degrees, source_degrees) > 0) & (
            target_degrees + source_degrees > order
        )
        self._batches = [
            _Batch(links[members], target_degrees[members], source_degrees[members], order)
            for members in _batches(np.flatnonzero(used), target_degrees, source_degrees)
        ]

    def add(self, sources: Series, incident: Series) -> None:
        """Add W times the sources to the incident fields. Both must hold the links' degrees."""
        if not self._batches:
            return
        # The tasks do not depend on the number of threads, so neither does the rounding.
        work = sum(batch.work for batch in self._batches)
        tasks = min(1 + work // _TASK, MOST_TASKS, len(self._batches))
        padding = terms_below(1 + max(batch.target_degree for batch in self._batches))

        def total(task: int) -> Complexes:
            terms = np.zeros((LOADS, incident.layout.size + padding), complex)
            for batch in self._batches[task::tasks]:
                batch.add(sources, incident.layout, terms)
            return terms[:, :-padding]

        for terms in in_parallel(total, range(tasks)):
            incident.terms[:] += terms


def _batches(links: Integers, target_degrees: Integers, source_degrees: Integers) -> list[Integers]:
    """Groups of links of similar degrees. A few links of low degree join others of higher."""
    degrees = np.array([target_degrees[links], source_degrees[links]])
    rungs = (np.log(degrees) / np.log(_RUNG)).astype(int)
    kinds = 100 * rungs[0] + rungs[1]
    groups: list[tuple[int, int, list[Integers]]] = []
    for kind in np.unique(kinds)[::-1]:
        members = np.flatnonzero(kinds == kind)
        target, source = degrees[:, members].max(axis=1).tolist()
        hosts = [group for group in groups if group[0] >= target and group[1] >= source]
        host = min(hosts, key=lambda group: _terms(*group[:2]), default=None)
        wasted = len(members) * (_terms(*host[:2]) - _terms(target, source)) if host else np.inf
        if host and wasted < _OVERHEAD * (target + source):
            host[2].append(members)
        else:
            groups.append((target, source, [members]))

    batches = []
    for target, source, parts in groups:
        members = links[np.concatenate(parts)]
        size = max(_BATCH // _terms(target, source), _FEWEST_LINKS)
        batches += [members[part] for part in chunks(len(members), size)]
    return batches


def _terms(target_degree: int, source_degree: int) -> int:
    return terms_below(target_degree + 1) + terms_below(source_degree + 1)


@dataclass(frozen=True, eq=False)
class _Batch:
    """Links that are worked on together, up to the highest of their degrees.

    Beyond a link's own degrees lie the terms of other spheres. Their factor x^l or y^l′ is zero.
    """

    links: Links
    target_degrees: Integers
    source_degrees: Integers
    order: int

    @cached_property
    def target_degree(self) -> int:
        return int(self.target_degrees.max())

    @cached_property
    def source_degree(self) -> int:
        return int(self.source_degrees.max())

    @property
    def work(self) -> int:
        return len(self.links) * _terms(self.target_degree, self.source_degree)

    @cached_property
    def _phases(self) -> tuple[Complexes, Complexes]:
        """(links, m) of the rotations about z and then x that bring each link onto the z axis."""
        angles = np.array([self.links.azimuths - np.pi / 2, self.links.polar_angles])
        phases = np.ones((*angles.shape, 1 + max(self.target_degree, self.source_degree)), complex)
        phases[..., 1:] = np.exp(-1j * angles)[..., None]
        about_z, about_x = phases.cumprod(axis=2)
        return about_z, about_x

    @cached_property
    def _powers(self) -> tuple[Floats, Floats]:
        """x^(l+½) and y^(l′+½): (links, degrees)."""
        return (
            _powers(self.links.target_ratios, self.target_degrees),
            _powers(self.links.source_ratios, self.source_degrees),
        )

    def add(self, sources: Series, layout: Layout, incident: Complexes) -> None:
        places = _places(sources.layout, self.links.sources, self.source_degree)
        along_axis = self._rotated(sources.terms.take(places, axis=1, mode="clip"))
        fields = self._rotated_back(self._translated(along_axis))
        places = _places(layout, self.links.targets, self.target_degree).ravel()
        for load in range(LOADS):
            np.add.at(incident[load], places, fields[load].ravel())

    def _rotated(self, terms: Complexes) -> Floats:
        """From (loads, links, terms) to (l′, cos and sin by m, loads × links), with y^(l′+½)."""
        degrees, orders = degrees_and_orders(self.source_degree)
        (about_z, about_x), powers = self._phases, self._powers[1]
        terms *= about_z.take(orders, axis=1)
        terms = _exchange_axes(terms, self.source_degree, back=False)
        terms *= about_x.take(orders, axis=1) * powers.take(degrees, axis=1)

        rows = _real_rows(terms)
        shared = 2 * min(self.target_degree, self.source_degree) + 2  # higher m have no partner
        rotated = np.empty((self.source_degree + 1, shared, len(rows)))
        for degree in range(1, self.source_degree + 1):
            matrix = _about_x(degree)[:, :shared].T
            np.matmul(matrix, rows[:, _columns(degree)].T, out=rotated[degree, : len(matrix)])
        return rotated

    def _translated(self, rotated: Floats) -> Floats:
        """From the degrees l′ of the source to the degrees l of the target, one m at a time."""
        targets, sources = self.target_degree + 1, self.source_degree + 1
        by_order = rotated.reshape(sources, min(targets, sources), -1)
        translated = np.empty((targets, *by_order.shape[1:]))
        matrices = _along_axis(self.order, -(-max(targets, sources) // 32) * 32)
        for m in range(min(targets, sources)):
            first = max(m, 1)
            matrix = matrices[m][: targets - first, : sources - first]
            np.matmul(matrix, by_order[first:, m], out=translated[first:, m])
        return translated.reshape(targets, *rotated.shape[1:])

    def _rotated_back(self, translated: Floats) -> Complexes:
        """The steps of `_rotated` in reverse, with the factor x^(l+½)."""
        degrees, orders = degrees_and_orders(self.target_degree)
        (about_z, about_x), powers = self._phases, self._powers[0]
        terms = np.empty((LOADS, len(self.links), len(degrees)), complex)
        terms[..., 0] = 0
        rows = _real_rows(terms)
        for degree in range(1, self.target_degree + 1):
            matrix = _about_x(degree)[:, : translated.shape[1]].T
            np.matmul(translated[degree, : len(matrix)].T, matrix, out=rows[:, _columns(degree)])

        terms *= about_x.conj().take(orders, axis=1) * powers.take(degrees, axis=1)
        terms = _exchange_axes(terms, self.target_degree, back=True)
        terms *= about_z.conj().take(orders, axis=1)
        return terms


def _places(layout: Layout, spheres: Integers, highest: int) -> Integers:
    return layout.starts[spheres, None] + np.arange(terms_below(highest + 1))


def _powers(ratios: Floats, highest: Integers) -> Floats:
    degrees = np.arange(highest.max() + 1)
    return np.exp(np.outer(np.log(ratios), degrees + 0.5)) * (degrees <= highest[:, None])


def _real_rows(terms: Complexes) -> Floats:
    return terms.view(float).reshape(-1, 2 * terms.shape[-1])


@cache
def _columns(degree: int) -> slice:
    return slice(2 * terms_below(degree), 2 * terms_below(degree + 1))


def _exchange_axes(terms: Complexes, highest: int, back: bool) -> Complexes:
    """The terms in harmonics about the x axis instead of the z axis, or back."""
    exchanged = np.empty_like(terms)
    exchanged[..., 0] = 0
    old, new = _real_rows(terms), _real_rows(exchanged)
    for degree in range(1, highest + 1):
        matrix, columns = _about_x(degree), _columns(degree)
        np.matmul(old[:, columns], matrix if back else matrix.T, out=new[:, columns])
    return exchanged


@cache
def _about_x(degree: int) -> Floats:
    """The orthogonal matrix after which a rotation about x by θ is the factor exp(−i m θ).

    That rotation changes the cosines at the rate T × the sines, and the sines at −Tᵀ × the cosines.
    The singular values of T are the orders m, and its singular vectors are the new harmonics.
    """
    m = np.arange(degree)
    rates = np.sqrt((degree - m) * (degree + m + 1) * np.where(m, 1, 2)) / 2
    cosines, _, sines = np.linalg.svd((np.diag(rates, 1) + np.diag(rates, -1))[:, 1:])
    matrix = np.zeros((2 * degree + 2, 2 * degree + 2))
    matrix[0::2, 0::2], matrix[3::2, 3::2] = cosines.T[::-1], sines[::-1]
    return matrix


@lru_cache(maxsize=24)
def _along_axis(order: int, count: int) -> list[Floats]:
    """For each m, W without x and y, for the degrees from max(m, 1) to below `count`."""
    log_factorial = gammaln(1 + np.arange(2 * count))
    matrices = []
    for m in range(count):
        degrees = np.arange(max(m, 1), count)
        own = (log_factorial[degrees + m] + log_factorial[degrees - m]) / 2
        orders = degrees[:, None] + degrees
        binomials = np.exp(log_factorial[orders] - own[:, None] - own)
        matrices.append((-1.0) ** (degrees + m)[:, None] * binomials * (orders > order))
    return matrices
