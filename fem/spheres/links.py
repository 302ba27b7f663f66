"""The spheres that are close enough to interact through harmonics of high degree."""

from dataclasses import dataclass

import numpy as np

from fem.spheres.scaled import Scaled
from microstructures.arrays import Floats, Integers
from microstructures.geometry import touching_pairs


@dataclass(frozen=True, eq=False)
class Links:
    """Each link leads from a periodic copy of a source to a target, at the distance d.

    They are in the order of their targets.
    """

    targets: Integers
    sources: Integers
    target_ratios: Floats  # x: the target's radius over d
    source_ratios: Floats  # y: the source's radius over d
    polar_angles: Floats  # of the direction from the source to the target
    azimuths: Floats

    @classmethod
    def within(cls, reach: float, spheres: Scaled) -> "Links":
        """Both ways between all spheres closer than `reach` times the sum of their radii."""
        centres, radii, size = spheres.centres, spheres.radii, spheres.size
        i, j, shift = touching_pairs(centres, reach * radii, size)
        forth = centres[j] + shift * size - centres[i]
        targets, sources = np.concatenate([j, i]), np.concatenate([i, j])
        x, y, z = np.concatenate([forth, -forth]).T
        across = np.hypot(x, y)
        distances = np.hypot(across, z)
        return cls(
            targets,
            sources,
            radii[targets] / distances,
            radii[sources] / distances,
            np.arctan2(across, z),
            np.arctan2(y, x),
        )[np.argsort(targets, kind="stable")]

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, which: Integers | slice) -> "Links":
        return Links(*(column[which] for column in vars(self).values()))
