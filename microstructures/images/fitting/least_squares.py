"""The ellipses that are nearest to the points of a boundary, by the Gauss-Newton method.

Each has a prior: it is probably like the others of its family. That decides what its points leave
open, such as the size of a fibre of which the picture shows only a cap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array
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

_MOST_STEPS, _STEPS_OF_ALL = 8, 2
_ROUGHLY_SETTLED, _SETTLED = 0.2, 0.02  # pixels in one step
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
    start = Ellipses(start.values * is_free)
    fit = Fit(start, np.zeros((len(start), 5, 5)), family, is_cut, _NOISE, boundary.period)
    weak = np.zeros(is_free.shape) + 1 / start.r[:, None] ** 2
    fit = _to_own_points(fit, boundary, weak, is_free)
    return _to_nearest_points(fit, boundary, weak, is_free)


def _to_own_points(fit: Fit, boundary: Boundary, weak: Floats, is_free: Flags) -> Fit:
    """A rough fit: each part keeps its own points, and only the cut ones look at their family."""
    start, own, period = fit.ellipses.values, boundary.part, boundary.period
    places = boundary.points - np.rint((boundary.points - start[own, CENTRE]) / period) * period
    is_moving = np.ones(len(start), bool)
    for _ in range(_MOST_STEPS):
        points = np.flatnonzero(is_moving[own])
        gaps = fit.ellipses.distances_to(places[points], own[points], points)
        typical, spread = _typical(fit)
        priors = [(start, weak), (typical, fit.is_cut[:, None] / spread**2)]
        weights = np.full(len(points), 1 / _NOISE**2)
        fit, changes = _step(fit, is_moving, gaps, weights, priors, is_free)
        is_moving = (changes > _ROUGHLY_SETTLED) | fit.is_cut
    return fit


def _to_nearest_points(fit: Fit, boundary: Boundary, weak: Floats, is_free: Flags) -> Fit:
    """The final fit. After the first steps, it goes on only around the ellipses that still move."""
    is_moving = np.ones(len(weak), bool)
    for step in range(_MOST_STEPS):
        if step < _STEPS_OF_ALL:
            near = all_near = fit.ellipses.distances(boundary.points, _REACH, boundary.period)
            best, in_neck, facing = _given_to_nearest(near, boundary.outwards)
            blur = _blur(near, best[in_neck])
            fit = replace(fit, scatter=_scatter(near.widths[best]))
        else:
            points = np.unique(all_near.other[is_moving[all_near.one]])
            near = fit.ellipses.distances(boundary.points[points], _REACH, boundary.period)
            best, in_neck, facing = _given_to_nearest(near, boundary.outwards[points])

        gaps = near[best]
        gaps = replace(gaps, widths=gaps.widths + _shrinkage(blur, fit.ellipses.r[gaps.one]))
        # A point is uncertain by half a pixel across its edge, which counts only along the normal.
        weights = np.where(in_neck, _WEIGHT_IN_NECK, 1) / (fit.scatter**2 * (0.3 + facing**2))
        weights /= (1 + (gaps.widths / (_OUTLIER * fit.scatter)) ** 2) ** 2
        crowding = _overlaps_of_the_cut(fit)
        gaps, weights = gaps + crowding, np.r_[weights, np.full(len(crowding.one), 1 / _GIVE**2)]

        values, (typical, spread) = fit.ellipses.values, _typical(fit)
        precision = (_TAILS + 1) / (_TAILS * spread**2 + (values - typical) ** 2)
        priors = [(values, weak), (typical, precision)]
        fit, changes = _step(fit, is_moving, gaps, weights, priors, is_free)
        is_moving = (changes > _SETTLED) | (step + 1 < _STEPS_OF_ALL)
        if not is_moving.any():
            break
    return fit


def _given_to_nearest(near: Gaps, outwards: Floats) -> tuple[Integers, Flags, Floats]:
    """For each point: its entry with the nearest ellipse that faces its way, whether it lies in a
    neck, and the cosine between the normals of the ellipse and of the pixel's edge."""
    facing = (near.normals * as_complex(outwards)[near.other].conj()).real
    distances = np.where(facing > -0.3, np.abs(near.widths), np.inf)
    least = np.full(len(outwards), _REACH)
    np.minimum.at(least, near.other, distances)
    best = np.flatnonzero(distances == least[near.other])

    # A neck is judged between the ellipses. Judged at the points, it would take more of those that
    # lie outside than inside, and so shrink the fit.
    own_width = np.zeros(len(outwards))
    own_width[near.other[best]] = near.widths[best]
    is_rival = near.widths + own_width[near.other] < _NECK
    is_rival[best] = False
    return best, np.isin(near.other[best], near.other[is_rival]), facing[best]


def _blur(near: Gaps, in_necks: Integers) -> float:
    """The width of the camera's Gaussian blur, from how far it has filled the necks.

    It is the width at which the blurred ellipses have half their brightness at the points there.
    """
    near = near[np.isin(near.other, near.other[in_necks])]
    if len(in_necks) < _FEWEST_IN_NECKS:
        return 0.0
    brightness = [ndtr(-near.widths / blur).sum() / len(in_necks) for blur in _BLURS]
    return float(np.interp(0.5, np.maximum.accumulate(brightness), _BLURS))


def _shrinkage(blur: float, radii: Floats) -> Floats:
    """How far blur has moved a convex boundary inwards: σ² / 2 r, but less for a speck."""
    return blur**2 / (2 * np.maximum(radii, 3 * blur))


def _scatter(residuals: Floats) -> float:
    """Their standard deviation, without the outliers."""
    return max(_NOISE, float(np.quantile(np.abs(residuals), 0.68)) if len(residuals) else 0)


def _overlaps_of_the_cut(fit: Fit) -> Gaps:
    """A neighbour acts on a cut ellipse as a point inside it. It tells where the rest cannot be."""
    gaps = fit.gaps()
    gaps += Gaps(gaps.other, gaps.one, gaps.widths, -gaps.normals)
    return gaps[(gaps.widths < 0) & fit.is_cut[gaps.one]]


def _typical(fit: Fit) -> tuple[Floats, Floats]:
    """The middle and the spread (ellipses, 5) of each one's family. The spread is inf if unknown.

    Whole particles count by their areas, so that specks of noise do not count.
    """
    shape = fit.ellipses.values.shape
    typical, spread = np.zeros(shape), np.full(shape, np.inf)
    for number in np.unique(fit.family):
        members = fit.family == number
        whole = fit.ellipses[members & ~fit.is_cut]
        if len(whole) < _FEWEST_FOR_PRIOR:
            continue
        shapes, areas = whole.values[:, RADIUS:], whole.major * whole.minor
        low, middle, high = np.quantile(
            shapes, [0.16, 0.5, 0.84], axis=0, weights=areas, method="inverted_cdf"
        )
        typical[members, RADIUS:] = middle
        spread[members, RADIUS:] = np.maximum((high - low) / 2, _LEAST_SPREAD * middle[0])
    return typical, spread


def _step(
    fit: Fit,
    is_moving: Flags,
    gaps: Gaps,
    weights: Floats,
    priors: Sequence[tuple[Floats, Floats]],
    is_free: Flags,
) -> tuple[Fit, Floats]:
    """A better fit, and how far each ellipse moved. A prior is a mean and a precision."""
    ellipses, points = fit.ellipses, np.arange(len(weights))
    gradient = ellipses[gaps.one].reach_gradient(gaps.normals)
    weighted_sums = csc_array(
        (weights, gaps.one, np.r_[points, len(points)]), (len(ellipses), len(points))
    )
    information = np.stack([weighted_sums @ (gradient * g[:, None]) for g in gradient.T], axis=1)
    pull = weighted_sums @ (gradient * gaps.widths[:, None])
    for mean, precision in priors:
        information += precision[..., None] * np.eye(5)
        pull += precision * (mean - ellipses.values)

    both_free = (is_free[:, :, None] & is_free[:, None, :])[is_moving]
    covariances = fit.covariances.copy()
    inverses = np.linalg.inv(np.where(both_free, information[is_moving], np.eye(5)))
    covariances[is_moving] = inverses * both_free
    change = applied(covariances, pull) * is_moving[:, None]
    better = replace(fit, ellipses=changed(ellipses, change), covariances=covariances)
    return better, np.abs(change).max(axis=1)


def changed(ellipses: Ellipses, change: Floats) -> Ellipses:
    """The ellipses after a change (ellipses, 5), of which each takes what leaves it an ellipse."""
    largest = np.abs(change).max(axis=1) / (2 * ellipses.r)
    thinning = (np.abs(as_complex(change[:, ELONGATION])) - change[:, RADIUS]) / ellipses.minor
    share = 1 / np.maximum(1, np.maximum(largest, 2 * thinning))
    result = Ellipses(ellipses.values + share[:, None] * change)
    result.values[:, RADIUS] += np.maximum(THINNEST - result.minor, 0)
    return result
