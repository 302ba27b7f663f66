"""Distributions of size: from the keys of a case, and as particles drawn from them."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from microstructures.arrays import Floats
from mt import GradingCurve, LogNormal
from studies.case.errors import CaseError
from studies.case.keys.case_file import WIDEST_SPAN, LogNormalKeys
from studies.readers.tables import Grading, Percentiles


@dataclass(frozen=True, eq=False)
class Sample:
    """Measured particles, each as likely to be drawn as any other."""

    radii: Floats  # (particles,), rising
    aspect_ratios: Floats | None  # (particles,), or None if the family's shape is used

    @classmethod
    def of(cls, semi_axes: Floats, keep_shapes: bool) -> "Sample":
        semi_axes = semi_axes[np.argsort(semi_axes.prod(axis=1), kind="stable")]
        ratios = semi_axes.max(axis=1) / semi_axes.min(axis=1)
        if keep_shapes and ratios.max() > 1000:
            raise CaseError(
                f"one particle's aspect ratio is {ratios.max():.4g}. The limit is 1000."
            )
        return cls(np.sqrt(semi_axes.prod(axis=1)), ratios if keep_shapes else None)


# A number is the one equal-area radius of all particles.
Sizes: TypeAlias = float | LogNormal | GradingCurve | Sample


def log_normal(keys: LogNormalKeys) -> LogNormal:
    median, span, a10, a90 = keys.median, keys.span, keys.a10, keys.a90
    if median and span is not None and not a10 and not a90:
        return LogNormal(median, span)
    if not a10 or not a90 or (median and span is not None):
        raise CaseError("give median and span; or a10 and a90, with at most one of those two.")
    if span is not None:
        median = (a90 - a10) / span if span else a10  # as the paper has it
        if (span == 0) != (a10 == a90):
            raise CaseError("span is (a90 − a10) / median. Fix it, or leave it out.")
    return _from_percentiles(a10, median, a90)


def graded(curve: Grading | Percentiles) -> LogNormal | GradingCurve:
    if isinstance(curve, Grading):
        return GradingCurve(curve.radii, curve.passing)
    return _from_percentiles(curve.a10, curve.a50, curve.a90)


def by_number(sizes: Sizes, dimension: int = 2) -> tuple[Floats, Floats | None, Floats]:
    """Radii, any aspect ratios, and weights that sum to 1, for averages over the particles."""
    if isinstance(sizes, Sample):
        return sizes.radii, sizes.aspect_ratios, np.full(len(sizes.radii), 1 / len(sizes.radii))
    if isinstance(sizes, LogNormal | GradingCurve):
        radii, volumes = sizes.quadrature()
        numbers = volumes / radii**dimension
        return radii, None, numbers / numbers.sum()
    return np.array([sizes]), None, np.ones(1)


def scaled(sizes: Sizes, factor: float) -> Sizes:
    """The distribution with every radius multiplied by a factor."""
    if isinstance(sizes, LogNormal):
        return replace(sizes, median=factor * np.asarray(sizes.median))
    if isinstance(sizes, GradingCurve | Sample):
        return replace(sizes, radii=factor * np.asarray(sizes.radii))
    return factor * sizes


def draw(
    sizes: Sizes, count: int, random: np.random.Generator, dimension: int = 2
) -> tuple[Floats, Floats | None]:
    """Radii and any aspect ratios of particles whose volume is distributed as `sizes` says.

    One is drawn from each of `count` equally likely classes, so that even a small cell is typical.
    """
    ranks = (random.permutation(count) + random.uniform(1e-12, 1 - 1e-9, count)) / count
    if isinstance(sizes, Sample):
        chosen = (ranks * len(sizes.radii)).astype(int)
        ratios = sizes.aspect_ratios
        return sizes.radii[chosen], None if ratios is None else ratios[chosen]
    if isinstance(sizes, LogNormal):
        sigma = sizes.sigma
        return np.asarray(sizes.median) * np.exp(sigma * ndtri(ranks) - dimension * sigma**2), None
    if isinstance(sizes, GradingCurve):
        return _graded_radii(sizes, ranks, dimension), None
    return np.full(count, sizes), None


def _from_percentiles(a10: float, median: float | None, a90: float) -> LogNormal:
    median = median or (a10 * a90) ** 0.5
    if not a10 <= median <= a90 or a90 - a10 > WIDEST_SPAN * median:
        raise CaseError(
            f"a10, the median and a90 are {a10:.4g}, {median:.4g} and {a90:.4g}. Give them in "
            f"increasing order, with a span of at most {WIDEST_SPAN}."
        )
    return LogNormal.from_percentiles(a10, a90, median)


def _graded_radii(curve: GradingCurve, ranks: Floats, dimension: int) -> Floats:
    """Where volume is spread evenly in ln a, the number is spread evenly in 1 / a^dimension."""
    radii = np.asarray(curve.radii, float)
    widths = np.maximum(dimension * np.diff(np.log(radii)), 1e-100)
    volumes = np.diff(np.asarray(curve.passing))
    numbers = volumes / radii[:-1] ** dimension * -np.expm1(-widths) / widths
    finer = np.r_[0, np.cumsum(numbers)] / numbers.sum()
    return np.interp(ranks, finer, radii**-dimension) ** (-1 / dimension)
