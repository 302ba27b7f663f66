"""The table of all estimates and bounds, through which every command reaches them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

import mt
from microstructures.arrays import Flags, Floats
from studies.mean_field import bounds, formulas
from studies.mean_field import conditions as needs
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import Condition, NotApplicableError


@dataclass(frozen=True)
class Scheme:
    name: str
    formula: Callable[[Composite], Floats]
    conditions: tuple[Condition, ...] = ()
    # A lower or upper bound holds for every arrangement of the particles.
    kind: Literal["estimate", "lower", "upper", "bound for one arrangement"] = "estimate"


_IMPLICIT = (needs.CLOSED_FORMS, needs.KNOWN_ANGLES, needs.AFFORDABLE)
_ISOTROPIC = (
    needs.PARTICLES,
    needs.ISOTROPIC_ARRANGEMENT,
    needs.NOT_PLACED,
    needs.KNOWN_INTERFACES,
)

# By their keys in `Estimates`, in JSON and in sweeps, in the order in which they are shown.
SCHEMES = {
    "mori_tanaka": Scheme("Mori-Tanaka", formulas.mori_tanaka),
    "mori_tanaka_exact": Scheme(
        "Mori-Tanaka with exact tensors", formulas.mori_tanaka_exact, (needs.EXACT_TENSORS,)
    ),
    "mori_tanaka_printed": Scheme(
        "Mori-Tanaka as printed",
        formulas.mori_tanaka_printed,
        (
            needs.ISOTROPIC_MATRIX,
            needs.NOT_ALIGNED,
            needs.NO_COATING,
            needs.TENSORS_ONLY_IN_ELLIPSOIDS,
        ),
    ),
    "hasselman_johnson": Scheme(
        "Hasselman-Johnson",
        formulas.hasselman_johnson,
        (needs.ISOTROPIC_MATRIX, needs.PLAIN_AND_ROUND, needs.ONE_SOLID_FAMILY),
    ),
    "lewis_nielsen": Scheme(
        "Lewis-Nielsen",
        formulas.lewis_nielsen,
        (needs.ISOTROPIC_MATRIX, needs.ONE_ROUND_FAMILY, needs.BELOW_MAX_PACKING),
    ),
    "self_consistent": Scheme("Self-consistent", formulas.implicit(mt.self_consistent), _IMPLICIT),
    "differential": Scheme("Differential", formulas.implicit(mt.differential), _IMPLICIT),
    "dilute": Scheme("Dilute", formulas.dilute),
    "wiener_lower": Scheme(
        "Wiener, lower", lambda c: bounds.wiener(c).lower, (needs.KNOWN_INTERFACES,), "lower"
    ),
    "hashin_shtrikman_lower": Scheme(
        "Hashin-Shtrikman, lower",
        lambda c: bounds.hashin_shtrikman(c).lower,
        (*_ISOTROPIC, needs.BONDED),
        "lower",
    ),
    "torquato_rintoul_lower": Scheme(
        "Three-point, lower",
        bounds.three_point,
        (
            needs.PARTICLES,
            needs.THREE_DIMENSIONS,
            needs.ISOTROPIC_MATRIX,
            needs.ONE_FAMILY_OF_SPHERES,
            needs.NOT_PLACED,
            needs.ONE_SIZE,
            needs.BELOW_FREEZING,
        ),
        "bound for one arrangement",
    ),
    "hashin_shtrikman_upper": Scheme(
        "Hashin-Shtrikman, upper", lambda c: bounds.hashin_shtrikman(c).upper, _ISOTROPIC, "upper"
    ),
    "wiener_upper": Scheme(
        "Wiener, upper", lambda c: bounds.wiener(c).upper, (needs.KNOWN_INTERFACES,), "upper"
    ),
}
USUAL = tuple(key for key in SCHEMES if key != "mori_tanaka_exact")
IMPLICIT = tuple(key for key in SCHEMES if needs.AFFORDABLE in SCHEMES[key].conditions)


class Evaluation(NamedTuple):
    tensors: dict[str, Floats]  # (cases, d, d) for each scheme that applies
    left_out: dict[str, str]  # the reason, for each of the others


def why_not(key: str, composite: Composite) -> str:
    """The first condition that the scheme misses, in words, or "" if it meets all."""
    conditions = SCHEMES[key].conditions
    if not composite.populations and needs.PARTICLES not in conditions:
        return ""  # Every estimate is then the matrix.
    return next((each.otherwise for each in conditions if not each.holds(composite)), "")


def left_out_in_words(reasons: Mapping[str, str]) -> list[str]:
    """A sentence for each reason, with the schemes that it rules out."""
    names = defaultdict(list)
    for key, reason in reasons.items():
        names[reason].append(SCHEMES[key].name)
    return [f"Left out: {' and '.join(each)}, because {reason}." for reason, each in names.items()]


def tensors_by(key: str, composite: Composite) -> Floats:
    """One scheme's tensors (cases, d, d), with NaN for infinity. Raises NotApplicableError."""
    scheme, dimension = SCHEMES[key], composite.case.dimension
    if reason := why_not(key, composite):
        raise NotApplicableError(reason)
    tensors = scheme.formula(composite) if composite.populations else composite.matrix
    tensors = np.broadcast_to(tensors, (len(composite), dimension, dimension))
    is_finite = np.isfinite(tensors).all(axis=(1, 2), keepdims=True)
    if scheme.kind != "estimate" and not is_finite.any():
        raise NotApplicableError("it is infinite")
    return np.where(is_finite, tensors, np.nan)


def evaluate(composite: Composite, keys: Collection[str] = USUAL) -> Evaluation:
    found = Evaluation({}, {})
    for key in keys:
        try:
            found.tensors[key] = tensors_by(key, composite)
        except NotApplicableError as reason:
            found.left_out[key] = str(reason)
    return found


def broken_bounds(
    tensors: Floats, others: Mapping[str, Floats], accuracy: float
) -> dict[str, Flags]:
    """For each bound among the others, where n·K·n leaves it by more than the relative accuracy."""
    symmetric, noise = (tensors + tensors.mT) / 2, accuracy * np.abs(tensors).max(axis=(-2, -1))
    signs = {"lower": -1, "upper": 1}
    return {
        key: np.linalg.eigvalsh(sign * np.nan_to_num(symmetric - bound)).max(axis=-1) > noise
        for key, bound in others.items()
        if (sign := signs.get(SCHEMES[key].kind))
    }


def skew(tensors: Floats, accuracy: float) -> Floats:
    """The largest |k_ij − k_ji| of each tensor, or 0 if that is within the relative accuracy."""
    largest = np.abs(tensors - tensors.mT).max(axis=(-2, -1))
    return np.where(largest > accuracy * np.abs(tensors).max(axis=(-2, -1)), largest, 0.0)
