"""Corners at which tracing cuts what may be one body, such as a thin diagonal crack."""

import numpy as np

from microstructures.arrays import components
from microstructures.images.pieces import Pieces

_MUCH_LARGER = 1.5  # the area of a joined body, over that of its largest piece
_LONG_CHAIN = 8  # pieces
_LARGE_BODY = 0.01  # of the picture


def doubtful_corners(pieces: Pieces) -> int:
    """The number of opened corners that would join pieces into a long or large body."""
    grid = pieces.grid
    upper, lower = grid.passing_pixels
    ends = np.c_[lower[:, 0], upper[:, 1]], np.c_[upper[:, 0], lower[:, 1]]
    links = np.column_stack([pieces.at(end) for end in ends])
    links = links[np.equal(*pieces.labels[links.T]) & np.not_equal(*links.T)]

    body = components(len(pieces), links)
    areas, largest = np.bincount(body, pieces.areas), np.zeros(body.max() + 1)
    np.maximum.at(largest, body, pieces.areas)
    matters = (np.bincount(body) >= _LONG_CHAIN) | (areas > _LARGE_BODY * grid.labels.size)
    return int(np.count_nonzero((matters & (areas > _MUCH_LARGER * largest))[body[links[:, 0]]]))
