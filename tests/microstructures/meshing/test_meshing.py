import numpy as np
import pytest

from microstructures import (
    Cell,
    Circle,
    Ellipse,
    Outline,
    Particles,
    Rectangle,
    Star,
    mesh_cell,
    random_cell,
)
from microstructures.meshing import bezier, cut_towards, folds, nodal_mesh, without_folds
from microstructures.meshing.bisection import bisect, side_lengths
from microstructures.meshing.interface_elements import insert_interface_elements
from microstructures.meshing.mesh import controls

CELLS = {
    "needles": lambda: random_cell(Ellipse(9), count=12, volume_fraction=0.35, seed=3),
    "stars": lambda: random_cell(Star(), count=4, volume_fraction=0.3, seed=3),
    "coated": lambda: Cell([2, 1], [Particles(Ellipse(2), [[0, 0]], 0.3, 20, coating=0.002)]),
    "dart": lambda: Cell(
        1, [Particles(Outline([[0, 0], [1.2, 0.3], [0.1, 0.05], [0, 0.2]]), [[0, 0]])]
    ),
    "neck": lambda: Cell(1, [Particles(Circle(), [[0.3, 0.1]], 0.5 - 1e-9, 13)]),
    "slot": lambda: Cell(1, [Particles(Rectangle(), [[0.3, 0.5], [0.7 + 1e-7, 0.6]], 0.2)]),
    "barely rounded": lambda: random_cell(Rectangle(1, 0.001), count=8, volume_fraction=0.3),
    "speck": lambda: Cell(1e-8, [Particles(Circle(), [[0, 0]], 1.1e-14)]),
}


def region_areas(mesh):
    """By Green's theorem, along the curved sides."""
    s, weights = np.polynomial.legendre.leggauss(8)
    sides = np.arange(3 * len(mesh))
    x = mesh.side_points(sides, (s + 1) / 2)[..., 0] - np.repeat(mesh.corners[:, :1, 0], 3, axis=0)
    shares = x * mesh.side_tangents(sides, (s + 1) / 2)[..., 1] @ weights / 2
    return np.bincount(np.repeat(mesh.regions, 3), shares)


def assert_sound(mesh, cell):
    areas = region_areas(mesh)
    assert areas.sum() == pytest.approx(cell.area, rel=1e-11)
    assert areas[1:].sum() == pytest.approx(cell.volume_fraction * cell.area, rel=1e-8)
    assert not mesh.shifts[mesh.regions > 0].any()

    # Facing sides are the same curve, a whole number of periods apart.
    s = np.linspace(0, 1, 5)
    periods = (
        mesh.side_points(mesh.facing[:, 0], s) - mesh.side_points(mesh.facing[:, 1], 1 - s)
    ) / mesh.size
    np.testing.assert_allclose(
        periods, np.broadcast_to(periods[:, :1].round(), periods.shape), atol=1e-12
    )

    slopes = bezier.gradient(bezier.bernstein, bezier.lattice(25))
    assert (bezier.determinants(bezier.jacobians(mesh.controls(), slopes)) > 0).all()


@pytest.mark.parametrize("name", CELLS)
def test_meshes_tile_the_plane_unfolded_before_and_after_refinement(name):
    cell, random = CELLS[name](), np.random.default_rng(0)
    mesh = mesh_cell(cell)
    assert_sound(mesh, cell)
    for _ in range(2):
        mesh, _ = bisect(mesh, random.random((len(mesh), 3)) < 0.1)
    assert_sound(mesh, cell)


def test_curved_edges_lie_on_the_true_ellipse():
    mesh = mesh_cell(Cell(1, [Particles.ellipses([[0, 0, 0.4, 0.1, 0]])]), accuracy=1e-12)
    points = mesh.side_points(mesh.boundaries[:, 0], np.linspace(0, 1, 31))
    np.testing.assert_allclose(np.linalg.norm(points / [0.4, 0.1], axis=2), 1, rtol=0, atol=1e-11)


def test_no_edge_is_longer_than_the_mesh_size():
    assert side_lengths(mesh_cell(CELLS["stars"](), mesh_size=0.04)).max() <= 0.04


def test_a_cell_always_gives_the_same_mesh():
    one, other = (mesh_cell(CELLS["needles"]()) for _ in range(2))
    np.testing.assert_array_equal(one.corners, other.corners)


def test_the_proof_finds_a_fold_that_sampling_misses():
    # x = ξ + f(ξ), where 1 + f' dips below zero only between the sampled ξ = 1/3 and 2/3.
    xi = bezier.lattice(8)[:, 0]
    bend = (xi - 0.5) ** 3 / 3 - 0.004 * xi - xi
    bends = np.array([[bezier.control_points(bend), 0 * xi]])
    element = controls(bezier.CORNERS[None], bends)
    assert bezier.sampled_jacobian_ratio(element) > 0 > bezier.proven_jacobian_ratio(element)


def test_interface_elements_double_the_vertices_of_loose_particles_only():
    mesh = mesh_cell(Cell(1, [Particles(Circle(), [[0, 0], [0.5, 0.5]], 0.2)]))
    cut = insert_interface_elements(mesh, (mesh.regions[mesh.facing // 3] == [1, 0]).all(axis=1))
    matrix, loose, bonded = (set(cut.triangles[cut.regions == r].ravel()) for r in range(3))
    assert not matrix & loose and matrix & bonded
    assert len(cut.vertices) - len(mesh.vertices) == len(cut.interface_elements) > 0
    np.testing.assert_array_equal(cut.corners, mesh.corners)


def test_elements_that_would_be_inverted_at_a_low_order_are_cut_until_none_is():
    discs = random_cell(Circle(), 10, 0.7, seed=1, method="overlapping")
    mesh, random = mesh_cell(discs), np.random.default_rng(0)
    for _ in range(5):  # Layers at random vertices leave thin curved elements.
        mesh, _ = cut_towards(mesh, random.random(len(mesh.vertices)) < 0.15)
    assert folds(mesh, 1).any()
    nodal = nodal_mesh(without_folds(mesh, 1), 1)
    a, b, c = nodal.points[nodal.triangles[:, :3].T]
    signed_areas = ((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2
    assert signed_areas.sum() == pytest.approx(discs.area)
    assert signed_areas.min() > 0
