"""The ellipses that are nearest to the points of a boundary, by the Gauss-Newton method.

Each has a prior: it is probably like the others of its family. That decides what its points leave
open, such as the size of a fibre of which the picture shows only a cap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from microstructures.arrays import Flags, Floats, Integers, applied
from microstructures.images.fitting.ellipses import (
    CENTRE,
    ELONGATION,
    RADIUS,
    Ellipses,
    Gaps,
    as_complex,
)

_FIRST_STEPS, _LATER_STEPS = 8, 8
_NOISE = 0.25  # pixels; the least scatter of the points, which is that of the pixels themselves
_OUTLIER = 6  # times the scatter; a point so far from its ellipse has a quarter of the weight
_REACH = 2.5  # pixels from an ellipse, within which a point may be given to it
_NECK = 1.5  # pixels from a second ellipse, within which blur has moved the boundary
_WEIGHT_IN_NECK = 0.01
_GIVE = 0.5  # pixels by which a cut ellipse may overlap another, at the cost of one point
_FEWEST_IN_NECKS = 50  # points, from which the blur is estimated
_BLURS = np.linspace(0.1, 1.5, 8)  # pixels
_LEAST_SPREAD = 0.01  # of the radius, within a family
_FEWEST_FOR_PRIOR = 3  # whole particles
_TAILS = 4  # the degrees of freedom of Student's t, which lets a particle be unlike the others
THINNEST = 0.25  # pixels, for a minor semi-axis


@dataclass(frozen=True, eq=False)
class Boundary:
    """The middles of the pixel edges between the particles and the other phases."""

    points: Floats  # (points, 2)
    outwards: Floats  # (points, 2) along x or y
    part: Integers  # (points,) to which the pixel inside belongs
    period: Floats  # (2,) for the search of neighbours


@dataclass(frozen=True, eq=False)
class Fit:
    ellipses: Ellipses
    covariances: Floats  # (ellipses, 5, 5)
    family: Integers  # (ellipses,)
    is_cut: Flags  # (ellipses,) by the border of a window
    scatter: float  # of the points about their ellipses, in pixels
    period: Floats  # (2,) for the search of neighbours

    def __getitem__(self, which: Flags) -> "Fit":
        columns = self.covariances[which], self.family[which], self.is_cut[which]
        return Fit(self.ellipses[which], *columns, self.scatter, self.period)

    def gaps(self, margin: float = 0) -> Gaps:
        return self.ellipses.gaps(margin, self.period)


def best_fit(
    boundary: Boundary, start: Ellipses, family: Integers, is_circle: Flags, is_cut: Flags
) -> Fit:
    """An ellipse for each part. `is_cut` marks those that the border of a window cuts."""
    is_free = np.ones(start.values.shape, bool)
    is_free[is_circle, ELONGATION] = False
    ellipses = start = Ellipses(start.values * is_free)
    weak = np.zeros(is_free.shape) + 1 / start.r[:, None] ** 2

    # At first each part keeps its own points, and only the cut ones look at their family.
    own, period = boundary.part, boundary.period
    offsets = boundary.points - start.values[own, CENTRE]
    places = boundary.points - np.rint(offsets / period) * period
    for _ in range(_FIRST_STEPS):
        gaps = ellipses.distances_to(places, own, np.arange(len(own)))
        typical, spread = _typical(ellipses, family, ~is_cut)
        priors = [(start.values, weak), (typical, is_cut[:, None] / spread**2)]
        weights = np.full(len(own), 1 / _NOISE**2)
        ellipses, covariances = _step(ellipses, gaps, weights, priors, is_free)

    for _ in range(_LATER_STEPS):
        gaps, weights, scatter = _given_to_nearest(boundary, ellipses)
        crowding = _overlaps_of(is_cut, ellipses, period)
        gaps, weights = gaps + crowding, np.r_[weights, np.full(len(crowding.one), 1 / _GIVE**2)]
        typical, spread = _typical(ellipses, family, ~is_cut)
        precision = (_TAILS + 1) / (_TAILS * spread**2 + (ellipses.values - typical) ** 2)
        priors = [(ellipses.values, weak), (typical, precision)]
        ellipses, covariances = _step(ellipses, gaps, weights, priors, is_free)
    return Fit(ellipses, covariances, family, is_cut, scatter, period)


def _given_to_nearest(boundary: Boundary, ellipses: Ellipses) -> tuple[Gaps, Floats, float]:
    """Each point's gap to the nearest ellipse that faces its way, its weight, and the scatter."""
    near = ellipses.distances(boundary.points, _REACH, boundary.period)
    facing = (near.normals * as_complex(boundary.outwards)[near.other].conj()).real
    candidates = np.flatnonzero((facing > -0.3) & (np.abs(near.widths) < _REACH))
    candidates = candidates[np.argsort(np.abs(near.widths[candidates]))]
    best = candidates[np.unique(near.other[candidates], return_index=True)[1]]
    gaps = near[best]

    # A neck is judged between the ellipses. Judged at the points, it would take more of those that
    # lie outside than inside, and so shrink the fit.
    own_width = np.zeros(len(boundary.points))
    own_width[gaps.other] = gaps.widths
    is_rival = near.widths + own_width[near.other] < _NECK
    is_rival[best] = False
    in_neck = np.isin(gaps.other, near.other[is_rival])
    blur = _blur(near, best[in_neck])
    gaps = replace(gaps, widths=gaps.widths + _shrinkage(blur, ellipses[gaps.one]))
    scatter = max(_NOISE, _robust_deviation(gaps.widths) if len(best) else 0)
    weights = 1 / (1 + (gaps.widths / (_OUTLIER * scatter)) ** 2) ** 2
    # A point is uncertain by half a pixel across its edge, which counts only along the normal.
    weights /= 0.3 + facing[best] ** 2
    return gaps, weights * np.where(in_neck, _WEIGHT_IN_NECK, 1) / scatter**2, scatter


def _blur(near: Gaps, in_necks: Integers) -> float:
    """The width of the camera's Gaussian blur, from how far it has filled the necks.

    It is the width at which the blurred ellipses have half their brightness at the points there.
    """
    near = near[np.isin(near.other, near.other[in_necks])]
    if len(in_necks) < _FEWEST_IN_NECKS:
        return 0.0
    brightness = [ndtr(-near.widths / blur).sum() / len(in_necks) for blur in _BLURS]
    return float(np.interp(0.5, np.maximum.accumulate(brightness), _BLURS))


def _shrinkage(blur: float, ellipses: Ellipses) -> Floats:
    """How far blur has moved a convex boundary inwards: σ² / 2 r, but less for a speck."""
    return blur**2 / (2 * np.maximum(ellipses.r, 3 * blur))


def _overlaps_of(is_cut: Flags, ellipses: Ellipses, period: Floats) -> Gaps:
    """A neighbour acts on a cut ellipse as a point inside it. It tells where the rest cannot be."""
    gaps = ellipses.gaps(0, period)
    gaps += Gaps(gaps.other, gaps.one, gaps.widths, -gaps.normals)
    return gaps[(gaps.widths < 0) & is_cut[gaps.one]]


def _typical(ellipses: Ellipses, family: Integers, is_whole: Flags) -> tuple[Floats, Floats]:
    """The middle and the spread (ellipses, 5) of each one's family. The spread is inf if unknown.

    Particles count by their areas, so that specks of noise do not count.
    """
    typical, spread = np.zeros(ellipses.values.shape), np.full(ellipses.values.shape, np.inf)
    for number in np.unique(family):
        whole = ellipses[(family == number) & is_whole]
        if len(whole) < _FEWEST_FOR_PRIOR:
            continue
        shapes, areas = whole.values[:, RADIUS:], whole.major * whole.minor
        low, middle, high = np.quantile(
            shapes, [0.16, 0.5, 0.84], axis=0, weights=areas, method="inverted_cdf"
        )
        typical[family == number, RADIUS:] = middle
        spread[family == number, RADIUS:] = np.maximum((high - low) / 2, _LEAST_SPREAD * middle[0])
    return typical, spread


def _robust_deviation(residuals: Floats) -> float:
    return float(np.quantile(np.abs(residuals), 0.68))


def _step(
    ellipses: Ellipses,
    gaps: Gaps,
    weights: Floats,
    priors: Sequence[tuple[Floats, Floats]],
    is_free: Flags,
) -> tuple[Ellipses, Floats]:
    """Better ellipses, and their covariances. A prior is a mean and a precision for each value."""
    gradient = ellipses[gaps.one].reach_gradient(gaps.normals)
    weighted = (gradient * weights[:, None]).T

    def sums(of_points: Floats) -> Floats:
        return np.array([np.bincount(gaps.one, row, len(ellipses)) for row in of_points], float).T

    information = np.stack([sums(weighted * column) for column in gradient.T], axis=1)
    pull = sums(weighted * gaps.widths)
    for mean, precision in priors:
        information += precision[..., None] * np.eye(5)
        pull += precision * (mean - ellipses.values)

    both_free = is_free[:, :, None] & is_free[:, None, :]
    covariances = np.linalg.inv(np.where(both_free, information, np.eye(5))) * both_free
    return changed(ellipses, applied(covariances, pull)), covariances


def changed(ellipses: Ellipses, change: Floats) -> Ellipses:
    """The ellipses after a change (ellipses, 5), of which each takes what leaves it an ellipse."""
    largest = np.abs(change).max(axis=1) / (2 * ellipses.r)
    thinning = (np.abs(as_complex(change[:, ELONGATION])) - change[:, RADIUS]) / ellipses.minor
    share = 1 / np.maximum(1, np.maximum(largest, 2 * thinning))
    result = Ellipses(ellipses.values + share[:, None] * change)
    result.values[:, RADIUS] += np.maximum(THINNEST - result.minor, 0)
    return result
