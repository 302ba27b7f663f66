"""Sweeps of particles that overlap, where some cells give exactly 0 or infinity."""

import math

import pytest

from studies import run_study, solve, tidy
from studies.sweep.cells.statistics import is_precise, summarise
from studies.sweep.records import Estimate, Row

OVERLAPPING = {"packing": {"method": "overlapping"}, "solver": {"tolerance": 1e-3}}


def rows_of(*diagonals):
    return [
        Row({}, 0, 0, "overlapping", 9, 0.5, 1, x, 0, y, *[(x + y) / 2] * 3, 0, "ok", "", "", 2)
        for x, y in diagonals
    ]


@pytest.mark.parametrize(
    ("diagonals", "mean", "anisotropy", "error", "precise"),
    [
        ([(0, 0), (0, 0)], 0, 0, math.inf, True),
        ([(0, 0), (0, 0), (6, 0)], 1, 1 / 3, 1, False),
        ([(1, 1), (math.inf, 1)], math.inf, 0.5, -1, True),
        ([(math.inf, math.inf)] * 2, math.inf, 0, -1, True),
    ],
)
def test_statistics_of_zero_and_infinity(diagonals, mean, anisotropy, error, precise):
    point = summarise(rows_of(*diagonals), Estimate(2.0), precision=None)
    assert (point.mean, point.anisotropy, point.error) == pytest.approx((mean, anisotropy, error))
    assert 0 <= point.ci_low <= point.mean <= point.ci_high and point.message
    unknown = [column for column, value in next(tidy([point])).items() if value != value]
    assert unknown == []
    assert is_precise(rows_of(*diagonals), 0.01) == precise


def test_contact_conductances_and_radii_share_a_cell(study_of, in_process):
    sweep = {"inclusions.contact_conductance": [0, 2e6, math.inf], "inclusions.radius": [1, 3]}
    family = {"count": 5, "volume_fraction": 0.6}
    study = study_of(sweep, family, cell={"length_unit": "um"}, **OVERLAPPING)
    rows = run_study(study).rows
    assert len(study.groups) == 1
    for point, row in enumerate(rows):
        alone = solve(study.case_at(point))
        assert row.conductivity == pytest.approx(alone.conductivity.trace() / 2, rel=1e-3)
        assert (row.contacts, row.radius_scale) == (alone.contacts, 1)
        assert [row.spans_x, row.spans_y] == alone.spanning[0].tolist()


@pytest.mark.parametrize(
    "material",
    [{"contact_conductance": 2e6}, {"interface_conductance": 4e6}],
    ids=["given", "default"],
)
@pytest.mark.parametrize(
    ("key", "values"), [("inclusions.radius", [0.2, 5]), ("cell.length_unit", ["nm", "um"])]
)
def test_a_contact_conductance_that_is_not_swept_scales_with_the_cell(
    material, key, values, study_of, in_process
):
    family = {"count": 4, "volume_fraction": 0.6, "radius": 5} | material
    study = study_of({key: values}, family, cell={"length_unit": "um"}, **OVERLAPPING)
    small, large = (row.conductivity for row in run_study(study).rows)
    assert len(study.groups) == 1 and large > 1.1 * small
    assert large == pytest.approx(solve(study.case_at(1)).conductivity.trace() / 2, rel=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("matrix", "discs"), [(0, 1), (1, 0), (1, math.inf)])
def test_a_study_passes_through_percolation(matrix, discs, study_of, in_process, tmp_path, request):
    sweep = {"realizations": 3, "inclusions.volume_fraction": [0.1, 0.65, 0.95]}
    family = {"count": 6, "conductivity": discs}
    study = study_of(sweep, family, matrix={"conductivity": matrix}, **OVERLAPPING)
    results = run_study(study, tmp_path)
    sparse, _, dense = results.summary
    assert not results.failures and (sparse.spanning, dense.spanning) == (0, 3)
    for row in results.rows:
        if matrix == 0:
            assert (row.k_xx > 0, row.k_yy > 0) == (row.spans_x, row.spans_y)
        elif discs == math.inf:
            assert (math.isinf(row.k_xx), math.isinf(row.k_yy)) == (row.spans_x, row.spans_y)
    assert ("no meaning" in dense.message) == (matrix == 0)
    assert (tmp_path / "spanning.png").exists()

    in_process.clear()
    request.getfixturevalue("no_page")
    before = (tmp_path / "summary.csv").read_bytes()
    assert run_study(study, tmp_path).summary[2].mean == dense.mean and not in_process
    assert (tmp_path / "summary.csv").read_bytes() == before


@pytest.mark.parametrize(
    "sweep",
    [
        {"inclusions.contact_conductance": [math.inf, 1e6, 0]},
        {"inclusions.conductivity": [2, 10, 1000]},
    ],
)
def test_a_warning_that_applies_to_later_points_alone_is_given_once(sweep, study_of, caplog):
    family = {"conductivity": 1000, "contact_conductance": 1e6, "radius": 1}
    study_of(sweep, family, cell={"length_unit": "um"}, **OVERLAPPING)
    assert caplog.text.count("finite interface_conductance") == 1
