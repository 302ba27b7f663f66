"""Checking every point of a sweep of estimates, and finding the points that can be one array."""

from collections import deque
from dataclasses import replace

from studies.case import CaseError
from studies.mean_field.population import populations_of_case
from studies.output.warnings import distinct
from studies.sweep.definition.batches import batches_of
from studies.sweep.definition.checks import Survey
from studies.sweep.definition.study import Study


def with_batches(study: Study) -> Study:
    """Each key's valid numbers form an interval, so a batch is sound if its two ends are."""
    batches, waiting = [], deque(batches_of(study.case, study.axes))
    survey = Survey(study, len(waiting))
    while waiting:
        batch, warnings = waiting.popleft(), []
        for point in dict.fromkeys(batch.points[[0, -1]].tolist()):
            with survey.at(point) as case:
                if case.dimension != study.case.dimension:
                    raise CaseError("dimension cannot be swept. Make a study for each dimension.")
                survey.note_shapes(case)
                warnings += case.warnings
                needs_elements = any(p.needs_elements() for p in populations_of_case(case))
        if batch.suits(case):
            batches.append(
                replace(batch, needs_elements=needs_elements, warnings=distinct(warnings))
            )
        else:  # another axis has changed the kind of case, as from one shape to another
            waiting.extend(batch.one_by_one())
    return replace(survey.study, batches=tuple(batches))
