"""Cutting particles apart at their necks, by a watershed of the distance from their boundaries."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from microstructures.arrays import Flags, Floats, Integers
from microstructures.images.grid import Grid
from microstructures.images.pieces import Pieces

_BLUR = 0.6  # pixels; evens out the steps that the pixels leave in the distance
# A particle is cut off if its half-width exceeds that of its neck by the larger of these.
_PROMINENCE = 0.7  # pixels
_RELATIVE_PROMINENCE = 0.05

_SAMPLE = 600  # pixels along each side of the part in which fused particles are counted
_COMPACT = 2.5  # the largest area of a compact particle, over that of its inscribed circle
_LEAST_RADIUS = 2  # pixels; a smaller circle is noise


def split_labels(
    grid: Grid, chosen: Flags, pixel_size: Floats, depth: float = 1.0
) -> tuple[Grid, Integers]:
    """The picture in which each part of the `chosen` labels has a label of its own.

    The second result is the former label (labels,) of each label. With a `depth` below 1, shallower
    necks are cut too.
    """
    labels, parents = grid.labels.astype(np.int32), list(range(len(grid.family)))
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        if box is None or not chosen[label]:
            continue
        around = tuple(
            slice(None) if grid.periodic else slice(max(side.start - 1, 0), side.stop + 1)
            for side in box
        )
        mask = grid.labels[around] == label
        parts = _parts(mask, grid.periodic, pixel_size, depth)[0]
        labels[around][parts > 1] = len(parents) - 2 + parts[parts > 1]
        parents += [label] * (parts.max() - 1)
    return replace(grid, labels=labels, family=grid.family[parents]), np.array(parents)


def fused_particles(grid: Grid, label: int, pixel_size: Floats) -> tuple[int, int]:
    """How many compact particles of a label are joined to others by necks, and how many are not.

    Only the middle of a large picture is looked at.
    """
    middle = tuple(
        slice(max(side - _SAMPLE, 0) // 2, (side + _SAMPLE) // 2) for side in grid.labels.shape
    )
    mask = grid.labels[middle] == label
    parts, distance = _parts(mask, False, pixel_size)
    radii, body = np.zeros(parts.max() + 1), np.zeros(parts.max() + 1, int)
    np.maximum.at(radii, parts[mask], distance[mask])
    body[parts] = ndimage.label(mask)[0]
    is_joined = np.bincount(body)[body] > 1
    counts = radii >= _LEAST_RADIUS
    is_compact = np.bincount(parts.ravel()) < _COMPACT * np.pi * radii**2
    fused = np.count_nonzero(counts & is_joined & is_compact)
    return int(fused), int(np.count_nonzero(counts) - fused)


def _parts(
    mask: Flags, periodic: bool, pixel_size: Floats, depth: float = 1.0
) -> tuple[Integers, Floats]:
    """Each pixel's part, from 1, and its distance in pixels from the boundary of the mask."""
    from skimage.morphology import local_maxima, reconstruction
    from skimage.segmentation import watershed

    if mask.all() or not mask.any():
        return mask.astype(int), np.zeros(mask.shape)
    margins = [(side // 2 * periodic,) * 2 for side in mask.shape]
    cell = tuple(slice(low, low + side) for (low, _), side in zip(margins, mask.shape, strict=True))
    wide = np.pad(mask, margins, mode="wrap")
    sampling = pixel_size[::-1] / np.sqrt(pixel_size.prod())
    distance = ndimage.gaussian_filter(ndimage.distance_transform_edt(wide, sampling), _BLUR)

    # Cutting the top off every peak leaves one plateau for each prominent one. Outside the mask
    # the ground is so low that even a single pixel is prominent.
    height = np.where(wide, distance, -2 * _PROMINENCE)
    lowered = height - depth * np.maximum(_PROMINENCE, _RELATIVE_PROMINENCE * height)
    edges = ndimage.generate_binary_structure(2, 1)
    plateaus = local_maxima(reconstruction(lowered, height, footprint=edges), connectivity=1)
    markers = _numbered(plateaus[cell], periodic)
    parts = watershed(-distance, np.pad(markers, margins, mode="wrap"), mask=wide)
    return parts[cell], distance[cell]


def _numbered(mask: Flags, periodic: bool) -> Integers:
    """The connected sets of the mask, numbered from 1."""
    pieces = Pieces.of(Grid(mask.astype(np.int32), np.array([-1, 0]), periodic, squares=True))
    return pieces.painted(np.cumsum(pieces.labels) * pieces.labels)
