"""A warning reaches the terminal, the JSON or the rows, and the report."""

import html
import json
import logging
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import studies
from tests.helpers import table
from tests.helpers.pictures import keys_for

# Its three warnings come from a table, from the keys, and from the map of regions.
CASE = """
cell = { size = 1, overlaps = "allow" }
matrix.conductivity = 1
solver.tolerance = 1e-2
[[inclusions]]
conductivity = 5
interface_conductance = 1e9
particles = "discs.csv"
"""
DISCS = "x,y,radius\n0.3,0.5,0.2\n0.7,0.5,0.2\n"
OF_TABLE, OF_KEYS, OF_CELL = "left out periodic copies", "lengths are in metres", "touch"


@pytest.fixture(autouse=True)
def input_files(write):
    write("case.toml", CASE)
    write("discs.csv", DISCS + "1.7,0.5,0.2\n")
    write("clean.csv", DISCS)
    write("measured.csv", "measured\n1.4\n")


def among(texts):
    return {part for part in (OF_TABLE, OF_KEYS, OF_CELL) if part in " ".join(texts)}


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("solve case.toml", {OF_TABLE, OF_KEYS, OF_CELL}),
        ("solve case.toml --tolerance 1e-3 --export a.inp", {OF_TABLE, OF_KEYS, OF_CELL}),
        ("estimate case.toml", {OF_TABLE, OF_KEYS}),
        ("fit case.toml measured.csv", {OF_TABLE, OF_KEYS}),
    ],
)
def test_the_json_has_the_warnings_of_the_terminal(kapitza, command, expected):
    run = kapitza(*command.split(), "--json")
    said = [line for line in run.err.splitlines() if line.startswith("Warning: ")]
    assert [f"Warning: {each}" for each in json.loads(run.out)["warnings"]] == said
    assert among(said) == expected


def test_results_in_python_have_them_however_often_the_case_is_used():
    case = studies.load_case("case.toml").with_values({"matrix.conductivity": 2})
    assert among(case.warnings) == among(studies.estimate(case).warnings) == {OF_TABLE, OF_KEYS}
    for _ in range(2):
        assert among(studies.solve(case).warnings) == {OF_TABLE, OF_KEYS, OF_CELL}


def test_images_and_fits_keep_their_warnings_when_logging_is_off():
    noise = np.random.default_rng(0).integers(0, 2, (12, 12))
    logging.disable(logging.WARNING)
    try:
        image = studies.solve(keys_for(noise) | {"solver": {"half_pixel": False}})
        fit = studies.fit("case.toml", 100.0, free="inclusions.conductivity")
    finally:
        logging.disable(logging.NOTSET)
    assert "one pixel" in " ".join(image.warnings)
    assert "out of reach" in " ".join(fit.warnings)


def test_a_program_that_does_not_set_up_logging_still_prints_them_once():
    program = [sys.executable, "-c", "import studies; studies.load_case('case.toml')"]
    printed = subprocess.run(program, capture_output=True, text=True, check=True).stderr
    assert printed.count(OF_TABLE) == printed.count(OF_KEYS) == 1


def test_each_row_of_a_sweep_has_its_own_warnings_from_the_worker(kapitza, write):
    sweep = '[sweep]\n"inclusions.particles" = ["discs.csv", "clean.csv"]\n'
    write("study.toml", CASE + sweep + '"inclusions.interface_conductance" = [1e9, 10]')
    run = kapitza("sweep", "study.toml", "-o", "out", "--workers", 1)
    expected = [{OF_TABLE, OF_KEYS, OF_CELL}, {OF_TABLE, OF_CELL}, {OF_KEYS, OF_CELL}, {OF_CELL}]
    for name in ("results", "summary"):
        assert [among([row["warnings"]]) for row in table(f"out/{name}.csv")] == expected
    report = html.unescape(Path("out/report.html").read_text(encoding="utf-8"))
    assert all(row["warnings"] in report for row in table("out/results.csv"))
    assert among([run.out, run.err]) == expected[0]


def test_a_sweep_of_estimates_has_them_too(kapitza, write):
    sweep = "[sweep]\nestimates_only = true\nrealizations = 2\n"
    write("study.toml", CASE + sweep + '"inclusions.particles" = ["discs.csv", "clean.csv"]')
    assert kapitza("sweep", "study.toml", "-o", "out").status == 0
    found = [among([row["warnings"]]) for row in table("out/summary.csv")]
    assert found == [{OF_TABLE, OF_KEYS}, {OF_KEYS}]
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert OF_TABLE in report and "realizations has no effect" in report
