import numpy as np

from fem import Material, ToleranceError, homogenize, homogenize_many
from fem.solver import refinement
from microstructures import Cell, Ellipse, Particles, Rectangle, random_cell

CELL = random_cell(Ellipse(3), count=6, volume_fraction=0.35, seed=4)


def check_against_direct_solves(points, outcomes, indices, tolerance):
    assert sorted(outcomes) == list(range(len(points)))
    assert max(bounds.gap for bounds in outcomes.values()) <= tolerance
    for i in indices:
        truth = homogenize(CELL, *points[i], tolerance=1e-9)
        assert np.linalg.eigvalsh(outcomes[i].upper - truth.lower).min() >= 0
        assert np.linalg.eigvalsh(truth.upper - outcomes[i].lower).min() >= 0


def test_hundreds_of_points_take_few_solves_and_keep_true_bounds(monkeypatch):
    solves, solve = [], refinement.Refinement.solve
    monkeypatch.setattr(refinement.Refinement, "solve", lambda *a: solves.append(1) or solve(*a))
    grid = np.geomspace(0.01, 1000, 25)
    points = [(2.0, Material(contrast, k)) for contrast in grid for k in 10 * grid[::2]]
    outcomes = dict(homogenize_many(CELL, points, 1e-5))
    assert len(solves) < len(points) / 10
    check_against_direct_solves(points, outcomes, range(3, len(points), 47), 1e-5)


def test_limits_and_tensors_can_be_among_the_points():
    contrasts = [0, 1e-13, 1e-9, 1e-6, 0.5, 1, 1, 1e6, 1e8, 1e10, 1e13, np.inf, [[5, 1], [1, 2]]]
    points = [(1.0, Material(contrast, k)) for contrast in contrasts for k in (0, 7.0, np.inf)]
    outcomes = dict(homogenize_many(CELL, points, 1e-6))
    check_against_direct_solves(points, outcomes, range(0, len(points), 4), 1e-6)


def test_a_point_that_fails_leaves_the_others_alone():
    cell = Cell(1.0, [Particles(Rectangle(), [[0.5, 0.5]], 0.25)])
    points = [(1.0, Material(contrast)) for contrast in (1.0, 100.0)]
    outcomes = dict(homogenize_many(cell, points, 1e-8, mesh_size=0.4))
    np.testing.assert_allclose(outcomes[0].conductivity, np.eye(2), atol=1e-8)
    assert isinstance(outcomes[1], ToleranceError)
