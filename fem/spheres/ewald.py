"""Sums over all periodic copies of a sphere, by Ewald's method, in a box of volume 1.

With Q the regularised upper incomplete gamma function, and without the wave vector 0:

    S_L(d) = Σ Z_L(r) / |r|^(L+1)                          over the copies r of d, except r = 0
           = Σ Z_L(r) Q(L + ½, α² |r|²) / |r|^(L+1)        over those within the cutoff
           + Σ Z_L(k) (−i)^L w_L(|k|) exp(i k·d)           over the shortest wave vectors k

    w_L(k) = 4π k^(L−2) exp(−k² / 4α²) / (2L − 1)!!
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfc, gammaincc

from fem.spheres.harmonics import Complexes, harmonics
from microstructures.arrays import Floats, Integers

_DECAYS = np.arange(2, 10, 0.1)  # the values of α × cutoff to choose from


@dataclass(frozen=True, eq=False)
class Ewald:
    size: Floats  # (3,) of the box
    order: int  # the highest L
    cutoff: float
    alpha: float
    waves: Floats  # (waves, 3), one of each pair ±k

    @classmethod
    def within(cls, error: float, weights: Floats, size: Floats, cutoff: float) -> "Ewald":
        """The cheapest sums for which Σ weights[L] × (what is left out of S_L) is about `error`."""
        order, degrees = len(weights) - 1, np.arange(len(weights))
        # As many copies as lie within the cutoff are taken to lie just beyond it.
        copies = 1 + 2 * len(_half_lattice(size, cutoff))
        screened = gammaincc(degrees + 0.5, _DECAYS[:, None] ** 2) / cutoff ** (degrees + 1)
        enough = copies * screened @ weights < error / 2
        decay = _DECAYS[enough.argmax() if enough.any() else -1]
        alpha = decay / cutoff

        waves = _half_lattice(2 * np.pi / size, 2 * alpha * (decay + 1.5))
        terms = weights @ np.array(list(_wave_weights(waves, alpha, order)))
        left_out = np.cumsum(terms[::-1])[::-1]
        return cls(size, order, cutoff, alpha, waves[left_out > error / 2])

    @cached_property
    def spectra(self) -> list[Complexes]:
        """2 Z_L(k) (−i)^L w_L(|k|) for each L: (2 L + 1, waves). The factor 2 is for −k."""
        directions = self.waves.T / np.linalg.norm(self.waves, axis=1)
        weights = _wave_weights(self.waves, self.alpha, self.order)
        return [
            (-1j) ** degree * weight * values
            for degree, (weight, values) in enumerate(
                zip(weights, harmonics(directions, self.order), strict=True)
            )
        ]

    def phases(self, points: Floats) -> Complexes:
        """exp(i k·x): (points, waves)."""
        steps = np.rint(self.waves * self.size / (2 * np.pi)).astype(int)
        phases = np.ones((len(points), len(steps)), complex)
        for axis in range(3):
            distinct, which = np.unique(steps[:, axis], return_inverse=True)
            turns = np.outer(points[:, axis] / self.size[axis], distinct)
            phases *= np.exp(2j * np.pi * turns).take(which, axis=1)
        return phases

    def screening(self, distances: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Q(L + ½, α² r²) for each L, and the step from it to that of the next L."""
        x = self.alpha * distances
        screen, step = erfc(x), 2 / np.sqrt(np.pi) * x * np.exp(-x * x)
        for degree in range(self.order + 1):
            yield screen, step
            screen, step = screen + step, step * x * x / (degree + 1.5)

    def sums(self, targets: Floats, sources: Floats, precision: type) -> dict[int, Floats]:
        """S_L(target − source) for each L ≥ 2: (2 L + 1, targets, sources)."""
        pairs, vectors = self._copies(targets, sources)
        distances = np.sqrt((vectors**2).sum(axis=0))
        angular = harmonics((vectors / distances).astype(precision), self.order)
        paired = np.result_type(precision, np.complex64)
        at_targets = self.phases(targets).astype(paired)
        at_sources: Floats = self.phases(sources).astype(paired).view(precision)

        sums: dict[int, Floats] = {}
        power = np.ones_like(distances)
        for degree, (screen, _) in enumerate(self.screening(distances)):
            power /= distances
            of_copies = next(angular) * (screen * power).astype(precision)
            if degree < 2:
                continue
            sums[degree] = np.empty((2 * degree + 1, len(targets), len(sources)), precision)
            of_waves = self.spectra[degree].astype(paired)
            for total, waves, copies in zip(sums[degree], of_waves, of_copies, strict=True):
                # The real part of a product with a conjugate is a dot product of pairs of reals.
                np.matmul((waves * at_targets).view(precision), at_sources.T, out=total)
                np.add.at(total.reshape(-1), pairs, copies)
        return sums

    def _copies(self, targets: Floats, sources: Floats) -> tuple[Integers, Floats]:
        """The vectors (3, n) from a copy of a source to a target within the cutoff, and whose."""
        differences = ((targets[:, None] - sources) % self.size).reshape(-1, 3).T
        periods = np.ceil(self.cutoff / self.size)
        x, y, z = (
            along + side * np.arange(-count, count)[:, None]  # (copies, pairs)
            for along, side, count in zip(differences, self.size, periods, strict=True)
        )
        squares = x[:, None, None] ** 2 + y[:, None] ** 2 + z**2
        i, j, k, pairs = np.nonzero((squares < self.cutoff**2) & (squares > 0))
        return pairs, np.array([x[i, pairs], y[j, pairs], z[k, pairs]])


def _wave_weights(waves: Floats, alpha: float, order: int) -> Iterator[Floats]:
    """2 w_L for each L from 0."""
    k = np.linalg.norm(waves, axis=1)
    weight = 8 * np.pi * np.exp(-((k / (2 * alpha)) ** 2)) / k**2
    for degree in range(order + 1):
        yield weight
        weight = weight * k / (2 * degree + 1)


def _half_lattice(spacings: Floats, radius: float) -> Floats:
    """One of each pair ±p of the points of a lattice within a radius, the shortest first."""
    axes = (step * np.arange(-(radius // step), radius // step + 1) for step in spacings)
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
    points = points[: len(points) // 2]
    squares = (points**2).sum(axis=1)
    within = np.flatnonzero(squares <= radius**2)
    return points[within[squares[within].argsort(kind="stable")]]
