"""The estimates of a composite, as tensors (..., d, d), from the formulas of `mt`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import NotApplicableError, max_packing
from studies.mean_field.population import Population


def mori_tanaka(composite: Composite) -> Floats:
    return _mori_tanaka(composite, composite.concentrations)


def mori_tanaka_exact(composite: Composite) -> Floats:
    return _mori_tanaka(composite, composite.exact_concentrations)


def mori_tanaka_printed(composite: Composite) -> Floats:
    """The paper's equivalent circles or spheres. Particles placed by hand count as random."""
    at_random = [replace(family, orientation="random") for family in composite.families]
    return mt.mori_tanaka_printed(composite.matrix, at_random)


def dilute(composite: Composite) -> Floats:
    matrix, phases = (
        composite.matrix,
        zip(composite.fractions, composite.concentrations, strict=True),
    )
    return matrix + sum(
        np.asarray(fraction)[..., None, None] * (flux - matrix @ gradient)
        for fraction, (gradient, flux) in phases
    )


def hasselman_johnson(composite: Composite) -> Floats:
    """One family at its median radius, and any pores in a first step."""
    pores_first = sorted(composite.populations, key=lambda population: not population.is_void)
    *pores, solid = (equal_particles(composite, population) for population in pores_first)
    porosity, dimension = sum(each["volume_fraction"] for each in pores), composite.case.dimension
    matrix = composite.matrix[..., 0, 0]
    conductivity = mt.hasselman_johnson(matrix, **solid, porosity=porosity, dimension=dimension)
    return mt.isotropic(conductivity, dimension)


def lewis_nielsen(composite: Composite) -> Floats:
    """It is NaN for the variants that are too dense."""
    [family], packing = composite.families, max_packing(composite)
    holds = np.asarray(composite.fractions[0]) < packing
    if not holds.all():
        family = replace(family, volume_fraction=np.where(holds, family.volume_fraction, 0.0))
    tensors = mt.lewis_nielsen(composite.matrix, family, packing)
    return np.where(holds[..., None, None], tensors, np.nan)


def implicit(scheme: Callable[[Floats, list[mt.Family]], Floats]) -> Callable[[Composite], Floats]:
    """The formula of a scheme that places the particles in a medium which it has yet to find."""

    def formula(composite: Composite) -> Floats:
        try:
            return scheme(composite.matrix, composite.families)
        except ValueError as error:
            raise NotApplicableError("it does not converge") from error

    return formula


def equal_particles(composite: Composite, population: Population) -> dict[str, Any]:
    """The arguments of the formulas for equal circles or spheres."""
    family, arrays = population.family, composite.arrays_of(population)
    return {
        "conductivity": arrays.get("conductivity", family.conductivity),
        "volume_fraction": arrays.get("volume_fraction", population.fractions.sum()),
        "conductance": arrays.get("interface_conductance", family.conductance),
        "radius": arrays.get("radius", arrays.get("sizes.median", population.median_radius)),
    }


def _mori_tanaka(composite: Composite, concentrations: Sequence[Floats]) -> Floats:
    fractions = np.stack(np.broadcast_arrays(*composite.fractions), axis=-1)
    gradients, fluxes = (
        np.stack(np.broadcast_arrays(*tensors), axis=-3)
        for tensors in zip(*concentrations, strict=True)
    )
    return mt.mori_tanaka_from_tensors(composite.matrix, fractions, (gradients, fluxes))
