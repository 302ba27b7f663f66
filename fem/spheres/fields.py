"""Temperature and heat flux at any points of a box, in the matrix and inside the spheres."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise, repeat

import numpy as np

from fem.solver.threads import in_parallel
from fem.spheres.ewald import Ewald
from fem.spheres.harmonics import Complexes, Series, harmonics, terms_below
from fem.spheres.response import Response
from fem.spheres.scaled import Scaled
from microstructures.arrays import Floats, Integers, chunks
from microstructures.geometry import close_pairs

_CUTOFF_IN_RADII = 4
_ZONES = np.array([1, 1.2, 1.6, 2.5])  # distances in radii. Each further zone needs fewer degrees
_CENTRE = 1e-12  # a point this close to a centre, in radii, is that centre
_POINTS = 20_000  # at a time
_PHASES = 500_000  # points × waves at a time


@dataclass(frozen=True, eq=False)
class PointFields:
    """The fields at points of the shape (..., 3)."""

    temperature: Floats  # (...)
    flux: Floats  # (..., 3)


class Sampler:
    """The fields under one mean gradient, in a box of volume 1 with a matrix of conductivity 1.

    Arrays (4, points) hold a temperature and its gradient.
    """

    def __init__(self, box: Scaled, response: Response, incident: Series, gradient: Floats) -> None:
        self._box, self._gradient = box, gradient
        self._response, self._layout = response, incident.layout
        radii, columns = box.radii, incident.layout.highest + 1
        terms = gradient @ incident.terms / np.sqrt(4 * np.pi * radii).repeat(self._layout.counts)
        sources = -self._layout.spread(response.polarizability(columns)) * terms
        self._incident = np.split(terms, self._layout.starts[1:])
        self._sources = np.split(sources, self._layout.starts[1:])
        self._inside = response.inside(np.arange(1, columns))

        cutoff = max(_CUTOFF_IN_RADII * radii.max(), len(radii) ** (-1 / 6))
        degrees = np.arange(box.order)
        weights = degrees * (radii ** (degrees[:, None] + 2)).sum(axis=1) / cutoff
        self._ewald = Ewald.within(box.ewald_error, weights, box.size, cutoff)
        self._amplitudes = self._structure_factor()

    def at(self, points: Floats) -> PointFields:
        parts = in_parallel(lambda part: self._at(points[part]), chunks(len(points), _POINTS))
        fields = np.concatenate([np.zeros((4, 0)), *parts], axis=1)
        return PointFields(fields[0], fields[1:].T)

    def _at(self, points: Floats) -> Floats:
        """The temperature and the flux (4, points)."""
        fields = self._outside(points)
        fields[1:] *= -1
        for sphere, which, offsets in self._around(points, self._box.radii):
            # The mean temperature of a sphere is what all else causes at its centre.
            centre = self._box.centres[sphere]
            copies = points[which] - offsets.T
            fields[:, which] = self._within(sphere, offsets)
            fields[0, which] += self._at_centres[sphere] + (copies - centre) @ self._gradient
        return fields

    @cached_property
    def _at_centres(self) -> Floats:
        return self._outside(self._box.centres)[0]

    def _around(self, points: Floats, reach: Floats) -> Iterator[tuple[int, Integers, Floats]]:
        """For each sphere, the points within reach of a copy, and their offsets (3, n) from it."""
        centres, size = self._box.centres, self._box.size
        which, spheres, shift = close_pairs(points, np.zeros(len(points)), centres, reach, size)
        by_sphere = np.argsort(spheres, kind="stable")
        distinct, starts = np.unique(spheres[by_sphere], return_index=True)
        for sphere, pairs in zip(distinct, np.split(by_sphere, starts)[1:], strict=True):
            yield (
                sphere,
                which[pairs],
                (points[which[pairs]] - centres[sphere] - shift[pairs] * size).T,
            )

    def _outside(self, points: Floats) -> Floats:
        """H·x and the fields of all sources. A sphere adds nothing to the points inside it."""
        ewald, radii = self._ewald, self._box.radii
        fields = np.vstack([points @ self._gradient, np.tile(self._gradient, (len(points), 1)).T])
        spectrum = self._amplitudes * np.vstack([np.ones(len(ewald.waves)), 1j * ewald.waves.T])
        for part in chunks(len(points), 1 + _PHASES // (1 + len(ewald.waves))):
            fields[:, part] += (spectrum @ ewald.phases(points[part]).T).real

        for sphere, which, offsets in self._around(points, np.full(len(radii), ewald.cutoff)):
            distances = np.linalg.norm(offsets, axis=0)
            zones = np.digitize(distances / radii[sphere], _ZONES * (1 - _CENTRE)) - 1
            for zone in np.unique(zones[zones >= 0]):
                chosen = zones == zone
                felt = np.log(self._box.ewald_error) / -np.log(_ZONES[zone] + _CENTRE)
                highest = int(min(self._layout.degrees[sphere], max(felt, ewald.order)))
                radial = self._screened(radii[sphere], distances[chosen])
                own = _summed(self._sources[sphere], highest, offsets[:, chosen], radial)
                for total, values in zip(fields, own, strict=True):
                    np.add.at(total, which[chosen], values)
        return fields

    def _screened(self, radius: float, r: Floats) -> Iterator[tuple[Floats, Floats]]:
        """R = (a/r)^(l+1) Q(l + ½, α² r²) and r R′, for l from 1. Above Ewald's order Q is 1."""
        screens = chain(self._ewald.screening(r), repeat((np.ones(1), np.zeros(1))))
        power = np.ones_like(r)
        for degree, (screen, step) in enumerate(screens):
            power = power * (radius / r)
            if degree:
                yield power * screen, -power * ((degree + 1) * screen + (2 * degree + 1) * step)

    def _structure_factor(self) -> Complexes:
        """The amplitude of each of Ewald's waves, from all spheres."""
        ewald, box = self._ewald, self._box
        amplitudes = np.zeros(len(ewald.waves), complex)
        for part in chunks(len(box.radii), 1 + _PHASES // (1 + len(ewald.waves))):
            phases = ewald.phases(box.centres[part]).conj()
            for degree in range(1, ewald.order + 1):
                moments = np.array([_real(_of_degree(s, degree)) for s in self._sources[part]])
                moments *= box.radii[part, None] ** (degree + 1)
                amplitudes += (ewald.spectra[degree] * (moments.T @ phases)).sum(axis=0)
        return amplitudes

    def _within(self, sphere: int, offsets: Floats) -> Floats:
        """The temperature, less its mean, and the flux (4, points) in a core and its coating."""
        response, highest = self._response, self._layout.degrees[sphere]
        radius, b = self._box.radii[sphere], 1 - response.thickness[sphere, 0]
        offsets = np.where(offsets.any(axis=0), offsets, _CENTRE * radius)
        r = np.linalg.norm(offsets, axis=0) / radius
        in_core = (r <= b) | (b == 1)

        def radial() -> Iterator[tuple[Floats, Floats]]:
            for degree, (core, rising, falling) in enumerate(self._inside[:, sphere].T, 1):
                up = np.where(in_core, core, rising) * r**degree
                down = falling * ~in_core * b**degree * (b / np.maximum(r, b)) ** (degree + 1)
                yield up + down, degree * up - (degree + 1) * down

        fields = _summed(self._incident[sphere], highest, offsets, radial())
        fields[1:] *= -np.where(in_core, response.core[sphere], response.coating[sphere])
        return fields


def _summed(
    terms: Complexes, highest: int, offsets: Floats, radial: Iterable[tuple[Floats, Floats]]
) -> Floats:
    """f = Σ R(r) c·Z and its gradient (4, points), from R and r R′ for each degree from 1.

    With the polynomial P = r^l c·Z and the direction n, r ∇f = Σ R ∇P(n) + (r R′ − l R) P(n) n.
    """
    r = np.linalg.norm(offsets, axis=0)
    directions = offsets / r
    value, along, across = np.zeros_like(r), np.zeros_like(r), np.zeros_like(offsets)
    steps = zip(pairwise(harmonics(directions, highest)), radial, strict=False)
    for degree, ((below, own), (factor, slope)) in enumerate(steps, 1):
        coefficients = _of_degree(terms, degree)
        polynomial = _real(coefficients) @ own
        value += factor * polynomial
        along += (slope - degree * factor) * polynomial
        across += factor * (_real(_gradient(coefficients)) @ below)
    return np.vstack([value, (across + along * directions) / r])


def _of_degree(terms: Complexes, degree: int) -> Complexes:
    return terms[terms_below(degree) : terms_below(degree + 1)]


def _real(terms: Complexes) -> Floats:
    """From the terms (..., l + 1) of one degree, the real coefficients (..., 2 l + 1)."""
    return np.concatenate([terms[..., :1].real, terms[..., 1:].view(float)], axis=-1)


def _gradient(terms: Complexes) -> Complexes:
    """The terms (3, l) of the gradient of a harmonic polynomial of degree l.

    ∂/∂z keeps the order m, ∂/∂x + i ∂/∂y raises it, and ∂/∂x − i ∂/∂y lowers it.
    """
    degree, m = len(terms) - 1, np.arange(len(terms) - 1)
    ladder = np.sqrt((degree + m) * (degree + m + 1) * np.where(m, 1, 2))
    lowered = ladder * terms[1:]
    raised = np.zeros_like(lowered)
    raised[1:] = -np.sqrt((degree - m) * (degree - m - 1) * np.where(m, 1, 2))[:-1] * terms[:-2]
    along_z = np.sqrt(degree**2 - m**2) * terms[:-1]
    return np.array([(raised + lowered) / 2, 1j * (raised - lowered) / 2, along_z])
