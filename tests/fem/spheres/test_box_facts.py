"""Facts that hold for every box of spheres."""

from dataclasses import replace

import numpy as np
import pytest

from fem import Bounds, BoxSolver, Material, ToleranceError, homogenize, homogenize_many
from microstructures import Box, InputError, SphereFamily, Spheres, pack_spheres
from tests.helpers.boxes import assert_ordered, assert_overlapping, materials_of, scattered

SEEDS = range(5)
TIGHT = 1e-6


def moved(box, size, move):
    return Box(size, [replace(family, centres=move(family.centres)) for family in box.families])


def pair(gap, radius=0.2):
    return Box(1.0, [Spheres([[0, 0, 0], np.array([2, 1, 2]) / 3 * (2 + gap) * radius], radius)])


@pytest.mark.parametrize("seed", SEEDS)
def test_moving_the_origin_and_permuting_the_axes(seed):
    box, materials, rng = scattered(seed), materials_of(seed), np.random.default_rng(seed)
    original = homogenize(box, 1.0, materials, TIGHT)
    shift = rng.uniform(-2, 2, 3)
    shifted = moved(box, box.size, lambda centres: centres + shift)
    assert_overlapping(homogenize(shifted, 1.0, materials, TIGHT), original)

    axes = [[1, 0, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0], [2, 0, 1]][seed]
    permuted = moved(box, box.size[axes], lambda centres: centres[:, axes])
    expected = Bounds(original.lower[axes][:, axes], original.upper[axes][:, axes])
    assert_overlapping(homogenize(permuted, 1.0, materials, TIGHT), expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_doubling_the_box_changes_nothing(seed):
    box, materials = scattered(seed), materials_of(seed)
    step = box.size * np.eye(3)[seed % 3]
    doubled = Box(
        box.size + step,
        [*box.families, *(replace(f, centres=f.centres + step) for f in box.families)],
    )
    assert_overlapping(
        homogenize(doubled, 1.0, 2 * materials, TIGHT), homogenize(box, 1.0, materials, TIGHT)
    )


def test_a_cubic_array_of_many_spheres_is_that_of_one():
    """The 216 spheres need two blocks of sums, and their errors add up instead of cancelling."""
    centres = np.indices((6, 6, 6)).reshape(3, -1).T
    many = homogenize(Box(6.0, [Spheres(centres, 0.45)]), 1.0, Material(np.inf), 1e-3)
    one = homogenize(Box(1.0, [Spheres([[0, 0, 0]], 0.45)]), 1.0, Material(np.inf), 1e-8)
    assert_ordered(many.lower, one.conductivity, many.upper)


@pytest.mark.parametrize("seed", SEEDS)
def test_spheres_of_the_kapitza_radius_are_invisible(seed):
    box, rng = scattered(seed), np.random.default_rng(seed)
    matrix, conductivities = rng.uniform(0.1, 2), 10 ** rng.uniform(0.5, 3, box.count)
    singles = [Spheres([c], a) for c, a in zip(box.centres, box.outer_radii, strict=True)]
    conductances = 1 / (box.outer_radii * (1 / matrix - 1 / conductivities))
    materials = list(map(Material, conductivities, conductances))
    solution = homogenize(Box(box.size, singles), matrix, materials)
    assert_ordered(solution.lower, matrix * np.eye(3), solution.upper)
    assert solution.gap < 1e-11


@pytest.mark.parametrize("seed", range(12))
def test_loose_bounds_contain_tight_ones(seed):
    box, materials = scattered(seed, count=8), materials_of(seed)
    tight = homogenize(box, 1.0, materials, 1e-7)
    for tolerance in (0.3, 1e-2, 1e-3):
        loose = homogenize(box, 1.0, materials, tolerance)
        assert loose.gap <= tolerance
        assert_ordered(loose.lower, tight.lower, tight.upper, loose.upper)


@pytest.mark.parametrize("contrast", [0, 0.2, 7, np.inf])
def test_a_sparse_cubic_array_follows_rayleighs_series(contrast):
    """Rayleigh 1892, with the coefficient 1.305 of McPhedran and McKenzie 1978."""
    fraction = 0.02
    box = Box(1.0, [Spheres([[0.3, 0.2, 0.1]], (3 * fraction / (4 * np.pi)) ** (1 / 3))])
    first, third = (
        (1, 1) if contrast == np.inf else (contrast - 1) / (contrast + np.array([2, 4 / 3]))
    )
    expected = 1 + 3 * fraction / (1 / first - fraction - 1.305 * third * fraction ** (10 / 3))
    solution = homogenize(box, 1.0, Material(contrast), 1e-10)
    assert solution.conductivity == pytest.approx(expected * np.eye(3), abs=2e-10)


def test_a_thin_conducting_skin_on_a_void_can_be_invisible():
    """A skin of thickness t on a sphere of radius a acts like the conductivity 2 k t / a."""
    box = Box(1.0, [Spheres([[0, 0, 0]], 0.4, coating=1e-13)])
    solution = homogenize(box, 1.0, Material(0.0, coating=0.4 / 2e-13), 1e-10)
    assert solution.conductivity == pytest.approx(np.eye(3), abs=1e-11)


def test_the_units_do_not_matter():
    box = scattered(0)
    tiny = [
        replace(f, centres=f.centres * 1e-9, radii=f.radii * 1e-9, coating=f.coating * 1e-9)
        for f in box.families
    ]
    small = [Material(3e4, 2e13), Material(0.0, 1e14, coating=5e3)]
    found = homogenize(Box(box.size * 1e-9, tiny), 1e3, small, TIGHT)
    expected = homogenize(box, 1.0, [Material(30, 20), Material(0.0, 100, coating=5)], TIGHT)
    assert_overlapping(Bounds(found.lower / 1e3, found.upper / 1e3), expected)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_sensitivities_are_the_derivatives_of_the_tensor(seed):
    values = 10 ** np.random.default_rng(seed).uniform([-0.3, 0, 0.5, -1, 0.5, -1], 1.5)
    solver, step = BoxSolver(scattered(seed, count=4), 1e-8), 1e-2

    def solve(matrix, k1, h1, k2, h2, coating):
        return solver.solve(matrix, [Material(k1, h1), Material(k2, h2, coating)])

    solution = solve(*values)
    found = solution.sensitivities
    (k1, k2), (h1, h2) = found.conductivity, found.conductance
    factors = np.exp(step * np.eye(6))
    for derivative, factor in zip(
        [found.matrix, k1, h1, k2, h2, found.coating[1]], factors, strict=True
    ):
        change = solve(*values * factor).conductivity - solve(*values / factor).conductivity
        assert derivative == pytest.approx(change / (2 * step), abs=1e-4 * solution.upper.max())
    assert not found.coating[0].any() and not found.contact_conductance.any()


def test_many_materials_give_what_each_gives_alone():
    box = scattered(3)
    points = [(1.0, materials_of(seed)) for seed in SEEDS]
    points += [(matrix, materials_of(4)) for matrix in np.geomspace(1, 3, 8)]
    outcomes = dict(homogenize_many(box, points, 1e-4))
    for index, point in enumerate(points):
        assert outcomes[index].gap <= 1e-4
        assert_overlapping(outcomes[index], homogenize(box, *point, 1e-4))


@pytest.mark.parametrize("material", [Material(150, 50), Material(3.0)])
def test_spheres_may_almost_touch_at_a_moderate_contrast(material):
    """A smaller conductor in the same place conducts less."""
    close = homogenize(pair(1e-7), 1.0, material, 1e-3)
    shrunk = Box(1.0, [replace(pair(1e-7).families[0], radii=0.199)])
    assert close.gap <= 1e-3
    assert_ordered(homogenize(shrunk, 1.0, material).lower, close.upper)


@pytest.mark.parametrize("seed", range(3))
def test_narrow_gaps_at_high_contrast_reach_the_tolerance(seed):
    """Here every part of the width is near its share, and the shares must still add up."""
    box = pack_spheres(np.cbrt(67), [SphereFamily([1] * 8)], seed=seed, min_gap=0.003)
    assert homogenize(box, 1.0, Material(150.0), 1e-3).gap <= 1e-3


def test_perfect_conductors_that_almost_touch_fail_with_true_bounds():
    with pytest.raises(ToleranceError, match="so close") as failure:
        homogenize(pair(1e-7), 1.0, Material(np.inf), 1e-4)
    best = failure.value.solution
    assert 1e-4 < best.gap <= 1
    assert_ordered(homogenize(pair(1e-7), 1.0, Material(3.0), 1e-3).lower, best.upper)


def test_small_spheres_among_large_ones_keep_a_low_degree():
    radii = np.cbrt(np.array([0.46 / 6, 0.19 / 150]) / (4 / 3 * np.pi))
    families = [SphereFamily([radii[0]] * 6), SphereFamily([radii[1]] * 150)]
    solution = homogenize(pack_spheres(1.0, families, min_gap=0.02), 1.0, Material(20.0), 1e-2)
    assert solution.gap <= 1e-2
    assert solution.degrees[:6].min() > np.median(solution.degrees[6:])
    hashin_shtrikman = 1 + 3 * 0.65 / (22 / 19 - 0.65), 20 * (1 + 3 * 0.35 / (-41 / 19 - 0.35))
    assert hashin_shtrikman[0] < np.trace(solution.lower) / 3 < hashin_shtrikman[1]


def test_a_box_that_cannot_fit_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr("fem.spheres.refinement.available_memory", lambda: 1e9)
    lines, centres = [], np.indices((20, 20, 20)).reshape(3, -1).T
    solver = BoxSolver(Box(20.0, [Spheres(centres, 0.4)]), progress=lines.append)
    with pytest.raises(ToleranceError, match=r"8,000 spheres .* GB") as failure:
        solver.solve(1.0, Material(5.0))
    assert failure.value.solution is None and not lines


def test_progress_names_the_round():
    lines = []
    BoxSolver(pair(0.5), progress=lines.append).solve(1.0, Material(5.0))
    assert any(line.startswith("Round 1") for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.0, Material(np.diag([1, 2]))), "tensor"),
        ((np.eye(3), Material(2.0)), "tensor"),
        ((0.0, Material(2.0)), "above zero"),
        ((np.nan, Material(2.0)), "above zero"),
        ((1.0, Material(2.0, coating=1.0)), "both a thickness"),
        ((1.0, [Material(2.0)] * 2), "1 families and 2 materials"),
        ((1.0, Material(2.0), 0.0), "tolerance"),
        ((1.0, Material(2.0), 1e-3, 4), "no mesh"),
    ],
)
def test_what_a_box_cannot_take_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        homogenize(pair(0.5), *arguments)
