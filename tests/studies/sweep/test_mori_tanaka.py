"""A sweep has both estimates: that of `solve` for each cell, and that of `estimate`."""

import math

import numpy as np
import pytest

import fem
from studies import generate, run_study
from studies.mean_field import mori_tanaka_of_case, mori_tanaka_of_cell
from studies.mean_field.many_materials import materials_of, mori_tanaka_for_materials
from studies.mean_field.population import populations_of_case

pytestmark = pytest.mark.usefixtures("in_process")
ROUGH = {"tolerance": 0.05}


@pytest.mark.parametrize(
    ("family", "sweep"),
    [
        (
            {"shape": "ellipse", "aspect_ratio": 4, "sizes": {"span": 1}},
            {
                "inclusions.conductivity": [0, 3, 30, math.inf],
                "inclusions.sizes.median": [1, 5],
                "inclusions.interface_conductance": [math.inf, 2],
            },
        ),
        (
            {"radius": 1, "coating": {"thickness": 0.2}},
            {
                "inclusions.coating.conductivity": [0.1, 4],
                "matrix.conductivity": [1, 2, [[2, 0], [0, 1]]],
            },
        ),
        ({"shape": "capsule", "count": 2}, {"inclusions.conductivity": [0, 5]}),
    ],
)
def test_both_are_those_of_each_point_alone(study_of, family, sweep):
    study = study_of(sweep | {"realizations": 2}, family, solver=ROUGH)
    results = run_study(study)
    assert len(study.groups) == 1
    for number, point in enumerate(results.summary):
        case, rows = study.case_at(number), results.rows[2 * number : 2 * number + 2]
        own = [mori_tanaka_of_cell(case, generate(case, row.seed)).trace() / 2 for row in rows]
        assert [row.mori_tanaka_cell for row in rows] == pytest.approx(own)
        assert point.error_cell == pytest.approx(np.mean(own) / point.mean - 1, abs=1e-6)
        assert point.mori_tanaka == pytest.approx(mori_tanaka_of_case(case).trace() / 2)


def test_many_contrasts_of_a_shape_with_no_closed_form_take_few_solves(study_of, monkeypatch):
    """A superellipse with the exponent 2 is a circle, but goes through the finite elements."""
    contrasts = np.geomspace(0.01, 100, 501)
    family = {"shape": "superellipse", "exponent": 2}
    study = study_of({"inclusions.conductivity": contrasts.tolist()}, family)
    solves, concentration = [], fem.concentration
    monkeypatch.setattr(fem, "concentration", lambda *a: solves.append(a) or concentration(*a))
    materials = [materials_of(study.case_at(point)) for point in range(501)]
    found = mori_tanaka_for_materials(study.case, populations_of_case, materials)
    dipoles = 0.3 * (contrasts - 1) / (contrasts + 1)
    np.testing.assert_allclose(found, (1 + dipoles) / (1 - dipoles), rtol=1e-4)
    assert 0 < len(solves) <= 65


def test_an_estimate_that_fails_costs_no_row_and_no_other_estimate(study_of, monkeypatch):
    def fail_for_voids(geometry, populations_of, materials):
        if any(each["inclusions", "conductivity"] == 0 for each in materials):
            raise fem.ToleranceError("It does not converge.")
        return mori_tanaka_for_materials(geometry, populations_of, materials)

    monkeypatch.setattr("studies.sweep.cells.jobs.mori_tanaka_for_materials", fail_for_voids)
    results = run_study(study_of({"inclusions.conductivity": [0, 1]}, solver=ROUGH))
    voids, neutral = results.summary
    assert not results.failures
    assert np.isnan([voids.mori_tanaka, voids.mori_tanaka_cell]).all()
    assert "does not converge" in voids.message
    assert (neutral.mori_tanaka, neutral.mori_tanaka_cell) == pytest.approx((1, 1))
