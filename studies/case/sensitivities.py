"""What limits the conductivity of a solved cell, by the keys of its case."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

import fem
from microstructures.arrays import Floats
from studies.case.model import Case

_WORTH_NAMING = 0.005


def by_key(case: Case, found: fem.Sensitivities) -> dict[str, Floats]:
    """∂K/∂ln key (d, d), for each conductivity and each finite conductance of the case."""
    return dict(_parts(case, found))


def shares(case: Case, found: fem.Sensitivities) -> dict[str, float]:
    """d ln(mean conductivity) / d ln key. They add up to 1, or are NaN if no heat is dissipated."""
    traces = {key: max(float(part.trace()), 0.0) for key, part in _parts(case, found)}
    total = sum(traces.values()) or np.nan
    return {key: trace / total for key, trace in traces.items()}


def mean_shares(
    by_cell: Sequence[Mapping[str, float]], conductivities: Sequence[float]
) -> dict[str, float]:
    """The shares of the mean conductivity of several cells. Empty unless all cells have them."""
    conducting = [(own, k) for own, k in zip(by_cell, conductivities, strict=True) if k > 0]
    total = sum(conductivities)
    if not (conducting and all(by_cell) and total < np.inf):
        return {}
    return {key: sum(own[key] * k for own, k in conducting) / total for key in by_cell[0]}


def in_words(shares: Mapping[str, float]) -> list[str]:
    """One line with the largest share first, or none if there are no shares."""
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    named = [f"{key} {100 * share:.0f} %" for key, share in ranked if share >= _WORTH_NAMING]
    return [f"Shares of the thermal resistance: {', '.join(named)}."] if named else []


def _parts(case: Case, found: fem.Sensitivities) -> Iterator[tuple[str, Floats]]:
    if case.geometry.keys.has_matrix:
        yield "matrix.conductivity", found.matrix
    for index, family in enumerate(case.families):
        yield f"{family.label}.conductivity", found.conductivity[index]
        if family.coating:
            yield f"{family.label}.coating.conductivity", found.coating[index]
        if family.conductance < np.inf:
            yield f"{family.label}.interface_conductance", found.conductance[index]
        if family.contact_conductance not in (None, np.inf):
            yield f"{family.label}.contact_conductance", found.contact_conductance[index]
