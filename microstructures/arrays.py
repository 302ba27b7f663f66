"""Array types, and the plane geometry that NumPy leaves out. Vectors lie along the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]


def ranges(first: Integers, counts: Integers) -> Integers:
    """Runs of consecutive numbers, end to end."""
    return np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)


def chunks(count: int, size: int = 256) -> list[slice]:
    """Slices that cover `count` items. Work arrays for 256 elements fit in the cache."""
    return [slice(start, start + size) for start in range(0, count, size)]


def distinct(numbers: Integers) -> Integers:
    """As np.unique, which is several times slower since it uses a hash table (NumPy 2.3)."""
    ordered = np.sort(numbers, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def components(count: int, links: Integers) -> Integers:
    """A label for each of `count` nodes, equal wherever a chain of the links (n, 2) joins two.

    Labels count from 0, in the order of their first nodes.
    """
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    graph.has_canonical_format = True  # Links may repeat, so there is no need to sort them.
    return connected_components(graph.tocsr(), directed=False)[1].astype(int)


def applied(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector."""
    return (vectors[..., None, :] @ matrices.mT)[..., 0, :]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def turned(vectors: Floats, degrees: Floats | float) -> Floats:
    """The vectors turned anticlockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    x, y = vectors[..., 0], vectors[..., 1]
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


def turning(before: Floats, after: Floats) -> Floats:
    """The unsigned angle between two directions, in radians."""
    return np.abs(np.arctan2(cross(before, after), dot(before, after)))


def kink_sizes(tangents: Floats, ends: Integers, count: int) -> Floats:
    """At each of `count` nodes, the length of the sum of the unit tangents that leave it.

    Where two curves meet, that is about the angle by which they turn, in radians. The curves have
    `tangents` (curves, 2, 2) at their start and stop, which are the nodes `ends` (curves, 2).
    """
    total = np.zeros((count, 2))
    np.add.at(total, ends, tangents / norm(tangents)[..., None] * [[1], [-1]])
    return norm(total)


def distance_to_segment(point: Floats, start: Floats, stop: Floats) -> Floats:
    chord, offset = stop - start, point - start
    along = dot(offset, chord) / np.maximum(dot(chord, chord), np.finfo(float).tiny)
    return norm(offset - np.clip(along, 0, 1)[..., None] * chord)


def distance_between_segments(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The distance between the segments ab and cd, which is zero where they cross."""
    points, starts, stops = np.array([a, b, c, d]), np.array([c, c, a, a]), np.array([d, d, b, b])
    distances = distance_to_segment(points, starts, stops)
    sides = cross(stops - starts, points - starts)
    # For segments on one line, the sides are rounding noise and must not count as a crossing.
    noise = 8 * np.finfo(float).eps * (norm(b - a) + norm(d - c) + distances.max(axis=0)) ** 2
    signs = np.sign(sides) * (np.abs(sides) > noise)
    crossing = (signs[0] * signs[1] < 0) & (signs[2] * signs[3] < 0)
    return np.where(crossing, 0.0, distances.min(axis=0))


def inside(points: Floats, polygon: Floats) -> Flags:
    """Whether each of the points (n, 2) lies inside the polygon (m, 2) or its own (n, m, 2)."""
    start = polygon - points[:, None]
    stop = np.roll(start, -1, axis=1)
    straddles = (start[..., 1] > 0) != (stop[..., 1] > 0)
    to_the_right = (cross(start, stop) > 0) == (stop[..., 1] > 0)
    return np.count_nonzero(straddles & to_the_right, axis=1) % 2 == 1
