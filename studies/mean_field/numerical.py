"""Concentration tensors of a population by finite elements, with as few solves as will do."""

import numpy as np

import mt
from microstructures import Particles
from microstructures.arrays import Floats
from studies.mean_field.interpolation import evaluate_sparingly
from studies.mean_field.population import Population

TOLERANCE = 1e-5
# The tensors repeat every half turn, and the mean of even steps converges exponentially.
_RANDOM_ANGLES = np.arange(0, 180, 2.0)


def numerical_tensors(matrix: Floats, population: Population, particles: Particles) -> Floats:
    """T and χT, (2, 2, 2), averaged by volume over the population."""
    import fem  # here, because it brings gmsh, which closed forms do without

    inclusions, mean = population.inclusions, float(mt.isotropic_part(matrix))
    coat = inclusions.coating.conductivity if inclusions.coating else None
    material = fem.Material(inclusions.conductivity, inclusions.conductance, coat)
    units = np.array([1.0, mean])[:, None, None]

    def solved(point: tuple[float, ...]) -> Floats:
        log_size, log_ratio, angle = point
        scales = np.exp(log_size + log_ratio * np.array([[0.5, -0.5]]))
        one = Particles(particles.shape, [[0, 0]], scales, angle, particles.coating)
        try:
            return np.array(fem.concentration(one, matrix, material, TOLERANCE))[:, 0] / units
        except fem.ToleranceError as error:
            # Its solution is that of an auxiliary cell, and must not pass for the user's.
            raise fem.ToleranceError(
                f"{inclusions.label}: the concentration tensors for Mori-Tanaka do not converge. "
                "Round the shape's corners, or lower its contrast."
            ) from error

    points = _variables(particles, population, is_isotropic(matrix))
    values = units * evaluate_sparingly(solved, points.reshape(-1, 3), TOLERANCE)
    gradient, flux = values.reshape(len(particles), -1, 2, 2, 2).mean(axis=1).swapaxes(0, 1)
    if is_isotropic(matrix):
        orientation = "random" if population.is_random else particles.angles
        gradient, flux = mt.orientation_average((gradient, flux), orientation)
    return np.average([gradient, flux], axis=1, weights=population.fractions)


def is_isotropic(tensor: Floats) -> bool:
    deviator = tensor - tensor[0, 0] * np.eye(len(tensor))
    return bool(np.abs(deviator).max() <= 1e-12 * np.abs(tensor).max())


def _variables(particles: Particles, population: Population, isotropic_matrix: bool) -> Floats:
    """ln size, ln aspect ratio and angle, (particles, angles, 3). What has no effect is 0."""
    log_a, log_b = np.log(particles.scales).T[..., None]
    sizes = (log_a + log_b) / 2 if population.inclusions.size_matters else 0.0
    angles = _RANDOM_ANGLES if population.is_random else particles.angles[:, None] % 180
    variables = np.broadcast_arrays(sizes, log_a - log_b, 0.0 if isotropic_matrix else angles)
    return np.stack(variables, axis=-1).round(9)
