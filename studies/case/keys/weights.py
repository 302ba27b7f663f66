"""Loadings by weight, as the volume fractions that everything else works with."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from studies.case.errors import CaseError
from studies.case.keys.case_file import CaseKeys
from studies.case.keys.validation import family_labels


def with_volume_fractions(keys: CaseKeys) -> CaseKeys:
    """The keys with a volume_fraction beside each weight_fraction."""
    if not is_by_weight(keys):
        return keys
    _check(keys)
    fractions = volume_fractions(keys, {})
    families = tuple(
        family.model_copy(update={"volume_fraction": float(fractions[label])})
        for label, family in zip(family_labels(keys), keys.inclusions, strict=True)
    )
    return keys.model_copy(update={"inclusions": families})


def is_by_weight(keys: CaseKeys) -> bool:
    return any(family.weight_fraction is not None for family in keys.inclusions)


def volume_fractions(keys: CaseKeys, changed: Mapping[tuple[str, str], Any]) -> dict[str, Any]:
    """By family. `changed` holds arrays in place of some fractions, by family and key.

    A family with the weight fraction w and the density ρ has the volume fraction c = w ρH / ρ.
    Other families, such as pores, give their c. The composite's density ρH follows from its mass:

        ρH = Σ w ρH + Σ c ρ + ρm (1 − Σ c − Σ w ρH / ρ)
    """
    by_weight, by_volume, density = {}, {}, {}
    for label, family in zip(family_labels(keys), keys.inclusions, strict=True):
        density[label] = family.density or 0.0
        if family.weight_fraction is None:
            by_volume[label] = changed.get((label, "volume_fraction"), family.volume_fraction)
        else:
            by_weight[label] = changed.get((label, "weight_fraction"), family.weight_fraction)

    matrix = keys.matrix.density or 0.0
    without_weighed = matrix + sum(c * (density[label] - matrix) for label, c in by_volume.items())
    excess = sum(w * (1 - matrix / density[label]) for label, w in by_weight.items())
    if np.any(sum(by_weight.values()) >= 1):
        raise CaseError("the weight fractions add up to 1 or more. Leave some for the matrix.")
    composite = without_weighed / (1 - excess)
    return by_volume | {label: w * composite / density[label] for label, w in by_weight.items()}


def _check(keys: CaseKeys) -> None:
    families = dict(zip(family_labels(keys), keys.inclusions, strict=True))
    for label, family in families.items():
        if len(family.given("weight_fraction", "volume_fraction")) == 2:
            raise CaseError(f"{label} has both weight_fraction and volume_fraction. Leave one out.")
        if not family.given("weight_fraction", "volume_fraction"):
            raise CaseError(
                f"{label} has no fraction, but weight_fraction needs the amount of every family. "
                "Give it a weight_fraction or a volume_fraction."
            )
    missing = [] if keys.matrix.density else ["matrix.density"]
    for label, family in families.items():
        if family.density is None or (family.density == 0 and family.given("weight_fraction")):
            missing.append(f"{label}.density")
    if missing:
        raise CaseError(
            "a loading by weight needs the density of every phase, in any one unit. Give "
            f"{' and '.join(missing)}. Only pores with a volume_fraction may have the density 0."
        )
