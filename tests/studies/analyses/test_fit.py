import json
from importlib import resources

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import curve_fit

from microstructures import InputError
from studies import fit, make_case
from studies.cli import main

EXAMPLES = resources.files("studies") / "examples"
AL_SIC = [str(EXAMPLES / "al_sic.toml"), str(EXAMPLES / "al_sic.csv")]
CONDUCTIVITY, CONDUCTANCE = "inclusions.conductivity", "inclusions.interface_conductance"
RADII = np.geomspace(1, 100, 8)  # µm


def spheres(**changes):
    family = {"conductivity": 100.0, "interface_conductance": 1e7, "volume_fraction": 0.5}
    keys = {"dimension": 3, "cell": {"length_unit": "um"}, "matrix": {"conductivity": 187.0}}
    return make_case(keys | {"inclusions": [family | changes]})


def hasselman_johnson(radius, conductivity=250.0, conductance=7e7, fraction=0.5):
    equivalent = 1 / (1 / conductivity + 1 / (conductance * radius * 1e-6))
    dipoles = fraction * (equivalent - 187) / (equivalent + 2 * 187)
    return 187 * (1 + 2 * dipoles) / (1 - dipoles)


def noisy(seed):
    noise = np.random.default_rng(seed).normal(0, 1.5, len(RADII))
    return {"inclusions.radius": RADII, "measured": hasselman_johnson(RADII) + noise}


def test_al_sic_predictions_and_agreement(capsys):
    assert main(["fit", *AL_SIC, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    converged = [217.68, 212.15, 208.18, 199.49, 190.28, 181.92, 160.53]
    assert record["predicted"] == pytest.approx(converged, abs=0.02)
    assert [record["rho"], record["E"]] == pytest.approx([0.99297, 0.01145], abs=5e-6)


def test_command_finds_the_published_al_sic_properties_and_draws(capsys, tmp_path):
    plot = tmp_path / "correlation.png"
    options = ["--free", CONDUCTANCE, CONDUCTIVITY, "--json", "--plot", str(plot)]
    assert main(["fit", *AL_SIC, *options]) == 0
    record = json.loads(capsys.readouterr().out)
    for key, published in (CONDUCTANCE, 72.5e6), (CONDUCTIVITY, 252.5):
        low, high = record["parameters"][key]["interval"]
        assert low < published < high
    assert not record["warnings"]
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_known_parameters_are_recovered_within_their_error_bars(seed):
    found = fit(spheres(), noisy(seed), [CONDUCTIVITY, CONDUCTANCE])
    for parameter, truth in zip(found.parameters.values(), (250.0, 7e7), strict=True):
        assert abs(parameter.value - truth) < 3 * parameter.standard_error < 0.2 * truth


def test_values_and_errors_match_an_independent_regression():
    columns = noisy(0)
    values, covariance = curve_fit(hasselman_johnson, RADII, columns["measured"], [200, 5e7])
    parameters = fit(spheres(), columns, [CONDUCTIVITY, CONDUCTANCE]).parameters.values()
    assert [p.value for p in parameters] == pytest.approx(values, rel=1e-5)
    errors = np.sqrt(covariance.diagonal())
    assert [p.standard_error for p in parameters] == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("start", [None, 1e-3, 1e20])
def test_a_start_far_off_or_none_still_finds_the_conductance(start):
    columns = {"inclusions.radius": RADII, "measured": hasselman_johnson(RADII)}
    found = fit(spheres(conductivity=250, interface_conductance=start), columns, [CONDUCTANCE])
    assert found.parameters[CONDUCTANCE].value == pytest.approx(7e7, rel=1e-6)


def test_one_size_cannot_tell_conductivity_from_conductance(caplog):
    fractions = np.linspace(0.1, 0.6, 6)
    measured = hasselman_johnson(10.0, fraction=fractions) + np.array([1, -1] * 3) / 10
    columns = {"inclusions.volume_fraction": fractions, "measured": measured}
    found = fit(spheres(radius=10), columns, [CONDUCTIVITY, CONDUCTANCE, "matrix.conductivity"])
    assert f"cannot tell {CONDUCTIVITY} and {CONDUCTANCE} apart" in caplog.text
    assert found.parameters[CONDUCTANCE].standard_error == np.inf
    assert "not determined" in str(found)
    matrix = found.parameters["matrix.conductivity"]
    assert abs(matrix.value - 187) < 3 * matrix.standard_error < 1


def test_a_key_with_no_effect_is_not_determined():
    case = spheres(interface_conductance=None, radius=3)
    found = fit(case, {"measured": [150, 151, 152]}, ["inclusions.radius"])
    assert found.parameters["inclusions.radius"].standard_error == np.inf
    assert "do not determine inclusions.radius" in found.warnings[0]
    assert "ρ" not in str(found)


def test_one_specimen_gives_a_value_but_no_error():
    found = fit(
        spheres(conductivity=250, radius=5), {"measured": hasselman_johnson(5)}, CONDUCTANCE
    )
    assert found.parameters[CONDUCTANCE].value == pytest.approx(7e7)
    assert np.isnan(found.parameters[CONDUCTANCE].standard_error)
    assert "errors cannot be estimated" in found.warnings[0]


def test_the_aspect_ratio_is_found_from_a_circle():
    family = {"conductivity": 20, "volume_fraction": 0.4, "shape": "ellipse", "aspect_ratio": 1}
    case = make_case({"matrix": {"conductivity": 1}, "inclusions": [family]})
    columns = {CONDUCTIVITY: [3, 20], "measured": [1.5682, 3.2357]}
    found = fit(case, columns, ["inclusions.aspect_ratio"])
    assert found.parameters["inclusions.aspect_ratio"].value == pytest.approx(9, abs=1e-3)


@pytest.mark.parametrize(
    ("columns", "free", "message"),
    [
        ({"measured": [200]}, [CONDUCTIVITY, CONDUCTANCE], "Fit fewer keys"),
        ({"measured": [200, 210]}, ["inclusions.conductivty"], "Did you mean conductivity"),
        ({"measured": [200, 210]}, ["cell.length_unit"], "finite number above zero"),
        ({"measured": [200, 210], CONDUCTIVITY: [1, 2]}, [CONDUCTIVITY], "also a column"),
        ({"measured": [200, 210], "inclusions.volume_fraction": [0.4, 50]}, [], "specimen 2"),
        ({"measured": [200, np.nan]}, [], "finite and above zero"),
        ({CONDUCTIVITY: [1, 2]}, [], 'a column "measured"'),
    ],
)
def test_bad_input_is_refused_with_its_mend(columns, free, message):
    with pytest.raises(InputError, match=message):
        fit(spheres(radius=5), columns, free)


def test_a_fit_plots_its_specimens_into_given_axes_or_shows_itself():
    measured = hasselman_johnson(RADII)
    found = fit(spheres(), {"inclusions.radius": RADII, "measured": measured})
    axes = Figure().subplots()
    assert found.plot(axes) is axes
    np.testing.assert_allclose(axes.lines[-1].get_xydata(), np.c_[measured, found.predicted])
    assert found.plot()._repr_png_().startswith(b"\x89PNG")
