"""The bounds that hold for a composite, whatever the shape of its particles."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

import mt
from microstructures import Particles
from microstructures.arrays import Floats, norm, turned
from studies.mean_field.composite import Composite
from studies.mean_field.conditions import FREEZING_FRACTION
from studies.mean_field.formulas import equal_particles
from studies.mean_field.population import Population


@lru_cache(maxsize=1)  # The two bounds are two rows of the table.
def wiener(composite: Composite) -> mt.Bounds:
    lower, upper = mt.wiener_bounds(composite.matrix, _constituents(composite))
    for population in composite.populations:
        if population.particles and not population.has_closed_form:
            # (lower⁻¹ + the interfaces' resistivity)⁻¹, in a form that lets lower be 0.
            in_series = lower @ _interface_resistivity(population, population.particles)
            lower = np.linalg.solve(np.eye(2) + in_series, lower)
    return mt.Bounds(lower, upper)


@lru_cache(maxsize=1)
def hashin_shtrikman(composite: Composite) -> mt.Bounds:
    return mt.hashin_shtrikman_bounds(composite.matrix, _constituents(composite))


def three_point(composite: Composite) -> Floats:
    """It is NaN for the variants that are too dense."""
    spheres = equal_particles(composite, composite.populations[0])
    holds = spheres["volume_fraction"] <= FREEZING_FRACTION
    spheres["volume_fraction"] = np.where(holds, spheres["volume_fraction"], 0.0)
    bound = mt.isotropic(mt.torquato_rintoul_lower(composite.matrix[..., 0, 0], **spheres), 3)
    return np.where(holds[..., None, None], bound, np.nan)


def _constituents(composite: Composite) -> list[mt.Family]:
    """Families with the same materials in the same amounts, which is all that the bounds see."""
    mt_families = []
    for population, mt_family in zip(composite.populations, composite.families, strict=True):
        particles = population.particles
        if population.has_closed_form or particles is None:
            mt_families.append(mt_family)
            continue
        bare = replace(
            mt_family, coating=None, conductance=np.inf if mt_family.conductance else 0.0
        )
        cores = population.core_fractions
        mt_families.append(replace(bare, volume_fraction=cores))
        if mt_family.coating:
            coats = population.fractions - cores
            mt_families.append(
                replace(bare, conductivity=mt_family.coating.conductivity, volume_fraction=coats)
            )
    return mt_families


def _interface_resistivity(population: Population, particles: Particles) -> Floats:
    """Σ c ∮ n ⊗ n ds / (k A). Insulated particles count as voids instead."""
    contour = particles.shape.contour
    edges = np.union1d(contour.parameters, contour.joints)
    points, weights = np.polynomial.legendre.leggauss(4)
    half_steps = np.diff(edges)[:, None] / 2
    t = (edges[:-1, None] + half_steps * (1 + points)).ravel()
    tangents = contour.tangents(t) * particles.scales[:, None]
    normals = turned(tangents, particles.angles[:, None] - 90)
    lengths = (half_steps * weights).ravel() / norm(tangents)
    # A coating adds its thickness times ∮ n ⊗ n dθ = π I.
    of_coating = np.pi * particles.coating * np.eye(2)
    of_cores = np.einsum("pt,pti,ptj->pij", lengths, normals, normals)
    total = np.tensordot(population.fractions / particles.areas, of_cores + of_coating, axes=1)
    if population.angle_distribution:
        total, _ = mt.orientation_average((total, total), population.angle_distribution)
    return total / (population.family.conductance or np.inf)
