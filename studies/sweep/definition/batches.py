"""The points of a sweep of estimates, in batches that `mt` can evaluate as arrays."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from microstructures.arrays import Integers
from studies.case import Case
from studies.case.keys.paths import owner_and_path
from studies.case.keys.values import LARGEST, SMALLEST
from studies.mean_field.array_families import ANGLE_KEYS, array_keys, as_in_families, by_volume
from studies.mean_field.composite import Variants
from studies.sweep.definition.axes import Axis, is_number


@dataclass(frozen=True, eq=False)
class Batch:
    """All combinations of some values of each axis. Only ordinary numbers differ between them."""

    axes: Sequence[Axis]
    places: Sequence[Integers]  # in each axis, in the rising order of their values
    needs_elements: bool = False  # then each point is estimated on its own, by a worker
    warnings: Sequence[str] = ()  # about the case at either end

    def __len__(self) -> int:
        return math.prod(map(len, self.places))

    @property
    def points(self) -> Integers:
        """Their numbers in the study, from that with the smallest values to the largest."""
        points = np.zeros(1, int)
        for axis, places in zip(self.axes, self.places, strict=True):
            points = np.add.outer(points * len(axis.values), places).ravel()
        return points

    def variants(self, case: Case) -> Variants:
        """The values at the points, for each key that varies."""
        variants = {}
        labels = [family.label for family in case.families]
        grid = np.indices(list(map(len, self.places))).reshape(len(self.axes), len(self))
        for axis, places, choices in zip(self.axes, self.places, grid, strict=True):
            if len(places) > 1:
                owner, path = owner_and_path(axis.key, labels)
                values = np.array([axis.values[place] for place in places], float)
                variants[owner, path] = as_in_families(case, path, values)[choices]
        return by_volume(case, variants)

    def suits(self, case: Case) -> bool:
        """Whether the keys that vary can be arrays in this case, which is one of its own."""
        allowed = _array_keys_by_owner(case)
        return all(path in allowed[owner] for owner, path in self.variants(case))

    def one_by_one(self) -> Iterator["Batch"]:
        combinations = itertools.product(*(places[:, None] for places in self.places))
        return (Batch(self.axes, places) for places in combinations)


def batches_of(case: Case, axes: Sequence[Axis]) -> Iterator[Batch]:
    """Every point is in exactly one. `case` is the study's first."""
    labels = [family.label for family in case.families]
    allowed = _array_keys_by_owner(case)
    targets = [owner_and_path(axis.key, labels) for axis in axes]
    parts = [
        _parts(axis, path if path in allowed.get(owner, ()) else None)
        for axis, (owner, path) in zip(axes, targets, strict=True)
    ]
    return (Batch(axes, places) for places in itertools.product(*parts))


def _array_keys_by_owner(case: Case) -> dict[str, set[str]]:
    by_family = {family.label: array_keys(case, family) for family in case.families}
    return by_family | {"matrix": {"conductivity"}}


def _parts(axis: Axis, path: str | None) -> list[Integers]:
    """The ordinary values together, and each other value alone. Without a path, all are alone."""
    ordinary = [bool(path and _is_ordinary(path, value)) for value in axis.values]
    together = sorted(itertools.compress(itertools.count(), ordinary), key=axis.values.__getitem__)
    alone = [np.array([place]) for place, is_ordinary in enumerate(ordinary) if not is_ordinary]
    return [np.array(together), *alone] if together else alone


def _is_ordinary(path: str, value: Any) -> bool:
    """Not so are 0, inf, tensors, and an aspect ratio of 1: other schemes apply to them."""
    if not is_number(value) or (path == "aspect_ratio" and value == 1):
        return False
    return (-LARGEST if path in ANGLE_KEYS else SMALLEST) <= value <= LARGEST
