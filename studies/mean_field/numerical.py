"""Concentration tensors of a population by finite elements, with as few solves as will do."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

import fem
import mt
from microstructures import Particles
from microstructures.arrays import Floats
from studies.case import CaseFamily, material_of
from studies.mean_field.interpolation import evaluate_sparingly
from studies.mean_field.population import Population

logger = logging.getLogger(__name__)

TOLERANCE = 1e-5  # of one solve, and of interpolation
ACCURACY = 10 * TOLERANCE  # of a result


def numerical_tensors(matrix: Floats, population: Population) -> Floats:
    """T and χT, (2, 2, 2), averaged by volume over the population."""
    family, particles = population.family, population.particles
    distribution = population.angle_distribution
    assert particles is not None
    units = np.array([1.0, matrix.trace() / 2])[:, None, None]
    angle_matters = family.has_fixed_tensor or not is_isotropic(matrix)
    log_a, log_b = np.log(particles.scales).T
    # What has no effect is held at 0, and so calls for no further solves.
    log_sizes = (log_a + log_b) / 2 if family.size_matters else 0.0

    def solved(point: tuple[float, ...]) -> Floats:
        log_size, log_ratio, angle = point
        scales = np.exp(log_size + log_ratio * np.array([[0.5, -0.5]]))
        one = Particles(particles.shape, [[0, 0]], scales, angle, particles.coating)
        return _lone_inclusion(one, matrix, family) / units

    def each_at(angles: Floats | float) -> Floats:
        points = np.column_stack(np.broadcast_arrays(log_sizes, log_a - log_b, angles)).round(9)
        if np.ptp(points, axis=0).any() or angle_matters:
            logger.info(
                "%s: computing concentration tensors by finite elements, for several sizes or "
                "angles.",
                family.label,
            )
        return evaluate_sparingly(solved, points, TOLERANCE)

    def mean_at(angles: Floats | float) -> Floats:
        return np.average(each_at(angles), axis=0, weights=population.fractions)

    if not angle_matters:
        gradient, flux = each_at(0.0).swapaxes(0, 1)
        orientation = distribution or particles.angles
        turned = mt.orientation_average((gradient, flux), orientation)
        return units * np.average(np.array(turned), axis=1, weights=population.fractions)
    if isinstance(distribution, mt.NormalAngles):
        return units * _mean_over_angles(mean_at, distribution.quadrature)
    if population.is_random:
        return units * _mean_over_angles(mean_at, _uniform_quadrature)
    return units * mean_at(particles.angles % 180)


def accuracy_of(needs_elements: bool) -> float:
    """The relative numerical error of an estimate."""
    return ACCURACY if needs_elements else 1e-8


def is_isotropic(tensor: Floats) -> bool:
    deviator = tensor - tensor[0, 0] * np.eye(len(tensor))
    return bool(np.abs(deviator).max() <= 1e-12 * np.abs(tensor).max())


def _mean_over_angles(
    function: Callable[[float], Floats], quadrature: Callable[[int], tuple[Floats, Floats]]
) -> Floats:
    """The tensors repeat every half turn, so doubling the angles squares the error of the mean."""
    cached = cache(function)

    def mean_of(count: int) -> Floats:
        angles, weights = quadrature(count)
        return np.tensordot(weights, [cached(angle) for angle in angles % 180], axes=1)

    count = 8
    while True:
        coarse, fine = mean_of(count), mean_of(2 * count)
        if np.abs(fine - coarse).max() <= ACCURACY * np.abs(fine).max():
            return fine
        count *= 2


def _uniform_quadrature(count: int) -> tuple[Floats, Floats]:
    return np.linspace(0, 180, count, endpoint=False), np.full(count, 1 / count)


def _lone_inclusion(particle: Particles, matrix: Floats, family: CaseFamily) -> Floats:
    conductivity = family.conductivity_in_own_axes(particle.angles[0])
    material = replace(material_of(family), conductivity=conductivity)
    try:
        return np.array(fem.concentration(particle, matrix, material, TOLERANCE))[:, 0]
    except fem.ToleranceError as error:
        # Its solution is that of an auxiliary cell, and must not pass for the user's.
        raise fem.ToleranceError(
            f"{family.label}: the concentration tensors for Mori-Tanaka do not converge. "
            "Round the shape's corners, or lower its contrast."
        ) from error
