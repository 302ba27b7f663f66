import numpy as np
import pytest

from fem import Material, ToleranceError, homogenize
from fem.materials import Phases
from fem.solver import capacity
from fem.solver.discrete import solve_mesh
from microstructures import (
    Cell,
    Circle,
    Ellipse,
    InputError,
    Outline,
    OverlapError,
    Particles,
    Polygon,
    Rectangle,
    Shape,
    mesh_cell,
    random_cell,
)

DISCS = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], np.sqrt(0.7 / np.pi))])
SQUARES = Cell(1.0, [Particles(Rectangle(), [[0.9, 0.4]], 0.25)])
ARRAY, OBNOSOV = 6.3359209117, np.sqrt(31 / 13)  # at contrasts of 50 and 10


def encloses(bounds, value, accuracy=0.0):
    lower, upper = np.linalg.eigvalsh([bounds.lower, bounds.upper])
    return lower.max() - accuracy <= value <= upper.min() + accuracy


@pytest.mark.parametrize("order", range(1, 13))
def test_every_fixed_order_and_mesh_gives_true_bounds(order):
    solution = homogenize(DISCS, 1.0, Material(50.0), order=order, mesh_size=0.3)
    assert solution.order == order
    assert encloses(solution, ARRAY, accuracy=1e-10)


def test_a_fixed_order_refines_only_the_mesh():
    solution = homogenize(SQUARES, 1.0, Material(10.0), 1e-4, order=2)
    assert solution.order == 2 and solution.gap <= 1e-4 and encloses(solution, OBNOSOV)


def test_a_fixed_mesh_raises_only_the_order():
    solution = homogenize(DISCS, 1.0, Material(50.0), 1e-10, mesh_size=0.4)
    assert len(solution.mesh) == len(mesh_cell(DISCS, 0.4, accuracy=1e-13))
    assert solution.gap <= 1e-10


def test_corners_reach_the_finest_tolerance():
    solution = homogenize(SQUARES, 1.0, Material(10.0), 1e-10)
    assert solution.gap <= 1e-10 and encloses(solution, OBNOSOV)


def test_an_unreachable_tolerance_hands_over_the_bounds_reached():
    with pytest.raises(ToleranceError, match="mesh_size is fixed") as failure:
        homogenize(SQUARES, 1.0, Material(10.0), 1e-9, mesh_size=0.4)
    assert failure.value.solution.gap > 1e-9 and encloses(failure.value.solution, OBNOSOV)


def test_a_solve_that_cannot_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(capacity, "memory_needed", lambda elements, order: 1e15)
    with pytest.raises(ToleranceError, match="GB of memory"):
        homogenize(DISCS, 1.0, Material(50.0))


def test_the_bounds_allow_for_a_poor_fit_to_the_curve():
    class Wobbly(Circle):  # a circle that polynomials in t follow badly
        def boundary(self, t):
            return super().boundary(t + 0.004 * np.sin(2 * np.pi * 7 * t))

    cell = Cell(1.0, [Particles(Wobbly(), [[0.5, 0.5]], np.sqrt(0.7 / np.pi))])
    discrete = solve_mesh(mesh_cell(cell, accuracy=1), Phases(cell).medium(1, Material(50)), 12)
    assert discrete.errors.geometry > 10 * discrete.errors.flux.sum()
    assert encloses(discrete.bounds, ARRAY, accuracy=1e-10)


def test_the_misfit_of_the_fluxes_is_the_gap():
    medium = Phases(DISCS).medium(1.0, Material(50.0, conductance=9.0))
    discrete = solve_mesh(mesh_cell(DISCS), medium, order=4)
    lower, upper = discrete.bounds.lower, discrete.bounds.upper
    gaps = np.trace(np.linalg.solve(upper, upper - lower))
    assert discrete.errors.elements.sum() == pytest.approx(gaps, rel=0.05)


def test_corners_get_low_orders_and_the_smooth_field_high_ones():
    solution = homogenize(SQUARES, 1.0, Material(10.0), 1e-8)
    mesh, orders = solution.mesh, solution._discrete.elements.orders
    corners = SQUARES.families[0].centres + 0.25 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    offsets = (mesh.corners[:, :, None] - corners + 0.5) % 1 - 0.5
    distances = np.linalg.norm(offsets, axis=3).min(axis=(1, 2))
    assert orders[distances < 1e-14].max() <= 4 and orders[distances > 0.05].min() >= 6
    assert solution.order == orders.max() and encloses(solution, OBNOSOV)


def test_any_mixture_of_orders_gives_true_bounds():
    mesh = mesh_cell(DISCS)
    orders = np.random.default_rng(0).integers(1, 9, len(mesh))
    assert encloses(solve_mesh(mesh, Phases(DISCS).medium(1, Material(50)), orders).bounds, ARRAY)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Material(-1.0), "conductivity is -1"),
        (lambda: Material(np.nan), "conductivity is nan"),
        (lambda: Material([[1, 2], [2, 1]]), "principal values"),
        (lambda: Material([[2, 1], [0, 2]]), "symmetric"),
        (lambda: Material(1.0, conductance=-1), "conductance"),
        (lambda: homogenize(DISCS, 0.0, Material(1.0)), "matrix"),
        (lambda: homogenize(DISCS, 1.0, 5.0), "Material"),
        (lambda: homogenize(DISCS, 1.0, [Material(1.0)] * 2), "1 families and 2"),
        (lambda: homogenize(DISCS, 1.0, Material(1.0, coating=2.0)), "thickness"),
        (lambda: homogenize(DISCS, 1.0, Material(1.0), 1e-11), "tolerance"),
        (lambda: homogenize(DISCS, 1.0, Material(1.0), order=13), "order"),
        (lambda: homogenize(DISCS, 1.0, Material(1.0), mesh_size=1e-6), "mesh_size"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(("width", "height", "declared"), [(2e-3, 2e-3, False), (1e-4, 0.01, True)])
def test_a_small_bump_is_not_passed_over(width, height, declared):
    class Bumped(Shape):
        def boundary(self, t):
            r = 1 + height * np.cos(np.pi / 2 * np.clip((t - 0.06) / width, -1, 1)) ** 4
            return r * np.cos(2 * np.pi * t), r * np.sin(2 * np.pi * t)

        def joints(self):
            return [0.06 - width, 0.06 + width] if declared else None

    # ∫ r² dθ / 2, with the means 3/8 of cos⁴ and 35/128 of cos⁸.
    added = 2 * np.pi * width * (2 * height * 3 / 8 + height**2 * 35 / 128)
    assert Bumped().area == pytest.approx(np.pi + added, rel=1e-12)
    bumped, plain = (
        homogenize(Cell(1.0, [Particles(shape, [[0.5, 0.5]], 0.35)]), 1.0, Material(100.0), 1e-7)
        for shape in (Bumped(), Circle())
    )
    assert bumped.lower[0, 0] > plain.upper[0, 0] + 0.35**2 * added  # more conductor conducts more


def test_an_outline_may_lie_far_from_its_origin():
    square = Outline(np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + 3000)
    cell = Cell(2.0, [Particles(square, [[0, 0]])])
    assert encloses(homogenize(cell, 1.0, Material(10.0), 1e-5), OBNOSOV)
    with pytest.raises(OverlapError):
        Cell(2.0, [Particles(square, [[0, 0]]), Particles(Circle(), [[0.3, 0.3]], 0.1)])


def test_coatings_that_cannot_be_meshed_are_refused_by_their_cause():
    class Stalling(Shape):
        def boundary(self, t):
            return np.cos(2 * np.pi * t**2), np.sin(2 * np.pi * t**2)

    with pytest.raises(InputError, match="speed is zero or infinite"):
        Particles(Stalling(), [[0, 0]], coating=0.1)
    with pytest.raises(InputError, match="interface conductance"):
        mesh_cell(Cell(1.0, [Particles(Circle(), [[0, 0]], 0.3, coating=1e-7)]))


def test_corners_that_need_no_layer_still_get_higher_orders():
    hexagons = Particles(Polygon(6), [[0.8, 0.2], [0.6, 0.5]], 0.1, [0, 45])
    cell = Cell(1.0, [hexagons], boundary="mirror")
    assert homogenize(cell, 1.0, Material(10.0, 20.0), 1e-3).gap <= 1e-3


def test_a_hopeless_corner_is_given_up_early_with_bounds_that_still_hold():
    """A resistive contact that a bonded matrix bridges is singular far below the rounding error."""
    discs = Cell(1.0, [Particles(Circle(), [[0.32, 0.5], [0.68, 0.5]], 0.2)], overlaps="allow")
    with pytest.raises(ToleranceError, match="too singular") as error:
        homogenize(discs, 1.0, Material(1000.0, contact_conductance=1.0))
    best, joined = error.value.solution, homogenize(discs, 1.0, Material(1000.0))
    assert len(best.mesh) < 5000
    assert 1 < best.lower[0, 0] < joined.upper[0, 0]


def test_the_mismatch_is_that_of_a_disc_in_series_with_its_interface():
    phases = Phases(DISCS)
    assert phases.medium(1, Material(3)).mismatch(1.0) == pytest.approx(0.5)
    assert phases.medium(1, Material(2, conductance=4)).mismatch(0.5) == pytest.approx(0)
    assert phases.medium(1, Material(0)).mismatch(1.0) == 1
    assert phases.medium(1, Material(np.inf)).mismatch(1.0) == 1


def test_a_low_contrast_meets_the_tolerance_on_a_coarser_mesh():
    cell = random_cell(Ellipse(3), count=8, volume_fraction=0.4, seed=2)
    solution = homogenize(cell, 1.0, Material(2.0))
    assert len(solution.mesh) < 0.95 * len(mesh_cell(cell))
    assert solution.gap <= 1e-4
