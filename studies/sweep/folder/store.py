"""A study's folder, in which a finished row is never lost or doubled.

The journal is the record. The tables are made from it at each run, so no harm comes of opening and
saving them in a spreadsheet.
"""

import itertools
import json
import logging
import math
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from microstructures import InputError
from studies.case import generate
from studies.output import files
from studies.sweep.definition.study import Study, packed_by
from studies.sweep.folder.journal import add_to_journal, read_journal
from studies.sweep.folder.manifest import changes, manifest
from studies.sweep.folder.own_files import PICTURES, REPORT, RESULTS, SUMMARY, write_or_substitute
from studies.sweep.folder.page import write_page
from studies.sweep.folder.tables import append_rows, solved_rows_in, write_table
from studies.sweep.models import model_of
from studies.sweep.records import ROW_COLUMNS, Outcome, Row, Summary, columns_of
from studies.sweep.results import Results

logger = logging.getLogger(__name__)

MANIFEST, JOURNAL = "study.json", "journal.jsonl"
_DAMAGED = (ValueError, TypeError, KeyError, AttributeError)  # what a spoilt manifest raises


class FolderError(InputError):
    """The folder holds another study, or another run is using it."""


class Folder:
    def __init__(self, path: str | Path, study: Study) -> None:
        """Raises FolderError unless the study may carry on here. Nothing is written yet."""
        self.path = Path(path)
        self.study = _with_earlier_method(study, self.path)
        self._manifest = manifest(self.study)
        self._appends_rows = model_of(study).has_rows
        self._rows: list[Row] = []  # those in results.csv during the run
        self._columns: list[str] = []
        for name in (MANIFEST, JOURNAL, RESULTS, SUMMARY, REPORT, *PICTURES):
            files.refuse_input(self.path / name)
        self._refuse_another_study()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system holds the lock, and lets go of it however the process ends."""
        files.check_writable(self.path / MANIFEST)
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.path / ".lock").acquire(blocking=False)
        except Timeout:
            raise FolderError(
                f"{self.path} is in use by another run. Wait for it, or choose another folder."
            ) from None
        with lock:
            self._refuse_another_study()  # which may have come and gone since we last looked
            yield

    def finished(self) -> list[Outcome]:
        """What earlier runs have found. Raises FolderError if its cells were different ones."""
        outcomes = list(read_journal(self.path / JOURNAL, self.study))
        if outcomes and self.study.shapes and "geometries" not in _stored_manifest(self.path):
            self._refuse_resized_shapes(outcomes)
        return outcomes

    def begin(self, rows: Iterable[Row]) -> None:
        """Record the study. An earlier summary and report stay until the new ones are complete."""
        self._rows = list(rows)
        self._protect_rows_missing_from_journal(len(self._rows))
        files.write_json(self.path / MANIFEST, self._manifest)
        if self._appends_rows:
            with self._unless_results_are_locked():
                self._write_rows_so_far()
        files.append_text(self.path / JOURNAL, "\n")  # which ends any line that was cut short

    def add(self, outcomes: Sequence[Outcome]) -> None:
        add_to_journal(self.path / JOURNAL, self.study, outcomes)
        rows = [record for _, record in outcomes if isinstance(record, Row)]
        if self._appends_rows and rows:
            self._rows += rows
            with self._unless_results_are_locked():
                if set(columns_of(rows)) <= set(self._columns):
                    append_rows(self.path / RESULTS, self.study.axes, self._columns, rows)
                else:  # Another key has a sensitivity.
                    self._write_rows_so_far()

    def finish(self, results: Results) -> None:
        if results.rows:
            self._write_final_table(RESULTS, results.rows)
        self._write_final_table(SUMMARY, results.summary)
        write_page(results, self.path)

    def _write_rows_so_far(self) -> None:
        self._columns = columns_of(self._rows) if self._rows else list(ROW_COLUMNS)
        write_table(self.path / RESULTS, self.study.axes, self._columns, self._rows)

    def _write_final_table(self, name: str, records: Sequence[Row | Summary]) -> None:
        axes, header = self.study.axes, columns_of(records)
        write_or_substitute(self.path / name, lambda path: write_table(path, axes, header, records))

    @contextmanager
    def _unless_results_are_locked(self) -> Iterator[None]:
        """Excel locks a file that it has open. The run goes on, since the journal has every row."""
        try:
            yield
        except PermissionError:
            self._appends_rows = False
            logger.warning(
                "%s is open in another program or is read-only, so it gets no new rows until the "
                "run ends. No row is lost.",
                self.path / RESULTS,
            )

    def _protect_rows_missing_from_journal(self, in_journal: int) -> None:
        """They cannot be taken from the table, whose digits a spreadsheet may have rounded."""
        in_table = solved_rows_in(self.path / RESULTS)
        if in_table <= in_journal:
            return
        if in_journal == 0:
            raise FolderError(
                f"{self.path / RESULTS} has {in_table:,} solved rows, but {JOURNAL}, from which it "
                f"is made, is missing or has none of them. Put {JOURNAL} back to continue. To "
                f"solve everything again, choose another folder or move {RESULTS} away."
            )
        copies = (self.path / f"results.old{number}.csv" for number in itertools.count(1))
        copy = next(path for path in copies if not path.exists())
        shutil.copyfile(self.path / RESULTS, copy)
        logger.warning(
            "%s lacks %d of the rows in %s. They are solved again. The old table is kept as %s.",
            *(JOURNAL, in_table - in_journal, RESULTS, copy),
        )

    def _refuse_resized_shapes(self, outcomes: Sequence[Outcome]) -> None:
        """0.1.0 did not record the size of a shape, but it shows in the rows' volume fraction."""
        rows = {point: record for point, record in outcomes if isinstance(record, Row)}
        for group in self.study.groups:
            point = next((point for point in group.points if point in rows), None)
            if point is None:
                continue
            case, row = self.study.case_at(point), rows[point]
            if any(family.placed for family in case.families):
                now = generate(case, row.seed).volume_fraction
                if not math.isclose(now, row.volume_fraction, rel_tol=1e-8):
                    raise self._another_study(
                        f"a shape has changed in size, since the volume fraction was "
                        f"{row.volume_fraction:.8g}, and is now {now:.8g}"
                    )

    def _refuse_another_study(self) -> None:
        if not (self.path / MANIFEST).exists():
            for name in (JOURNAL, RESULTS, SUMMARY, REPORT):
                if (self.path / name).exists():
                    raise FolderError(
                        f"{self.path} has a {name}, but no {MANIFEST} that says which study it "
                        "belongs to. Choose another folder."
                    )
            return
        try:
            earlier = _stored_manifest(self.path)
            reason = next(changes(earlier, self._manifest), None)
        except _DAMAGED:
            reason = f"its {MANIFEST} cannot be read"
        if reason:
            raise self._another_study(reason)

    def _another_study(self, reason: str) -> FolderError:
        return FolderError(
            f"{self.path} holds another study: {reason[:300]}. Choose another folder, or undo "
            "the change. Only values and realizations can be added to a study."
        )


def _stored_manifest(folder: Path) -> dict[str, Any]:
    return json.loads((folder / MANIFEST).read_bytes())


def _with_earlier_method(study: Study, path: Path) -> Study:
    """A study keeps to one method, though values that are added may change the default."""
    if study.names_method or study.methods != ["relaxation"]:
        return study
    with suppress(OSError, *_DAMAGED):
        adsorbed = packed_by(study, "adsorption")
        if not any(changes(_stored_manifest(path), manifest(adsorbed))):
            logger.warning(
                "%s was started with packing by adsorption, so that method is still used. The "
                "densest cells may be slow to pack, or fail. In a new folder, all would be packed "
                "by relaxation.",
                path,
            )
            return adsorbed
    return study
