"""For each connected piece, the ellipse with its area and the shape of its second moments."""

import numpy as np

from microstructures.arrays import Flags, Floats
from microstructures.geometry.clusters import clusters
from microstructures.images.pieces import Pieces


def equivalent_ellipses(pieces: Pieces, pixel_size: Floats) -> tuple[Floats, Flags]:
    """Rows (pieces, 5) of x, y, a, b and the angle, and which pieces span the picture.

    A piece that the border of a window cuts has the shape and size that it has together with its
    mirror image, but is still one of the rows.
    """
    grid, piece, lengths = pieces.grid, pieces.piece, pieces.run_lengths
    row, column = np.divmod(pieces.starts, grid.size[0])
    middles = np.c_[column + lengths / 2, row + 0.5]
    at_low, at_high = np.zeros((2, len(pieces), 2), bool)
    if grid.periodic:
        whole = clusters(len(piece), pieces.links, pieces.link_shifts)
        middles += whole.lifts * grid.size
        spans = np.isin(np.arange(len(pieces)), whole.wrapping)
    else:
        np.logical_or.at(at_low, piece, np.c_[column, row] == 0)
        np.logical_or.at(at_high, piece, np.c_[column + lengths, row + 1] == grid.size)
        spans = np.logical_or.reduce(at_low & at_high, axis=1)

    def mean(of_runs: Floats) -> Floats:
        return np.bincount(piece, lengths * of_runs) / pieces.areas

    centres = np.c_[mean(middles[:, 0]), mean(middles[:, 1])]
    centres = np.where(at_low, 0, np.where(at_high, grid.size, centres))
    mirrors = (at_low | at_high).sum(axis=1)
    x, y = (middles - centres[piece]).T
    xx = mean(x * x + lengths**2 / 12) * pixel_size[0] ** 2
    yy = mean(y * y + 1 / 12) * pixel_size[1] ** 2
    xy = np.where(mirrors > 0, 0, mean(x * y)) * pixel_size.prod()

    middle, half_difference = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    aspect_ratios = np.sqrt((middle + half_difference) / (middle - half_difference))
    radii = np.sqrt(2**mirrors * pieces.areas * pixel_size.prod() / np.pi)
    semi_axes = radii[:, None] * aspect_ratios[:, None] ** [0.5, -0.5]
    angles = np.degrees(np.arctan2(2 * xy, xx - yy)) / 2
    return np.c_[centres * pixel_size, semi_axes, angles], spans
