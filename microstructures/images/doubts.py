"""Signs that a picture, or its fit, may not stand for the material. Warnings are made of them."""

import numpy as np

from microstructures.arrays import Floats, components
from microstructures.images import splitting
from microstructures.images.fitted import FittedImage
from microstructures.images.traced import TracedImage

_MUCH_LARGER = 1.5  # the area of a joined body, over that of its largest piece
_LONG_CHAIN = 8  # pieces
_LARGE_BODY = 0.01  # of the picture


def speck_count(image: TracedImage) -> int:
    """The number of pieces of at most four pixels, other than those of the matrix."""
    return int(np.count_nonzero((image._pieces.areas <= 4) & (image._pieces.labels > 0)))


def doubtful_corners(image: TracedImage) -> int:
    """The number of pixel corners that cut a long or large body, such as a thin diagonal crack."""
    pieces, grid = image._pieces, image._grid
    upper, lower = grid.passing_pixels
    ends = np.c_[lower[:, 0], upper[:, 1]], np.c_[upper[:, 0], lower[:, 1]]
    links = np.column_stack([pieces.at(end) for end in ends])
    links = links[np.equal(*pieces.labels[links.T]) & np.not_equal(*links.T)]

    body = components(len(pieces), links)
    areas, largest = np.bincount(body, pieces.areas), np.zeros(body.max() + 1)
    np.maximum.at(largest, body, pieces.areas)
    matters = (np.bincount(body) >= _LONG_CHAIN) | (areas > _LARGE_BODY * grid.labels.size)
    return int(np.count_nonzero((matters & (areas > _MUCH_LARGER * largest))[body[links[:, 0]]]))


def fused_particles(image: TracedImage, family: int) -> tuple[int, int]:
    """How many of a family's particles look fused with others, and how many do not.

    The family must have one label. Only the middle of a large picture is looked at.
    """
    label = int(np.argmax(image._grid.family == family))
    return splitting.fused_particles(image._grid, label, image.pixel_size)


def overlaps_before_moving(image: FittedImage) -> Floats:
    """The depth in pixels of each overlap between the best shapes of whole particles."""
    widths = image._best[~image._best.is_cut].gaps().widths
    return -widths[widths < 0]


def overlapping_coatings(image: FittedImage) -> int:
    """The number of pairs of particles that are too close for their coatings."""
    layers = image._coatings[image._fit.family] / image._unit
    gaps = image._fit.gaps(2 * layers.max(initial=0))
    return int(np.sum(gaps.widths < layers[gaps.one] + layers[gaps.other]))
