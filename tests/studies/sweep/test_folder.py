"""What a rerun does with the folder of an earlier one."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

from microstructures import InputError, Shape
from studies import run_study
from studies.sweep.cells.jobs import CellJob
from studies.sweep.folder.store import Folder

pytestmark = pytest.mark.usefixtures("no_page", "in_process")
SWEEP = {"realizations": 2, "inclusions.conductivity": [2, 5]}


def rows_solved(jobs):
    solved = sum(len(job.points) for job in jobs if isinstance(job, CellJob))
    jobs.clear()
    return solved


def lines(path):
    return path.read_text(encoding="utf-8").splitlines()


def begin(folder, study):
    Folder(folder, study).begin([])


def test_a_rerun_solves_only_what_was_added(study_of, tmp_path, in_process):
    run_study(study_of(SWEEP), tmp_path)
    before = lines(tmp_path / "results.csv")
    assert rows_solved(in_process) == 4
    run_study(study_of(SWEEP), tmp_path)
    assert not in_process
    run_study(study_of({"realizations": 3, "inclusions.conductivity": [7, 5, 2]}), tmp_path)
    after = lines(tmp_path / "results.csv")
    assert rows_solved(in_process) == 9 - 4
    assert set(before) < set(after)
    assert len(after) == 1 + 9
    assert json.loads((tmp_path / "study.json").read_text())["format_version"] == 1


def test_a_half_written_line_costs_its_row_and_no_other(study_of, tmp_path, in_process):
    run_study(study_of(SWEEP), tmp_path)
    journal = tmp_path / "journal.jsonl"
    rows = [line for line in lines(journal) if "k_xx" in line]
    journal.write_text("\n".join(rows)[:-60] + "\0\0")
    in_process.clear()
    assert len(run_study(study_of(SWEEP), tmp_path).rows) == 4
    assert rows_solved(in_process) == 1
    run_study(study_of(SWEEP), tmp_path)
    assert not in_process


def test_tables_that_a_spreadsheet_has_spoilt_are_written_again(study_of, tmp_path, in_process):
    run_study(study_of(SWEEP), tmp_path)
    table = tmp_path / "results.csv"
    good = table.read_text()
    table.write_text(good.replace(",", ";").replace(".", ",")[:-30])
    in_process.clear()
    run_study(study_of(SWEEP), tmp_path)
    assert table.read_text() == good
    assert not in_process


def test_failed_rows_are_tried_again_and_not_doubled(study_of, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(CellJob, "run", lambda job, _: [(p, job.failure("no")) for p in job.points])
        assert len(run_study(study_of(SWEEP), tmp_path).failures) == 4
    assert not run_study(study_of(SWEEP), tmp_path).failures
    assert len(lines(tmp_path / "results.csv")) == 1 + 4


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"family": {"count": 4}}, "inclusions.count was 3, and is now 4"),
        ({"packing": {"seed": 1}}, "packing.seed was not set, and is now 1"),
        ({"solver": {"tolerance": 1e-5}}, "solver.tolerance"),
        ({"sweep": SWEEP | {"inclusions.conductivity": [2, 6]}}, "no longer has 5"),
        ({"sweep": SWEEP | {"inclusions.count": [3]}}, "inclusions.count was not swept"),
        ({"sweep": {"realizations": 2}}, "no longer swept"),
        ({"sweep": SWEEP | {"realizations": 1}}, "up to 2 realizations"),
    ],
)
def test_a_changed_study_is_refused_with_the_reason(study_of, tmp_path, change, reason):
    begin(tmp_path, study_of(SWEEP))
    before = (tmp_path / "study.json").read_text()
    with pytest.raises(InputError, match=reason):
        run_study(study_of(**{"sweep": SWEEP} | change), tmp_path)
    assert (tmp_path / "study.json").read_text() == before


def test_an_added_value_does_not_change_the_method(study_of, tmp_path, in_process, caplog):
    run_study(study_of({"inclusions.volume_fraction": [0.2]}), tmp_path)
    rows_solved(in_process)
    denser = {"inclusions.volume_fraction": [0.2, 0.48]}
    assert study_of(denser).methods == ["relaxation"]
    with pytest.raises(InputError, match="method was adsorption, and is now relaxation"):
        run_study(study_of(denser, packing={"method": "relaxation"}), tmp_path)

    rows = run_study(study_of(denser), tmp_path).rows
    assert [(row.method, row.status) for row in rows] == [("adsorption", "ok")] * 2
    assert rows_solved(in_process) == 1
    assert "that method is still used" in caplog.text


def test_a_changed_table_is_refused(study_of, write):
    family = {"particles": "discs.csv", "count": None, "volume_fraction": None}
    write("discs.csv", "x,y,a,b,angle\n0.5,0.5,0.2,0.2,0\n")
    begin("out", study_of(SWEEP, family, cell={"size": 1}))
    write("discs.csv", "x,y,a,b,angle\n0.5,0.5,0.3,0.3,0\n")
    with pytest.raises(InputError, match=r"discs\.csv has changed"):
        run_study(study_of(SWEEP, family, cell={"size": 1}), "out")


def test_a_changed_shape_is_refused(study_of, tmp_path):
    def study(width):
        @dataclass(frozen=True)
        class Oval(Shape):
            def boundary(self, t):
                return width * np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)

        return study_of(SWEEP, {"shape": "oval"}, [Oval])

    begin(tmp_path, study(1.5))
    begin(tmp_path, study(1.5))
    with pytest.raises(InputError, match="the shape Oval has changed"):
        run_study(study(1.6), tmp_path)


def test_a_later_format_is_refused(study_of, tmp_path):
    (tmp_path / "study.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="format_version is 2"):
        run_study(study_of(SWEEP), tmp_path)


def test_someone_elses_results_are_left_alone(study_of, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="Choose another folder"):
        run_study(study_of(SWEEP), tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"
