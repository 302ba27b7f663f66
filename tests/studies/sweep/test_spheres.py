"""Sweeps over boxes of spheres."""

import numpy as np
import pytest

from studies import run_study, solve
from tests.helpers import table


def test_rows_that_share_a_box_are_those_of_single_solves(study_of, in_process):
    sweep = {"realizations": 2, "inclusions.conductivity": [0, 20], "inclusions.radius": [1, 4]}
    study = study_of(sweep, {"interface_conductance": 3, "volume_fraction": 0.25}, dimension=3)
    assert len(study.groups) == 1
    results = run_study(study)
    spreads = []
    for row in results.rows:
        alone = solve(study.case.with_values({**row.values, "packing.seed": row.seed}))
        entries = [row.k_xx, row.k_xy, row.k_xz, row.k_yy, row.k_yz, row.k_zz]
        assert entries == pytest.approx(alone.conductivity[np.triu_indices(3)], abs=2e-3)
        assert row.lower <= alone.upper.trace() / 3 and alone.lower.trace() / 3 <= row.upper
        assert row.mori_tanaka_cell == pytest.approx(alone.mori_tanaka.trace() / 3)
        smallest, _, largest = np.linalg.eigvalsh(alone.conductivity)
        spreads.append((largest - smallest) / (largest + smallest))
    voids = results.summary[0]
    assert voids.mori_tanaka == pytest.approx(0.75 / 1.125)
    assert voids.anisotropy == pytest.approx(np.mean(spreads[:2]), abs=1e-3)


def test_mori_tanaka_is_for_the_radii_that_the_boxes_have(study_of, in_process):
    family = {"count": None, "radius": 0.24, "volume_fraction": 0.2, "interface_conductance": 9}
    families = [{"conductivity": 10} | family, {"conductivity": 0, "count": 1, "radius": 0.1}]
    study = study_of({}, dimension=3, cell={"size": 1}, inclusions=families)
    [point] = run_study(study).summary
    assert "Radii were scaled by 1.05" in point.message  # 3.45 spheres become 3
    assert point.mori_tanaka == pytest.approx(point.mori_tanaka_cell, rel=1e-9)


def test_a_study_of_boxes_is_resumed_from_its_folder(study_of, in_process, no_page, tmp_path):
    run_study(study_of({"realizations": 1}, dimension=3), tmp_path)
    [first] = table(tmp_path / "results.csv")
    in_process.clear()
    run_study(study_of({"realizations": 2}, dimension=3), tmp_path)
    rows = table(tmp_path / "results.csv")
    assert (len(in_process), rows[0]) == (1, first)
    for row in rows:
        diagonal = [float(row[name]) for name in ("k_xx", "k_yy", "k_zz")]
        assert float(row["conductivity"]) == pytest.approx(np.mean(diagonal))


def test_a_study_without_a_count_stays_one_of_estimates(study_of):
    family = {"count": None, "radius": 0.1}
    assert study_of({}, family, dimension=3, cell={"size": 1}).estimates_only
    assert not study_of({}, dimension=3).estimates_only
    assert study_of({"estimates_only": True}, dimension=3).estimates_only
