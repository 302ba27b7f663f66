"""Layers, bricks and grains from case files, with `snap` and with no matrix."""

import json

import numpy as np
import pytest

from microstructures import InputError
from studies import generate, load_case, make_case, save_cell, solve
from studies.cli import main
from tests.helpers import REFERENCE, table

TILINGS = REFERENCE / "tilings"


def layer(width, **cell):
    outline = [[0, 0], [width, 0], [width, 0.25], [0, 0.25]]
    void = {"conductivity": 0, "outline": outline, "positions": [[0, 0, 0]]}
    cell = {"size": 1, "overlaps": "allow", **cell}
    return {"cell": cell, "matrix": {"conductivity": 1}, "inclusions": [void]}


@pytest.mark.parametrize("row", table(TILINGS / "expected.csv"), ids=lambda row: row["case"])
def test_the_bounds_enclose_the_known_tensor_with_no_warning(row, capsys):
    assert main(["solve", f"{TILINGS / row['case']}.toml", "--json", "--tolerance", "1e-4"]) == 0
    result = json.loads(capsys.readouterr().out)
    known = np.array([[row["k_xx"], row["k_xy"]], [row["k_xy"], row["k_yy"]]], float)
    lower, upper = np.array(result["lower"]), np.array(result["upper"])
    slack = float(row["accuracy"]) * np.linalg.norm(known, 2)
    assert np.linalg.eigvalsh([known - lower, upper - known]).min() >= -slack
    assert result["gap"] <= 1e-4 and not result["warnings"]


def test_a_honeycomb_of_four_digits_warns_and_names_a_snap_that_makes_it_right():
    case = load_case(TILINGS / "honeycomb_4_digits_no_snap.toml")
    [warning] = [each for each in solve(case).warnings if "snap" in each]
    snap = float(warning.rpartition("snap = ")[2].rstrip("."))
    closed = solve(case.with_values({"cell.snap": snap}))
    assert closed.conductivity == pytest.approx(2 * np.sqrt(3) * np.eye(2), abs=1e-3)
    assert not closed.warnings


def test_a_note_says_that_the_default_closed_a_gap_which_snap_zero_keeps():
    closed, exact = solve(layer(1 - 9e-8)), solve(layer(1))
    assert closed.conductivity[1, 1] == 0 and "up to 9e-08 m apart" in " ".join(closed.notes)
    assert "snap" not in " ".join(exact.notes)
    kept = solve(layer(1 - 9e-8, snap=0) | {"solver": {"tolerance": 1e-2}})
    assert kept.conductivity[1, 1] == pytest.approx(9e-8 / 0.25, rel=1e-2)  # through the slit


def test_a_saved_cell_keeps_its_snap_and_has_no_matrix_either(tmp_path):
    case = load_case(TILINGS / "honeycomb_4_digits.toml").with_values({"matrix": None})
    save_cell(tmp_path / "cell.toml", case, generate(case))
    assert "[matrix]" not in (tmp_path / "cell.toml").read_text()
    assert solve(tmp_path / "cell.toml").conductivity[0, 0] == pytest.approx(3.4641, abs=1e-3)


def test_a_gap_with_no_matrix_is_refused_with_its_place():
    keys = layer(1) | {"matrix": None}
    keys["inclusions"][0]["conductivity"] = 2
    with pytest.raises(InputError, match=r"leave 0.75 of the cell's area empty. One gap is at"):
        solve(keys)


def test_packed_particles_still_need_a_matrix():
    with pytest.raises(InputError, match=r"matrix is missing. Give a table \[matrix\]"):
        make_case({"inclusions": [{"conductivity": 5, "count": 3, "volume_fraction": 0.2}]})
