"""Packed cells, with their gaps measured by shapely and not by the code that placed them."""

import os
import re
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
import shapely
import shapely.affinity
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from microstructures import (
    Capsule,
    Circle,
    Ellipse,
    Family,
    InputError,
    Outline,
    PackingError,
    Particles,
    Polygon,
    Rectangle,
    Star,
    Superellipse,
    cell_size,
    default_method,
    orientation_tensor,
    pack,
    random_cell,
)
from microstructures.packing.bodies import Bodies
from microstructures.packing.cover import cover_contour, cover_ellipse

RANDOM_METHODS = ["adsorption", "relaxation"]
FAR_FROM_ITS_ORIGIN = Outline([[5, 5], [8, 5], [8, 6], [6, 6], [6, 8], [5, 8]])
SPIKE = Outline([[0, 0], [1, 0], [1, 0.49], [4, 0.5], [1, 0.51], [1, 1], [0, 1]])
SHAPES = [
    Circle(),
    Ellipse(4),
    Superellipse(5, 2),
    Capsule(4),
    Rectangle(2),
    Polygon(3),
    Polygon(5, rounding=0.4),
    Star(),
    FAR_FROM_ITS_ORIGIN,
]


def boundary(shape, count=600):
    joints = shape.joints()
    return np.column_stack(shape.boundary(np.unique(np.r_[np.linspace(0, 1, count), joints])))


def cores(family):
    points = boundary(family.shape) * family.scales[:, None]
    turn = np.exp(1j * np.radians(family.angles))[:, None]
    z = (points[..., 0] + 1j * points[..., 1]) * turn
    return shapely.polygons(np.stack([z.real, z.imag], axis=-1) + family.centres[:, None])


def smallest_gap_in_radii(cell):
    """The least distance between outsides, in mean radii: 0 if any overlap, and at most 1."""
    polygons = np.concatenate(
        [shapely.buffer(cores(f), f.coating, quad_segs=32) for f in cell.families]
    )
    radius = np.sqrt(shapely.area(polygons) / np.pi).mean()
    homes = shapely.get_coordinates(shapely.centroid(polygons)) // cell.size * cell.size
    polygons = np.array(
        [shapely.affinity.translate(p, *-home) for p, home in zip(polygons, homes, strict=True)]
    )
    gap, tree = radius, shapely.STRtree(polygons)
    for shift in product(range(3), range(-2, 3)):
        copies = shapely.transform(polygons, lambda xy, shift=shift: xy + shift * cell.size)
        i, j = tree.query(shapely.buffer(shapely.envelope(copies), gap, quad_segs=1))
        for a, b in zip(i, j, strict=True):
            if shift != (0, 0) or a < b:
                shapely.prepare(polygons[b])
                if shapely.dwithin(polygons[b], copies[a], gap):
                    gap = shapely.distance(polygons[b], copies[a])
    return gap / radius


# Chords of 600 points lie this close to a curve, in radii. They stand out of a concave one.
CHORDS = 2e-4


def size_for(families, fraction):
    return np.sqrt(sum(family.at_origin().areas.sum() for family in families) / fraction)


@pytest.mark.parametrize("shape", [*SHAPES[1:], Ellipse(30), SPIKE], ids=repr)
def test_discs_hold_a_shape_and_stand_out_little(shape):
    is_ellipse = isinstance(shape, Ellipse)
    cover = cover_ellipse(shape.aspect_ratio) if is_ellipse else cover_contour(shape.contour)
    discs = shapely.union_all(
        shapely.buffer(shapely.points(cover[:, :2]), cover[:, 2], quad_segs=256)
    )
    polygon = shapely.Polygon(boundary(shape, 2000))
    radius = np.sqrt(polygon.area / np.pi)
    assert discs.buffer(2e-5 * radius).contains(polygon)
    assert polygon.buffer(0.02 * radius).contains(discs)


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(
    shapes=st.lists(st.sampled_from(SHAPES), min_size=1, max_size=2),
    count=st.integers(6, 12),
    spread=st.floats(0, 0.4),
    orientation=st.none() | st.floats(-180, 180),
    fraction=st.floats(0.05, 0.5),
    sides=st.floats(0.6, 1.6),
    min_gap=st.floats(0.01, 0.1),
    seed=st.integers(0, 2**32),
)
def test_any_request_is_met_exactly(
    shapes, count, spread, orientation, fraction, sides, min_gap, seed
):
    radii = np.random.default_rng(seed).lognormal(0, spread, (len(shapes), count))
    families = [Family(shape, own, orientation) for shape, own in zip(shapes, radii, strict=True)]
    size = np.sqrt(np.pi * (radii**2).sum() / fraction * np.array([sides, 1 / sides]))
    cell = pack(size, families, seed=seed, min_gap=min_gap)

    assert cell.volume_fraction == pytest.approx(fraction, rel=1e-12)
    assert smallest_gap_in_radii(cell) >= min_gap - CHORDS
    for family, own in zip(cell.families, radii, strict=True):
        assert shapely.area(cores(family)) == pytest.approx(np.pi * own**2, rel=1e-3)
        assert orientation is None or (family.angles == orientation).all()


@pytest.mark.parametrize("seed", range(3))
def test_aspect_ratio_nine_adsorbs_at_forty_percent(seed):
    cell = random_cell(Ellipse(9), 50, 0.4, seed=seed)
    assert cell.method == "adsorption"
    assert smallest_gap_in_radii(cell) >= 0.05


def test_a_small_cell_that_jams_by_bad_luck_is_begun_again():
    for seed in range(12):  # about one run in seven jams
        assert random_cell(Ellipse(9), 10, 0.4, seed=seed, method="adsorption").count == 10


@pytest.mark.parametrize(
    ("shape", "fraction"),
    [(Circle(), 0.8), (Ellipse(3), 0.75), (Ellipse(9), 0.6), (Star(5, 0.3), 0.55)],
    ids=repr,
)
def test_relaxation_reaches_the_density_of_real_composites(shape, fraction):
    cell = random_cell(shape, 100, fraction, min_gap=0.01)
    assert cell.method == "relaxation"
    assert cell.volume_fraction == pytest.approx(fraction, rel=1e-12)
    assert 0.01 - CHORDS <= smallest_gap_in_radii(cell) < 0.03


def test_adsorption_has_the_statistics_of_one_trial_at_a_time():
    count, fraction = 1500, 0.45
    radius = np.sqrt(fraction / count / np.pi)
    random, centres, placed = np.random.default_rng(0), np.zeros((count, 2)), 0
    while placed < count:
        centres[placed] = random.random(2)
        apart = (centres[:placed] - centres[placed] + 0.5) % 1 - 0.5
        placed += (np.hypot(*apart.T) > 2 * radius).all()

    def nearest(points):
        return cKDTree(points, boxsize=1).query(points, k=2)[0][:, 1] / radius - 2

    def mean_nearest(method):
        cell = random_cell(Circle(), count, fraction, min_gap=0, method=method)
        return nearest(cell.families[0].centres).mean()

    # Nearest neighbours are mostly mutual, so there are about count / 2 independent distances.
    standard_error = np.sqrt(2) * nearest(centres).std() / np.sqrt(count / 2)
    assert abs(mean_nearest("adsorption") - nearest(centres).mean()) < 3 * standard_error
    assert abs(mean_nearest("relaxation") - nearest(centres).mean()) > 3 * standard_error


@pytest.mark.parametrize(("method", "fraction"), [("adsorption", 0.2), ("relaxation", 0.45)])
def test_random_angles_favour_no_direction(method, fraction):
    # For independent angles, each entry has a standard deviation of 1 / √(8 count).
    tensor = orientation_tensor(random_cell(Ellipse(2), 500, fraction, method=method))
    assert tensor == pytest.approx(np.eye(2) / 2, abs=4 / np.sqrt(8 * 500))


def test_circles_take_random_angles_because_their_conductivity_may_be_a_tensor():
    angles = random_cell(Circle(), 500, 0.2).families[0].angles
    assert abs(np.exp(2j * np.radians(angles)).mean()) < 3 / np.sqrt(500)


@pytest.mark.parametrize(("method", "fraction"), [("adsorption", 0.35), ("relaxation", 0.6)])
def test_a_seed_fixes_the_cell_in_any_unit(method, fraction):
    radii = np.random.default_rng(1).lognormal(0, 0.3, 10)

    def poses(unit, seed):
        families = [
            Family(Ellipse(3), unit * radii, coating=0.1 * unit),
            Family(Star(), unit * radii),
        ]
        cell = pack(size_for(families, fraction), families, seed=seed, method=method)
        return np.concatenate([np.c_[f.centres / unit, f.angles] for f in cell.families])

    first = poses(1.0, seed=3)
    assert (poses(1.0, seed=3) == first).all()
    assert poses(1.7e-9, seed=3) == pytest.approx(first, abs=1e-11)
    assert np.abs(poses(1.0, seed=4) - first).max() > 1


def test_a_seed_fixes_the_cell_on_any_number_of_threads():
    # BLAS shares out a sum only if it is long, hence the count.
    script = (
        "from microstructures import Circle, random_cell;"
        "print(random_cell(Circle(), 4000, 0.55).families[0].centres.tolist())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(("method", "fraction"), [("adsorption", 0.4), ("relaxation", 0.65)])
def test_gaps_and_fractions_refer_to_the_outside_of_a_coating(method, fraction):
    size = np.sqrt(20 * np.pi * 1.5**2 / fraction)
    cell = pack(size, [Family(Circle(), [1] * 20, coating=0.5)], min_gap=0.1, method=method)
    assert cell.volume_fraction == pytest.approx(fraction)
    assert smallest_gap_in_radii(cell) >= 0.1


@pytest.mark.parametrize(("method", "count"), [("adsorption", 25), ("relaxation", 55)])
def test_particles_placed_by_hand_stay_and_are_avoided(method, count):
    # The two ellipses are closer to each other than min_gap, which is their right.
    rows = [[0, 5, 2, 4, 20], [10, 10, 3, 2, 0], [10, 14.001, 3, 2, 0]]
    families = [Family(Circle(), [1] * count, name="free"), Particles.ellipses(rows, name="fixed")]
    free, fixed = pack(20, families, min_gap=0.1, method=method).families
    assert (free.name, fixed.name) == ("free", "fixed")
    assert np.c_[fixed.centres, fixed.scales, fixed.angles].tolist() == rows
    copies = [free.centres + 20 * np.array(shift) for shift in product([-1, 0, 1], repeat=2)]
    distances = shapely.distance(shapely.points(np.concatenate(copies))[:, None], cores(fixed))
    assert distances.min() >= 1.1


def test_nothing_to_place_leaves_a_cell_as_given():
    cell = pack(1, [Particles.ellipses([[0, 0, 0.1, 0.1, 0]]), Family(Star(), [])])
    assert (cell.method, cell.count, len(cell.families)) == ("by hand", 1, 2)


def test_each_ellipse_can_have_its_own_aspect_ratio():
    radii, ratios = np.linspace(1, 2, 12), np.linspace(6, 1, 12)
    cell = pack(18, [Family(Circle(), radii, aspect_ratios=ratios)])
    a, b = cell.families[0].scales.T
    assert a / b == pytest.approx(ratios)
    assert a * b == pytest.approx(radii**2)
    assert smallest_gap_in_radii(cell) >= 0.05


def test_small_particles_are_not_put_inside_large_ones():
    families = [Family(Star(4, 0.4), [20] * 2), Family(Circle(), [1] * 100)]
    assert smallest_gap_in_radii(pack(size_for(families, 0.3), families)) >= 0.05 - 20 * CHORDS


@pytest.mark.parametrize("method", RANDOM_METHODS)
def test_a_particle_longer_than_the_cell_avoids_its_own_copies(method):
    for seed in range(4):
        cell = random_cell(Ellipse(9), 1, 0.3, seed=seed, min_gap=0.2, method=method)
        assert smallest_gap_in_radii(cell) >= 0.2


@pytest.mark.parametrize(
    ("method", "count", "neighbours", "densest"),
    [
        ("square", 1, 4, np.pi / 4),
        ("square", 12, 4, np.pi / 4),
        ("hexagonal", 2, 6, np.pi / np.sqrt(12)),
        ("hexagonal", 24, 6, np.pi / np.sqrt(12)),
    ],
)
def test_arrays_have_the_spacing_of_their_lattice(method, count, neighbours, densest):
    cell = random_cell(Circle(), count, 0.7, method=method)
    (family,) = cell.families
    spacing = 2 * family.radii[0] * np.sqrt(densest / 0.7)
    copies = [family.centres + shift * cell.size for shift in product([-1, 0, 1], repeat=2)]
    distances = cKDTree(np.concatenate(copies)).query(family.centres, k=neighbours + 2)[0]
    assert distances[:, 1:-1] == pytest.approx(spacing)
    assert (distances[:, -1] > 1.4 * spacing).all()
    assert (cell.method, cell.volume_fraction) == (method, pytest.approx(0.7))


def test_an_array_puts_centroids_on_its_sites():
    cell = random_cell(FAR_FROM_ITS_ORIGIN, 4, 0.2, method="square")
    centroids = shapely.get_coordinates(shapely.centroid(cores(cell.families[0])))
    assert centroids % 0.5 == pytest.approx(0.25)


def test_a_hexagonal_array_can_run_along_either_side():
    for size in ([1, 1.732], [1.732, 1]):
        cell = pack(size, [Family(Circle(), [0.4, 0.4])], method="hexagonal")
        assert cell.smallest_gap == pytest.approx(0.2, abs=1e-4)


def test_an_array_is_never_stretched_and_the_error_gives_a_size_that_fits():
    family = Family(Circle(), [0.1] * 8)
    with pytest.raises(PackingError, match="does not fill") as error:
        pack(1.0, [family], method="hexagonal")
    size = [float(side) for side in re.search(r"\[(.*), (.*)\]", str(error.value)).groups()]
    assert size == pytest.approx(cell_size(1.0, 8, "hexagonal"))
    assert pack(size, [family], method="hexagonal").count == 8


@pytest.mark.parametrize(
    ("method", "least", "most"),
    [
        # Discs saturate at 0.547, jam near 0.84, and fill at most π/4 or π/√12 in an array.
        ("adsorption", 0.48, 0.6),
        ("relaxation", 0.78, 0.9),
        ("square", np.pi / 4 - 0.002, np.pi / 4 + 0.001),
        ("hexagonal", np.pi / np.sqrt(12) - 0.002, np.pi / np.sqrt(12) + 0.001),
    ],
)
def test_a_request_out_of_reach_says_what_was_reached(method, least, most):
    with pytest.raises(PackingError, match=r"not the 0\.95 asked for") as error:
        random_cell(Circle(), 64 if method == "adsorption" else 16, 0.95, min_gap=0, method=method)
    assert least < float(re.search(r"fraction of ([\d.]+),", str(error.value))[1]) < most


def test_an_array_keeps_the_gap_too():
    with pytest.raises(PackingError, match=r"0\.74\d.*min_gap"):  # π/4 / 1.025²
        random_cell(Circle(), 1, 0.78, min_gap=0.05, method="square")


def test_the_default_method_follows_the_hardest_shape_and_the_gap():
    assert default_method([Circle()], 0.45) == "adsorption"
    assert default_method([Circle(), Ellipse(20)], 0.45) == "relaxation"
    assert default_method([Circle()], 0.45, min_gap=0.3) == "relaxation"
    assert default_method([Circle()], 0.55, min_gap=0) == "relaxation"


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: random_cell(Circle(), 10, 40), "volume_fraction"),
        (lambda: random_cell(Circle(), 10**9, 0.3), "count"),
        (lambda: random_cell(Circle(), 2.5, 0.3), "count"),
        (lambda: random_cell(Circle, 10, 0.3), r"Circle\(\)"),
        (lambda: random_cell(Circle(), 10, 0.3, seed=-1), "seed"),
        (lambda: random_cell(Circle(), 10, 0.3, min_gap=-0.1), "min_gap"),
        (lambda: random_cell(Circle(), 10, 0.3, method="shaking"), "relaxation"),
        (lambda: random_cell(Circle(), 10, 0.3, orientation="random"), "None"),
        (lambda: random_cell(Circle(), 9, 0.3, method="hexagonal"), "count"),
        (lambda: pack(1e-6, [Family(Circle(), [1.0])]), "same unit"),
        (lambda: pack(1.0, [Family(Circle(), [1e-9])]), "same unit"),
        (lambda: pack(-1, [Family(Circle(), [0.1])]), "size"),
        (lambda: Family(Circle(), [1, 0]), "radii"),
        (lambda: Family(Circle(), [1, 1], aspect_ratios=[2]), "aspect_ratios"),
        (lambda: Family(Star(), [1], aspect_ratios=[2]), "for ellipses"),
        (lambda: pack(9, [Family(Rectangle(), [1], coating=0.1)]), "corner"),
        (
            lambda: pack(9, [Family(Circle(), [1]), Particles(Circle(), [0, 0])], method="square"),
            "by hand",
        ),
    ],
)
def test_bad_requests_name_their_cause(request_, cause):
    with pytest.raises(InputError, match=cause):
        request_()


def test_a_particle_as_long_as_the_cell_is_refused_by_its_cause():
    with pytest.raises(PackingError, match="own periodic copy"):
        pack([1, 3], [Family(Ellipse(8), [0.3, 0.3], orientation=0)], method="adsorption")


def test_the_area_that_bodies_take_includes_half_the_gap():
    discs = Family(Circle(), [1.0] * 2)
    bodies = Bodies.of(np.array([10.0, 8.0]), [discs], min_gap=1.0)
    poses = np.array([[0.0, 0, 0], [5, 4, 0]])
    assert bodies.fraction_taken(poses) == pytest.approx(2 * np.pi * 1.5**2 / 80, rel=0.01)


def test_a_hopeless_request_names_a_fraction_that_can_be_packed():
    with pytest.raises(PackingError) as error:
        random_cell(Ellipse(3), 30, 0.97)
    reached = float(re.search(r"fraction of ([\d.]+),", str(error.value))[1])
    assert reached > 0.65  # well above what adsorption can reach
    assert random_cell(Ellipse(3), 30, reached - 0.005).smallest_gap > 0
