"""Fits by cells and by other schemes, and what a fit says of its own limits."""

import json
from importlib import resources

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.stats import norm, t

import fem
from fem.solver import refinement
from microstructures import InputError
from studies import estimate, fit, load_case, make_case, solve
from studies.case import realization_seed
from tests.helpers import REFERENCE, case_of, table

FITS = REFERENCE / "fits"
CONDUCTIVITY, CONDUCTANCE = "inclusions.conductivity", "inclusions.interface_conductance"
MICROMETRES = {"length_unit": "um"}
RADII = np.geomspace(1, 30, 6)
FIBRES = {"conductivity": 10, "count": 4, "volume_fraction": 0.4, "radius": 3.5}


def spheres(**changes):
    family = {"conductivity": 30, "volume_fraction": 0.1, "radius": 1} | changes
    return case_of(family, matrix=0.2, dimension=3, cell=MICROMETRES)


def maxwell(conductance, radius=RADII):
    equivalent = 1 / (1 / 30 + 1 / (conductance * radius * 1e-6))
    dipoles = 0.1 * (equivalent - 0.2) / (equivalent + 0.4)
    return 0.2 * (1 + 2 * dipoles) / (1 - dipoles)


def ply(**changes):
    return case_of(FIBRES | changes, matrix=0.2, cell=MICROMETRES, solver={"tolerance": 1e-3})


@pytest.mark.parametrize("row", table(FITS / "expected.csv"), ids=lambda row: row["case"])
def test_the_reference_fits(row, kapitza):
    files = FITS / f"{row['case']}.toml", FITS / f"{row['case']}.csv"
    run = kapitza("fit", *files, "--free", row["free"], "--model", row["model"], "--json")
    outcome, _, words = row["value"].partition(": ")
    if outcome == "refused":
        assert run.status == 2 and words in run.err
        return
    record = json.loads(run.out)
    assert run.status == 0 and record["model"] == row["model"]
    value = record["parameters"][row["free"]]["value"]
    if outcome == "warned":
        assert value is None and any(words in warning for warning in record["warnings"])
        [reach] = record["reachable"]  # Maxwell's formula for voids, and for bonded spheres
        assert reach == pytest.approx([0.2 * 1.1 / 2.45, 0.6736], abs=5e-5)
    else:
        assert value == pytest.approx(float(outcome), rel=float(row["allowance"]))


@pytest.mark.parametrize("name", ["dense_ply", "dense_spheres"])
def test_a_scheme_warns_where_its_error_matters(name):
    found = fit(FITS / f"{name}.toml", FITS / f"{name}.csv", CONDUCTANCE)
    assert any("may itself be wrong" in w and "--model cells" in w for w in found.warnings)


def test_a_scheme_does_not_warn_of_dilute_particles():
    columns = {"inclusions.radius": RADII, "measured": maxwell(1e5)}
    assert not fit(spheres(), columns, CONDUCTANCE).warnings


def test_a_fit_by_cells_meshes_once_and_solves_at_most_six_times(monkeypatch):
    starts, solve = [], refinement.Refinement.solve
    monkeypatch.setattr(refinement.Refinement, "solve", lambda *a: starts.append(a[2]) or solve(*a))
    fit(FITS / "dense_ply.toml", FITS / "dense_ply.csv", CONDUCTANCE, model="cells")
    assert len(starts) <= 6 and starts.count(None) == 1


def test_random_cells_have_the_seeds_of_a_sweep_and_their_scatter_is_in_the_interval():
    seeds = [realization_seed(0, number) for number in range(3)]
    truth = ply(interface_conductance=4e5)
    results = [solve(truth.with_values({"packing.seed": seed})) for seed in seeds]
    means = np.array([result.conductivity.trace() / 2 for result in results])
    columns = {"measured": means.mean(), "uncertainty": 1e-9}
    found = fit(ply(), columns, CONDUCTANCE, model="cells", realizations=3)
    parameter = found.parameters[CONDUCTANCE]
    assert parameter.value == pytest.approx(4e5, rel=5e-3)
    slope = np.mean(means * [result.sensitivities[CONDUCTANCE] for result in results])
    half_width = t.ppf(0.975, 2) * means.std(ddof=1) / np.sqrt(3) / slope
    assert np.log(parameter.interval[1] / parameter.value) == pytest.approx(half_width, rel=0.1)

    alone = fit(ply(), columns, CONDUCTANCE, model="cells", realizations=1)
    assert any("scatter between cells" in warning for warning in alone.warnings)


def test_wide_bounds_widen_the_interval_until_it_holds_the_true_value():
    coarse = {"solver.order": 2, "solver.mesh_size": 4.0, "inclusions.count": 1}
    truth = ply(interface_conductance=4e5, count=1).with_values({"solver.tolerance": 1e-7})
    columns = {"measured": solve(truth).conductivity.trace() / 2, "uncertainty": 1e-9}
    found = fit(ply().with_values(coarse), columns, CONDUCTANCE, model="cells", realizations=1)
    low, high = found.parameters[CONDUCTANCE].interval
    assert low < 4e5 < high and high / low > 1.001


def test_bounds_that_miss_the_tolerance_are_used_with_a_warning(monkeypatch):
    def stuck(self, matrix, materials):
        raise fem.ToleranceError("stuck", fem.homogenize(cell, matrix, materials, 0.1, 2, 4.0))

    cell = solve(ply()).cell
    monkeypatch.setattr(fem.CellSolver, "solve", stuck)
    found = fit(ply(), [0.33, 0.34], CONDUCTANCE, model="cells", realizations=1)
    assert any("miss solver.tolerance" in warning for warning in found.warnings)


def test_the_uncertainty_weighs_the_specimens_and_gives_the_error():
    deviations = np.array([1, 1, 1, 2, 2, 1e6]) * 1e-4
    measured = maxwell(1e5) + np.array([0, 0, 0, 0, 0, 0.01])
    columns = {"inclusions.radius": RADII, "measured": measured, "Uncertainty": deviations}
    parameter = fit(spheres(), columns, CONDUCTANCE).parameters[CONDUCTANCE]
    slopes = (maxwell(1e5 + 1) - maxwell(1e5 - 1)) / 2
    assert parameter.value == pytest.approx(1e5)
    assert parameter.standard_error == pytest.approx(1 / np.linalg.norm(slopes / deviations))


def test_an_uncertainty_that_is_too_small_gives_way_to_the_residuals():
    columns = {"inclusions.radius": RADII, "measured": maxwell(1e5) + [1e-3, -1e-3] * 3}
    plain = fit(spheres(), columns, CONDUCTANCE)
    found = fit(spheres(), columns | {"uncertainty": [1e-5] * 6}, CONDUCTANCE)
    assert found.parameters[CONDUCTANCE].interval == pytest.approx(
        plain.parameters[CONDUCTANCE].interval
    )
    assert "more than their uncertainty" in found.warnings[0]


@pytest.mark.parametrize(("truth", "limit", "side"), [(1e30, "at least", 0), (1e-30, "at most", 1)])
def test_data_at_an_end_give_a_limit_and_no_value(truth, limit, side):
    columns = {"measured": maxwell(truth, 1.0), "uncertainty": 0.002}
    found = fit(spheres(), columns, CONDUCTANCE)
    parameter = found.parameters[CONDUCTANCE]
    assert np.isnan(parameter.value) and parameter.limit == limit
    assert parameter.interval[1 - side] == (0 if side else np.inf)
    distance = abs(maxwell(parameter.interval[side], 1.0) - columns["measured"])
    assert distance == pytest.approx(norm.ppf(0.975) * 0.002, rel=5e-3)
    assert f"{limit} {parameter.interval[side]:.3g}" in str(found)


@pytest.mark.parametrize(
    ("free", "expected"),
    [
        ("matrix.conductivity", [0, np.inf]),
        ("inclusions.volume_fraction", [0.2, 30]),
        (CONDUCTIVITY, [0.2 * 1.8 / 2.1, 0.2 * 1.2 / 0.9]),
    ],
)
def test_the_reachable_range_runs_to_the_ends_of_the_key(free, expected):
    assert fit(spheres(), 0.25, free).reachable[0] == pytest.approx(expected, rel=1e-4)


def test_the_reachable_range_of_an_angle_includes_the_peak_between_its_ends():
    needles = {"conductivity": 20, "volume_fraction": 0.2, "shape": "ellipse", "aspect_ratio": 9}
    case = case_of(needles | {"orientation": 40})
    found = fit(case, {"measured": 1.7, "direction": "X"}, "inclusions.orientation")
    factors = 1 / (1 + 19 * np.array([0.9, 0.1]))  # across and along a needle
    assert found.reachable[0] == pytest.approx((0.8 + 4 * factors) / (0.8 + 0.2 * factors), 1e-4)


@pytest.mark.parametrize("model", ["mori_tanaka", "cells"])
def test_z_is_along_the_fibres_in_two_dimensions(model):
    columns = {"direction": ["z"], "measured": [0.6 * 0.2 + 0.4 * 500]}
    found = fit(ply(axial_conductivity=9), columns, "inclusions.axial_conductivity", model=model)
    assert found.parameters["inclusions.axial_conductivity"].value == pytest.approx(500, rel=1e-3)


def test_another_word_for_a_direction_is_the_mean_with_a_warning():
    found = fit(spheres(), {"direction": ["in-plane", ""], "measured": [0.25, 0.26]})
    assert found.directions == ("mean", "mean") and '"in-plane"' in found.warnings[0]


@pytest.mark.parametrize(("measured", "limit"), [(0.05, "at most"), (0.9, "at least")])
def test_data_far_out_of_reach_do_not_make_a_key_one_with_no_effect(measured, limit):
    found = fit(spheres(), [measured, 1.02 * measured], CONDUCTANCE)
    assert found.parameters[CONDUCTANCE].limit == limit
    assert np.isnan(found.parameters[CONDUCTANCE].value)
    assert "out of reach" in " ".join(found.warnings) and "no effect" not in " ".join(
        found.warnings
    )


def test_a_polycrystal_is_fitted_by_its_own_formula_or_by_cells():
    grains = {"conductivity": 30, "contact_conductance": 1e7, "count": 5, "radius": 1}
    case = make_case(
        {"cell": MICROMETRES, "inclusions": [grains], "packing": {"method": "voronoi"}}
    )
    key, measured = "inclusions.contact_conductance", estimate(case).series[0, 0]
    found = fit(case.with_values({key: 1e9}), measured, key, model="series")
    assert found.parameters[key].value == pytest.approx(1e7)
    with pytest.raises(InputError, match="--model cells"):
        fit(case, measured, key)


def test_spheres_give_the_published_properties_of_al_sic_too():
    examples = resources.files("studies") / "examples"
    case = load_case(examples / "al_sic.toml").with_values({"inclusions.count": 12})
    columns = {"inclusions.volume_fraction": 0.53, "measured": 160, "uncertainty": 2}
    columns |= {"inclusions.sizes": [{"a10": 2.4, "a90": 7, "span": 1.05}]}  # the finest powder
    found = fit(case, columns, CONDUCTANCE, model="cells", realizations=3)
    low, high = found.parameters[CONDUCTANCE].interval
    assert 72.5e6 / 2 < low < 72.5e6 < high < 2 * 72.5e6


def test_any_scheme_can_be_the_model():
    # Bruggeman's differential scheme for spheres: 1 − c = (χi − χ) / (χi − χm) (χm / χ)^(1/3).
    fraction = 1 - (8 - 0.4) / (8 - 0.2) * 0.5 ** (1 / 3)
    found = fit(spheres(volume_fraction=fraction), 0.4, CONDUCTIVITY, model="differential")
    assert found.parameters[CONDUCTIVITY].value == pytest.approx(8, rel=1e-5)
    assert "Differential" in str(found)


@pytest.mark.parametrize(
    ("free", "options", "message"),
    [
        ("inclusions.radius", {"model": "cells"}, "cannot be fitted by cells"),
        (CONDUCTANCE, {"model": "cell"}, "Did you mean cells"),
        (CONDUCTANCE, {"realizations": 3}, "--model cells"),
        (CONDUCTANCE, {"model": "cells", "realizations": 0}, "1 or more"),
        (CONDUCTANCE, {"model": "torquato_rintoul_lower"}, "because it is for spheres"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(free, options, message):
    with pytest.raises(InputError, match=message):
        fit(ply(), [0.3, 0.31], free, **options)


def test_the_command_takes_a_sheet_and_named_columns(kapitza, write):
    book = Workbook()
    book.active.append(["Bericht", 1])
    sheet = book.create_sheet("Messung")
    for row in [("Anteil (wt%)", "λ (W/m K)"), (20, 0.241867), (40, 0.310589), (60, 0.4442)]:
        sheet.append(row)
    book.save("data.xlsx")
    command = "fit", FITS / "by_weight.toml", "data.xlsx", "--free", CONDUCTANCE, "--json"
    assert "--sheet" in kapitza(*command).err
    assert "--column measured=" in kapitza(*command, "--sheet", 2).err
    names = "--column", "measured=λ", "--column", "inclusions.volume_fraction=1"
    record = json.loads(kapitza(*command, "--sheet", "Messung", *names).out)
    assert record["parameters"][CONDUCTANCE]["value"] == pytest.approx(1e7, rel=0.01)


def test_the_plot_has_the_data_the_curve_and_the_reachable_range(tmp_path):
    found = fit(spheres(), {"inclusions.radius": RADII, "measured": maxwell(1e5)}, CONDUCTANCE)
    _, axes = found.plot(tmp_path / "fit.png").figure.axes
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    (radii, curve), (_, data) = (line.get_data() for line in axes.lines)
    np.testing.assert_allclose(curve, maxwell(1e5, radii))
    np.testing.assert_allclose(data.astype(float), maxwell(1e5))
    bar = axes.collections[0].get_segments()[0]
    np.testing.assert_allclose(bar[:, 1], [maxwell(1e-30, 1.0), maxwell(1e30, 1.0)])
