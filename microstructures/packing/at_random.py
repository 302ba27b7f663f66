"""The random methods that keep particles apart, in 2D and in 3D."""

from numbers import Integral

import numpy as np

from microstructures.arrays import Floats
from microstructures.errors import InputError, PackingError
from microstructures.packing.adsorption import adsorb
from microstructures.packing.bodies import Bodies
from microstructures.packing.equilibrium import equilibrate
from microstructures.packing.relaxation import relax

RANDOM_METHODS = {"adsorption": adsorb, "relaxation": relax, "equilibrium": equilibrate}


def random_poses(
    bodies: Bodies, size: Floats, method: str, min_gap: float, random: np.random.Generator
) -> Floats:
    """A pose for each body, in the unit of `size`. The error says what fraction was reached."""
    poses, reached = RANDOM_METHODS[method](bodies, random)
    if poses is None:
        denser = 'Use method "relaxation", or lower' if method == "adsorption" else "Lower"
        raise PackingError(
            f"Packing by {method} reached a volume fraction of {reached:.3f}, not the "
            f"{bodies.volume_fraction:.4g} asked for. {denser} the volume fraction or min_gap "
            f"(now {min_gap:g}).{_other_way(bodies)}"
        )
    poses[:, : bodies.dimension] *= size / bodies.size
    return poses


def _other_way(bodies: Bodies) -> str:
    if bodies.dimension == 2:
        return ' If particles may overlap, use method "overlapping".'
    is_few = np.count_nonzero(bodies.reach > bodies.reach.max() / 2) < 12
    return (
        " A box with so few large spheres can jam early, so try a higher count too."
        if is_few
        else ""
    )


def check_settings(seed: int, min_gap: float, method: str | None, methods: tuple[str, ...]) -> None:
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed is {seed!r}: give a whole number, zero or more.")
    if not 0 <= min_gap < np.inf:
        raise InputError(
            f"min_gap is {min_gap}: give zero or more, as a multiple of the mean radius."
        )
    if method is not None and method not in methods:
        raise InputError(f"method is {method!r}: give one of {', '.join(methods)}.")


def refuse_overfull(volume_fraction: float) -> None:
    if volume_fraction >= 1:
        raise PackingError(
            f"The particles' volume fraction is {volume_fraction:.4g}, and must be below 1. Check "
            "that the radii and the cell's size are in the same unit."
        )
