import json
import subprocess
import sys
import tomllib
from importlib import resources
from pathlib import Path

import numpy as np
import pytest

import mt
from microstructures import InputError
from studies import estimate, fit
from studies.cli import main
from tests.helpers import case_of

AL_SIC = str(resources.files("studies") / "examples" / "al_sic.toml")
NEEDLES = {"conductivity": 20, "volume_fraction": 0.4, "shape": "ellipse", "aspect_ratio": 9}
ALWAYS = {"mori_tanaka", "dilute", "wiener_lower"}
IMPLICIT = {"self_consistent", "differential"}
ISOTROPIC = {"mori_tanaka_printed", "hashin_shtrikman_upper"}


def test_command_gives_the_first_al_sic_specimen(capsys):
    assert main(["estimate", AL_SIC, "--json"]) == 0
    output = capsys.readouterr()
    record = json.loads(output.out)
    np.testing.assert_allclose(record["mori_tanaka"], 217.68 * np.eye(3), atol=0.02)
    micrometres = 1e6 * 252.5 / (252.5 - 187) * 187 / 72.5e6
    assert record["kapitza_radius"] == {"inclusions": pytest.approx(micrometres)}
    assert not output.err

    assert main(["estimate", AL_SIC]) == 0
    assert "217.68" in capsys.readouterr().out


def test_estimate_and_fit_take_a_path_or_a_dictionary():
    keys = tomllib.loads(Path(AL_SIC).read_text(encoding="utf-8"))
    for case in (AL_SIC, Path(AL_SIC), keys):
        assert estimate(case).mori_tanaka[0, 0] == pytest.approx(217.68, abs=0.005)
        assert fit(case, {"measured": [219]}).predicted == pytest.approx([217.68], abs=0.005)
    with pytest.raises(InputError, match="of type list"):
        estimate([keys])


def test_closed_forms_load_neither_gmsh_nor_matplotlib():
    code = f"import sys, studies.cli as c; c.main(['estimate', {AL_SIC!r}]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    words = set(run.stdout.decode().split())
    assert "Mori-Tanaka" in words and not {"gmsh", "matplotlib"} & words


def test_needles_beside_the_printed_route():
    found = estimate(case_of(NEEDLES))
    assert found.mori_tanaka[0, 0] == pytest.approx(3.2357, abs=5e-5)
    assert found.schemes["mori_tanaka_printed"][0, 0] == pytest.approx(2.1343, abs=5e-5)
    assert found.k_corr == {"inclusions": pytest.approx(2.1004, abs=5e-5)}
    assert found.schemes["dilute"][0, 0] == pytest.approx(1 + 0.4 * 19 * (1 / 2.9 + 1 / 18.1) / 2)
    assert not found.warnings


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {*IMPLICIT, *ISOTROPIC, "hashin_shtrikman_lower", "wiener_upper"}),
        ({"orientation": 30}, {*IMPLICIT, "wiener_upper"}),
        (
            {"conductivity": np.inf},
            {"differential", "mori_tanaka_printed", "hashin_shtrikman_lower"},
        ),
        (
            {"aspect_ratio": 1, "interface_conductance": 2, "radius": 1},
            {*IMPLICIT, *ISOTROPIC, "hasselman_johnson", "lewis_nielsen", "wiener_upper"},
        ),
    ],
)
def test_only_what_applies_is_shown(changes, expected):
    found = estimate(case_of(NEEDLES | changes))
    assert {*found.schemes, *found.bounds} == ALWAYS | expected
    assert all(np.isfinite(tensor).all() for tensor in found.schemes.values())


def test_pores_enter_hasselman_johnson_in_a_first_step():
    # The pores fill a fifth of the matrix, whose conductivity falls from 11 to 8.
    pores = {"conductivity": 0, "volume_fraction": 0.1}
    solid = {"conductivity": 8, "volume_fraction": 0.5}
    found = estimate(case_of(solid, pores, matrix=11, dimension=3))
    np.testing.assert_allclose(found.schemes["hasselman_johnson"], 8 * np.eye(3))


def test_a_spheroid_conducts_best_along_its_euler_angles():
    spheroid = {"conductivity": 50, "volume_fraction": 0.1, "shape": "ellipsoid", "axes": [1, 1, 5]}
    found = estimate(case_of(spheroid | {"orientation": [30, 60, 0]}, dimension=3))
    best = np.linalg.eigh(found.mori_tanaka).eigenvectors[:, -1]
    assert np.abs(best) == pytest.approx([0.75, 0.433, 0.5], abs=1e-4)


def test_sizes_are_weighted_by_area_and_read_in_the_unit_of_the_case():
    family = {"interface_conductance": 2e6, "sizes": {"median": 3.0, "span": 1.5}}
    found = estimate(case_of(NEEDLES | family, cell={"length_unit": "um"}))
    in_metres = mt.Family(20, 0.4, (9, 1), conductance=2e6, radius=mt.LogNormal(3e-6, 1.5))
    np.testing.assert_allclose(found.mori_tanaka, mt.mori_tanaka(1.0, in_metres), rtol=1e-9)


def test_a_measured_sample_counts_each_particle_by_its_area(tmp_path):
    table = tmp_path / "sample.csv"
    table.write_text("x,y,a,b,angle\n0,0,1,1,0\n5,5,3,1,40\n")
    found = estimate(case_of({"conductivity": 20, "volume_fraction": 0.4, "sample_from": table}))
    families = [mt.Family(20, 0.1, (1, 1)), mt.Family(20, 0.3, (3, 1))]
    for scheme in mt.mori_tanaka, mt.self_consistent, mt.differential:
        np.testing.assert_allclose(found.schemes[scheme.__name__], scheme(1.0, families))


def test_an_unsymmetric_tensor_is_shown_and_warned_of(caplog):
    ellipses = {"volume_fraction": 0.15, "shape": "ellipse", "aspect_ratio": 5}
    good = ellipses | {"conductivity": 100, "orientation": 0}
    poor = ellipses | {"conductivity": 0.01, "orientation": 45}
    found = estimate(case_of(good, poor))
    assert "unsymmetric" in caplog.text
    row = dict(zip(found.summary.header, found.summary.rows[0], strict=True))
    assert sorted([float(row["k_xy"]), float(row["k_yx"])]) == pytest.approx(
        [0.214, 0.38], abs=5e-4
    )


def test_leaving_the_bounds_is_warned_of(caplog):
    crosswise = {"conductivity": [[1, 0], [0, 20]], "aspect_ratio": 20, "volume_fraction": 0.6}
    found = estimate(case_of(NEEDLES | crosswise))
    assert found.mori_tanaka[0, 0] < found.bounds["hashin_shtrikman_lower"][0, 0]
    assert "is outside the bounds" in caplog.text


def test_no_inclusions_leave_the_matrix():
    found = estimate(case_of(NEEDLES | {"volume_fraction": 0}, matrix=3))
    for tensor in (*found.schemes.values(), *found.bounds.values()):
        np.testing.assert_array_equal(tensor, 3 * np.eye(2))


COPPER = {
    "conductivity": np.inf,
    "interface_conductance": 1,
    "radius": 14.8,
    "volume_fraction": 0.3,
}


@pytest.mark.parametrize("size", [{}, {"radius": None, "sizes": {"median": 14.8, "span": 0}}])
def test_equal_spheres_get_the_three_point_bound_and_no_warning_for_lying_below_it(size):
    found = estimate(case_of(COPPER | size, dimension=3))
    bound = found.record()["torquato_rintoul_lower"]
    np.testing.assert_allclose(bound, 2.00719 * np.eye(3), atol=5e-6)
    assert found.mori_tanaka[0, 0] < bound[0, 0]
    assert not found.warnings
    assert found.summary.rows[0][-1] == ""
    assert "hard spheres" in str(found)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"volume_fraction": 0.5}, "up to a volume fraction of 0.49"),
        ({"radius": None, "sizes": {"median": 14.8, "span": 0.5}}, "differ in size"),
        ({"shape": "ellipsoid", "axes": [1, 1, 2]}, "spheres"),
        ({"coating": {"thickness": 1, "conductivity": 2}}, "uncoated"),
        ({"conductivity": np.diag([1.0, 2.0, 3.0])}, "isotropic"),
    ],
)
def test_the_three_point_bound_is_left_out_where_it_does_not_hold(changes, reason):
    found = estimate(case_of(COPPER | changes, dimension=3))
    assert "torquato_rintoul_lower" not in found.record()
    assert reason in found.left_out["torquato_rintoul_lower"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 0.6 * 2 + 0.4 * 20),
        ({"interface_conductance": 0}, 0.6 * 2 + 0.4 * 20),
        ({"conductivity": np.inf}, np.inf),
        ({"conductivity": np.inf, "volume_fraction": 0}, 2),
        ({"conductivity": [[20, 0], [0, 5]]}, None),
        (
            {"aspect_ratio": 1, "radius": 1, "coating": {"thickness": 1, "conductivity": 7}},
            0.6 * 2 + 0.1 * 20 + 0.3 * 7,
        ),
    ],
)
def test_along_the_fibres_the_phases_conduct_in_parallel(changes, expected):
    record = estimate(case_of(NEEDLES | changes, matrix=2)).record()
    assert record.get("conductivity_along_fibres") == pytest.approx(expected)


SPHEROIDS = {"shape": "ellipsoid", "axes": [1, 1, 3], "radius": 1, "volume_fraction": 0.1}


@pytest.mark.parametrize(
    ("family", "dimension", "message"),
    [
        ({}, 2, "inclusions: volume_fraction is missing"),
        ({"volume_fraction": 0.1, "interface_conductance": 1e6}, 2, "Give radius or sizes"),
        (SPHEROIDS | {"coating": {"thickness": 1, "conductivity": 1}}, 3, "only spheres"),
        (SPHEROIDS | {"interface_conductance": 1}, 3, "Leave out --exact"),
    ],
)
def test_what_cannot_be_estimated_is_refused(family, dimension, message):
    with pytest.raises(InputError, match=message):
        estimate(case_of({"conductivity": 5} | family, dimension=dimension), exact=True)
