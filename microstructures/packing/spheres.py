"""From families of spheres to a box, by the method asked for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.boxes.box import Box
from microstructures.boxes.spheres import Spheres
from microstructures.packing.at_random import (
    RANDOM_METHODS,
    check_settings,
    random_poses,
    refuse_overfull,
)
from microstructures.packing.bodies import Bodies
from microstructures.packing.default import default_sphere_method
from microstructures.packing.lattices import CUBIC_LATTICES, keeping_the_gap, sites
from microstructures.packing.sphere_family import SphereFamily, spheres_of

SPHERE_METHODS = (*RANDOM_METHODS, *CUBIC_LATTICES)
_MIN_GAP = 0.05


def pack_spheres(
    size: ArrayLike,
    families: Sequence[SphereFamily | Spheres],
    *,
    seed: int = 0,
    min_gap: float | None = None,
    method: str | None = None,
) -> Box:
    """A periodic box in which each SphereFamily has been placed, beside any Spheres given.

    Parameters
    ----------
    size : float or (float, float, float)
        The box's side, or its three sides, in the spheres' unit of length.
    families : sequence of SphereFamily or Spheres
        They keep their order.
    seed : int
        The same seed gives the same box, in any unit of length.
    min_gap : float, optional
        The smallest distance from a packed sphere to any other, in mean radii of the spheres to
        place, coatings included. The default is 0.05 for the random methods, and 0 for an array.
    method : str, optional
        "adsorption", "relaxation", "equilibrium", "cubic", "body_centred" or "face_centred". The
        default is adsorption where that succeeds easily, and else relaxation.

    Returns
    -------
    Box

    Raises
    ------
    PackingError
        If the spheres do not fit. The message says what fraction was reached.
    InputError
        For a bad argument.

    Examples
    --------
    >>> pack_spheres(10, [SphereFamily([2.5] * 4), SphereFamily([1] * 50)], seed=1)
    <Box 10 × 10 × 10: 54 spheres, 47.12%, relaxation>
    """
    if min_gap is None:
        min_gap = 0.0 if method in CUBIC_LATTICES else _MIN_GAP
    check_settings(seed, min_gap, method, SPHERE_METHODS)
    placed = [
        Spheres([], [], family.coating, family.name) if isinstance(family, SphereFamily) else family
        for family in families
    ]
    given = Box(size, placed)
    count = sum(map(len, families))
    if given.count == count:
        return given

    groups = [spheres_of(family) for family in families]
    fraction = sum(group.volumes.sum() for group in groups) / given.volume
    refuse_overfull(fraction)
    method = method or default_sphere_method(round(fraction, 9), min_gap)
    sides, random = given.size, np.random.default_rng(seed)

    def box_with(centres: Floats, scale: float = 1.0) -> Box:
        shares = np.split(centres / scale, np.cumsum([len(group) for group in groups])[:-1])
        return Box(sides / scale, list(map(spheres_of, families, shares)), method)

    if method in RANDOM_METHODS:
        bodies = Bodies.of_spheres(sides, families, min_gap)
        return box_with(random_poses(bodies, sides, method, min_gap, random))
    centres = random.permutation(sites(method, count, sides, placed_by_hand=given.count))
    radius = np.concatenate([group.outer_radii for group in groups]).mean()
    return keeping_the_gap(
        lambda scale: box_with(centres, scale), method, fraction, min_gap, radius
    )
