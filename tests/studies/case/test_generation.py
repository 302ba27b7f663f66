"""Of size, count, volume fraction and radius, three give the fourth."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from microstructures import OverlapError, ShapeError
from mt import GradingCurve, LogNormal
from studies import CaseError, generate, load_case, make_case, make_study, save_cell
from studies.case.families.sizes import draw
from tests.helpers import case_of

ALL_FOUR = {"count": 10, "volume_fraction": 0.1 * math.pi, "radius": 1.0}  # with a size of 10
COATING = {"thickness": 0.1, "conductivity": 2}
TRIANGLE = [[0, 0], [1, 0], [0, 2]]


@pytest.mark.parametrize("left_out", [None, "size", *ALL_FOUR])
def test_three_give_the_fourth(left_out):
    cell = generate(case_of(ALL_FOUR | {left_out: None}, size=None if left_out == "size" else 10))
    assert_allclose(cell.size, [10, 10], rtol=1e-14)
    assert_allclose(cell.families[0].radii, np.ones(10), rtol=1e-14)


def test_the_count_is_rounded_and_radii_are_scaled():
    case = case_of({"volume_fraction": 0.3, "radius": 1}, size=10)  # room for 9.55
    (particles,) = generate(case).families
    assert_allclose(particles.radii, [math.sqrt(3 / math.pi)] * 10)
    assert case.geometry.radius_scales() == pytest.approx([math.sqrt(3 / math.pi)])


def test_with_no_length_the_cell_is_the_unit_square():
    void = {"conductivity": 0, "interface_conductance": 1e6, "count": 3, "volume_fraction": 0.2}
    assert_array_equal(generate(case_of(void)).size, [1, 1])


@pytest.mark.parametrize("size", [None, [16, 9]])
@pytest.mark.parametrize(
    "shape",
    [
        {"shape": "ellipse", "aspect_ratio": 4, "coating": COATING},
        {"shape": "star", "amplitude": 0.1, "coating": COATING},
        {"outline": TRIANGLE},
    ],
)
def test_each_family_meets_its_fraction_exactly(shape, size):
    spread = {"sizes": {"median": 1, "span": 0.8}, "volume_fraction": 0.15}
    first = shape | spread | {"count": None if size else 6}
    others = {"count": 3, "volume_fraction": 0.02}, {"radius": 0.5, "volume_fraction": 0.03}
    cell = generate(case_of(first, *others, size=size))
    fractions = [family.areas.sum() / cell.area for family in cell.families]
    assert_allclose(fractions, [0.15, 0.02, 0.03], rtol=1e-13)


def test_a_radius_describes_the_core_and_a_fraction_the_outside():
    cell = generate(case_of(ALL_FOUR | {"radius": 0.9, "coating": COATING}))
    assert_allclose(cell.size, [10, 10])


@pytest.mark.parametrize(
    ("families", "size", "message"),
    [
        ([ALL_FOUR], 10.2, "cell.size gives"),
        ([ALL_FOUR, ALL_FOUR | {"radius": 0.5}], None, r"inclusions\[2\].*inclusions\[1\]"),
        ([{"radius": 1, "volume_fraction": 0.3}], None, "count or cell.size"),
        ([{"count": 5}], 10, "volume_fraction or radius"),
        ([{"count": 5, "volume_fraction": 0.3, "coating": COATING}], None, "depend on the size"),
        ([{"count": 500, "volume_fraction": 0.3, "coating": COATING}], 1, "coatings alone"),
        ([{"radius": 5, "volume_fraction": 0.3}], 1, "count of 0"),
        ([{"radius": 1e-6, "volume_fraction": 0.3}], 1, "200,000"),
        ([{"volume_fraction": 0.6}] * 2, None, "1.2 in total"),
    ],
)
def test_amounts_that_disagree_or_fall_short_are_refused(families, size, message):
    with pytest.raises(CaseError, match=message):
        case_of(*families, size=size).geometry.check()


def test_a_large_case_is_checked_without_being_packed():
    case_of({"count": 100_000, "volume_fraction": 0.99}).geometry.check()
    with pytest.raises(ShapeError, match="corner"):
        case_of(ALL_FOUR | {"outline": TRIANGLE, "coating": COATING}).geometry.check()


def test_log_normal_radii_are_weighted_by_area():
    radii = np.sort(draw(LogNormal(8.0, 0.8), 50_000, np.random.default_rng(0))[0])
    a10, a50, a90 = np.interp([0.1, 0.5, 0.9], np.cumsum(radii**2) / (radii**2).sum(), radii)
    assert (a50, (a90 - a10) / a50) == pytest.approx((8.0, 0.8), rel=2e-3)


def test_graded_radii_are_weighted_by_area():
    curve = GradingCurve([1, 2, 3, 12], passing=[0, 0.3, 0.3, 1])
    radii = draw(curve, 50_000, np.random.default_rng(0))[0]
    passing = [(radii[radii < a] ** 2).sum() / (radii**2).sum() for a in (2**0.5, 2, 3, 6)]
    assert_allclose(passing, [0.15, 0.3, 0.3, 0.65], atol=1e-3)


def test_a_sample_keeps_each_size_with_its_shape(write):
    write("Results.csv", "X,Y,Major,Minor,Angle\n1,1,16,4,0\n1,1,4,4,0")
    measured = {"sample_from": "Results.csv", "pixel_size": 0.5}
    cell = generate(case_of(measured | {"count": 6, "volume_fraction": 0.2}))
    assert_allclose(sorted(cell.families[0].scales.tolist()), [[1, 1]] * 3 + [[4, 1]] * 3)
    with pytest.raises(OverlapError, match="sample_from"):
        generate(case_of({"particles": "Results.csv"}, size=50))


def test_the_seed_alone_decides_the_cell():
    case = case_of({"count": 8, "volume_fraction": 0.3, "sizes": {"median": 1, "span": 1}})
    other_materials = case.with_values({"inclusions.conductivity": np.diag([1, 2])})
    first, again, other = generate(case, 1), generate(other_materials, 1), generate(case, 2)
    assert_array_equal(first.families[0].centres, again.families[0].centres)
    assert_array_equal(first.families[0].angles, again.families[0].angles)
    assert not np.allclose(np.sort(first.families[0].radii), np.sort(other.families[0].radii))


def test_one_method_suits_all_the_cases_of_a_study():
    dilute = case_of({"count": 9, "volume_fraction": 0.1})
    both = make_study({**dilute.source.keys, "sweep": {"inclusions.volume_fraction": [0.1, 0.7]}})
    assert (dilute.geometry.method(), both.methods) == ("adsorption", ["relaxation"])


def test_any_cell_is_saved_without_loss(tmp_path):
    few = {"count": 3, "volume_fraction": 0.05}
    case = case_of(
        few | {"name": '=max, "é"', "shape": "ellipse", "aspect_ratio": 3, "coating": COATING},
        few | {"shape": "polygon", "sides": 5, "interface_conductance": 7e5},
        {"name": "# 1", "outline": TRIANGLE, "smooth": True, "positions": [[-1, 3, 40]]},
        {"name": "none", "volume_fraction": 0},
        cell={"size": [12, 9], "length_unit": "um"},
    )
    cell = generate(case)
    save_cell(tmp_path / "new folder/cell.toml", case, cell)
    saved = load_case(tmp_path / "new folder/cell.toml")
    for before, after in zip(cell.families, generate(saved).families, strict=True):
        assert (before.shape, before.coating) == (after.shape, after.coating)
        for field in ("centres", "scales", "angles"):
            assert_array_equal(getattr(before, field), getattr(after, field))
    assert saved.families[1].conductance == pytest.approx(0.7)


def test_a_saved_cell_records_its_own_seed_and_its_settings_give_it_again(tmp_path):
    case = case_of({"sizes": {"median": 1, "span": 1}, "volume_fraction": 0.2}, size=12)
    cell = generate(case, seed=7)
    save_cell(tmp_path / "cell.csv", case, cell)
    settings = json.loads((tmp_path / "cell.settings.json").read_text())
    assert settings["packing"]["seed"] == 7
    (scale,) = case.with_values({"packing.seed": 7}).geometry.radius_scales()
    assert settings["families"][0]["radius_scale"] == scale != case.geometry.radius_scales()[0]
    again = generate(make_case(settings["case"]))
    assert_array_equal(again.families[0].centres, cell.families[0].centres)
    assert_array_equal(again.families[0].scales, cell.families[0].scales)
