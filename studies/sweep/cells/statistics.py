"""From the rows of a point to its mean, and to how well that mean is known."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
from scipy.special import stdtrit

from studies.case.geometry.base import NO_MATRIX, OWN_ESTIMATES
from studies.case.sensitivities import mean_shares
from studies.sweep.records import Estimate, Row, Summary

CONFIDENCE = 0.95


def summarise(
    rows: Sequence[Row], estimate: Estimate, precision: float | None, no_estimate: str = NO_MATRIX
) -> Summary:
    """`no_estimate` says when Mori-Tanaka has no meaning for the study's geometry."""
    solved = [row for row in rows if row.status == "ok"]
    summary = Summary(
        rows[0].values, len(solved), len(rows) - len(solved), mori_tanaka=estimate.mori_tanaka
    )
    notes = [estimate.message] if estimate.message else []
    warnings = dict.fromkeys(row.warnings for row in rows if row.warnings)
    has_no_meaning = math.isnan(estimate.mori_tanaka) and not estimate.message
    has_own = any(row.series is not None for row in solved)
    if has_no_meaning and not has_own:
        notes.append(f"Mori-Tanaka has no meaning here, because {no_estimate}.")
    if solved:
        mean, scatter, half_width = student([row.conductivity for row in solved])
        of_own_particles = fmean(row.mori_tanaka_cell for row in solved)
        summary = replace(
            summary,
            mean=mean,
            ci_low=0.0 if half_width > mean else mean - half_width,
            ci_high=mean + half_width,
            scatter=scatter,
            discretisation=fmean(map(_discretisation, solved)),
            anisotropy=fmean(map(_anisotropy, solved)),
            error=_relative_error(estimate.mori_tanaka, mean),
            mori_tanaka_cell=of_own_particles,
            sensitivities=mean_shares(
                [row.sensitivities for row in solved], [row.conductivity for row in solved]
            ),
            error_cell=_relative_error(of_own_particles, mean),
            spanning=sum(1 in (row.spans_x, row.spans_y) for row in solved),
            spanning_x=sum(row.spans_x == 1 for row in solved),
            spanning_y=sum(row.spans_y == 1 for row in solved),
            half_pixel_uncertainty=solved[0].half_pixel_uncertainty,  # an image is one cell
            fit_uncertainty=solved[0].fit_uncertainty,
        )
        if has_own:
            own: Any = {key: fmean(getattr(row, key) for row in solved) for key in OWN_ESTIMATES}
            summary = replace(summary, **own, error_series=_relative_error(own["series"], mean))
        notes += warnings
        notes += _on_exact_values(solved)
        if math.isnan(of_own_particles) and not has_no_meaning:
            notes.append(
                "Some cells have no Mori-Tanaka estimate for their own particles: it failed, or "
                "kapitza 0.1.0 solved them."
            )
        if abs((scale := fmean(row.radius_scale for row in solved)) - 1) > 0.01:
            notes.append(f"Radii were scaled by {scale:.3g} to meet the volume fraction.")
    if summary.failed:
        notes.append(
            "The mean leaves out failed cells, and may be biased." if solved else rows[0].message
        )
    if solved and precision and not is_precise(rows, precision):
        notes.append("The precision was not reached.")
    return replace(summary, message=" ".join(notes), warnings=" ".join(warnings))


def is_precise(rows: Sequence[Row], precision: float) -> bool:
    """Whether the interval reaches no further than this fraction of the mean to either side."""
    samples = [row.conductivity for row in rows if row.status == "ok"]
    if not samples:
        return False
    mean, _, half_width = student(samples)
    return half_width <= precision * mean


def student(samples: Sequence[float]) -> tuple[float, float, float]:
    """The mean, the standard deviation, and half the width of the mean's confidence interval.

    >>> [round(value, 3) for value in student([1.0, 2.0, 3.0])]  # t = 4.303 for 2 degrees
    [2.0, 1.0, 2.484]

    One infinite sample proves that the true mean is infinite, so that the interval has no width.

    >>> student([1.0, math.inf])
    (inf, inf, 0.0)
    """
    count, mean = len(samples), fmean(samples)
    if math.isinf(mean):
        return mean, (0.0 if min(samples) == math.inf else math.inf), 0.0
    if count == 1:
        return mean, math.nan, math.nan
    deviation = math.sqrt(math.fsum((sample - mean) ** 2 for sample in samples) / (count - 1))
    quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
    return mean, deviation, quantile * deviation / math.sqrt(count)


def _on_exact_values(rows: Sequence[Row]) -> list[str]:
    """Notes on cells with 0 or inf, whose scatter is far from a normal distribution."""
    if any(math.isinf(row.conductivity) for row in rows):
        return ["A perfect conductor spans at least one cell, so the mean is infinite."]
    if all(row.conductivity == 0 for row in rows):
        return ["No heat crosses any of these cells. A rarer cell may still conduct."]
    if any(row.conductivity == 0 for row in rows):
        return ["No heat crosses some cells, so the interval is only a rough guide."]
    return []


def _relative_error(estimate: float, mean: float) -> float:
    if mean == 0:
        return 0.0 if estimate == 0 else estimate * math.inf
    return estimate / mean - 1


def _discretisation(row: Row) -> float:
    return 0.0 if math.isinf(row.lower) else (row.upper - row.lower) / 2


def _anisotropy(row: Row) -> float:
    """(k1 − k2) / (k1 + k2). It is 0 if both principal values are 0, or both are infinite."""
    if math.isinf(row.conductivity):
        is_infinite_everywhere = row.k_xx == row.k_yy and not math.isinf(row.k_xy)
        return 0.0 if is_infinite_everywhere else 1.0
    if row.conductivity == 0:
        return 0.0
    if row.k_zz is not None:
        upper_half = [[row.k_xx, row.k_xy, row.k_xz], [0, row.k_yy, row.k_yz], [0, 0, row.k_zz]]
        smallest, _, largest = np.linalg.eigvalsh(np.array(upper_half), "U").tolist()
        return (largest - smallest) / (largest + smallest)
    return math.hypot(row.k_xx - row.k_yy, 2 * row.k_xy) / (row.k_xx + row.k_yy)
