"""Packing with overlaps, and windows cut from a packing: fractions are exact, and counted once."""

import math

import numpy as np
import pytest
import shapely
from scipy.stats import kstest

import studies
from microstructures import Circle, Family, InputError, pack, pair_correlation, random_cell
from studies.case import cell_record
from tests.helpers import case_of

COAT = {"thickness": 0.3, "conductivity": 2}
SPREAD = {"median": 1, "span": 1}
PLACED = {"particles": [[1, 1, 3, 1, 20], [2, 2, 2, 2, 0]]}
FULL = {"count": 12, "volume_fraction": 0.3, "radius": 1}
CASES = {
    "no length": (None, [{"count": 15, "volume_fraction": 0.85}]),
    "one particle": (None, [{"count": 1, "volume_fraction": 0.9}]),
    "no size": (None, [FULL | {"shape": "rectangle", "aspect_ratio": 3}]),
    "no size, coated": (None, [FULL | {"coating": COAT}, {"count": 3, "radius": 1}]),
    "no size, below": (None, [FULL, {"count": 4, "volume_fraction": 0.4, "coating": COAT}]),
    "no size, on top": (None, [{"radius": 2, "volume_fraction": 0.5}, FULL]),
    "no count": ([12, 8], [{"sizes": SPREAD, "volume_fraction": 0.6, "coating": COAT}]),
    "no radius": (10, [{"count": 9, "volume_fraction": 0.5, "shape": "star"}]),
    "no fraction": (10, [{"count": 20, "radius": 1.5}]),
    "among placed": (
        10,
        [PLACED, {"radius": 1, "volume_fraction": 0.5}, {"particles": [[6, 6, 2, 1, 0]]}],
    ),
}


def packed_case(size, families, boundary="periodic", method="overlapping", **cell):
    packing = {"method": method, "seed": 2}
    return case_of(*families, size=size, cell={"boundary": boundary} | cell, packing=packing)


def fractions_of_polygons(cell):
    """What each family shows, by another library."""
    shifts = (np.indices((3, 3)).reshape(2, -1).T - 1) * cell.size
    free, found = shapely.box(0, 0, *cell.size), []
    for family in reversed(cell.families):
        own = shifts if cell.boundary == "periodic" else [0]
        union = shapely.union_all([shapely.Polygon(p + s) for p in family.polygons() for s in own])
        found.append((free & union).area / cell.area)
        free -= union
    return found[::-1]


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize("name", CASES)
def test_each_family_shows_its_fraction_and_is_saved_without_loss(name, boundary, tmp_path):
    size, families = CASES[name]
    case = packed_case(size, families, boundary)
    cell = studies.generate(case)
    records = cell_record(case, cell)["families"]
    for keys, record, particles in zip(families, records, cell.families, strict=True):
        if "volume_fraction" in keys:
            assert record["volume_fraction"] == pytest.approx(keys["volume_fraction"], abs=1e-10)
        if "radius" in keys:
            np.testing.assert_allclose(particles.radii, keys["radius"] * record["radius_scale"])
        if keys.keys() >= FULL.keys() or "volume_fraction" not in keys:
            assert record["radius_scale"] == 1
    shown = [record["volume_fraction"] for record in records]
    assert fractions_of_polygons(cell) == pytest.approx(shown, abs=3e-3)

    again = studies.generate(studies.save_cell(tmp_path / "cell.toml", case, cell)[0])
    assert (again.overlaps, again.boundary) == ("allow", boundary)
    for before, after in zip(cell.visible_areas, again.visible_areas, strict=True):
        np.testing.assert_allclose(after, before, rtol=0, atol=1e-11 * cell.area)


def test_counts_and_fractions_follow_the_boolean_model():
    below, above = packed_case(
        100, [{"radius": 1, "volume_fraction": 0.25}, {"radius": 2, "count": 500}]
    ).families
    free = math.exp(-500 * 4 * math.pi / 100**2)
    assert above.volume_fraction == pytest.approx(1 - free)
    assert below.count == round(-math.log(1 - 0.25 / free) * 100**2 / math.pi)


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_places_and_angles_are_independent(boundary):
    family = Family(Circle(), [0.02] * 3000)
    cell = pack(1, [family], method="overlapping", boundary="periodic")
    particles = cell.families[0]
    for uniform in (*particles.centres.T, particles.angles / 180):
        assert kstest(uniform, "uniform").pvalue > 0.01
    cell = type(cell)(1, cell.families, overlaps="allow", boundary=boundary)
    assert pair_correlation(cell, bins=4)[1] == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("method", ["adsorption", "relaxation", "square"])
def test_a_window_on_separate_particles_keeps_the_fraction(method):
    keys = {"count": 9, "volume_fraction": 0.3, "shape": "ellipse", "aspect_ratio": 2}
    window = studies.generate(packed_case(10, [keys], "mirror", method))
    assert window.volume_fraction == pytest.approx(0.3, abs=1e-12)
    assert window.smallest_gap > 0 and window.visible_areas[0].all()


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize("method", ["adsorption", "relaxation"])
def test_packed_particles_keep_clear_of_placed_ones_that_overlap(method, boundary):
    families = [{"count": 12, "volume_fraction": 0.3}, PLACED]
    cell = studies.generate(packed_case(10, families, boundary, method, overlaps="allow"))
    assert cell.visible_areas[0].sum() == pytest.approx(30) and cell.region_map.contacts == 1


@pytest.mark.parametrize("method", ["adsorption", "overlapping"])
def test_random_cell_takes_a_radius_or_a_size(method):
    by_radius = random_cell(Circle(), 10, 0.4, radius=2e-6, method=method)
    by_size = random_cell(Circle(), 10, 0.4, size=by_radius.size, method=method)
    for cell in (by_radius, by_size):
        assert cell.volume_fraction == pytest.approx(0.4, abs=1e-10)
        np.testing.assert_allclose(cell.families[0].radii, 2e-6, rtol=1e-9)
    with pytest.raises(InputError, match="either radius or size"):
        random_cell(Circle(), 10, 0.4, radius=1, size=9)


@pytest.mark.parametrize(
    ("size", "families", "cell", "message"),
    [
        (None, [FULL], {"overlaps": "refuse"}, "cannot be used with"),
        (10, [{"count": 5, "volume_fraction": 0.6}, {"count": 40, "radius": 1}], {}, "lie on top"),
        (10, [{"count": 500, "volume_fraction": 0.1, "coating": COAT}], {}, "coatings alone"),
        (
            None,
            [{"count": 5, "volume_fraction": 0.5, "contact_conductance": 1}],
            {},
            "depend on the size",
        ),
    ],
)
def test_what_cannot_be_made_is_refused_with_the_cause(size, families, cell, message):
    with pytest.raises(InputError, match=message):
        studies.generate(packed_case(size, families, **cell))
