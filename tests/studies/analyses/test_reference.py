"""Every case with an independently known answer, through the command and with no settings."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from studies.analyses.verification import catalogue
from studies.cli import main
from tests.helpers import REFERENCE

with (REFERENCE / "expected.csv").open(encoding="utf-8") as table:
    EXPECTED = {row["case"]: row for row in csv.DictReader(table)}
RUNS = [
    pytest.param(case, 1e-5, marks=[pytest.mark.slow] if "_500_" in case else [])
    for case in EXPECTED
] + [(case, 1e-7) for case in EXPECTED if "_50_" in case or "_30_" in case]


@pytest.mark.parametrize(("case", "tolerance"), RUNS)
def test_the_bounds_enclose_the_known_tensor(case, tolerance, capsys):
    assert main(["solve", f"{REFERENCE / case}.toml", "--json", "--tolerance", str(tolerance)]) == 0
    result, row = json.loads(capsys.readouterr().out), EXPECTED[case]
    known = np.array([[row["k_xx"], row["k_xy"]], [row["k_xy"], row["k_yy"]]], float)
    lower, upper = np.array(result["lower"]), np.array(result["upper"])
    slack = float(row["accuracy"]) * np.linalg.norm(known, 2)
    assert np.linalg.eigvalsh([known - lower, upper - known]).min() >= -slack
    gap = np.linalg.eigvals(np.linalg.solve(upper, upper - lower)).real.max()
    assert result["gap"] == pytest.approx(gap, rel=1e-4, abs=1e-14) and gap <= tolerance


@pytest.mark.parametrize("check", catalogue.CATALOGUE, ids=lambda check: check.name)
def test_the_catalogue_of_verify(check):
    assert check.passes(check.compute())


def test_verify_fails_if_one_value_is_off(monkeypatch, capsys):
    right = catalogue.CATALOGUE[0]
    monkeypatch.setattr(catalogue, "CATALOGUE", (right,))
    assert main(["verify"]) == 0
    assert right.source in capsys.readouterr().out
    monkeypatch.setattr(
        catalogue, "CATALOGUE", (right, replace(right, expected=right.expected + 1e-9))
    )
    assert main(["verify"]) == 1
    assert "1 of 2 checks failed" in capsys.readouterr().out
