"""All that a study found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from studies.case import CaseError, suggestion
from studies.sweep.records import Row, Summary
from studies.sweep.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """`rows` and `summary` are results.csv and summary.csv, in the order of the study's points."""

    study: Study
    rows: tuple[Row, ...]
    summary: tuple[Summary, ...]

    def __repr__(self) -> str:
        return f"<Results: {len(self.rows):,} rows, of which {len(self.failures):,} failed>"

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if row.status == "failed"]

    def where(self, values: Mapping[str, Any]) -> list[Summary]:
        """The summaries of the points at which these swept keys have these values."""
        swept = {axis.key: axis.values for axis in self.study.axes}
        for key, value in values.items():
            if key not in swept:
                raise CaseError(f"{key} is not swept. {suggestion(key, swept)}")
            if value not in swept[key]:
                raise CaseError(f"{key} is never {value}. Take a value from study.axes.")
        return [s for s in self.summary if all(s.values[key] == values[key] for key in values)]
