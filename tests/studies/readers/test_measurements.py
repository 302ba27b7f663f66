"""The columns of a table of measurements that say how and of what it was measured."""

import logging

import pytest

from microstructures import TableError
from studies.readers.naming import Naming
from studies.readers.tables import TextFile, read_measurements


def read(text, **columns):
    found = read_measurements(TextFile("t.csv", text), "um", Naming(columns))
    return {key: column.tolist() for key, column in found.items()}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("SiC.weight_fraction", "0.2"),
        ("SiC.Weight fraction (%)", "20"),
        ("SiC.volume_fraction (wt%)", "20"),
        ("SiC.volume_fraction wt.%", "20"),
        ("SiC.volume_fraction [% w/w]", "20"),
        ("SiC.volume_fraction mass%", "20"),
        ("SiC.volume_fraction (% by weight)", "20"),
        ("SiC.volume_fraction (w/w)", "0.2"),
        ("SiC.volume_fraction", "20 wt%"),
    ],
)
def test_a_loading_by_weight_is_never_a_volume_fraction(heading, cell):
    assert read(f"{heading},measured\n{cell},1") == {"SiC.weight_fraction": [0.2], "measured": [1]}


def test_a_named_column_is_by_weight_if_its_heading_says_so():
    found = read("Filler (wt.%),k\n20,1", **{"SiC.volume_fraction": 1, "measured": 2})
    assert found["SiC.weight_fraction"] == [0.2]


def test_the_name_of_a_family_does_not_make_a_weight():
    assert read("mass.volume_fraction (vol%),measured\n20,1")["mass.volume_fraction"] == [0.2]


@pytest.mark.parametrize(
    "heading", ["wt%", "Filler (wt.%)", "SiC.weight_fraction (vol%)", "SiC.volume_fraction (phr)"]
)
def test_an_unclear_loading_is_refused(heading):
    with pytest.raises(TableError, match="density"):
        read(f"{heading},measured\n20,1")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("measured,Uncertainty", "200,4"),
        ("measured (W/cm K),uncertainty", "2,0.04"),
        ("measured (W/cm K),uncertainty (W/m K)", "2,4"),
        ("measured,uncertainty (%)", "200,2"),
    ],
)
def test_an_uncertainty_has_the_unit_of_the_measurement_unless_it_has_its_own(headings, cells):
    assert read(f"{headings}\n{cells}")["uncertainty"] == pytest.approx([4])


@pytest.mark.parametrize("words", [["x", "mean", "Z"], ["mean", "y", "Mean"], ["mean"] * 3])
def test_the_direction_mean_is_not_taken_for_a_summary(words):
    rows = "".join(f"\n{word},{number}" for number, word in enumerate(words, start=1))
    expected = {"direction": words, "measured": [1, 2, 3]}
    assert read(f"Direction,measured{rows}") == expected
    assert read(f"axis,k{rows}", direction="axis", measured="k") == expected


def test_a_column_of_text_that_is_not_used_is_named(caplog):
    with caplog.at_level(logging.INFO):
        found = read("sample,Treatment,matrix.density (g/cm3),measured\nA,silane,1.2,1")
    assert found == {"matrix.density": [1.2], "measured": [1]}
    assert "does not use: sample, Treatment" in caplog.text
