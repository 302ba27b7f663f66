"""Where the true conductivity of a random composite probably lies, without solving a cell.

Mori-Tanaka (M) ignores how neighbours interact, and the differential scheme (D) overrates it.
Solved cells of separate particles lie at M (D / M)^w, with w from about 0.2 to 0.5: see
docs/accuracy-of-mori-tanaka.md. Particles that touch can reach the self-consistent estimate.
This is a rule of thumb for warnings. It is not a bound.
"""

from dataclasses import replace

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.case import Case
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import implicit_cost
from studies.mean_field.population import estimates_without_matrix, populations_of_case
from studies.mean_field.schemes import evaluate

_WEIGHTS = {2: (0.3, 0.5), 3: (0.2, 0.4)}  # the lowest and the highest w, by dimension
_UNEQUAL_GRAINS = 0.1  # by which the series formula is too low where the boundaries dominate
_HIGHEST_COST = 300  # about a second
_LARGEST_RATIO = 10.0  # stands for a scheme that has percolated


def plausible_tensors(case: Case) -> Floats:
    """Two tensors (2, d, d) whose diagonals are the ends of the likely range."""
    if not (own := estimates_without_matrix(case)):
        return _of_particles(Composite(case, populations_of_case(case)))
    share_of_boundaries = 1 - own["series"].trace() / own["voigt"].trace()
    return np.array([own["series"], own["series"] * (1 + _UNEQUAL_GRAINS * share_of_boundaries)])


def _of_particles(composite: Composite) -> Floats:
    """With weak, and with strong interaction between them."""
    dimension, may_touch = composite.case.dimension, composite.case.overlaps == "allow"
    known = evaluate(composite, ["mori_tanaka", "wiener_lower", "wiener_upper"]).tensors
    diagonals = {key: tensor.diagonal() for key, [tensor] in known.items()}
    weak, strong = _WEIGHTS[dimension]
    differential = _over_mori_tanaka(composite, "differential")
    ratios = [differential**weak, differential**strong]
    if may_touch:
        ratios[1] = _over_mori_tanaka(composite, "self_consistent")
    lower, upper = diagonals.get("wiener_lower", 0), diagonals.get("wiener_upper", np.inf)
    plausible = np.clip(diagonals["mori_tanaka"] * np.array(ratios), lower, upper)
    return plausible[..., None] * np.eye(dimension)


def _over_mori_tanaka(composite: Composite, scheme: str) -> Floats:
    """An implicit scheme over Mori-Tanaka, along each axis.

    If that scheme does not apply or is slow, the ratio is that of an isotropic stand-in: the same
    materials at random angles, and as circles if their shape has no closed form.
    """
    found = {}
    if implicit_cost(composite) <= _HIGHEST_COST:
        found = evaluate(composite, ["mori_tanaka", scheme]).tensors
    if scheme in found:
        implicit, explicit = found[scheme][0], found["mori_tanaka"][0]
    else:
        matrix = mt.isotropic_part(composite.matrix)
        families = [replace(family, orientation="random") for family in composite.families]
        implicit, explicit = getattr(mt, scheme)(matrix, families), mt.mori_tanaka(matrix, families)
    ratios = np.nan_to_num(implicit.diagonal() / explicit.diagonal(), nan=_LARGEST_RATIO)
    return ratios.clip(1 / _LARGEST_RATIO, _LARGEST_RATIO)
