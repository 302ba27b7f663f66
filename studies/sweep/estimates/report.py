"""What the report says of a sweep of estimates."""

from collections.abc import Sequence

from studies.mean_field.schemes import SCHEMES
from studies.output.labels import counted, if_known
from studies.sweep.definition.study import Study
from studies.sweep.records import Row, Summary


def verdict(
    study: Study, rows: Sequence[Row], summary: Sequence[Summary]
) -> tuple[list[str], Sequence[Summary]]:
    failed = sum(point.failed for point in summary)
    line = f"Estimates at {counted(len(summary), 'point')}, of which {failed:,} failed. No cells."
    return [line, *study.case.geometry.notes_on_sweep(has_contacts=False)], summary


def table(points: Sequence[Summary]) -> tuple[list[str], list[list[str]]]:
    columns = {
        key: SCHEMES[key].name if key in SCHEMES else f"Mori-Tanaka, k_{key[-2:]}"
        for key in points[0].estimates or ()
        if key in SCHEMES or key[:-3] == "mori_tanaka"
    }
    lines = [[if_known(getattr(point, key), ".5g") for key in columns] for point in points]
    return list(columns.values()), lines
