"""The part of W in which all spheres and all their copies interact: the terms of low order.

Between the degree l of sphere i and the degree l′ of sphere j, with the order L = l + l′,

    W = a_i^(l+½) a_j^(l′+½) G S_L(c_i − c_j)  −  g_i g_jᵀ / 3

where G couples three harmonics, and S is a sum over the periodic copies. The last term keeps the
mean gradient at H. The box has the volume 1.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb

from fem.solver.threads import in_parallel
from fem.spheres.ewald import Ewald
from fem.spheres.harmonics import (
    LOADS,
    Complexes,
    Layout,
    Series,
    degrees_and_orders,
    real_terms,
)
from fem.spheres.scaled import Scaled
from microstructures.arrays import Floats, chunks

_BLOCK = 128  # spheres. The sums between two blocks are made and used as one piece
_CUTOFF = 0.8  # at which the two parts of Ewald's sum cost about the same among many spheres
_CUTOFF_IN_RADII = 4  # at least, or the two parts cancel and lose digits


def table_bytes(spheres: Scaled) -> float:
    count, harmonics = len(spheres.radii), (spheres.order + 1) ** 2 - 4
    pairs = count * (count + min(count, _BLOCK)) / 2
    return pairs * harmonics * np.dtype(spheres.precision).itemsize


class FarPart:
    """The terms of W up to the order of the box."""

    def __init__(self, spheres: Scaled, progress: Callable[[str], None]) -> None:
        centres, radii, order = spheres.centres, spheres.radii, spheres.order
        self.order, self._precision = order, spheres.precision
        self.layout = Layout(np.full(len(radii), order - 1))
        self._blocks = chunks(len(radii), _BLOCK)
        degrees = degrees_and_orders(order - 1)[0][real_terms(order - 1) // 2]
        self._powers = radii ** (degrees[:, None, None] + 0.5)  # (harmonics, 1, spheres)

        # The blocks of order L add up to at most √(a_i a_j) (a_i + a_j)^L S_L.
        largest = radii.max()
        weights = (largest + radii) ** np.arange(order + 1)[:, None] @ np.sqrt(largest * radii)
        weights[:2] = 0
        cutoff = max(_CUTOFF + 6 / (len(radii) + 6), _CUTOFF_IN_RADII * largest)
        ewald = Ewald.within(spheres.ewald_error, weights, spheres.size, cutoff)
        pairs = list(combinations_with_replacement(range(len(self._blocks)), 2))
        self._sums: dict[tuple[int, int], dict[int, Floats]] = {}

        def add(pair: tuple[int, int]) -> None:
            targets, sources = (centres[self._blocks[block]] for block in pair)
            self._sums[pair] = ewald.sums(targets, sources, spheres.precision)
            progress(f"Summing over the periodic copies: {len(self._sums) / len(pairs):.0%}")

        in_parallel(add, pairs)

    def __matmul__(self, sources: Series) -> Series:
        places = real_terms(self.order - 1)
        shape = LOADS, len(self.layout.degrees), -1
        coefficients = sources.to(self.layout).terms.view(float).reshape(shape)
        moments = coefficients.transpose(2, 0, 1)[places] * self._powers
        rounded = np.ascontiguousarray(moments, self._precision)

        by_block = in_parallel(lambda block: self._at(block, rounded), range(len(self._blocks)))
        fields = np.concatenate(by_block, axis=2)
        fields[:3] -= 4 * np.pi / 3 * moments[:3].sum(axis=2, keepdims=True)

        incident = Series.zeros(self.layout)
        incident.terms.view(float).reshape(shape).transpose(2, 0, 1)[places] = fields * self._powers
        return incident

    def _at(self, target: int, moments: Floats) -> Floats:
        """G S times the moments (harmonics, loads, spheres), for the spheres of one block."""
        fields = np.zeros_like(moments[..., self._blocks[target]], float)
        for order in range(2, self.order + 1):
            count = order**2 - 1  # the harmonics of the degrees 1 to L − 1
            rows = moments[:count].reshape(count * LOADS, -1)
            total = np.zeros((2 * order + 1, count * LOADS, fields.shape[-1]), self._precision)
            for source, spheres in enumerate(self._blocks):
                if target <= source:
                    total += rows[:, spheres] @ self._sums[target, source][order].mT
                else:  # S_L(−d) = (−1)^L S_L(d)
                    total += ((-1) ** order * rows[:, spheres]) @ self._sums[source, target][order]
            coupled = _coupling(order) @ total.reshape((2 * order + 1) * count, -1)
            fields[:count] += coupled.reshape(count, LOADS, -1)
        return fields


@cache
def _coupling(order: int) -> csr_array:
    """G for one L. A row is a harmonic (l, m), and a column is a pair of (L, M) and (l′, m′).

    For complex harmonics, G = (−1)^(l+m) √(C(L+M, l′+m′) C(L−M, l′−m′)), where M = m′ − m.
    """
    count = order**2 - 1
    coupling = np.zeros((count, 2 * order + 1, count))
    for target in range(1, order):
        source = order - target
        m, m_source = np.arange(-target, target + 1)[:, None], np.arange(-source, source + 1)
        m_sum = m_source - m
        binomials = comb(order + m_sum, source + m_source) * comb(order - m_sum, source - m_source)
        factors = (-1.0) ** (target + m) * np.sqrt(binomials)
        in_complex = factors[..., None] * _complex_from_real(order)[order + m_sum]  # (m, m′, M)
        in_real = np.tensordot(_complex_from_real(target), in_complex, (0, 0)).mT
        in_real = in_real @ _complex_from_real(source).conj()
        coupling[_harmonics_of(target), :, _harmonics_of(source)] = in_real.real
    coupling[np.abs(coupling) < 1e-12] = 0  # by symmetry, but for rounding
    return csr_array(coupling.reshape(count, -1))


def _harmonics_of(degree: int) -> slice:
    return slice(degree**2 - 1, (degree + 1) ** 2 - 1)


@cache
def _complex_from_real(degree: int) -> Complexes:
    """U in Y = U Z, for complex harmonics Y with the Condon-Shortley sign and m from −l to l."""
    unitary = np.zeros((2 * degree + 1, 2 * degree + 1), complex)
    unitary[degree, 0] = 1
    for m in range(1, degree + 1):
        cos_and_sin = slice(2 * m - 1, 2 * m + 1)
        unitary[degree + m, cos_and_sin] = (-1) ** m * np.array([1, 1j]) / np.sqrt(2)
        unitary[degree - m, cos_and_sin] = np.array([1, -1j]) / np.sqrt(2)
    return unitary
