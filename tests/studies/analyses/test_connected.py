"""Case files with particles that overlap, and windows that are not periodic."""

import csv
import json

import numpy as np
import pytest

import studies
from tests.helpers import REFERENCE

CONNECTED = REFERENCE / "connected"
with (CONNECTED / "expected.csv").open(encoding="utf-8") as table:
    EXPECTED = {row["case"]: row for row in csv.DictReader(table)}


def keys_of(rows, matrix=1.0, boundary="periodic", **material):
    return {
        "cell": {"size": 1.0, "overlaps": "allow", "boundary": boundary},
        "matrix": {"conductivity": matrix},
        "inclusions": [{"conductivity": 10.0, "particles": rows} | material],
    }


@pytest.mark.parametrize("case", EXPECTED)
def test_the_bounds_enclose_the_known_tensor(case, kapitza):
    status, out, err = kapitza("solve", CONNECTED / f"{case}.toml", "--json", "--tolerance", 1e-5)
    assert status == 0, err
    result, row = json.loads(out), EXPECTED[case]
    known = np.array([[row["k_xx"], row["k_xy"]], [row["k_xy"], row["k_yy"]]], float)
    lower, upper = np.array(result["lower"], float), np.array(result["upper"], float)
    for axis in (0, 1):
        if known[axis, axis] in (0, np.inf):
            assert lower[axis, axis] == upper[axis, axis] == known[axis, axis]
    known, lower, upper = (np.where(np.isinf(known), 0, tensor) for tensor in (known, lower, upper))
    slack = float(row["accuracy"]) * np.linalg.norm(known, 2)
    assert np.linalg.eigvalsh([known - lower, upper - known]).min() >= -slack
    assert result["gap"] <= 1e-5


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("chain_of_voids", "k_yy 0 0 0"),
        ("chain_of_conductors", "k_xx inf inf inf"),
        ("chain_of_conductors", "Mori-Tanaka ignores contacts"),
        ("void_matrix", "no Mori-Tanaka estimate, because the matrix is a void"),
        ("void_matrix", "3 contacts"),
        ("void_matrix", "span the cell along x."),
        ("window", "mirrored window"),
    ],
)
def test_the_table_says_what_is_special(case, words, kapitza):
    out = kapitza("solve", CONNECTED / f"{case}.toml", "--tolerance", 1e-2).out
    assert words in " ".join(out.split()) and "nan" not in out.split()


def test_overlapping_discs_count_once():
    radius, distance = 0.2, 0.2
    lens = 2 * radius**2 * np.arccos(0.5) - distance / 2 * np.sqrt(4 * radius**2 - distance**2)
    fraction = 2 * np.pi * radius**2 - lens
    keys = keys_of([[x, 0.5, radius, radius, 0] for x in (0.4, 0.4 + distance)])
    record, estimates = studies.solve(keys).record(), studies.estimate(keys)
    maxwell = (11 + 9 * fraction) / (11 - 9 * fraction)
    assert record["volume_fraction"] == pytest.approx(fraction, abs=1e-12)
    assert record["families"][0]["volume_fraction"] == pytest.approx(fraction, abs=1e-12)
    assert record["mori_tanaka"][0, 0] == pytest.approx(maxwell)
    assert estimates.mori_tanaka[0, 0] == pytest.approx(maxwell)
    assert record["conductivity_along_fibres"] == pytest.approx(1 + 9 * fraction)
    assert (record["contacts"], record["families"][0]["spans_x"]) == (1, False)


def test_a_particle_may_cover_the_whole_window():
    record = studies.solve(keys_of([[0.5, 0.5, 2, 2, 0]], boundary="mirror")).record()
    np.testing.assert_allclose(record["conductivity"], 10 * np.eye(2), atol=1e-6)
    assert record["mori_tanaka"] is None and "no matrix" in " ".join(record["notes"])


def test_contact_conductance_is_in_si_units():
    rows = [[0.4, 0.5, 0.2, 0.2, 0], [0.6, 0.5, 0.2, 0.2, 0]]
    in_metres = studies.solve(keys_of(rows, contact_conductance=3.0))
    keys = keys_of(rows, contact_conductance=3e6)
    keys["cell"]["length_unit"] = "um"
    np.testing.assert_allclose(studies.solve(keys).conductivity, in_metres.conductivity, atol=1e-9)


def test_estimates_refuse_a_void_matrix(kapitza):
    status, _, err = kapitza("estimate", CONNECTED / "void_matrix.toml")
    assert status == 2 and "the matrix is a void" in err and "kapitza solve" in err


def test_estimates_give_no_bound_that_contacts_could_break():
    estimates = studies.estimate(CONNECTED / "contact.toml")
    assert not estimates.bounds and "ignore contacts" in str(estimates)


def test_a_window_keeps_particles_that_are_a_side_apart(write):
    write("both.csv", "x,y,radius\n0,0.5,0.2\n1,0.5,0.2\n")
    cell = studies.generate(keys_of("both.csv", boundary="mirror"))
    assert cell.count == 2 and cell.volume_fraction == pytest.approx(np.pi * 0.04)


@pytest.mark.parametrize(
    "header",
    [
        "centroid-1,centroid-0,area",
        "AreaShape_Center_X,AreaShape_Center_Y,AreaShape_Area",
    ],
)
def test_the_middle_of_an_image_is_the_middle_of_its_window(header, write):
    write("table.csv", f"{header}\n4.5,4.5,4\n")  # pixels 0 to 9
    cell = studies.generate(keys_of("table.csv", boundary="mirror", pixel_size=0.1))
    np.testing.assert_allclose(cell.families[0].centres, [[0.5, 0.5]])


def test_a_family_outside_the_window_is_pointed_out(caplog):
    studies.make_case(keys_of([[5, 5, 0.2, 0.2, 0]], boundary="mirror"))
    assert "no particle can be seen" in caplog.text


def test_the_refusal_of_a_measured_table_gives_both_ways_on(write):
    write("table.csv", "x,y,radius\n0.4,0.5,0.2\n0.6,0.5,0.2\n")
    keys = keys_of("table.csv") | {"cell": {"size": 1.0}}
    with pytest.raises(ValueError, match=r'overlaps = "allow".*boundary = "mirror".*sample_from'):
        studies.generate(keys)


def test_a_small_cell_of_random_needles_is_called_far_from_isotropic():
    needle = {"conductivity": 100, "count": 1, "volume_fraction": 0.08}
    needle |= {"shape": "ellipse", "aspect_ratio": 6}
    keys = {"matrix": {"conductivity": 1}, "inclusions": [needle], "solver": {"tolerance": 1e-2}}
    assert "far from isotropic" in str(studies.solve(keys))
    needle["orientation"] = 0
    assert "isotropic" not in str(studies.solve(keys))


@pytest.mark.parametrize(
    ("matrix", "material", "is_singular"),
    [
        (0.01, {"contact_conductance": 1}, True),
        (0.01, {"contact_conductance": 0}, True),
        (0.01, {"contact_conductance": 1, "interface_conductance": 100}, False),
        (0.01, {}, False),
        (1, {"contact_conductance": 1}, False),
        (0, {"contact_conductance": 1}, False),
    ],
)
def test_contacts_that_a_bonded_matrix_bridges_are_pointed_out(
    matrix, material, is_singular, caplog
):
    studies.make_case(keys_of([[x, 0.5, 0.2, 0.2, 0] for x in (0.4, 0.6)], matrix, **material))
    assert ("finite interface_conductance" in caplog.text) == is_singular


def test_mori_tanaka_of_a_window_has_the_symmetry_of_its_reflections():
    tilted = {"conductivity": 10, "particles": [[0.5, 0.5, 0.3, 0.1, 30]]}
    cell = {"size": 1, "boundary": "mirror"}
    result = studies.solve({"cell": cell, "matrix": {"conductivity": 1}, "inclusions": [tilted]})
    assert result.mori_tanaka[0, 1] == result.mori_tanaka[1, 0] == 0
    assert result.mori_tanaka[0, 0] > result.mori_tanaka[1, 1] > 1
