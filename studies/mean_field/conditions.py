"""What a scheme may need of a composite, each with the reason for leaving the scheme out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import mt
from mt.schemes import RANDOM_CLOSE_PACKING
from studies.mean_field.composite import Composite
from studies.mean_field.population import Population

FREEZING_FRACTION = 0.49  # above which mt refuses the three-point bound
HIGHEST_IMPLICIT_COST = 20_000  # about a minute
_GAIN_OF_ISOTROPY = 500  # in the speed of the implicit schemes
_JOINED = (None, np.inf)  # as the contact conductance of bonded particles


class NotApplicableError(Exception):
    """The message says why."""


class Condition(NamedTuple):
    holds: Callable[[Composite], object]
    otherwise: str  # completes "Left out, because ..."


def each_family(holds: Callable[[Population], object], otherwise: str) -> Condition:
    return Condition(lambda composite: all(map(holds, composite.populations)), otherwise)


def implicit_cost(composite: Composite) -> float:
    """For one case, in units of what a single aligned particle costs."""
    if not KNOWN_ANGLES.holds(composite):
        return 0.0
    if composite.is_isotropic:
        return composite.evaluations(in_isotropic_medium=True) / _GAIN_OF_ISOTROPY
    return composite.evaluations(in_isotropic_medium=False)


def max_packing(composite: Composite) -> float:
    """That of the first family, for Lewis-Nielsen."""
    given = composite.populations[0].family.max_packing
    return given or RANDOM_CLOSE_PACKING[composite.case.dimension]


def _interfaces_are_known(composite: Composite) -> bool:
    families = [population.family for population in composite.populations]
    return not any(family.may_be_cut for family in families) or not any(
        family.coating or family.conductance < np.inf or family.contact_conductance not in _JOINED
        for family in families
    )


def has_one_size(population: Population) -> bool:
    sizes = population.family.sizes
    return isinstance(sizes, float | None) or (isinstance(sizes, mt.LogNormal) and sizes.span == 0)


PARTICLES = Condition(lambda composite: composite.populations, "there are no particles")
THREE_DIMENSIONS = Condition(lambda c: c.case.dimension == 3, "it is for spheres, in 3D")
ISOTROPIC_MATRIX = Condition(lambda c: c.has_isotropic_matrix, "the matrix is anisotropic")
ISOTROPIC_ARRANGEMENT = Condition(lambda c: c.is_isotropic, "it is for isotropic composites")
NOT_PLACED = each_family(
    lambda p: not p.family.placed, "a cell of given particles need not be isotropic"
)
BONDED = each_family(
    lambda p: p.family.conductance == np.inf, "it does not hold with interface resistance"
)
KNOWN_INTERFACES = Condition(
    _interfaces_are_known, "the lengths of interfaces and contacts are not known without a cell"
)
NOT_ALIGNED = each_family(lambda p: p.is_isotropic or p.family.placed, "particles are aligned")
NO_COATING = each_family(lambda p: not p.family.coating, "the paper has no coatings")
TENSORS_ONLY_IN_ELLIPSOIDS = each_family(
    lambda p: p.has_closed_form or np.ndim(p.family.conductivity) == 0,
    "the paper has no tensor conductivity for these shapes",
)
PLAIN_AND_ROUND = each_family(
    lambda p: p.is_plain_and_round, "it is for round, isotropic, uncoated particles"
)
ONE_SOLID_FAMILY = Condition(
    lambda c: sum(not p.is_void for p in c.populations) <= 1,
    "it is for one family of particles, with or without pores",
)
ONE_FAMILY_OF_SPHERES = Condition(
    lambda c: len(c.populations) == 1 and c.populations[0].is_plain_and_round,
    "it is for one family of isotropic, uncoated spheres",
)
ONE_ROUND_FAMILY = Condition(
    lambda c: (
        len(c.populations) == 1 and not c.families[0].angle_matters and c.populations[0].is_round
    ),
    "it is for one family of isotropic circles or spheres",
)
BELOW_MAX_PACKING = Condition(
    lambda c: np.min(c.fractions[0]) < max_packing(c),
    "the volume fraction is not below max_packing",
)
EXACT_TENSORS = each_family(
    lambda p: p.particles is not None or not p.is_approximate,
    "exact tensors need finite elements, which are 2D only",
)
ONE_SIZE = each_family(has_one_size, "the spheres differ in size")
BELOW_FREEZING = Condition(
    lambda c: np.min(c.fractions[0]) <= FREEZING_FRACTION,
    f"it holds only up to a volume fraction of {FREEZING_FRACTION}",
)
CLOSED_FORMS = each_family(lambda p: p.has_closed_form, "these particles have no closed form")
# An orientation tensor is only a moment of the angles. Implicit schemes need all of them.
KNOWN_ANGLES = each_family(
    lambda p: not isinstance(p.angle_distribution, mt.OrientationTensor),
    "an orientation tensor does not determine it",
)
AFFORDABLE = Condition(
    lambda composite: implicit_cost(composite) <= HIGHEST_IMPLICIT_COST,
    "it would take minutes (the package mt can compute it)",
)
