"""What every scheme takes: one case, or many that differ from it only in some numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import mt
from microstructures.arrays import Floats, chunks
from studies.case import Case
from studies.mean_field.array_families import array_family, kinds_of_particle
from studies.mean_field.numerical import is_isotropic, numerical_tensors
from studies.mean_field.population import Population

# An array (cases,) for each key that varies, by its owner and its name. Conductances are per the
# case's unit of length. No value changes the kind of composite, as a conductivity of 0 would.
Variants: TypeAlias = Mapping[tuple[str, str], Floats]

MATRIX = ("matrix", "conductivity")
_MOST_PARTICLES_AT_ONCE = 20_000  # which keeps the work arrays small
_ANGLES = {2: 60, 3: 30_000}  # at which a distribution is integrated in an anisotropic medium


@dataclass(frozen=True, eq=False)
class Composite:
    """The case and its populations decide which schemes apply. Variants need closed forms."""

    case: Case
    populations: Sequence[Population]
    variants: Variants = field(default_factory=dict)

    def __len__(self) -> int:
        return max(map(len, self.variants.values()), default=1)

    @cached_property
    def matrix(self) -> Floats:
        """Its conductivity: (d, d), or (cases, d, d) if that varies."""
        if MATRIX in self.variants:
            return mt.isotropic(self.variants[MATRIX], self.case.dimension)
        return matrix_tensor(self.case)

    @property
    def has_isotropic_matrix(self) -> bool:
        return is_isotropic(matrix_tensor(self.case))

    @property
    def is_isotropic(self) -> bool:
        return self.has_isotropic_matrix and all(p.is_isotropic for p in self.populations)

    def arrays_of(self, population: Population) -> dict[str, Floats]:
        label = population.family.label
        return {key: values for (owner, key), values in self.variants.items() if owner == label}

    @cached_property
    def families(self) -> list[mt.Family]:
        return [array_family(each, self.arrays_of(each)) for each in self.populations]

    @property
    def fractions(self) -> list[ArrayLike]:
        """The volume fraction of each population."""
        return [
            self.arrays_of(p).get("volume_fraction", p.fractions.sum()) for p in self.populations
        ]

    @cached_property
    def concentrations(self) -> list[Floats]:
        """T and χT (2, ..., d, d) of each population, averaged by volume."""
        return [
            numerical_tensors(self.matrix, population)
            if population.needs_elements()
            else _mean_concentration(self.matrix, family)
            for population, family in zip(self.populations, self.families, strict=True)
        ]

    @cached_property
    def exact_concentrations(self) -> list[Floats]:
        """The same, but from finite elements wherever the closed form is an approximation."""
        return [
            numerical_tensors(self.matrix, p) if p.is_approximate and p.particles else known
            for p, known in zip(self.populations, self.concentrations, strict=True)
        ]

    def evaluations(self, in_isotropic_medium: bool) -> int:
        """How many single particles `mt` evaluates to place those of one case in a medium."""
        angles = 1 if in_isotropic_medium else _ANGLES[self.case.dimension]
        return sum(
            kinds_of_particle(p)
            * (angles if p.angle_distribution and p.mt_family.angle_matters else 1)
            for p in self.populations
        )

    def parts(self) -> Iterator[tuple[slice, "Composite"]]:
        """Parts of the variants that are small enough to be evaluated at once."""
        each = max(1, self.evaluations(self.has_isotropic_matrix))
        for part in chunks(len(self), max(1, _MOST_PARTICLES_AT_ONCE // each)):
            yield part, replace(self, variants={key: v[part] for key, v in self.variants.items()})


def matrix_tensor(case: Case) -> Floats:
    matrix = np.asarray(case.matrix, float)
    return matrix if matrix.ndim else mt.isotropic(matrix, case.dimension)


def _mean_concentration(matrix: Floats, family: mt.Family) -> Floats:
    tensors = np.array(mt.concentration(matrix, family))
    if family.individual:
        return np.average(tensors, axis=-3, weights=np.asarray(family.volume_fraction))
    return tensors
