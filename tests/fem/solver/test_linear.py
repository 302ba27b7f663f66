"""Conjugate gradients against a direct solve of the same equations."""

import numpy as np
import pytest

from fem import Material, homogenize
from fem.materials import Phases
from fem.solver import linear, solve_mesh, threads
from microstructures import Cell, Circle, Ellipse, Particles, mesh_cell, random_cell

ELLIPSES = random_cell(Ellipse(3), count=8, volume_fraction=0.4, seed=2)
CENTRES = np.random.default_rng(1).random((12, 2))
WINDOW = Cell(1.0, [Particles(Circle(), CENTRES, 0.15)], overlaps="allow", boundary="mirror")


@pytest.fixture
def direct_solves(monkeypatch):
    calls, solve = [], linear._solve_directly
    monkeypatch.setattr(linear, "_solve_directly", lambda *a: calls.append(1) or solve(*a))
    return calls


@pytest.mark.parametrize("cell", [ELLIPSES, WINDOW], ids=["ellipses", "window"])
@pytest.mark.parametrize(
    "material",
    [
        Material(20.0),
        Material(1e9),
        Material(1e-9),
        Material(20.0, conductance=1e-4),
        Material(20.0, conductance=1e7),
        Material([[30.0, 5.0], [5.0, 2.0]], conductance=30.0),
    ],
)
def test_the_iteration_widens_the_bounds_by_about_its_accuracy(cell, material, direct_solves):
    mesh, medium = mesh_cell(cell), Phases(cell).medium(1.0, material)
    iterated = solve_mesh(mesh, medium, order=6, accuracy=1e-7)
    assert not direct_solves
    direct = solve_mesh(mesh, medium, order=6)
    assert -1e-9 < iterated.gap - direct.gap < 1e-6


@pytest.mark.parametrize(("order", "accuracy"), [(4, 1e-5), (8, 1e-9)])
@pytest.mark.parametrize("conductivity", [2.0, 1e3])
def test_fast_first_steps_do_not_end_the_iteration_too_soon(conductivity, order, accuracy):
    cell = random_cell(Ellipse(5), count=12, volume_fraction=0.3, seed=1)
    mesh, medium = mesh_cell(cell), Phases(cell).medium(1.0, Material(conductivity))
    iterated, direct = (solve_mesh(mesh, medium, order, each).bounds for each in (accuracy, 0))
    np.testing.assert_allclose(iterated.upper.diagonal(), direct.upper.diagonal(), 2 * accuracy)
    np.testing.assert_allclose(iterated.lower.diagonal(), direct.lower.diagonal(), 2 * accuracy)


def test_an_error_in_the_background_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(threads, "available_cores", lambda: 2)
    with threads.own_threads(), pytest.raises(ZeroDivisionError):
        threads.in_background(lambda: 1 / 0)()


def test_an_iteration_that_stalls_gives_way_to_a_direct_solve(monkeypatch, direct_solves):
    monkeypatch.setattr(linear, "_MOST_STEPS", 2)
    assert homogenize(ELLIPSES, 1.0, Material(20.0), 1e-6).gap <= 1e-6
    assert direct_solves


def test_bounds_stay_true_however_soon_the_iteration_stops():
    disc = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], np.sqrt(0.7 / np.pi))])
    medium = Phases(disc).medium(1.0, Material(50.0))
    rough = solve_mesh(mesh_cell(disc, mesh_size=0.1), medium, order=6, accuracy=0.5)
    assert rough.gap > 1e-6
    assert rough.bounds.lower[0, 0] < 6.3359209117 < rough.bounds.upper[0, 0]  # Yan et al. 2016


def test_all_the_cores_are_used_and_give_the_same_result(monkeypatch):
    class Blas:
        info = staticmethod(lambda: [{"num_threads": 16}])
        limit = threads._blas().limit

    results = []
    monkeypatch.setattr(threads, "_blas", Blas)
    for cores in (1, 6):
        monkeypatch.setattr(threads, "available_cores", lambda cores=cores: cores)
        with threads.own_threads():
            shares = threads.in_parallel(lambda _: threads._threads.get(), range(2))
        assert shares == [max(cores // 2, 1)] * 2
        results.append(homogenize(ELLIPSES, 1.0, Material(20.0), 1e-6).conductivity)
    np.testing.assert_array_equal(*results)
