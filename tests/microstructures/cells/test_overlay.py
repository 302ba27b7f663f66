"""The map of regions where particles overlap or touch, against mathematics and shapely."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from microstructures import (
    Capsule,
    Cell,
    Circle,
    Ellipse,
    Outline,
    Particles,
    Rectangle,
    Star,
    mesh_cell,
)
from microstructures.meshing.delaunay import triangulate
from microstructures.meshing.triangulation import circumcircles

ELL = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]])
SHAPES = [Circle(), Ellipse(4), Rectangle(2), Capsule(4), Star(5, 0.25), Outline(ELL)]


def allowed(*families, size=1.0, boundary="periodic"):
    return Cell(size, families, overlaps="allow", boundary=boundary)


def discs(*rows, coating=0.0):
    """Each row is x, y and the radius. The angles differ, so that no two arcs end together."""
    rows = np.array(rows)
    return Particles(Circle(), rows[:, :2], rows[:, 2], 17 * np.arange(len(rows)), coating)


def squares(centres, half_side):
    return Particles(Rectangle(), centres, half_side)


def lens(radius, other, distance):
    """The area that two discs share, as two circular segments."""
    near = (distance**2 + radius**2 - other**2) / (2 * distance)
    segments = (radius, near), (other, distance - near)
    return sum(r**2 * np.arccos(h / r) - h * np.sqrt(r**2 - h**2) for r, h in segments)


def assert_areas(cell, expected, accuracy):
    """Both in the map and in its mesh, as shares of the cell."""
    np.testing.assert_allclose(
        np.concatenate(cell.visible_areas) / cell.area, expected, rtol=0, atol=accuracy
    )
    mesh = mesh_cell(cell)
    s, weights = np.polynomial.legendre.leggauss(8)
    sides, s = np.arange(3 * len(mesh)), (s + 1) / 2
    x = mesh.side_points(sides, s)[..., 0] - np.repeat(mesh.corners[:, :1, 0], 3, axis=0)
    integrals = x * mesh.side_tangents(sides, s)[..., 1] @ weights / 2  # ∮ x dy
    particle = cell.region_map.regions.particle[np.repeat(mesh.regions, 3)]
    areas = np.bincount(particle + 1, integrals, cell.count + 1) / cell.area
    np.testing.assert_allclose(areas[1:], expected, rtol=0, atol=max(accuracy, 1e-9))
    assert areas.sum() == pytest.approx(1, abs=1e-12)


def visible_polygons(cell):
    """The area of each particle of a unit cell that no later one hides, by shapely."""
    box, covered, areas = shapely.box(0, 0, 1, 1), shapely.Polygon(), []
    shifts = np.indices((3, 3)).reshape(2, -1, 1).transpose(1, 2, 0) - 1
    for family in cell.families[::-1]:
        t = np.union1d(np.arange(1024) / 1024, family.shape.contour.corners)
        for i in reversed(range(len(family))):
            outline = family.trace(np.array([i]), t[None], family.coating) + family.centres[i]
            copies = shapely.polygons(outline + shifts if cell.boundary == "periodic" else outline)
            before, covered = covered, shapely.union_all([covered, *(copies & box)])
            areas.append(covered.area - before.area)
    return areas[::-1]


@pytest.mark.parametrize("unit", [1.0, 1e-9])
@pytest.mark.parametrize("depth", [0.25, 1e-4, 1e-8, 2e-9])
def test_the_later_disc_takes_a_lens_from_the_earlier(depth, unit, caplog):
    rows = np.array([[0.9, 0.5, 0.2], [1.25 - depth, 0.5, 0.15]])
    cell = allowed(discs(*rows * unit), size=unit)
    assert_areas(cell, [np.pi * 0.2**2 - lens(0.2, 0.15, 0.35 - depth), np.pi * 0.15**2], 1e-12)
    assert cell.region_map.contacts == 1 and not caplog.text


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_random_unions_have_the_areas_that_shapely_finds(seed, boundary):
    random = np.random.default_rng(seed)
    families = [
        Particles(shape, random.random((5, 2)), 0.14, random.uniform(0, 360, 5), coating)
        for shape, coating in ((Ellipse(2), 0.02), (SHAPES[seed], 0.0))
    ]
    cell = allowed(*families, boundary=boundary)
    assert_areas(cell, visible_polygons(cell), 1e-5)


def test_junctions_lie_on_both_true_curves():
    random = np.random.default_rng(1)
    rows = np.c_[random.random((20, 2)), np.full((20, 2), [0.2, 0.07]), random.uniform(0, 180, 20)]
    region_map = allowed(Particles.ellipses(rows)).region_map
    junctions = region_map.nodes[region_map.degrees > 2]
    away = ((junctions[:, None] - rows[:, :2] + 0.5) % 1 - 0.5) @ [1, 1j]
    own = away * np.exp(-1j * np.radians(rows[:, 4]))
    misses = np.sort(np.abs(np.hypot(own.real / 0.2, own.imag / 0.07) - 1), axis=1)
    assert len(junctions) > 40 and misses[:, :2].max() < 1e-13


@pytest.mark.parametrize(
    ("rows", "boundary", "named"),
    [
        ([[0.3, 0.5, 0.2], [0.7, 0.5, 0.2]], "periodic", "particle 2 at (0.7, 0.5)"),
        ([[0.3, 0.5, 0.2], [0.7 - 5e-10, 0.5, 0.2]], "periodic", "particle 2"),
        ([[0.5, 0.5, 0.3], [0.7, 0.5, 0.1]], "periodic", "particle 2"),
        ([[0.5, 0.5, 0.5]], "periodic", "its own periodic copy"),
        ([[0.2, 0.5, 0.2]], "mirror", "the border"),
    ],
)
def test_tangent_discs_are_moved_1e_9_apart_with_a_warning(rows, boundary, named, caplog):
    cell = allowed(discs(*rows), boundary=boundary)
    region_map = cell.region_map
    assert f"Particle 1 at ({rows[0][0]}, 0.5) touches {named}" in caplog.text
    assert (region_map.degrees == 2).all()

    radii = np.sqrt(np.cumsum(cell.visible_areas[0][::-1])[::-1] / np.pi)
    if len(rows) == 1:
        gap = (0.5 - radii[0]) * 2 if boundary == "periodic" else 0.2 - radii[0]
    elif rows[1][2] == 0.1:  # inside the first
        gap = radii[0] - 0.2 - radii[1]
    else:
        gap = rows[1][0] - 0.3 - np.sqrt(cell.visible_areas[0] / np.pi).sum()
    assert gap == pytest.approx(1e-9, rel=0.03)


@pytest.mark.parametrize("excess", [0, 1e-11, -1e-10, 1e-8])
def test_three_circles_through_one_point(excess):
    angles = np.array([0.1, 2, 4])
    centres = 0.5 + 0.2 * np.c_[np.cos(angles), np.sin(angles)]
    first, second, third = (lens(0.2, 0.2, 0.4 * np.sin(a / 2)) for a in (1.9, 3.9, 2))
    disc = np.pi * 0.2**2
    cell = allowed(Particles(Circle(), centres, 0.2 + excess))
    assert_areas(cell, [disc - first - second, disc - third, disc], 1e-10 + abs(excess) * 2)


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: type(shape).__name__)
def test_a_particle_hides_an_identical_one(shape):
    cell = allowed(Particles(shape, [[0.9, 0.4]] * 3, 0.15, 20))
    assert_areas(cell, [0, 0, shape.area * 0.15**2], 1e-10)
    assert cell.region_map.contacts == 0


@pytest.mark.parametrize(("other", "contacts"), [([0.7, 0.5], 1), ([0.7, 0.6], 1), ([0.7, 0.9], 0)])
def test_a_shared_edge_is_a_contact_and_a_shared_corner_is_not(other, contacts, caplog):
    cell = allowed(squares([[0.3, 0.5], other], 0.2))
    assert_areas(cell, [0.16, 0.16], 1e-15)
    assert cell.region_map.contacts == contacts and not caplog.text


@pytest.mark.parametrize(
    "families",
    [
        [squares([[0.3, 0.5], [0.6, 0.5]], 0.2)],
        [Particles(Capsule(4), [[0.3, 0.5], [0.5, 0.5]], 0.1)],
        [Particles(Capsule(4), [[0.7, 0.8]], 0.1), discs([0.6, 0.7, 0.2], [0.5, 0.7, 0.1])],
        [Particles(Rectangle(1, 0.5), [[0.6, 0.2], [0.7, 0.2]], [0.1, 0.2], coating=0.1)],
        [Particles(Circle(), [[0.4, 0.5], [0.4, 0.6]], [0.3, 0.1], [45, 90], coating=0.1)],
        [Particles(Circle(), [[0.6, 0.7], [0.5, 0.7]], [0.2, 0.1], [0, 45])],
    ],
)
def test_boundaries_that_touch_from_inside_or_run_in_line(families):
    cell = allowed(*families)
    assert_areas(cell, visible_polygons(cell), 1e-5)


@pytest.mark.parametrize(
    "cell",
    [
        allowed(
            Particles(Outline(ELL), [[0.5, 0.2]], 0.2, 180),
            Particles(Circle(), [[0.1, 0.0]], 0.2, 180),
            boundary="mirror",
        ),
        allowed(
            Particles(Rectangle(2), [[0.4, 0.7], [0, 0.9], [0, 0.8]], [0.2, 0.2, 0.1], [0, 90, 0]),
            Particles(Circle(), [[0.9, 0.7], [0, 0.4]], [0.2, 0.1], 90),
        ),
        allowed(
            Particles(
                Capsule(2),
                [[0.1, 0.1], [0, 0.7], [0.1, 0.7], [0.4, 0.3]],
                [0.1, 0.2, 0.2, 0.2],
                [0, 0, 0, 90],
                coating=0.1,
            )
        ),
    ],
    ids=["junction on the border", "three nodes in line", "junction at a joint"],
)
def test_several_touches_at_one_point_give_a_sound_mesh(cell):
    assert_areas(cell, visible_polygons(cell), 1e-5)
    assert shapely.area(shapely.polygons(mesh_cell(cell).corners)).min() > 0


@pytest.mark.parametrize("shape", [Rectangle(16), Capsule(16)], ids=["rectangle", "capsule"])
def test_a_rod_merges_with_its_own_copy_into_a_band(shape, caplog):
    rod = Particles(shape, [[0.5, 0.5]], 0.04)  # 1.28 long and 0.08 wide
    cell = allowed(rod)
    assert_areas(cell, [0.08], 5e-9)
    assert cell.region_map.contacts == 0 and not caplog.text


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_particles_may_cover_the_whole_cell(boundary):
    cell = allowed(discs([0.5, 0.5, 0.1], [0.5, 0.5, 0.8], [0.3, 0.3, 0.2]), boundary=boundary)
    assert_areas(cell, [0, 1 - 0.04 * np.pi, 0.04 * np.pi], 1e-12)
    assert_areas(allowed(discs([0.5, 0.5, 0.8]), boundary=boundary), [1], 1e-12)


def test_a_coating_hides_the_core_of_an_earlier_particle():
    region_map = allowed(discs([0.3, 0.5, 0.15], [0.55, 0.5, 0.15], coating=0.05)).region_map
    cores = region_map.areas[1:][~region_map.regions.is_coating[1:]]
    np.testing.assert_allclose(cores, np.pi * 0.15**2 - np.array([lens(0.15, 0.2, 0.25), 0]))


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_outlines_may_lie_far_from_their_origin(boundary):
    centres = np.array([[0.1, 0.1], [0.2, 0.25]]) - 1000
    cell = allowed(Particles(Outline(ELL + 5000), centres, 0.2), boundary=boundary)
    assert_areas(cell, [0.12 - (0.3 * 0.05 + 0.1 * 0.2), 0.12], 1e-10)


@pytest.mark.parametrize("layout", ["random", "grid", "crowd"])
def test_flips_leave_every_circumcircle_empty(layout):
    random, period = np.random.default_rng(0), np.array([1.5, 1.0])
    added = {
        "random": random.random((500, 2)) * period,
        "grid": np.indices((15, 10)).reshape(2, -1).T / 10,  # four points on each circle
        "crowd": random.normal(0, 1e-4, (300, 2)) % period,
    }[layout]
    triangulation = triangulate(random.random((60, 2)) * period, period, period / 2)
    triangulation.add(added, near=np.zeros(len(added), int))

    corners = triangulation.corners()
    assert len(corners) == 2 * (60 + len(added))
    assert shapely.area(shapely.polygons(corners)).sum() == pytest.approx(1.5, abs=1e-12)
    centres, radii = circumcircles(corners)
    nearest, _ = KDTree(triangulation.points % period, boxsize=period).query(centres)
    np.testing.assert_allclose(nearest, radii, rtol=1e-7)
