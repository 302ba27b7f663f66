"""A folder never mixes two geometries, and loses no row to a missing journal or a locked table."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

from microstructures import InputError, Outline, Shape
from studies import run_study
from studies.sweep.cells.jobs import CellJob
from studies.sweep.folder.store import Folder
from tests.helpers import table

pytestmark = pytest.mark.usefixtures("in_process")
SWEEP = {"realizations": 2, "inclusions.conductivity": [2, 5]}
PLACED = {"positions": [[0.5, 0.5, 0]], "count": None, "volume_fraction": None}
SQUARE = Outline([[0, 0], [0.4, 0], [0.4, 0.4], [0, 0.4]])
STRIP = Outline([[0, 0], [0.6, 0], [0.6, 0.1], [0, 0.1]])


def egg(size=0.2, sign=1, name="Egg"):
    def boundary(self, t):
        x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        return size * x, size * y * (1 - sign * self.taper * x)

    members = {"__annotations__": {"taper": float}, "taper": 0.2, "boundary": boundary}
    return dataclass(frozen=True)(type(name, (Shape,), members))


def test_a_resized_shape_is_refused_where_its_size_counts(study_of, tmp_path):
    def study(size, family):
        return study_of(SWEEP, family | {"shape": "egg"}, [egg(size)], cell={"size": 1})

    Folder(tmp_path / "packed", study(0.2, {})).begin([])
    Folder(tmp_path / "packed", study(0.3, {})).begin([])
    Folder(tmp_path / "placed", study(0.2, PLACED)).begin([])
    with pytest.raises(InputError, match="has changed in form or size"):
        run_study(study(0.3, PLACED), tmp_path / "placed")


def test_shapes_that_change_places_between_points_are_refused(study_of, tmp_path):
    def study(sign):
        return study_of({"inclusions.taper": [-0.2, 0.2]}, {"shape": "egg"}, [egg(sign=sign)])

    Folder(tmp_path, study(1)).begin([])
    with pytest.raises(InputError, match="has changed"):
        run_study(study(-1), tmp_path)


def test_a_users_shape_cannot_take_over_the_rows_of_a_built_in_one(study_of, tmp_path):
    Folder(tmp_path, study_of(SWEEP, {"shape": "star"})).begin([])
    with pytest.raises(InputError, match="has changed"):
        run_study(study_of(SWEEP, {"shape": "star"}, [egg(name="Star")]), tmp_path)


def test_outlines_with_equally_many_points_keep_their_own_rows(study_of, tmp_path, in_process):
    def run(*shapes):
        tables = {"cell": {"size": 1}, "solver": {"tolerance": 1e-2}}
        return run_study(study_of({"inclusions.shape": list(shapes)}, PLACED, **tables), tmp_path)

    run(SQUARE)
    in_process.clear()
    assert [row.volume_fraction for row in run(STRIP, SQUARE).rows] == pytest.approx([0.06, 0.16])
    assert sum(isinstance(job, CellJob) for job in in_process) == 1
    assert len({row["inclusions.shape"] for row in table(tmp_path / "results.csv")}) == 2
    with pytest.raises(InputError, match="appears 2 times"):
        run(SQUARE, Outline(SQUARE.points))


def test_shapes_that_print_alike_do_not_share_a_cell(study_of):
    @dataclass(frozen=True)
    class Oval(Shape):
        width: float = field(repr=False)

        def boundary(self, t):
            return self.width * np.cos(math.tau * t), np.sin(math.tau * t)

    assert len(study_of({"inclusions.shape": [Oval(1.0), Oval(2.0)]}).groups) == 2


@pytest.mark.parametrize("journal", [None, b"", b"\0" * 500])
@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), ("\t", "utf-16")])
def test_without_its_journal_the_table_is_left_alone(
    study_of, tmp_path, no_page, journal, separator, encoding
):
    run_study(study_of(SWEEP), tmp_path)
    results = tmp_path / "results.csv"
    results.write_text(results.read_text().replace(",", separator), encoding=encoding)
    (tmp_path / "journal.jsonl").unlink()
    if journal is not None:
        (tmp_path / "journal.jsonl").write_bytes(journal)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.csv")}
    with pytest.raises(InputError, match=r"4 solved rows, but journal\.jsonl"):
        run_study(study_of(SWEEP), tmp_path)
    assert {path: path.read_bytes() for path in before} == before


def test_with_part_of_its_journal_the_table_is_copied_first(study_of, tmp_path, no_page, caplog):
    run_study(study_of(SWEEP), tmp_path)
    before, journal = table(tmp_path / "results.csv"), tmp_path / "journal.jsonl"
    journal.write_text("\n".join(journal.read_text().splitlines()[:2]))
    assert len(run_study(study_of(SWEEP), tmp_path).rows) == 4
    assert table(tmp_path / "results.old1.csv") == before
    assert "lacks 3 of the rows" in caplog.text


def lock(patch, names):
    """As on Windows: the files can be read, but not written, replaced or deleted."""

    def guard(method, is_refused):
        original = getattr(Path, method)

        def guarded(path, *arguments, **options):
            if is_refused(path, *arguments):
                raise PermissionError(13, "Permission denied", str(path))
            return original(path, *arguments, **options)

        patch.setattr(Path, method, guarded)

    def is_locked(path):
        return path.name in names and not path.parent.name.startswith(".kapitza-")

    guard("open", lambda path, mode="r", *_: is_locked(path) and "r" not in mode)
    guard("replace", lambda _, target: is_locked(target))
    guard("unlink", is_locked)


def test_files_that_are_open_elsewhere_do_not_stop_a_run(study_of, tmp_path, monkeypatch, caplog):
    run_study(study_of(SWEEP | {"realizations": 1}), tmp_path)
    with monkeypatch.context() as patch:
        lock(patch, ["results.csv", "summary.csv", "error.pdf", "error.png", "report.html"])
        assert not run_study(study_of(SWEEP), tmp_path).failures
    assert len(list(tmp_path.glob("*.new.*"))) == 5
    assert "results.csv is out of date" in caplog.text
    complete = table(tmp_path / "results.new.csv")
    assert len(complete) == 4

    run_study(study_of(SWEEP), tmp_path)
    assert table(tmp_path / "results.csv") == complete
    assert not list(tmp_path.glob("*.new.*"))


def test_a_table_that_is_opened_during_a_run_is_complete_at_its_end(
    study_of, tmp_path, monkeypatch, no_page
):
    locked, add = [], Folder.add
    lock(monkeypatch, locked)

    def add_while_locked(folder, outcomes):
        locked.append("results.csv")
        add(folder, outcomes)
        locked.clear()

    monkeypatch.setattr(Folder, "add", add_while_locked)
    run_study(study_of(SWEEP), tmp_path)
    assert len(table(tmp_path / "results.csv")) == 4
