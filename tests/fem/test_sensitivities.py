"""Sensitivities against closed forms and finite differences, and solving one cell again."""

from dataclasses import replace

import numpy as np
import pytest

from fem import CellSolver, Material, homogenize, homogenize_many
from fem.solver import refinement
from microstructures import Cell, Circle, Ellipse, Particles, random_cell

ELLIPSES = random_cell(Ellipse(3), count=4, volume_fraction=0.35, seed=4)
COATED = Cell(1.0, [Particles(Circle(), [[0.3, 0.4], [0.8, 0.7]], 0.17, coating=0.04)])
TWO_FAMILIES = [Particles(Circle(), [centre], 0.22) for centre in ([0.35, 0.45], [0.65, 0.6])]
IN_CONTACT = [Material(20.0, 9.0), Material(4.0, 30.0, contact_conductance=2.0)]
CASES = {
    "tensors": (ELLIPSES, [[2, 0.3], [0.3, 1]], [Material(np.array([[30, 5], [5, 2.0]]), 30.0)]),
    "coated": (COATED, 1.0, [Material(20.0, 15.0, coating=0.5)]),
    "contact": (Cell(1.0, TWO_FAMILIES, overlaps="allow"), 1.0, IN_CONTACT),
    "window": (Cell(1.0, TWO_FAMILIES, overlaps="allow", boundary="mirror"), 1.0, IN_CONTACT),
    "perfect conductors": (ELLIPSES, 1.0, [Material(np.inf, 10.0)]),
}


def total(sensitivities):
    return sum(part.reshape(-1, 2, 2).sum(axis=0) for part in vars(sensitivities).values())


@pytest.fixture
def full_solves(monkeypatch):
    calls, solve = [], refinement.Refinement.solve
    monkeypatch.setattr(refinement.Refinement, "solve", lambda *a: calls.append(1) or solve(*a))
    return calls


@pytest.mark.parametrize(("cell", "matrix", "materials"), CASES.values(), ids=CASES)
def test_sensitivities_are_the_derivatives_and_add_up_to_k(cell, matrix, materials):
    solution, step = homogenize(cell, matrix, materials), 0.02
    found, allowed = solution.sensitivities, 3e-4 * solution.upper.max()
    np.testing.assert_allclose(total(found), solution.conductivity, atol=allowed / 3)

    solver = CellSolver(cell, 1e-6)
    for family, material in enumerate(materials):
        for key, value in vars(material).items():
            if value is None:
                assert not getattr(found, key)[family].any()
                continue
            ends = []
            for factor in np.exp([step, -step]):
                changed = list(materials)
                changed[family] = replace(material, **{key: factor * value})
                ends.append(solver.solve(matrix, changed).conductivity)
            derivative = (ends[0] - ends[1]) / (2 * step)
            np.testing.assert_allclose(getattr(found, key)[family], derivative, atol=allowed)


def test_circles_of_the_kapitza_radius_share_their_area_between_bulk_and_interface():
    # The field outside is uniform. Inside, 1/χ = 1/4 and 1/(k a) = 3/4 are resistances in series.
    cell = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], 0.3)])
    found, area = homogenize(cell, 1.0, Material(4.0, 4 / 0.9), 1e-8).sensitivities, np.pi * 0.09
    np.testing.assert_allclose(found.matrix, (1 - area) * np.eye(2), atol=1e-6)
    np.testing.assert_allclose(found.conductivity[0], area / 4 * np.eye(2), atol=1e-6)
    np.testing.assert_allclose(found.conductance[0], 3 * area / 4 * np.eye(2), atol=1e-6)


@pytest.mark.parametrize("conductivity", [0.0, np.inf])
def test_beside_a_chain_that_spans_the_cell_only_the_matrix_has_a_share(conductivity):
    chain = Cell(1.0, [Particles(Circle(), [[0.25, 0.5], [0.75, 0.5]], 0.3)], overlaps="allow")
    solution = homogenize(chain, 2.0, Material(conductivity), 1e-3)
    finite = np.where(np.isinf(solution.conductivity), 0, solution.conductivity)
    np.testing.assert_allclose(solution.sensitivities.matrix, finite, atol=1e-3 * finite.max())
    assert not solution.sensitivities.conductivity.any()


def test_projected_points_have_the_sensitivities_of_full_solves():
    points = [(1.0, Material(20.0, k)) for k in np.geomspace(1, 1000, 40)]
    outcomes = dict(homogenize_many(ELLIPSES, points))
    for index in range(3, 40, 9):
        exact = homogenize(ELLIPSES, *points[index], 1e-7).sensitivities
        for key, found in vars(outcomes[index].sensitivities).items():
            np.testing.assert_allclose(found, getattr(exact, key), atol=1e-3)


def test_solving_again_keeps_true_bounds_and_needs_few_full_solves(full_solves):
    solver = CellSolver(ELLIPSES)
    for conductance in np.geomspace(1, 100, 30):
        solver.solve(1.0, Material(20.0, conductance))
    assert len(full_solves) < 10
    for material in Material(20.0, 7.0), Material(20.0), Material([[9, 1], [1, 2]]), Material(0.0):
        found, truth = solver.solve(1.0, material), homogenize(ELLIPSES, 1.0, material, 1e-8)
        assert found.gap <= 1e-4
        assert np.linalg.eigvalsh(found.upper - truth.lower).min() >= 0
        assert np.linalg.eigvalsh(truth.upper - found.lower).min() >= 0
