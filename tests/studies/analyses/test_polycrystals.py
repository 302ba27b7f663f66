"""Polycrystals from case files: their keys, estimates, saved cells, sweeps and exports."""

import meshio
import numpy as np
import pytest

from microstructures import InputError
from studies import estimate, generate, make_case, save_cell, solve
from studies.export import write_mesh
from studies.sweep import make_study, run_study
from tests.helpers import table

CRYSTAL = [[8.0, 0.0], [0.0, 2.0]]


def grains(*families, cell=None, **packing):
    inclusions = [{"conductivity": 10.0} | family for family in families]
    return {
        "cell": cell or {},
        "inclusions": inclusions,
        "packing": {"method": "voronoi", **packing},
    }


def test_square_grains_in_nanometres_equal_the_series_formula_and_reuss():
    squares = {
        "contact_conductance": 1e8,
        "positions": [[x, y, 0] for x in (0, 50) for y in (0, 50)],
    }
    case = grains(squares, cell={"size": 100, "length_unit": "nm"})
    record, exact = solve(case).record(), 10 / (1 + 10 / (1e8 * 50e-9)) * np.eye(2)
    for name in ("conductivity", "series", "reuss"):
        assert record[name] == pytest.approx(exact, abs=1e-9)
    assert record["voigt"] == pytest.approx(10 * np.eye(2)) and record["mori_tanaka"] is None
    assert record["grain_size"] == pytest.approx(50) and record["count"] == 4
    assert estimate(case).schemes["series"] == pytest.approx(exact)


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_the_bounds_of_reuss_and_voigt_enclose_a_mixture(boundary):
    crystals = {"conductivity": CRYSTAL, "count": 7, "contact_conductance": 20, "radius": 0.1}
    case = grains(crystals, {"count": 4, "contact_conductance": 90}, cell={"boundary": boundary})
    result = solve(case)
    assert np.linalg.eigvalsh([result.lower - result.reuss, result.voigt - result.upper]).min() > 0
    assert result.cell.size.prod() == pytest.approx(11 * np.pi * 0.1**2)
    assert "Series formula" in str(result) and "Mori-Tanaka" not in str(result)


def test_aligned_bonded_grains_are_one_rotated_crystal():
    result = solve(grains({"conductivity": CRYSTAL, "count": 5, "orientation": 45}))
    for tensor in (result.conductivity, result.series, result.reuss, result.voigt):
        assert tensor == pytest.approx(np.array([[5, 3], [3, 5]]), abs=1e-8)


def test_voids_and_perfect_conductors_have_the_limits_of_the_estimates():
    perfect = {"conductivity": np.inf, "count": 1, "contact_conductance": 3}
    result = solve(grains(perfect, cell={"size": 2}))
    assert result.series == pytest.approx(6 * np.eye(2)) and np.isinf(result.voigt[0, 0])
    porous = solve(grains({"count": 9}, {"count": 1, "conductivity": 0}))
    assert np.isnan(porous.series).all() and not porous.reuss.any() and "k_xx" in str(porous)


def test_partly_aligned_grains_keep_their_points():
    at_random, aligned = (
        generate(grains({"count": 400, "orientation": each})).families[0]
        for each in ("random", {"mean": 30, "spread": 10})
    )
    assert (aligned.angles.mean(), aligned.angles.std()) == pytest.approx((30, 10), abs=1.5)
    assert (aligned.points == at_random.points).all()


def test_the_size_and_the_radius_give_the_count():
    assert generate(grains({"radius": 1}, cell={"size": [10, np.pi]})).count == 10


def test_a_saved_polycrystal_is_the_same_one(tmp_path):
    crystals = {"name": "a", "conductivity": CRYSTAL, "count": 6, "contact_conductance": 1e7}
    keys = grains(crystals, {"count": 3}, cell={"size": [3, 2], "length_unit": "um"}, lloyd_steps=2)
    case = make_case(keys)
    cell = generate(case, seed=5)
    save_cell(tmp_path / "cell.toml", case, cell)
    assert list(table(tmp_path / "cell.grains.csv")[0]) == ["x", "y", "angle", "family"]
    first, again = solve(case.with_values({"packing.seed": 5})), solve(tmp_path / "cell.toml")
    assert (again.cell.voronoi.points == cell.voronoi.points).all()
    assert (again.conductivity == first.conductivity).all()


def test_an_export_has_each_grain_and_its_boundaries(tmp_path):
    crystals = {"name": "grains", "conductivity": CRYSTAL, "count": 2, "contact_conductance": 5}
    case = make_case(grains(crystals, cell={"size": 1}))
    write_mesh(tmp_path / "cell.msh", case, generate(case))
    names = set(meshio.read(tmp_path / "cell.msh", "gmsh").field_data)
    assert {"grains", "grains_contact"} <= names and "matrix" not in names


def test_a_sweep_of_the_grain_size_follows_the_series_formula_for_one_square_grain(tmp_path):
    keys = grains({"count": 1, "contact_conductance": 4.0, "radius": 1.0})
    study = make_study(keys | {"sweep": {"realizations": 2, "inclusions.radius": [1, 10]}})
    for point in run_study(study, tmp_path / "study", workers=1).summary:
        side = np.sqrt(np.pi) * point.values["inclusions.radius"]
        exact = 10 / (1 + 10 / (4 * side))
        assert (point.mean, point.series, point.reuss) == pytest.approx((exact,) * 3, rel=1e-4)
        assert point.voigt == pytest.approx(10) and abs(point.error_series) < 1e-4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (grains({"count": 3, "contact_conductance": 5}), "Give cell.size, or radius"),
        (grains({"count": 3, "volume_fraction": 0.5}), "volume_fraction is not a key of grains"),
        (grains({"count": 3, "aspect_ratio": 2}), "aspect_ratio is not a key of grains"),
        (grains({}), "count is missing"),
        (grains({"count": 3, "radius": 1}, cell={"size": 9}), "not their count"),
        (grains({"count": 3, "radius": 1}, {"count": 3, "radius": 2}), "Give radius once"),
        (grains({"count": 3}, {"positions": [[0, 0, 0]]}, cell={"size": 1}), "every family"),
        (grains({"count": 3}, cell={"overlaps": "refuse"}), "cannot be used with cell.overlaps"),
        (grains({"count": 3}) | {"dimension": 3}, "is for 2D"),
        (grains({"count": 3}, method="square", lloyd_steps=2), "lloyd_steps is for polycrystals"),
    ],
)
def test_keys_that_do_not_fit_a_polycrystal_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        generate(keys)


def test_an_interface_conductance_on_grains_gets_a_warning():
    case = make_case(grains({"count": 3, "radius": 1, "interface_conductance": 5}))
    assert any("is halved" in warning for warning in case.warnings)
