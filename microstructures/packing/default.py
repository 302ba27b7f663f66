"""Which method a request gets when it names none."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import ConvexHull

from microstructures.packing.cover import EXCESS
from microstructures.shapes.ellipse import Circle, Ellipse
from microstructures.shapes.shape import Shape

# The share of the plane that ellipses cover in some 2,000 trials each or fewer, against their
# perimeter² / 4π area: measured up to 25, and extrapolated beyond. Discs saturate at 0.547.
_SLENDERNESS = [1, 3.5, 7, 25, 100, 400]
_COVERED = [0.5, 0.455, 0.36, 0.23, 0.11, 0.04]
_FILLED_BY_SPHERES = 0.31  # the same in 3D, where spheres saturate at 0.384


def default_method(
    shapes: Iterable[Shape],
    volume_fraction: float,
    min_gap: float = 0.05,
    *,
    partly_aligned: bool = False,
) -> str:
    """The packing method that `pack` uses when it is given none.

    That is random sequential adsorption if it easily reaches the volume fraction with every shape,
    and relaxation otherwise. Sizes and seeds play no part. To use one method for a whole study,
    give all its shapes, its highest volume fraction and its widest gap.

    Parameters
    ----------
    shapes : iterable of Shape
        For ellipses of many aspect ratios, give the longest that can be drawn.
    volume_fraction : float
        Of all particles together, from 0 to 1.
    min_gap : float
        The smallest distance between particles, in mean equal-area radii.
    partly_aligned : bool
        Whether each particle has an angle of its own to keep. Slender ones then jam sooner.

    Returns
    -------
    str
        "adsorption" or "relaxation".

    Examples
    --------
    >>> default_method([Ellipse(3), Ellipse(9)], 0.4), default_method([Ellipse(3)], 0.6)
    ('adsorption', 'relaxation')
    """
    limits = (_adsorption_limit(shape, min_gap, partly_aligned) for shape in shapes)
    easy = all(volume_fraction <= limit for limit in limits)
    return "adsorption" if easy else "relaxation"


def default_sphere_method(volume_fraction: float, min_gap: float) -> str:
    """The same choice for spheres, which is that of `pack_spheres`."""
    with_gaps = volume_fraction * (1 + min_gap / 2) ** 3
    return "adsorption" if with_gaps <= _FILLED_BY_SPHERES else "relaxation"


def _adsorption_limit(shape: Shape, min_gap: float, partly_aligned: bool) -> float:
    """A fraction safely below saturation, judged by the convex hull with half the gap around it.

    Straight sides jam sooner than an ellipse's, so other shapes get a tenth less.
    """
    hull = ConvexHull(shape.contour.polygon / np.sqrt(shape.area / np.pi))
    margin = (min_gap + EXCESS) / 2
    hull_area, hull_perimeter = hull.volume, hull.area  # SciPy names them as in 3D
    area = hull_area + hull_perimeter * margin + np.pi * margin**2
    perimeter = hull_perimeter + 2 * np.pi * margin
    slenderness = perimeter**2 / (4 * np.pi * area)
    covered = np.interp(np.log(slenderness), np.log(_SLENDERNESS), _COVERED)
    if partly_aligned:  # They cannot turn to fit a hole. The factor is from trials with ellipses.
        covered *= min(1.0, np.sqrt(1.5 / slenderness))
    return float(covered * np.pi / area * (1.0 if isinstance(shape, Circle | Ellipse) else 0.9))
