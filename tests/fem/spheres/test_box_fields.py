"""The fields in a box of spheres obey the equations that they were solved from."""

import numpy as np
import pytest

from fem import Material, homogenize
from microstructures import Box, Spheres
from tests.helpers.boxes import scattered

MATRIX, GRADIENT = 2.0, np.array([0.3, -1.0, 0.6])
MATERIALS = [Material(40.0, 60.0), Material(0.3, 200.0, coating=9.0)]


@pytest.fixture(scope="module")
def solution():
    return homogenize(scattered(1, count=4, fraction=0.8), MATRIX, MATERIALS, 1e-9)


def directions(count=30):
    vectors = np.random.default_rng(0).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def test_heat_crosses_each_surface_and_the_jump_follows_the_conductance(solution):
    normals = directions()
    for family, material in zip(solution.cell.families, MATERIALS, strict=True):
        surfaces = [(family.outer_radii[0], material.conductance)]
        surfaces += [(family.radii[0], np.inf)] if family.coating else []
        for radius, conductance in surfaces:
            sides = radius * np.array([1 - 1e-9, 1 + 1e-9])[:, None, None]
            fields = solution.fields(family.centres[0] + sides * normals, GRADIENT)
            inside, outside = (fields.flux * normals).sum(axis=2)
            assert inside == pytest.approx(outside, abs=1e-3)
            jump = fields.temperature[0] - fields.temperature[1]
            assert jump == pytest.approx(outside / conductance, abs=2e-5)


def test_the_flux_follows_fouriers_law(solution):
    coated, step = solution.cell.families[1], 1e-6
    radii = [
        0,
        0.5 * coated.radii[0],
        coated.radii[0] + coated.coating / 2,
        1.1 * coated.outer_radii[0],
    ]
    for radius, conductivity in zip(radii, [0.3, 0.3, 9.0, MATRIX], strict=True):
        points = coated.centres[0] + radius * directions(5)
        ahead, behind = (
            solution.fields(points[:, None] + sign * step * np.eye(3), GRADIENT).temperature
            for sign in (1, -1)
        )
        expected = -conductivity * (ahead - behind) / (2 * step)
        assert solution.fields(points, GRADIENT).flux == pytest.approx(expected, abs=1e-6)


def test_the_temperature_repeats_with_the_mean_gradient(solution):
    size = solution.cell.size
    points = np.vstack([np.random.default_rng(0).random((50, 3)) * size, solution.cell.centres])
    period = size * [2, -1, 3]
    here, there = (solution.fields(points + shift, GRADIENT) for shift in (0, period))
    assert there.temperature == pytest.approx(here.temperature + period @ GRADIENT, abs=1e-9)
    assert there.flux == pytest.approx(here.flux, abs=1e-7)


@pytest.mark.parametrize("conductivity", [0.0, np.inf])
def test_the_heat_through_a_plane_is_that_of_the_effective_conductivity(conductivity):
    box = Box([1.0, 1.2, 0.9], [Spheres([[0.1, 0.2, 0.45], [0.6, 0.7, 0.5]], 0.3)])
    solution = homogenize(box, MATRIX, Material(conductivity), 1e-7)
    plane = np.indices((24, 24, 1)).T / 24 * box.size
    expected = -solution.conductivity[2] @ GRADIENT
    assert solution.fields(plane, GRADIENT).flux[..., 2].mean() == pytest.approx(expected, rel=1e-5)


def test_a_lone_perfect_conductor_carries_three_times_the_flux():
    solution = homogenize(Box(1.0, [Spheres([[0.5, 0.5, 0.5]], 0.01)]), MATRIX, Material(np.inf))
    fields = solution.fields(0.5 + 0.005 * directions(), GRADIENT)
    assert fields.flux == pytest.approx(np.tile(-3 * MATRIX * GRADIENT, (30, 1)), rel=1e-4)
    assert np.ptp(fields.temperature) < 1e-12
