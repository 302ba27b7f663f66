"""Neighbour search in a periodic cell, in time proportional to the number of points.

The cell has as many dimensions as its `size` has lengths. In 3D, a disc here is a sphere.
"""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from microstructures.arrays import Floats, Integers, chunks, norm, ranges


def periodic_images(points: Floats, size: Floats, margin: float) -> tuple[Integers, Integers]:
    """Every copy `points[index] + shift * size` that lies in the cell or within `margin` of it."""
    index = np.arange(len(points))
    shift = np.zeros((len(points), len(size)), int)
    for axis in range(len(size)):
        position = points[index, axis]
        first = np.ceil((-margin - position) / size[axis]).astype(int)
        copies = np.floor((size[axis] + margin - position) / size[axis]).astype(int) - first + 1
        index, shift = np.repeat(index, copies), np.repeat(shift, copies, axis=0)
        shift[:, axis] = ranges(first, copies)
    return index, shift


def periodic_tree(points: Floats, size: Floats) -> cKDTree:
    """A tree whose queries find the nearest periodic copies."""
    # Twice, since the remainder of a tiny negative number rounds to the size itself.
    return cKDTree(points % size % size, boxsize=size, balanced_tree=False)


def points_in_discs(
    points: Floats, centres: Floats, radii: Floats, size: Floats
) -> tuple[Integers, Integers]:
    """The pairs (point, disc) in which the disc holds the point's nearest copy."""
    tree = periodic_tree(points, size)
    counts = tree.query_ball_point(centres, radii, return_length=True)
    discs = np.flatnonzero(counts)  # Only these get a list each, which is slow.
    found = tree.query_ball_point(centres[discs], radii[discs])
    return np.fromiter(chain.from_iterable(found), int), np.repeat(discs, counts[discs])


def close_pairs(
    centres: Floats, radii: Floats, others: Floats, other_radii: Floats, size: Floats
) -> tuple[Integers, Integers, Integers]:
    """All i, j and shift for which disc i meets the other disc j, moved by `shift * size`."""
    return _meeting_pairs(centres, radii, others, other_radii, size, owners=None)


def touching_pairs(
    centres: Floats, radii: Floats, size: Floats
) -> tuple[Integers, Integers, Integers]:
    """Each pair of discs that meet, once, as in `close_pairs`. A disc can meet its own copy."""
    return pairs_between_bodies(centres, radii, np.arange(len(radii)), size)


def pairs_between_bodies(
    centres: Floats, radii: Floats, owners: Integers, size: Floats, batch: int | None = None
) -> tuple[Integers, Integers, Integers]:
    """As `touching_pairs`, without the pairs that lie within one copy of the body `owners[i]`.

    Searching for a `batch` of discs at a time saves memory, and gives the pairs in another order.
    """
    i, j, shift = _meeting_pairs(centres, radii, centres, radii, size, owners, batch)
    forward = _copy_numbers(np.zeros_like(i), shift) > 0  # the first step that is not 0 is positive
    once = np.flatnonzero((i < j) | forward)
    return i[once], j[once], shift.take(once, axis=0)


def pairs_in_the_plane(centres: Floats, radii: Floats) -> tuple[Integers, Integers]:
    """Each pair of discs that meet, with no periodic copies."""
    extent = 4 * (norm(centres - centres[0]).max() + radii.max())
    return touching_pairs(centres, radii, np.array([extent, extent]))[:2]


def _meeting_pairs(
    centres: Floats,
    radii: Floats,
    others: Floats,
    other_radii: Floats,
    size: Floats,
    owners: Integers | None,
    batch: int | None = None,
) -> tuple[Integers, Integers, Integers]:
    """`close_pairs`. With `owners`, only those with i <= j that join two bodies or two copies.

    Packing sums forces in the order of these pairs, and it is chaotic. So any change in the trees
    or in that order changes the cell that a seed gives.
    """
    home = np.floor(centres / size).astype(int)
    found = [(np.zeros(0, int), np.zeros(0, int), np.zeros((0, len(size)), int))]
    far_classes = _size_classes(other_radii)
    for near_class in _size_classes(radii):
        batches = [near_class[part] for part in chunks(len(near_class), batch or len(near_class))]
        trees = [cKDTree(centres[b] - home[b] * size, balanced_tree=False) for b in batches]
        for far in far_classes:
            reach = radii[near_class].max() + other_radii[far].max()
            image, shift = periodic_images(others[far], size, reach)
            original = far[image]
            images = cKDTree(others[original] + shift * size, balanced_tree=False)
            copies = None if owners is None else _copy_numbers(owners[original], shift)
            for near, tree in zip(batches, trees, strict=True):
                pairs = tree.sparse_distance_matrix(images, reach, output_type="ndarray")
                if owners is not None and copies is not None:  # Most pairs lie within a body.
                    first = _copy_numbers(owners[near], -home[near])[pairs["i"]]
                    pairs = pairs.take(np.flatnonzero(first != copies[pairs["j"]]))
                    pairs = pairs.take(np.flatnonzero(near[pairs["i"]] <= original[pairs["j"]]))
                i, j = near[pairs["i"]], original[pairs["j"]]
                meet = np.flatnonzero(pairs["v"] <= radii[i] + other_radii[j])
                i, j, copy = i[meet], j[meet], pairs["j"][meet]
                found.append((i, j, shift.take(copy, axis=0) + home.take(i, axis=0)))
    i, j, shift = (np.concatenate(column) for column in zip(*found, strict=True))
    return i, j, shift


def _copy_numbers(bodies: Integers, shifts: Integers) -> Integers:
    """A number for each periodic copy of each body, up to 100,000 periods away, or 2,000 in 3D."""
    numbers, base = bodies, 2 ** (36 // shifts.shape[1])
    for steps in shifts.T:
        numbers = numbers * base + steps
    return numbers


def _size_classes(radii: Floats) -> list[Integers]:
    """Indices grouped by radius, so that a few large discs do not widen every search."""
    if not len(radii):
        return []
    are_alike = radii.max() < 1.9 * radii.min()  # A class spans a factor of 2 to either side.
    if are_alike or (typical := np.median(radii)) == 0:
        return [np.arange(len(radii))]
    level = np.floor(np.log(np.maximum(radii / typical, 1e-3)) / np.log(4) + 0.5)
    return [np.flatnonzero(level == value) for value in np.unique(level)]
