"""The shares of the resistance are derivatives and add up to 1, in every kind of geometry."""

import json

import numpy as np
import pytest

from studies import fit, make_case, run_study, solve
from tests.helpers import table
from tests.helpers.pictures import disc, discs, keys_for

MATERIAL = {"name": "a", "conductivity": 12.0, "interface_conductance": 20.0}
RANDOM = MATERIAL | {"count": 3, "volume_fraction": 0.3}
COATED = {"coating": {"thickness": 0.02, "conductivity": 0.5}}


def keys(family, **tables):
    given = {"cell": {"size": 1}, "matrix": {"conductivity": 1.0}, "packing": {"seed": 3}}
    return {name: t for name, t in (given | tables).items() if t} | {"inclusions": [family]}


def image(picture, cell=(), **family):
    found = keys_for(picture, {"pixel_size": 1 / 48, **dict(cell)}, **MATERIAL, **family)
    return found | {"solver": {"half_pixel": False}}


FUSED = discs((48, 48), (15, 24, 9), (32, 24, 9))
GEOMETRIES = {
    "coated circles": keys(RANDOM | COATED),
    "overlapping": keys(
        RANDOM | {"volume_fraction": 0.5, "contact_conductance": 30.0},
        packing={"method": "overlapping", "seed": 3},
    ),
    "polycrystal": keys(
        {"name": "a", "conductivity": [[9, 0], [0, 3]], "contact_conductance": 30.0, "count": 4},
        matrix=None,
        packing={"method": "voronoi", "seed": 3},
    ),
    "coated spheres": keys(RANDOM | COATED, dimension=3),
    "image": image(disc()),
    "split image": image(FUSED, split=True),
    "fitted image": image(FUSED, shape="circle"),
    "stack": image(np.array([disc(radius=8), disc()]), {"slice": "all"}),
}


def mean_conductivity(result):
    return result.conductivity.diagonal().mean()


@pytest.mark.parametrize("given", GEOMETRIES.values(), ids=GEOMETRIES)
def test_shares_agree_with_finite_differences_and_add_up_to_one(given):
    case, step = make_case(given).with_values({"solver.tolerance": 1e-4}), 0.1
    shares = solve(case).sensitivities
    assert sum(shares.values()) == pytest.approx(1)
    for key, share in shares.items():
        values = (np.multiply(case.value(key), factor) for factor in np.exp([step, -step]))
        high, low = (mean_conductivity(solve(case.with_values({key: v}))) for v in values)
        assert share > 0.002
        assert share == pytest.approx(np.log(high / low) / (2 * step), abs=1e-3)


@pytest.mark.parametrize("name", ["overlapping", "polycrystal", "split image", "fitted image"])
def test_a_fit_by_cells_finds_the_conductance_of_its_own_cell(name):
    case = make_case(GEOMETRIES[name]).with_values({"solver.tolerance": 1e-3})
    key = "a.contact_conductance" if name == "polycrystal" else "a.interface_conductance"
    measured, truth = mean_conductivity(solve(case)), case.value(key)
    found = fit(case.with_values({key: 5 * truth}), measured, key, model="cells", realizations=1)
    assert found.parameters[key].value == pytest.approx(truth, rel=0.02)
    assert found.reachable[0, 0] < measured < found.reachable[0, 1]


def test_the_command_prints_the_shares_and_leaves_out_a_bonded_interface(kapitza, write):
    text = "[matrix]\nconductivity = 2\n[[inclusions]]\nconductivity = 2\n"
    case = write("case.toml", f"{text}count = 1\nvolume_fraction = 0.3")
    shares = json.loads(kapitza("solve", case, "--json").out)["sensitivities"]
    assert shares == pytest.approx({"matrix.conductivity": 0.7, "inclusions.conductivity": 0.3})
    assert "matrix.conductivity 70 %, inclusions.conductivity 30 %" in kapitza("solve", case).out


def test_a_sweep_has_the_shares_in_both_tables_and_keeps_them_when_it_is_resumed(tmp_path, request):
    study = keys(RANDOM) | {"sweep": {"a.interface_conductance": [np.inf, 20], "realizations": 2}}
    run_study(study, tmp_path, workers=1, progress=False)
    request.getfixturevalue("no_page")
    results = run_study(study, tmp_path, workers=1, progress=False)
    column = "sensitivity.a.interface_conductance"
    bonded, _, first, second = table(tmp_path / "results.csv")
    expected = solve(keys(RANDOM)).sensitivities["a.interface_conductance"]
    assert bonded[column] == "" and float(first[column]) == pytest.approx(expected, abs=1e-3)
    low, high = sorted(float(row[column]) for row in (first, second))
    assert low < float(table(tmp_path / "summary.csv")[1][column]) < high
    assert sum(results.summary[1].sensitivities.values()) == pytest.approx(1)
