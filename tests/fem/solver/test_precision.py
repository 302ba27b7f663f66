"""Equations in single precision give the bounds of those in double precision."""

import numpy as np
import pytest

from fem import Material, homogenize
from fem.materials import Phases
from fem.solver import solve_mesh
from fem.solver.linear import _Deflated, _hard_unknowns
from fem.solver.precision import precision_for
from fem.solver.stiffness import Stiffness
from microstructures import Cell, Circle, Ellipse, Particles, mesh_cell, random_cell
from microstructures.meshing import curved

ELLIPSES = random_cell(Ellipse(3), count=12, volume_fraction=0.4, seed=2)
ARRAY = 6.3359209117  # a square array at 70 % and contrast 50 (Yan et al. 2016)


def square_array(side, size=1.0):
    centres = np.indices((side, side)).reshape(2, -1).T * size / side
    return Cell(size, [Particles(Circle(), centres, size / side * np.sqrt(0.7 / np.pi))])


@pytest.mark.parametrize(
    "material", [Material(5e3), Material(2e-4), Material(0.0), Material(1e3, conductance=30.0)]
)
def test_single_precision_widens_the_bounds_by_less_than_the_accuracy(material):
    mesh, medium = mesh_cell(ELLIPSES), Phases(ELLIPSES).medium(1.0, material)
    single, direct = solve_mesh(mesh, medium, 6, accuracy=1e-7), solve_mesh(mesh, medium, 6)
    assert (single.elements.precision, direct.elements.precision) == (np.float32, np.float64)
    assert -1e-9 < single.gap - direct.gap < 1e-6


@pytest.mark.parametrize(
    ("matrix", "material", "accuracy"),
    [
        (1.0, Material(1e7), 1e-5),
        (1.0, Material(20.0, conductance=1e-5), 1e-5),
        (1.0, Material(20.0), 1e-10),
        (1e-30, Material(2e-29), 1e-5),
    ],
)
def test_extreme_numbers_keep_double_precision(matrix, material, accuracy):
    medium = Phases(ELLIPSES).medium(matrix, material)
    assert precision_for(mesh_cell(ELLIPSES), medium, accuracy) is np.float64


@pytest.mark.parametrize("size", [1e-7, 1.0, 1e7])
def test_bounds_from_single_precision_enclose_the_published_value(size):
    solution = homogenize(square_array(5, size), 1.0, Material(50.0), 1e-6)
    assert solution._discrete.elements.precision == np.float32
    assert solution.lower[0, 0] < ARRAY < solution.upper[0, 0]


def test_equal_rounding_errors_do_not_add_up_in_the_smoothest_field():
    cell = square_array(12)
    discrete = solve_mesh(mesh_cell(cell), Phases(cell).medium(1.0, Material(1e3)), 2, 1e-3)
    system = discrete.loadings[0].temperature.system
    stiffness = Stiffness(system)
    assert stiffness.precision == np.float32
    uniform = (np.arange(system.count + 1) < system.vertex_count).astype(np.float32)
    matrix = _Deflated(system, stiffness, _hard_unknowns(system, stiffness))
    values = uniform[None].copy()
    matrix.relax(values, (stiffness @ uniform)[None])
    np.testing.assert_allclose(values, 0, atol=1e-4)


def test_a_mesh_that_is_rounded_counts_that_in_its_bounds(monkeypatch):
    cell = square_array(2)
    medium, exact = Phases(cell).medium(1.0, Material(50.0)), mesh_cell(cell, accuracy=1e-7)
    monkeypatch.setattr(curved, "_MANY", 0)
    assert mesh_cell(cell).bends.dtype == np.float64
    rounded = mesh_cell(cell, accuracy=1e-7)
    assert rounded.bends.dtype == np.float32
    assert rounded.misfit.sum() > exact.misfit.sum() + 1e-9
    bounds = solve_mesh(rounded, medium, 10).bounds
    # Such a mesh is made for a tolerance of 1e-4, of which the rounding may take a small share.
    assert solve_mesh(exact, medium, 10).gap < bounds.gap < 0.05 * 1e-4
    assert bounds.lower[0, 0] < ARRAY < bounds.upper[0, 0]
    assert homogenize(square_array(2), 1.0, Material(50.0), order=2).gap <= 1e-4  # by bisection
