"""What the paper leaves open about its cells, and we choose."""

from dataclasses import dataclass

import numpy as np

ASPECT_RATIOS = (1, 3, 9)
HIGHEST_FRACTION = 0.4
PACKING = {"method": "adsorption", "min_gap": 0.05, "seed": 0}


@dataclass(frozen=True)
class Settings:
    count: int  # of inclusions in a cell
    realizations: int  # cells for each point
    tolerance: float
    volume_fractions: tuple[float, ...]
    radii_per_decade: int


FULL = Settings(50, 10, 5e-4, (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4), radii_per_decade=4)
QUICK = Settings(16, 3, 5e-3, (0.1, 0.25, 0.4), radii_per_decade=2)


def radii(per_decade: int) -> list[float]:
    """From 0.01 to 10 µm. A finer range holds the very values of a coarser one.

    >>> radii(1)
    [0.01, 0.1, 1.0, 10.0]
    """
    return [float(f"{radius:.6g}") for radius in np.geomspace(0.01, 10, 3 * per_decade + 1)]
