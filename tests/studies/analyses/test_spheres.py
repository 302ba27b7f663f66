"""Boxes of spheres from case files: known answers, saved cells, estimates and refusals."""

import json
import re

import numpy as np
import pytest

from microstructures import InputError, OverlapError
from mt import GradingCurve, LogNormal
from studies import estimate, generate, load_case, make_case, solve
from studies.case.families.sizes import draw
from tests.helpers import REFERENCE, case_of, table

EXPECTED = {row["case"]: row for row in table(REFERENCE / "spheres" / "expected.csv")}
FEW = {"count": 4, "volume_fraction": 0.2}
MIXED = """\
dimension = 3
cell = { size = [12, 10, 9], length_unit = "um" }
matrix.conductivity = 0.2
[[inclusions]]
name = "hollow"
conductivity = 0.03
coating = { thickness = 0.3, conductivity = 1.1 }
count = 3
volume_fraction = 0.15
[[inclusions]]
conductivity = 30
interface_conductance = 1e6
particles = [[0, 0, 0, 2.5]]
"""


def box_case(*families, **tables):
    return case_of(*families, dimension=3, **tables)


@pytest.mark.parametrize("case", EXPECTED)
def test_the_bounds_enclose_the_known_tensor(case, kapitza):
    tolerance, row = 1e-3 if case == "nearly_touching" else 1e-4, EXPECTED[case]
    run = kapitza(
        "solve", REFERENCE / "spheres" / f"{case}.toml", "--json", "--tolerance", tolerance
    )
    result = json.loads(run.out)
    known = np.array([[row["k_" + "".join(sorted(a + b))] for a in "xyz"] for b in "xyz"], float)
    lower, upper = np.array(result["lower"]), np.array(result["upper"])
    slack = float(row["accuracy"]) * np.linalg.norm(known, 2)
    assert np.linalg.eigvalsh([known - lower, upper - known]).min() >= -slack
    assert np.linalg.eigvals(np.linalg.solve(upper, upper - lower)).real.max() <= tolerance
    assert run.status == 0


def test_the_table_has_all_six_entries_beside_maxwells_formula():
    result = solve(REFERENCE / "spheres" / "cubic_30_perfect.toml")
    assert result.case.solver.tolerance == 1e-3
    assert result.mori_tanaka == pytest.approx(1.6 / 0.7 * np.eye(3))
    assert re.findall(r"k_\w\w", str(result)) == ["k_xx", "k_yy", "k_zz", "k_xy", "k_xz", "k_yz"]
    assert re.search(r"mean +2\.33.* -2\.0\d %", str(result))


def test_mori_tanaka_weights_each_placed_sphere_by_its_volume():
    radii, conductance = np.array([0.1, 0.3]), 20.0
    rows = [[0, 0, 0, radii[0]], [0.5, 0.5, 0.5, radii[1]]]
    case = box_case({"particles": rows, "interface_conductance": conductance}, size=1)
    bonded = 1 / (1 / 5 + 1 / (conductance * radii))
    dipoles = 4 / 3 * np.pi * radii**3 @ ((bonded - 1) / (bonded + 2))
    expected = (1 + 2 * dipoles) / (1 - dipoles) * np.eye(3)
    assert solve(case).mori_tanaka == pytest.approx(expected)
    estimates = estimate(case)
    assert estimates.mori_tanaka == pytest.approx(expected)
    assert (
        "given particles" in estimates.left_out["torquato_rintoul_lower"]
    )  # which is for random ones


@pytest.mark.parametrize("coating", [None, {"thickness": 0.2, "conductivity": 2}])
@pytest.mark.parametrize("left_out", ["size", "count", "volume_fraction", "radius"])
def test_any_three_of_size_count_fraction_and_radius_give_the_fourth(left_out, coating):
    radius = 0.8 if coating else 1.0
    keys = {"size": 6.0, "count": 10, "volume_fraction": 40 / 3 * np.pi / 216, "radius": radius}
    given = keys | {left_out: None, "coating": coating}
    size = given.pop("size")
    box = generate(box_case(given, size=size))
    assert (box.count, box.volume_fraction) == (10, pytest.approx(keys["volume_fraction"]))
    assert box.size == pytest.approx([6, 6, 6])
    assert box.families[0].radii == pytest.approx(radius)


@pytest.mark.parametrize(
    ("sizes", "percentiles"),
    [
        (LogNormal.from_percentiles(2.0, 4.5), [2.0, 3.0, 4.5]),
        (GradingCurve([1.0, 2.0, 8.0], [0, 0.5, 1]), [2**0.2, 2.0, 2 * 4**0.8]),
    ],
)
def test_a_distribution_of_sizes_is_one_of_volume(sizes, percentiles):
    radii, _ = draw(sizes, 100_000, np.random.default_rng(0), dimension=3)
    found = np.quantile(radii, [0.1, 0.5, 0.9], weights=radii**3, method="inverted_cdf")
    assert found == pytest.approx(percentiles, rel=0.005)


def test_a_saved_box_is_the_same_box(kapitza, write):
    write("case.toml", MIXED)
    pictures = "--plot", "box.png", "--pair-correlation", "g.png"
    assert kapitza("generate", "case.toml", "-o", "saved.toml", *pictures).status == 0
    first, second = solve("case.toml"), solve("saved.toml")
    assert (first.cell.centres == second.cell.centres).all()
    assert (first.cell.outer_radii == second.cell.outer_radii).all()
    assert (first.conductivity == second.conductivity).all()

    assert (
        kapitza("generate", REFERENCE / "spheres/cubic_30_perfect.toml", "-o", "a.csv").status == 0
    )
    [row] = table("a.csv")
    assert list(row) == ["x", "y", "z", "radius"]
    assert float(row["radius"]) == pytest.approx(np.cbrt(0.9 / 4 / np.pi))


def test_the_picture_shows_the_flux_that_maxwell_found_in_a_lone_sphere():
    result = solve(box_case({"particles": [[0.3, 0.5, 0.8, 0.1]]}, size=1))
    axes = result.plot(kind="flux")
    flux = axes.images[0].get_array()
    rows, columns = flux.shape
    assert flux[rows // 2, int(0.3 * columns)] == pytest.approx(15 / 7, rel=0.01)  # 3k / (k + 2)
    assert flux[0, -1] == pytest.approx(1, rel=0.01)
    assert "$z$ = 0.8 m" in axes.get_title("left")


def test_spheres_that_overlap_by_rounding_are_refused_with_a_line_that_shrinks_them(write):
    write("beads.csv", "x,y,z,diameter\n0.1,0.5,0.5,0.4001\n0.5,0.5,0.5,0.4001\n1.1,0.5,0.5,0.4001")
    head = (
        "dimension = 3\ncell.size = 1\nmatrix.conductivity = 1\n[[inclusions]]\nconductivity = 2\n"
    )
    with pytest.raises(OverlapError, match=r"overlaps sphere 2 by 0\.0001, or 0\.05 %") as refusal:
        generate(write("case.toml", head + 'particles = "beads.csv"'))
    line = str(refusal.value).splitlines()[-1]
    box = generate(load_case(write("case.toml", head + line)))
    assert box.count == 2  # since the third row is a periodic copy of the first
    assert 0 < box.smallest_gap < 1e-3


@pytest.mark.parametrize(
    ("family", "tables", "key"),
    [
        ({"shape": "ellipsoid", "axes": [1, 1, 3]}, {}, "inclusions.shape"),
        ({"conductivity": np.diag([1.0, 2, 3])}, {}, "inclusions.conductivity"),
        ({}, {"matrix": np.diag([1.0, 2, 3])}, "matrix.conductivity"),
        ({}, {"cell": {"overlaps": "allow"}}, "cell.overlaps"),
        ({}, {"cell": {"boundary": "mirror"}}, "cell.boundary"),
        ({}, {"packing": {"method": "overlapping"}}, "packing.method"),
        ({}, {"packing": {"method": "hexagonal"}}, "packing.method"),
        ({}, {"solver": {"order": 3}}, "solver.order"),
        ({}, {"cell": {"snap": 1e-3}}, "cell.snap"),
    ],
)
def test_what_a_box_cannot_hold_is_refused_by_its_key_and_left_to_estimate(family, tables, key):
    case = box_case(FEW | family, **tables)
    with pytest.raises(InputError, match=f"{key} .*kapitza estimate"):
        solve(case)
    assert np.isfinite(estimate(case).mori_tanaka).all()


def test_estimates_still_ignore_a_size_that_no_box_can_have():
    case = box_case({"volume_fraction": 0.25, "conductivity": 4}, size=[2, 1])
    assert estimate(case).mori_tanaka[2, 2] == pytest.approx(1.25 / 0.875)
    with pytest.raises(InputError, match=r"cell\.size has two lengths"):
        generate(case)


@pytest.mark.parametrize("command", [("mesh", "-o"), ("solve", "--export")])
def test_there_is_no_mesh_to_export(command, kapitza, write):
    run = kapitza(command[0], write("case.toml", MIXED), command[1], "box.vtu")
    assert (run.status, run.out) == (2, "")
    assert re.search("dimension is 3.*estimate", run.err)


@pytest.mark.parametrize(
    ("family", "tables", "message"),
    [
        (FEW, {"cell": {"size": [1, 1, 1]}}, "three lengths.*dimension = 3"),
        (FEW, {"packing": {"method": "cubic"}}, "for spheres.*dimension = 3"),
        ({"particles": [[0, 0, 0, 0.1]]}, {}, r"row 1.*\[x, y, a, b, angle\]"),
        ({"particles": [[0, 0, 1, 1, 0]]}, {"dimension": 3}, r"row 1.*\[x, y, z, radius\]"),
        ({"particles": [[0, 0, 0, 0.1], [1, 1, 1, 0]]}, {"dimension": 3}, "row 2"),
        ({"particles": {"file": "a.csv", "z": 3}}, {}, "z is for spheres"),
    ],
)
def test_keys_of_the_other_dimension_are_refused(family, tables, message):
    keys = {"cell": {"size": 1}, "matrix": {"conductivity": 1}} | tables
    with pytest.raises(InputError, match=message):
        make_case(keys | {"inclusions": [{"conductivity": 2} | family]})


def test_a_long_solve_says_what_it_is_doing(kapitza, write, monkeypatch):
    monkeypatch.setattr("studies.output.progress._SECONDS_IN_SILENCE", 0)
    monkeypatch.setattr("studies.output.progress._SECONDS_BETWEEN_LINES", np.inf)
    run = kapitza("solve", write("case.toml", MIXED), "--json")
    assert run.err.count("Solving for") == 1
    assert json.loads(run.out)["count"] == 4
