"""The conductivity along the fibres of a 2D case, which is normal to the plane of its cell."""

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from studies.case import Case
from studies.case.keys.values import Tensor
from studies.mean_field.population import populations_of_case


def conductivity_along_fibres(case: Case, fractions: ArrayLike | None = None) -> float | None:
    """k_zz = Σ c χ, for particles that are the cross-sections of long, parallel fibres.

    The gradient is the same in every phase and no heat crosses an interface. So this is exact,
    whatever the shapes, the arrangement and the interface conductance.

    Parameters
    ----------
    case : Case
        A 2D case, which gives the conductivities. An `axial_conductivity` takes precedence.
    fractions : array_like, optional
        A row for each family of the case: the shares of the whole area that its cores and its
        coatings cover. The default is the fractions of the case's distribution.

    Returns
    -------
    float or None
        In W/(m K). It is inf if a phase is a perfect conductor. It is None for a 3D case, and if
        a phase has only a tensor, because a 2 × 2 tensor does not give k_zz. It is also
        None if `fractions` are not given for coated particles that are placed and may be cut.

    Examples
    --------
    >>> from studies.case import make_case
    >>> fibres = {"conductivity": 11, "volume_fraction": 0.5}
    >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [fibres]})
    >>> conductivity_along_fibres(case), conductivity_along_fibres(case, [[0.25, 0.0]])
    (6.0, 3.5)
    """
    if case.dimension != 2:
        return None
    if fractions is None and any(f.placed and f.may_be_cut and f.coating for f in case.families):
        return None
    shares = _fractions_of_case(case) if fractions is None else np.asarray(fractions, float)
    phases = [(1 - shares.sum(), _axial(case.geometry.keys.matrix.axial_conductivity, case.matrix))]
    for family, (cores, coatings) in zip(case.families, shares, strict=True):
        phases.append((cores, _axial(family.axial_conductivity, family.conductivity)))
        if family.coating:
            phases.append((coatings, family.coating.conductivity))
    present = [(fraction, conductivity) for fraction, conductivity in phases if fraction > 0]
    if any(np.ndim(conductivity) for _, conductivity in present):
        return None
    return float(sum(fraction * conductivity for fraction, conductivity in present))


def _axial(given: float | None, in_plane: float | Tensor) -> float | Tensor:
    return in_plane if given is None else given


def _fractions_of_case(case: Case) -> Floats:
    if all(f.volume_fraction is not None and not f.coating for f in case.families):
        return np.array([[family.volume_fraction, 0.0] for family in case.families])
    fractions = np.zeros((len(case.families), 2))
    for population in populations_of_case(case):
        cores = population.core_fractions
        row = case.families.index(population.family)
        fractions[row] = cores.sum(), (population.fractions - cores).sum()
    return fractions
