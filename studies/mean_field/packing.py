"""A warning for particles that cannot be packed as densely as a scheme assumes."""

import numpy as np

from microstructures.arrays import Flags
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import has_one_size

# By dimension: hexagonal circles, and face-centred spheres.
_DENSEST = {2: np.pi / np.sqrt(12), 3: np.pi / np.sqrt(18)}
_FIX = "The schemes ignore that. Check the volume fraction, or give a distribution of sizes."
TOO_DENSE = {
    2: f"Equal circles cannot be packed so densely: at most 90.7 %, and 82 % at random. {_FIX}",
    3: f"Equal spheres cannot be packed so densely: at most 74.0 %, and 64 % at random. {_FIX}",
}


def is_too_dense(composite: Composite) -> Flags:
    """For each case: whether a family of equal, round particles is more than can be packed."""
    found, case = np.zeros(len(composite), bool), composite.case
    for population, fraction in zip(composite.populations, composite.fractions, strict=True):
        are_separate = case.overlaps == "refuse" and not population.family.placed
        if are_separate and population.is_round and has_one_size(population):
            found |= np.asarray(fraction) > _DENSEST[case.dimension]
    return found
