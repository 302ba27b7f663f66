"""Checking every point of a study, and finding the points that share their cells."""

from dataclasses import replace

import numpy as np

from studies.case import Case, CaseError
from studies.case.keys.values import LARGEST, SMALLEST
from studies.sweep.definition.axes import is_number
from studies.sweep.definition.checks import Survey
from studies.sweep.definition.sharing import geometry_key, is_material
from studies.sweep.definition.study import SharedCells, Study, packed_by

_DEFAULT_METHODS = ("relaxation", "adsorption")  # The first suits whatever the second does.


def with_groups(study: Study) -> Study:
    """The study with every point checked and put in its group, and one packing method for all."""
    if study.case.geometry.why_one_cell and study.effort.stages != [1]:
        raise CaseError(study.case.geometry.why_one_cell)
    groups: dict[str, SharedCells] = {}
    group_at: dict[int, SharedCells] = {}
    alike = _first_alike(study)
    survey = Survey(study, len(set(alike)))
    for point, first in enumerate(alike):
        if first == point:
            with survey.at(point) as case:
                case.geometry.check()
                if (key := geometry_key(case)) not in groups:
                    survey.note_shapes(case)
                    groups[key] = _new_group(case)
                group_at[point] = groups[key]
        group_at[first].points.append(point)
    with survey.at(len(study) - 1):  # for the warnings at the other end of each range
        study = replace(survey.study, groups=tuple(groups.values()))

    method = next((method for method in _DEFAULT_METHODS if method in study.methods), None)
    if study.case.packing.method or not method:
        return study
    return replace(packed_by(study, method), names_method=False)


def _first_alike(study: Study) -> list[int]:
    """For each point, the first that passes the same checks and has the same cells.

    One material's number is as good as another, unless it is 0, infinite or out of range.
    """
    labels = [family.label for family in study.case.families]
    points = np.zeros(1, int)
    for axis in study.axes:
        places = np.arange(len(axis.values))
        if is_material(axis.key, labels):
            usual = np.array([is_number(v) and SMALLEST <= v <= LARGEST for v in axis.values])
            places[usual] = usual.argmax()
        points = np.add.outer(points * len(places), places).ravel()
    return points.tolist()


def _new_group(case: Case) -> SharedCells:
    geometry, count = case.geometry, sum(family.count or 0 for family in case.families)
    return SharedCells([], case.packing.seed, geometry.method(), count, geometry.memory)
