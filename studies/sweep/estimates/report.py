"""What the report says of a sweep of estimates."""

from collections.abc import Sequence

from studies.mean_field.composite import Composite
from studies.mean_field.population import populations_of_case
from studies.mean_field.schemes import SCHEMES, USUAL, left_out_in_words, why_not
from studies.output.labels import MODELLED, counted, if_known
from studies.sweep.definition.study import Study
from studies.sweep.records import Row, Summary


def verdict(
    study: Study, rows: Sequence[Row], summary: Sequence[Summary]
) -> tuple[list[str], Sequence[Summary]]:
    failed = sum(point.failed for point in summary)
    line = f"Estimates at {counted(len(summary), 'point')}, of which {failed:,} failed. No cells."
    notes = study.case.geometry.notes_on_sweep(has_contacts=False)
    return [line, MODELLED[study.case.dimension], *notes, *_on_left_out(study)], summary


def _on_left_out(study: Study) -> list[str]:
    """Why columns are missing or have gaps, as the first and the last point show it."""
    reasons: dict[str, str] = {}
    for case in study.case_at(0), study.case_at(len(study) - 1):
        composite = Composite(case, populations_of_case(case))
        reasons |= {key: reason for key in USUAL if (reason := why_not(key, composite))}
    return left_out_in_words(reasons)


def table(points: Sequence[Summary]) -> tuple[list[str], list[list[str]]]:
    columns = {
        key: SCHEMES[key].name if key in SCHEMES else f"Mori-Tanaka, k_{key[-2:]}"
        for key in points[0].estimates or ()
        if key in SCHEMES or key[:-3] == "mori_tanaka"
    }
    lines = [[if_known(getattr(point, key), ".5g") for key in columns] for point in points]
    return list(columns.values()), lines
