"""Real spherical harmonics, and a series of them on every sphere.

The harmonics Z of degree l are scaled so that their squares add up to 1, and have no
Condon-Shortley sign. Their order is m = 0, then cos mφ and sin mφ for each m from 1 to l. So degree
1 is (z, x, y). On a sphere of radius a, a temperature has the coefficients t if it is
Σ t Z / √(4π a).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from microstructures.arrays import Floats, Integers, ranges

Complexes = NDArray[np.complex128]
LOADS = 3  # the mean gradients along x, y and z


def harmonics(directions: Floats, highest: int) -> Iterator[Floats]:
    """Z (2 l + 1, n) for each l from 0 to `highest`, at unit vectors (3, n) of any precision."""
    x, y, z = directions
    before, last = np.zeros((0, len(x)), x.dtype), np.ones((1, len(x)), x.dtype)
    yield last
    for degree in range(1, highest + 1):
        order = (np.arange(1, 2 * degree, dtype=x.dtype) // 2)[:, None]
        divisor = np.sqrt(degree**2 - order**2)
        current = np.empty((2 * degree + 1, len(x)), x.dtype)
        # Legendre's recurrence gives the orders below l, and a factor x + i y gives the order l.
        np.multiply(last, z, out=current[:-2])
        current[:-2] *= (2 * degree - 1) / divisor
        current[: len(before)] -= (np.sqrt((degree - 1) ** 2 - order**2) / divisor)[:-2] * before
        if degree == 1:
            current[1:] = x, y
        else:
            cos, sin = (1 - 1 / (2 * degree)) ** 0.5 * last[-2:]
            current[-2:] = x * cos - y * sin, y * cos + x * sin
        before, last = last, current
        yield current


def terms_below(degree: int) -> int:
    """The number of pairs (l, m) with 0 ≤ m ≤ l < degree."""
    return degree * (degree + 1) // 2


@cache
def degrees_and_orders(highest: int) -> tuple[Integers, Integers]:
    """The l and the m of each term of a series up to that degree."""
    return np.tril_indices(highest + 1)


@cache
def real_terms(highest: int) -> Integers:
    """Where the harmonics of degree 1 and above lie among the real and imaginary parts of terms."""
    degree, order = degrees_and_orders(highest)
    return np.flatnonzero(np.column_stack([degree > 0, order > 0]))


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the terms of each sphere lie in one long row: by sphere, degree and order."""

    degrees: Integers  # (spheres,) the highest of each

    @cached_property
    def highest(self) -> int:
        return int(self.degrees.max())

    @cached_property
    def counts(self) -> Integers:
        return (self.degrees + 1) * (self.degrees + 2) // 2

    @cached_property
    def starts(self) -> Integers:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def size(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def _spheres_and_degrees(self) -> tuple[Integers, Integers]:
        places = ranges(np.zeros_like(self.counts), self.counts)
        spheres = np.repeat(np.arange(len(self.counts)), self.counts)
        return spheres, degrees_and_orders(self.highest)[0][places]

    def spread(self, by_degree: Floats) -> Floats:
        """From a value for each sphere and degree, that value for each term."""
        return by_degree[self._spheres_and_degrees]

    def summed(self, by_term: Floats, columns: int) -> Floats:
        """The sums (spheres, columns) over the terms of each sphere and degree."""
        spheres, degrees = self._spheres_and_degrees
        sums = np.bincount(spheres * columns + degrees, by_term, len(self.counts) * columns)
        return np.asarray(sums, float).reshape(-1, columns)


@dataclass(frozen=True, eq=False)
class Series:
    """Coefficients of harmonics on every sphere, for each load.

    A term holds those of cos mφ and sin mφ as one complex number, so a rotation about z is a
    product. The terms of degree 0 are always zero, since no sphere is a source of heat.
    """

    layout: Layout
    terms: Complexes  # (loads, layout.size)

    @classmethod
    def zeros(cls, layout: Layout) -> "Series":
        return cls(layout, np.zeros((LOADS, layout.size), complex))

    def to(self, layout: Layout) -> "Series":
        """The same series, cut off or filled up with zeros. The terms are a copy."""
        shared, other = np.minimum(self.layout.counts, layout.counts), Series.zeros(layout)
        kept = self.terms.take(ranges(self.layout.starts, shared), axis=1)
        other.terms[:, ranges(layout.starts, shared)] = kept
        return other

    def __add__(self, other: "Series") -> "Series":
        if self.layout is other.layout:
            return Series(self.layout, self.terms + other.terms)
        layout = Layout(np.maximum(self.layout.degrees, other.layout.degrees))
        return self.to(layout) + other.to(layout)

    def scaled(self, by_degree: Floats) -> "Series":
        """The series times a factor for each sphere and degree."""
        return Series(self.layout, self.terms * self.layout.spread(by_degree))

    def dot(self, other: "Series") -> Floats:
        """The symmetric part (loads, loads) of the sum of the products of all coefficients."""
        theirs = other if other.layout is self.layout else other.to(self.layout)
        products = self.terms.view(float) @ theirs.terms.view(float).T
        return (products + products.T) / 2

    def squares(self, columns: int) -> Floats:
        """The sums (spheres, columns) of the squares of each degree, over all loads."""
        by_term = (self.terms.real**2 + self.terms.imag**2).sum(axis=0)
        return self.layout.summed(by_term, columns)


def uniform_gradients(radii: Floats) -> Series:
    """g: the temperatures x, y and z about the centre of each sphere."""
    unit = np.array([[0, 0, 1], [0, 0, 1j], [0, 1, 0]])  # (loads, terms up to degree 1)
    terms = unit[:, None, :] * np.sqrt(4 * np.pi * radii**3)[:, None]
    return Series(Layout(np.ones(len(radii), int)), terms.reshape(LOADS, -1))
