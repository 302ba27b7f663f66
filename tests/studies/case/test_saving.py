"""A saved cell is the cell that was saved, whatever its families are called."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, assume, example, given, settings
from hypothesis import strategies as st

import studies
from microstructures import InputError
from tests.helpers import case_of

AWKWARD = [
    *["", "", "1", "2", "3", " 2", "'2", "2.0", "a", "A ", "'a", " ", "'", "=1+1", "-", "#1"],
    *[
        "a,b",
        "a;b;c;d;e;f;g",
        '"',
        '"a"',
        "1,5",
        "nan",
        "Mean",
        "x",
        "family",
        "40 um",
        "a −1",
        "ß",
        "ss",
    ],
    *["inclusions", "inclusions[1]", "inclusions[2]", "a\u2028b", "a\u00a0b", "\ufeff", "\\"],
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cc", "Cs"]), max_size=4
)
SHAPES = [{}, {"shape": "ellipse", "aspect_ratio": 2}, {"shape": "rectangle"}]


def named(names, shapes, seed):
    families = (
        {"name": name, "conductivity": 10.0**place, "count": place + 2, "volume_fraction": 0.06}
        | shape
        for place, (name, shape) in enumerate(zip(names, shapes, strict=False), start=-1)
    )
    return case_of(*families, matrix=2.0, packing={"seed": seed}, solver={"tolerance": 1e-2})


def saved_and_loaded(case):
    with tempfile.TemporaryDirectory() as folder:
        studies.save_cell(Path(folder, "placed.toml"), case, studies.generate(case))
        return studies.load_case(Path(folder, "placed.toml"))


@settings(max_examples=15, phases=[Phase.explicit, Phase.generate])
@example(["2", ""], [{}] * 3, 0)
@example(["", "1", "inclusions[3]"], [{}] * 3, 0)
@given(
    st.lists(NAMES, min_size=2, max_size=3),
    st.lists(st.sampled_from(SHAPES), min_size=3, max_size=3),
    st.integers(0, 1000),
)
def test_awkward_names_keep_each_particle_with_its_material(names, shapes, seed):
    try:
        case = named(names, shapes, seed)
    except InputError as error:
        assert "already used" in str(error)
        assume(False)
    loaded = saved_and_loaded(case)
    materials = [[(f.name, f.conductivity) for f in each.families] for each in (case, loaded)]
    assert materials[0] == materials[1]
    cell, again = studies.generate(case), studies.generate(loaded)
    for ours, theirs in zip(cell.families, again.families, strict=True):
        np.testing.assert_allclose(theirs.polygons(), ours.polygons(), rtol=0, atol=1e-12)
    if not any(shapes):  # which are quick to solve and to estimate
        first, second = studies.solve(case), studies.solve(loaded)
        np.testing.assert_allclose(second.conductivity, first.conductivity, rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", sorted(set(AWKWARD) - {"inclusions[2]"}), ids=ascii)
def test_each_awkward_name_keeps_its_count(name):
    loaded = saved_and_loaded(named([name, ""], [{}, {}], seed=0))
    assert [(family.name, family.count) for family in loaded.families] == [(name, 1), ("", 2)]


def test_a_table_that_does_not_tell_two_families_apart_is_refused(write):
    """Release 0.2.0 wrote such a table for a family named 2 before one with no name."""
    write("both.csv", "x,y,a,b,angle,family\n0.2,0.2,0.1,0.1,0,2\n0.7,0.7,0.1,0.1,0,2\n")
    placed = {"particles": "both.csv"}
    with pytest.raises(InputError, match=r"but not inclusions\[2\]"):
        case_of(placed | {"name": "2"}, placed, size=1)


def test_spheres_are_kept_apart_in_the_same_way():
    families = [{"name": "2", "count": 2}, {"count": 3}]
    case = case_of(*(each | {"volume_fraction": 0.1} for each in families), dimension=3)
    assert [family.count for family in saved_and_loaded(case).families] == [2, 3]
