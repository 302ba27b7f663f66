from dataclasses import dataclass

import numpy as np
import pytest

import fem
import mt
from microstructures import Shape
from studies import estimate, generate, solve
from studies.mean_field import mori_tanaka_of_case, mori_tanaka_of_cell
from studies.mean_field.interpolation import evaluate_sparingly
from tests.helpers import case_of

LAYERED = [[2.0, 0.4], [0.4, 1.0]]
CRYSTAL = [[9.0, 2.0], [2.0, 4.0]]


@dataclass(frozen=True)
class Oval(Shape):
    """An ellipse that the code does not know for one, so that it goes to finite elements."""

    aspect_ratio: float

    def boundary(self, t):
        return 5 * self.aspect_ratio * np.cos(2 * np.pi * t), 5 * np.sin(2 * np.pi * t)


def one_family(matrix=1.0, size=None, **family):
    return case_of(family, matrix=matrix, size=size, shapes=[Oval])


def oval_and_ellipse(matrix, **family):
    return (one_family(matrix, shape=shape, **family) for shape in ("oval", "ellipse"))


@pytest.fixture
def solves(monkeypatch):
    calls, concentration = [], fem.concentration
    monkeypatch.setattr(fem, "concentration", lambda *a: calls.append(a) or concentration(*a))
    return calls


@pytest.mark.parametrize(
    ("matrix", "family"),
    [
        (1.0, {"conductivity": 10, "shape": "ellipse", "aspect_ratio": 3}),
        (1.0, {"conductivity": 0, "shape": "ellipse", "aspect_ratio": 3}),
        (1.0, {"conductivity": np.inf, "interface_conductance": 4.0}),
        (LAYERED, {"conductivity": CRYSTAL, "shape": "ellipse", "aspect_ratio": 2}),
        (LAYERED, {"conductivity": CRYSTAL, "interface_conductance": 4.0}),
        (1.0, {"conductivity": 0, "coating": {"thickness": 0.3, "conductivity": 8}}),
    ],
)
def test_dilute_cells_tend_to_mori_tanaka(matrix, family):
    # The neighbours' share of a particle's effect is of the order of the fraction, 5e-4.
    case = one_family(matrix, count=1, volume_fraction=5e-4, radius=1.0, orientation=25, **family)
    result = solve(case.with_values({"solver.tolerance": 1e-8}))
    background = matrix * np.eye(2) if np.isscalar(matrix) else np.array(matrix)
    effect = result.conductivity - background
    assert np.abs(result.mori_tanaka - result.conductivity).max() < 1e-3 * np.abs(effect).max()


@pytest.mark.parametrize(
    ("aspect_ratio", "conductance", "slope"),
    [(3, 0.3, -1.297), (3, 3.0, 1.048), (9, 0.3, -1.934), (9, 3.0, 1.813)],
)
def test_exact_tensors_of_imperfect_ellipses_match_boundary_integrals(
    aspect_ratio, conductance, slope
):
    case = one_family(
        conductivity=10,
        volume_fraction=1e-6,
        shape="ellipse",
        aspect_ratio=aspect_ratio,
        radius=1.0,
        interface_conductance=conductance,
    )
    exact = estimate(case, exact=True).schemes["mori_tanaka_exact"]
    assert (exact[0, 0] - 1) / 1e-6 == pytest.approx(slope, abs=5e-4)


def test_one_solve_serves_all_sizes_and_angles_of_a_bonded_shape(solves):
    oval, ellipse = oval_and_ellipse(
        3.0,
        conductivity=CRYSTAL,
        aspect_ratio=3,
        count=20,
        volume_fraction=0.2,
        sizes={"median": 1, "span": 1},
    )
    cell = generate(oval)
    (particles,) = cell.families
    same = mt.Family(
        CRYSTAL, particles.areas / cell.area, (3, 1), orientation=particles.angles, individual=True
    )
    np.testing.assert_allclose(
        mori_tanaka_of_cell(oval, cell), mt.mori_tanaka(3.0, same), atol=3e-5
    )
    assert len(solves) == 1
    np.testing.assert_allclose(mori_tanaka_of_case(oval), mori_tanaka_of_case(ellipse), atol=3e-5)


def test_random_angles_in_an_anisotropic_matrix_take_few_solves(solves):
    oval, ellipse = oval_and_ellipse(LAYERED, conductivity=6, aspect_ratio=1.5, volume_fraction=0.3)
    np.testing.assert_allclose(mori_tanaka_of_case(oval), mori_tanaka_of_case(ellipse), atol=1e-5)
    assert len(solves) <= 16


def test_the_angles_of_a_cell_in_an_anisotropic_matrix_are_interpolated(solves):
    oval = one_family(
        LAYERED, shape="oval", conductivity=6, aspect_ratio=1.5, count=60, volume_fraction=0.1
    )
    cell = generate(oval)
    fractions, angles = cell.families[0].areas / cell.area, cell.families[0].angles
    same = mt.Family(6, fractions, (1.5, 1), orientation=angles, individual=True)
    expected = mt.mori_tanaka(LAYERED, same)
    np.testing.assert_allclose(mori_tanaka_of_cell(oval, cell), expected, atol=1e-5)
    assert len(solves) <= 33


def test_sizes_of_a_coated_imperfect_shape_are_interpolated(solves):
    oval, circle = oval_and_ellipse(
        1.0,
        conductivity=20,
        aspect_ratio=1,
        volume_fraction=0.3,
        interface_conductance=3.0,
        coating={"thickness": 0.2, "conductivity": 4},
        sizes={"median": 1, "span": 0.6},
    )
    found, expected = estimate(oval), estimate(circle)
    np.testing.assert_allclose(found.mori_tanaka, expected.mori_tanaka, atol=1e-5)
    assert found.k_corr["inclusions"] == pytest.approx(1, abs=1e-5)
    assert len(solves) <= 17
    assert list(found.bounds) == list(expected.bounds)
    for key, bound in expected.bounds.items():
        np.testing.assert_allclose(found.bounds[key], bound, atol=1e-9)


def test_wiener_bound_counts_the_faces_of_a_rectangle():
    # Per unit of area, a 4 × 1 rectangle has 2 / 4 of face across its length, and 2 along it.
    case = one_family(
        conductivity=5,
        volume_fraction=0.3,
        shape="rectangle",
        aspect_ratio=4,
        radius=np.sqrt(4 / np.pi),
        interface_conductance=2.0,
        orientation=30,
    )
    own = np.diag(1 / (0.7 + 0.3 / 5 + 0.3 * np.array([0.5, 2]) / 2.0))
    turn = mt.rotation(30, 2)
    np.testing.assert_allclose(estimate(case).bounds["wiener_lower"], turn @ own @ turn.T)


def test_a_failed_lone_inclusion_is_not_passed_off_as_the_users_solution(monkeypatch):
    def stuck(*arguments):
        raise fem.ToleranceError("out of reach", solution="of the auxiliary cell")

    monkeypatch.setattr(fem, "concentration", stuck)
    with pytest.raises(fem.ToleranceError, match="concentration tensors") as failure:
        estimate(one_family(conductivity=5, volume_fraction=0.3, shape="oval", aspect_ratio=2))
    assert failure.value.solution is None


def test_interpolation_meets_its_tolerance_with_few_calls():
    points, calls = np.random.default_rng(0).uniform(-1, 2, (2000, 3)) * [1, 0, 1], []

    def function(point):
        calls.append(point)
        return np.array([np.sin(3 * point[0]) * point[2], 1 / (1 + np.exp(point[2]))])

    values = evaluate_sparingly(function, points, tolerance=1e-6)
    assert len(calls) < 600
    np.testing.assert_allclose(values, [function(point) for point in points], atol=1e-6)


def test_what_cannot_be_interpolated_is_computed_point_by_point():
    points = np.linspace(-1, 2, 50)[:, None]
    np.testing.assert_array_equal(evaluate_sparingly(np.abs, points, 1e-6), np.abs(points))


@pytest.mark.parametrize(
    ("matrix", "orientation"),
    [
        (1.0, {"mean": 60, "spread": 25}),
        (1.0, {"tensor": [[0.7, 0.2], [0.2, 0.3]]}),
        (LAYERED, {"mean": 60, "spread": 25}),
    ],
)
def test_partly_aligned_shapes_by_finite_elements_match_the_closed_form(matrix, orientation):
    family = {"conductivity": CRYSTAL, "aspect_ratio": 2, "volume_fraction": 0.3}
    oval, ellipse = map(estimate, oval_and_ellipse(matrix, orientation=orientation, **family))
    np.testing.assert_allclose(oval.mori_tanaka, ellipse.mori_tanaka, atol=2e-4)


def test_partly_aligned_interfaces_enter_the_lower_bound_of_any_shape():
    family = {"conductivity": 9, "aspect_ratio": 3, "volume_fraction": 0.3, "radius": 1}
    family |= {"interface_conductance": 2, "orientation": {"mean": 60, "spread": 25}}
    oval, ellipse = map(estimate, oval_and_ellipse(1.0, **family))
    np.testing.assert_allclose(
        oval.bounds["wiener_lower"], ellipse.bounds["wiener_lower"], rtol=1e-6
    )
