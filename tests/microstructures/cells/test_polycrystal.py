"""Voronoi grains, against SciPy's polygons and against the definition."""

import numpy as np
import pytest
import shapely

from microstructures import Grains, InputError, Polycrystal, random_polycrystal
from tests.helpers.tilings import voronoi_by_scipy


@pytest.mark.parametrize(("count", "size"), [(1, [1, 3]), (2, [1, 1]), (3, [9, 1]), (200, [2, 1])])
def test_periodic_grains_have_the_areas_that_scipy_finds(count, size):
    polycrystal = random_polycrystal(count, size, seed=count)
    polygons, _ = voronoi_by_scipy(polycrystal.families[0].points, polycrystal.size)
    expected = [shapely.Polygon(polygon).area for polygon in polygons]
    assert polycrystal.areas[0] == pytest.approx(expected, rel=1e-9)
    regions, areas = polycrystal.region_map.regions, polycrystal.region_map.areas
    assert np.bincount(regions.particle + 1, areas) == pytest.approx([0, *expected], abs=1e-9)


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_each_corner_is_no_nearer_to_another_point_though_the_points_are_crowded(boundary):
    points = 0.5 + 0.01 * np.random.default_rng(0).normal(size=(300, 2))
    voronoi = Polycrystal(1, [Grains(points)], boundary).voronoi
    away = (points[voronoi.cell] + voronoi.starts)[:, None] - points
    away -= np.rint(away) * (boundary == "periodic")
    nearest = np.linalg.norm(away, axis=2).min(axis=1)
    assert np.linalg.norm(voronoi.starts, axis=1) == pytest.approx(nearest, abs=1e-12)
    assert voronoi.areas.sum() == pytest.approx(1, abs=1e-12)


def test_the_grain_size_of_hexagons_is_their_width():
    hexagons = Polycrystal([2, 2 * np.sqrt(3)], [Grains([[0, 0], [1, np.sqrt(3)]])])
    assert hexagons.grain_size == pytest.approx(2)


def test_random_grains_have_the_statistics_of_a_poisson_voronoi_tessellation():
    """Gilbert (1962): the areas vary by 0.280 of their squared mean, and the perimeter is 4."""
    polycrystal = random_polycrystal(4900, size=70)
    assert polycrystal.areas[0].var() == pytest.approx(0.280, rel=0.08)
    assert polycrystal.grain_size == pytest.approx(1, rel=0.01)


def test_lloyd_steps_move_each_point_to_the_centroid_of_its_grain():
    before, after = (random_polycrystal([20, 10], lloyd_steps=steps) for steps in (2, 3))
    centroids = [shapely.Polygon(each).centroid.coords[0] for each in before.voronoi.polygons]
    assert after.voronoi.points == pytest.approx(np.array(centroids) % 1)
    assert [len(family) for family in after.families] == [20, 10]


def test_a_seed_gives_the_same_grains_in_any_unit():
    metres, nanometres = (random_polycrystal(9, size, lloyd_steps=3, seed=4) for size in (1e-9, 1))
    assert 1e9 * metres.voronoi.points == pytest.approx(nanometres.voronoi.points)


@pytest.mark.parametrize(
    ("points", "boundary", "message"),
    [
        ([[0, 0.5], [1, 0.5]], "periodic", r"grain 1 at \(0, 0.5\) and of grain 2 .* the same"),
        ([[0.5, 0.5], [1.5, 0.5]], "mirror", "grain 2 .* is not inside the window"),
        ([[0.5, np.nan]], "periodic", "finite"),
        (np.zeros((0, 2)), "periodic", "at least one grain"),
    ],
)
def test_bad_points_are_refused(points, boundary, message):
    with pytest.raises(InputError, match=message):
        Polycrystal(1, [Grains(points)], boundary)


def test_the_plot_has_a_dash_along_each_grain_and_a_scale_of_angles():
    grains = Grains([[0.25, 0.5], [0.75, 0.5]], angles=[30, 300])
    axes = Polycrystal(1, [grains], "mirror").plot()
    *_, fill, dashes = axes.collections
    x, y = np.diff(dashes.get_segments(), axis=1)[:, 0].T
    assert np.degrees(np.arctan2(y, x)) == pytest.approx([30, -60])
    assert fill.get_array().tolist() == [30, 120] and "degrees" in fill.colorbar.ax.get_ylabel()
