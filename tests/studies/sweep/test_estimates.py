"""Sweeps of estimates give at each point what `estimate` gives, and what theory gives."""

import csv
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from microstructures import InputError
from studies import estimate, make_study, run_study, tidy

DIAMOND = """
dimension = 3
cell.length_unit = "um"
matrix.conductivity = 400
inclusions = [{ name = "diamond", conductivity = 1800, volume_fraction = 0.4 }]
[sweep]
"diamond.radius" = { from = 1, to = 100, count = 5, spacing = "log" }
"diamond.interface_conductance" = [1e7, 1e8, inf]
"""
SPHERES = {"conductivity": 20, "volume_fraction": 0.3, "radius": 2, "interface_conductance": 3}
ELLIPSES = SPHERES | {"shape": "ellipse", "aspect_ratio": 3}
PLATELETS = SPHERES | {"shape": "ellipsoid", "axes": [5, 5, 1]}
GRADED = {"radius": None, "sizes": {"median": 2, "span": 0.8}}
COATED = SPHERES | {"coating": {"thickness": 0.5, "conductivity": 0.3}}
MOSTLY_FLAT = {"tensor": [[0.1, 0, 0], [0, 0.1, 0], [0, 0, 0.8]]}
PORES = {"name": "pores", "conductivity": 0, "volume_fraction": 0.05}
PLACED = {
    "interface_conductance": 30,
    "particles": [[0.3, 0.3, 0.2, 0.1, 30], [0.7, 0.7, 0.1, 0.1, 0]],
}


def keys_of(dimension, families, sweep, **tables):
    """The first family is named a, and swept keys with no owner of their own belong to it."""
    owners = ("matrix", "cell", "pores")
    swept = {key if key.startswith(owners) else f"a.{key}": value for key, value in sweep.items()}
    return {
        "dimension": dimension,
        "matrix": {"conductivity": 1.5},
        "inclusions": [families[0] | {"name": "a"}, *families[1:]],
        "sweep": swept | {"estimates_only": True},
        **tables,
    }


@pytest.mark.parametrize(
    "keys",
    [
        keys_of(
            3, [SPHERES], {"volume_fraction": [0.6, 0, 0.2], "conductivity": [9, 0, 2, math.inf]}
        ),
        keys_of(3, [SPHERES], {"radius": [3, 1], "interface_conductance": [0, 5, 1, math.inf]}),
        keys_of(3, [SPHERES], {"cell.length_unit": ["mm", "m"], "interface_conductance": [1e3, 9]}),
        keys_of(3, [SPHERES | GRADED], {"sizes.median": [1, 4], "sizes.span": [0, 2, 0.5]}),
        keys_of(3, [SPHERES, PORES], {"pores.volume_fraction": [0.1, 0.02], "radius": [1, 2]}),
        keys_of(3, [COATED], {"coating.thickness": [1, 0.1], "coating.conductivity": [0.1, 5]}),
        keys_of(3, [PLATELETS], {"orientation": ["random", [10, 20, 30]], "radius": [1, 2]}),
        keys_of(3, [PLATELETS], {"matrix.conductivity": [1, 2, 3], "conductivity": [4, 5, 6]}),
        keys_of(2, [ELLIPSES], {"aspect_ratio": [9, 1, 2], "volume_fraction": [0.1, 0.4]}),
        keys_of(2, [ELLIPSES], {"orientation": [-30, 0, 45]}),
        keys_of(2, [ELLIPSES], {"orientation.mean": [90, -20], "orientation.spread": [0, 25, 5]}),
        keys_of(2, [SPHERES], {"orientation.mean": [90, -20], "orientation.spread": [25, 5]}),
        keys_of(3, [PLATELETS | {"orientation": MOSTLY_FLAT}], {"volume_fraction": [0.1, 0.2]}),
        keys_of(2, [ELLIPSES | GRADED], {"conductivity": [3, 50]}),
        keys_of(2, [COATED | GRADED], {"coating.thickness": [1, 0.1], "sizes.median": [1, 3]}),
        keys_of(2, [SPHERES], {"matrix.conductivity": [[[2, 0], [0, 1]], 1, 2], "radius": [1, 2]}),
        keys_of(2, [PLACED], {"conductivity": [3, 50]}, cell={"size": 1}),
        # The radius follows from the count and the fraction.
        keys_of(
            2,
            [SPHERES | {"radius": None, "count": 5}],
            {"volume_fraction": [0.1, 0.4]},
            cell={"size": 9},
        ),
        keys_of(2, [ELLIPSES], {"shape": ["ellipse", "capsule"], "aspect_ratio": [2, 3]}),
    ],
)
def test_each_point_has_the_schemes_and_values_of_estimate(keys, in_process):
    results = run_study(keys)
    for number, point in enumerate(results.summary):
        alone = estimate(results.study.case_at(number))
        tensors = {**alone.schemes, **alone.bounds}
        assert point.values == results.study.values(number)
        for column, value in point.estimates.items():
            name, _, component = column.rpartition("_")
            if column in tensors:
                expected = np.trace(tensors[column]) / keys["dimension"]
            elif name in tensors and set(component) <= set("xyz"):
                i, j = map("xyz".index, component)
                expected = (tensors[name][i, j] + tensors[name][j, i]) / 2
            else:
                expected = math.nan
            assert value == pytest.approx(expected, rel=1e-7, abs=1e-9, nan_ok=True), column
        assert tensors.keys() <= point.estimates.keys()


def maxwell(radius, conductance):
    equivalent = 1 / (1 / 1800 + 1 / (conductance * radius * 1e-6))
    dipoles = 0.4 * (equivalent - 400) / (equivalent + 800)
    return 400 * (1 + 2 * dipoles) / (1 - dipoles)


def test_the_command_sweeps_diamond_in_copper(kapitza, write):
    study = write("study.toml", DIAMOND)
    assert "kapitza sweep" in kapitza("estimate", study).err
    assert kapitza("sweep", study, "--dry-run").out == "Estimates at 15 points, with no cells\n"
    assert kapitza("sweep", study, "-o", "out").status == 0
    lines = list(csv.DictReader(Path("out/summary.csv").read_text().splitlines()))
    assert len(lines) == 15
    for line in lines:
        radius, conductance = (float(value) for value in list(line.values())[:2])
        assert float(line["mori_tanaka"]) == pytest.approx(maxwell(radius, conductance))
    assert Path("out/report.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_many_points_are_a_few_arrays(monkeypatch):
    radii = {"from": 1, "to": 100, "count": 100}
    keys = keys_of(3, [SPHERES], {"radius": radii, "interface_conductance": radii})
    assert [len(batch) for batch in make_study(keys).batches] == [10_000]
    monkeypatch.setattr("studies.mean_field.composite._MOST_PARTICLES_AT_ONCE", 3000)
    summary = run_study(keys).summary
    equivalent = np.array([1 / (1 / 20 + 1 / math.prod(p.values.values())) for p in summary])
    # Bruggeman's equations for spheres: a quadratic, and the integral of the differential scheme.
    b = (3 * 0.3 - 1) * equivalent + (3 * 0.7 - 1) * 1.5
    symmetric = (b + np.sqrt(b**2 + 8 * 1.5 * equivalent)) / 4
    np.testing.assert_allclose([p.self_consistent for p in summary], symmetric, rtol=1e-10)
    k = np.array([p.differential for p in summary])
    np.testing.assert_allclose((equivalent - k) / (equivalent - 1.5) * np.cbrt(1.5 / k), 0.7, 1e-7)


def test_implicit_schemes_that_would_take_minutes_are_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("studies.sweep.estimates.plan.HIGHEST_IMPLICIT_COST", 2)
    sweep = {"orientation": ["random", [0, 0, 0]], "radius": [1, 2, 3]}
    at_random, *_, aligned = run_study(keys_of(3, [PLATELETS], sweep)).summary
    assert (math.isnan(at_random.differential), at_random.message) == (False, "")
    assert math.isnan(aligned.differential)
    assert "would take minutes" in aligned.message


def test_schemes_that_an_orientation_tensor_leaves_open_are_not_called_costly():
    keys = keys_of(3, [PLATELETS | {"orientation": MOSTLY_FLAT}], {"volume_fraction": [0.15]})
    (point,) = run_study(keys).summary
    assert "differential" not in point.estimates and "minutes" not in point.message


@pytest.mark.parametrize(("unit", "warnings"), [(None, 1), ("um", 0)])
@pytest.mark.parametrize("radii", [[1, 30, 300], [300, 30, 1]])
def test_micrometres_read_as_metres_are_warned_of_once(caplog, unit, warnings, radii):
    diamond = {"conductivity": 1800, "volume_fraction": 0.45}
    sweep = {"radius": radii, "interface_conductance": [1e7, 1e8]}
    tables = {"cell": {"length_unit": unit}, "matrix": {"conductivity": 400}}
    make_study(keys_of(3, [diamond], sweep) | tables)
    assert caplog.text.count("set cell.length_unit") == warnings


def test_the_faults_of_mori_tanaka_are_noted_where_estimate_warns():
    needles = {"shape": "ellipse", "aspect_ratio": 20, "volume_fraction": 0.3, "orientation": 0}
    other = needles | {"name": "pores", "conductivity": 100, "orientation": 45}
    results = run_study(keys_of(2, [needles, other], {"conductivity": [0.01, 1.5, 100]}))
    assert any(point.message for point in results.summary)
    for number, point in enumerate(results.summary):
        warnings = " ".join(estimate(results.study.case_at(number)).warnings)
        for word in ("unsymmetric", "bounds"):
            assert (word in point.message) == (word in warnings)


def test_estimates_by_finite_elements_are_kept_in_the_folder(tmp_path, in_process, no_page):
    capsules = {"shape": "capsule", "volume_fraction": 0.2}
    first = run_study(keys_of(2, [capsules], {"conductivity": [1.5]}), tmp_path)
    second = run_study(keys_of(2, [capsules], {"conductivity": [4, 1.5]}), tmp_path)
    assert len(in_process) == 2
    assert first.summary[0].mori_tanaka == second.summary[1].mori_tanaka == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (keys_of(3, [SPHERES], {"volume_fraction": [0.1, 1.2, 0.5]}), "volume_fraction = 1.2"),
        (keys_of(3, [SPHERES], {"radius": [1, math.nan, 2]}), "radius = nan"),
        (keys_of(3, [SPHERES, PORES], {"volume_fraction": [0.1, 0.97, 0.5]}), "1.02 in total"),
        (keys_of(2, [ELLIPSES], {"aspect_ratio": [2, 0.5, 3]}), "aspect_ratio = 0.5"),
        (keys_of(3, [PORES], {"conductivity": [0, 1], "interface_conductance": [1, 2]}), "size"),
        (keys_of(3, [SPHERES], {}) | {"sweep": {"estimates_only": False}}, "has a count"),
        (keys_of(3, [SPHERES], {}) | {"sweep": {"dimension": [3, 2]}}, "cannot be swept"),
    ],
)
def test_a_fault_at_any_point_is_found_first(keys, words):
    with pytest.raises(InputError, match=words):
        make_study(keys)


def test_estimates_do_not_replace_the_results_of_cells(study_of, tmp_path, in_process, no_page):
    run_study(study_of({}), tmp_path)
    with pytest.raises(InputError, match="it had cells"):
        run_study(study_of({"estimates_only": True}), tmp_path)


def test_results_plot_into_given_axes_or_show_themselves(write):
    results = run_study(write("study.toml", DIAMOND))
    axes = Figure().subplots()
    assert results.plot(axes) is axes
    radii, conductivities = axes.lines[0].get_data()
    np.testing.assert_allclose(conductivities, maxwell(radii, 1e7))
    for shown in (results.plot(), results.plot(kind="schemes")):
        assert shown._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="3 panels"):
        results.plot(axes, kind="schemes")
    with pytest.raises(InputError, match="Choose from conductivity, schemes"):
        results.plot(kind="error")


def test_a_dataframe_holds_the_table_and_pandas_is_optional(write, monkeypatch):
    pytest.importorskip("pandas")
    results = run_study(str(write("study.toml", DIAMOND)))
    frame = results.to_dataframe()
    assert list(frame) == list(next(tidy(results.summary)))
    expected = maxwell(frame["diamond.radius"], frame["diamond.interface_conductance"])
    np.testing.assert_allclose(frame["mori_tanaka"], expected)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        results.to_dataframe()
