"""From a picture to its ellipses, and to the regions that they do not fit.

1. The watershed cuts the particles into parts, and each part gets an ellipse.
2. The parts are mended, and fitted again. Those whose ellipses lie in each other are joined. One
   that its ellipse fits badly is cut at shallower necks. What no ellipse covers becomes a new part,
   such as the cap of a fibre beyond the border, which has no peak of its own.
3. An ellipse that still disagrees with too many pixels is given up. A part of step 1 is replaced if
   the other ellipses cover it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from microstructures.arrays import Flags, Floats, Integers, chunks, components, ranges
from microstructures.geometry.regions import MATRIX, OUTSIDE, search_period
from microstructures.images.fitting.ellipses import RADIUS, Ellipses, Gaps
from microstructures.images.fitting.least_squares import Boundary, Fit, best_fit
from microstructures.images.fitting.moving_apart import moved_apart
from microstructures.images.grid import Grid
from microstructures.images.moments import equivalent_ellipses
from microstructures.images.pieces import Pieces
from microstructures.images.splitting import split_labels

_ROUNDS = 6
# Overlaps, over the smaller minor semi-axis, from which two ellipses are one, or cannot both stay.
_SAME_PARTICLE, _TOO_DEEP = 1.3, 0.6
_SHALLOW = 0.1  # of the usual depth of a neck
# A pixel's centre may lie on the wrong side of an ellipse by some times the scatter, up to a limit.
_SLACK, _MOST_SLACK = 2.5, 1.0
_WRONG_SHARE = 0.03  # of a part's pixels, that may be farther off
_WRONG_PIXELS = 3  # that are always allowed
_LAYER = 1.1  # of the picture: a part that spans it, with an ellipse so long, is a layer
_HOLE = 0.1  # of the area of a ring
_LOST_PARTICLE = 0.15  # of the typical area: what is left uncovered from this size is a particle


def fitted_particles(
    grid: Grid, is_fitted: Flags, is_circle: Flags, pixel: Floats
) -> tuple[Fit, Flags]:
    """The ellipses, which may still overlap, and the pixels (height, width) that they replace.

    The flags are for each family. A `pixel` has this width and height, and the area 1.
    """
    chosen = np.r_[False, is_fitted[grid.family[1:]]]
    masked = replace(grid, labels=grid.labels * chosen[grid.labels], squares=True)
    parts = Pieces.of(split_labels(masked, chosen, pixel)[0])
    first_parts = _labelled(parts)
    for remaining in reversed(range(_ROUNDS)):
        grid = _labelled(parts)
        start, spans = _first_guess(parts, grid, pixel)
        family, is_cut = grid.family[1:], _on_border(grid)[1:]
        fit = best_fit(_boundary(grid, pixel), start, family, is_circle[family], is_cut)
        uncovered = _uncovered(grid, fit, pixel)
        fits = _are_few(_counts(grid, uncovered) + _foreign(grid, fit, pixel), grid)
        fits &= ~(spans & (fit.ellipses.extents > _LAYER * grid.size * pixel / 2).any(axis=1))
        # A needle may pass between the centres of any number of pixels.
        fits &= (fit.ellipses.minor > 1) | (fit.ellipses.major <= _counts(grid, grid.labels > 0))
        if not remaining or (mended := _mended(grid, fit, fits, uncovered, pixel)) is None:
            break
        parts = mended

    # Enough ellipses would cover any region, so those that share a part must do it side by side.
    origin = np.zeros(len(grid.family), int)
    origin[grid.labels] = first_parts.labels
    fits[fits] = ~_are_crowded_out(fit[fits])
    fit, origin = fit[fits], origin[1:][fits] - 1
    is_shared = np.bincount(origin, minlength=len(first_parts.family) - 1) > 1
    as_fitted, when_apart = (
        _counts(first_parts, _uncovered(first_parts, each, pixel))
        for each in (fit, moved_apart(fit))
    )
    is_replaced = _are_few(np.where(is_shared, when_apart, as_fitted), first_parts)
    is_replaced &= ~_are_rings(first_parts, is_shared)
    return fit[is_replaced[origin]], np.r_[False, is_replaced][first_parts.labels]


def _labelled(parts: Pieces) -> Grid:
    """The picture with the parts labelled from 1."""
    is_part = parts.labels > 0
    family = np.r_[MATRIX, parts.grid.family[parts.labels[is_part]]]
    return replace(
        parts.grid, labels=parts.painted(np.where(is_part, np.cumsum(is_part), 0)), family=family
    )


def _first_guess(parts: Pieces, grid: Grid, pixel: Floats) -> tuple[Ellipses, Flags]:
    """The ellipses with the parts' second moments, and which parts span the picture."""
    rows, spans = equivalent_ellipses(parts, pixel)
    rows, spans = rows[parts.labels > 0], spans[parts.labels > 0]
    # A part that meets its own periodic copy has no centroid, but it has a mean angle.
    for index in np.flatnonzero(spans & grid.periodic):
        places = (np.argwhere(grid.labels == index + 1)[:, ::-1] + 0.5) / grid.size
        turns = np.angle(np.exp(2j * np.pi * places).sum(axis=0)) / (2 * np.pi)
        rows[index, :2], rows[index, 2:4] = turns * grid.size * pixel, np.sqrt(len(places) / np.pi)
    return Ellipses.of_rows(rows), spans


def _on_border(grid: Grid) -> Flags:
    """Whether the border of a window cuts each label."""
    rim = np.r_[grid.labels[[0, -1]].ravel(), grid.labels[:, [0, -1]].ravel()]
    return np.isin(np.arange(len(grid.family)), rim) & (not grid.periodic)


def _boundary(grid: Grid, pixel: Floats) -> Boundary:
    _, south_east, north_west, north_east = grid.around_corners
    columns = []
    for corners, behind, across in (
        (grid.northward_edges, north_west, np.array([1, 0])),
        (grid.eastward_edges, south_east, np.array([0, 1])),
    ):
        back, ahead = (labels[corners[:, 1], corners[:, 0]] for labels in (behind, north_east))
        is_free = (np.minimum(back, ahead) == 0) & (back != OUTSIDE) & (ahead != OUTSIDE)
        middles, outwards = corners + across[::-1] / 2, np.sign(back - ahead)[:, None] * across
        columns.append((middles[is_free], outwards[is_free], (back + ahead)[is_free] - 1))
    points, outwards, part = map(np.concatenate, zip(*columns, strict=True))
    return Boundary(points * pixel, outwards, part, search_period(grid.size * pixel, grid.periodic))


def _mended(grid: Grid, fit: Fit, fits: Flags, uncovered: Flags, pixel: Floats) -> Pieces | None:
    """The parts after step 2, or None if it changes nothing."""
    if not len(fits):
        return None
    gaps, depths = _relative_overlaps(fit)
    is_same = depths > _SAME_PARTICLE
    is_same &= fit.family[gaps.one] == fit.family[gaps.other]
    is_same &= fits[gaps.one] | fits[gaps.other]
    joined = components(len(grid.family), 1 + np.c_[gaps.one, gaps.other][is_same])

    rests = Pieces.of(replace(grid, labels=(1 + grid.family[grid.labels]) * uncovered))
    numbered = replace(grid, labels=rests.painted(np.arange(len(rests))), family=rests.labels)
    is_cap = (rests.labels > 0) & _on_border(numbered)
    has_cap = _counts(grid, is_cap[numbered.labels]) > 0

    finer, parents = split_labels(grid, np.r_[False, ~fits & ~has_cap], pixel, _SHALLOW)
    was_cut = np.bincount(parents) > 1
    areas = _counts(grid, grid.labels > 0)
    typical_area = np.quantile(areas, 0.5, weights=areas, method="inverted_cdf")
    is_lost = (rests.labels > 0) & (rests.areas > _LOST_PARTICLE * typical_area)
    is_lost[numbered.labels[was_cut[grid.labels]]] = False
    is_new = is_cap | is_lost
    if not (is_same.any() or was_cut.any() or is_new.any()):
        return None

    # Parts that are joined take the label of the first.
    kept = np.r_[np.unique(joined, return_index=True)[1][joined], len(joined) : len(parents)]
    new = rests.painted((len(parents) - 1 + np.cumsum(is_new)) * is_new)
    labels = np.where(new > 0, new, kept[finer.labels]).astype(np.int32)
    family = np.r_[finer.family, rests.labels[is_new] - 1]
    return Pieces.of(replace(grid, labels=labels, family=family))


def _relative_overlaps(fit: Fit) -> tuple[Gaps, Floats]:
    """Neighbours, and by how many minor semi-axes of the smaller one they overlap."""
    gaps, minor = fit.gaps(), fit.ellipses.minor
    return gaps, -gaps.widths / np.minimum(minor[gaps.one], minor[gaps.other])


def _are_crowded_out(fit: Fit) -> Flags:
    """The less certain of any two that overlap deeply."""
    gaps, depths = _relative_overlaps(fit)
    variance = fit.covariances.trace(axis1=1, axis2=2) / fit.ellipses.minor**2
    weaker = np.where(variance[gaps.one] > variance[gaps.other], gaps.one, gaps.other)
    return np.isin(np.arange(len(variance)), weaker[depths > _TOO_DEEP])


def _are_rings(grid: Grid, which: Flags) -> Flags:
    """Whether each of these parts has a large hole, as a hollow fibre has."""
    boxes, is_ring = ndimage.find_objects(grid.labels), which.copy()
    for index in np.flatnonzero(which):
        mask = grid.labels[boxes[index]] == index + 1
        is_ring[index] = ndimage.binary_fill_holes(mask).sum() > (1 + _HOLE) * mask.sum()
    return is_ring


def _uncovered(grid: Grid, fit: Fit, pixel: Floats) -> Flags:
    """The pixels of the parts that lie clearly outside all ellipses."""
    uncovered = grid.labels > 0
    for _, pixels in _pixels_within(fit.ellipses, _slack(fit), grid, pixel):
        np.put(uncovered, pixels, False)
    return uncovered


def _foreign(grid: Grid, fit: Fit, pixel: Floats) -> Integers:
    """The number of pixels of other phases that lie clearly inside each ellipse."""
    counts = np.zeros(len(fit.family), int)
    for own, pixels in _pixels_within(fit.ellipses, -_slack(fit), grid, pixel):
        np.add.at(counts, own[grid.family[grid.labels.take(pixels)] != fit.family[own]], 1)
    return counts


def _slack(fit: Fit) -> float:
    return min(_SLACK * fit.scatter, _MOST_SLACK)


def _counts(grid: Grid, which: Flags) -> Integers:
    """The number of these pixels in each part."""
    return np.bincount(grid.labels[which], minlength=len(grid.family))[1:]


def _are_few(wrong: Integers, grid: Grid) -> Flags:
    return wrong <= np.maximum(_WRONG_PIXELS, _WRONG_SHARE * _counts(grid, grid.labels > 0))


def _pixels_within(
    ellipses: Ellipses, margin: float, grid: Grid, pixel: Floats
) -> Iterator[tuple[Integers, Integers]]:
    """The pixels whose centres lie in the ellipses, once their semi-axes are longer by `margin`.

    Each pair has the numbers of some ellipses, and those of their pixels, counted row by row.
    """
    lowest, highest = (-grid.size, 2 * grid.size) if grid.periodic else (0 * grid.size, grid.size)

    def between(middle: Floats, half: Floats, axis: int) -> tuple[Integers, Integers]:
        ends = np.rint(np.array([middle - half, middle + half]) / pixel[axis])
        first, last = np.clip(ends, lowest[axis], highest[axis]).astype(int)
        return first, last - first

    for some in chunks(len(ellipses)):
        own = np.arange(len(ellipses))[some]
        own = own[ellipses.minor[own] + margin > 0]
        grown = Ellipses(ellipses.values[own] + margin * np.eye(5)[RADIUS])
        first_rows, heights = between(grown.centres.imag, grown.reach(1j), axis=1)
        rows, of_row = ranges(first_rows, heights), np.repeat(np.arange(len(own)), heights)
        first_columns, widths = between(*grown[of_row].chords((rows + 0.5) * pixel[1]), axis=0)
        columns = ranges(first_columns, widths) % grid.size[0]
        row_starts = rows % grid.size[1] * grid.size[0]
        yield np.repeat(own[of_row], widths), np.repeat(row_starts, widths) + columns
