"""From a study file or its tables to a study, checked at every point before anything is solved."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from microstructures import Shape
from studies.case import CaseError, located, make_case, read_keys, suggestion
from studies.case.errors import closest
from studies.case.keys.paths import get_value, set_value
from studies.case.keys.validation import family_label
from studies.case.source import plain
from studies.output.warnings import collected
from studies.sweep.definition.axes import MOST_ROWS, Axis, read_axes
from studies.sweep.definition.effort import Effort, read_effort
from studies.sweep.definition.study import Study
from studies.sweep.models import model_of


def load_study(path: str | Path, shapes: Iterable[type[Shape]] = ()) -> Study:
    """Read a study file, which is a case file with a table [sweep], and check every point.

    Parameters
    ----------
    path : str or Path
        The TOML file. The tables that it names are looked for beside it.
    shapes : iterable of Shape classes
        The user's shapes that the file may name, such as those from `load_shapes`.

    Returns
    -------
    Study
        The study, for `run_study`. Nothing has been solved yet.

    Raises
    ------
    InputError
        If the file has a fault at any point. The message names the point and the fix.

    Examples
    --------
    >>> from importlib.resources import files
    >>> study = load_study(files("studies") / "examples" / "cell_size_study.toml")
    >>> "inclusions.count" in [axis.key for axis in study.axes]
    True
    """
    return make_study(read_keys(path), shapes, path)


def make_study(
    keys: Mapping[str, Any], shapes: Iterable[type[Shape]] = (), path: str | Path | None = None
) -> Study:
    """A study from the tables of a study file, checked at every point.

    Parameters
    ----------
    keys : mapping
        The tables of a case, in the units of a case file, and the table "sweep". That holds a list
        or a range for each swept key, and settings such as "realizations" or "estimates_only".
    shapes : iterable of Shape classes
        The user's shapes that the keys may name.
    path : str or Path, optional
        A name for messages. Tables are looked for beside it, or else in the working folder.

    Returns
    -------
    Study
        The study, for `run_study`. Nothing has been solved yet.

    Raises
    ------
    InputError
        If the keys have a fault at any point. The message names the point and the fix.

    Examples
    --------
    >>> discs = {"count": 20, "volume_fraction": 0.3}
    >>> sweep = {"realizations": 4, "inclusions.conductivity": [0.1, 10, 100]}
    >>> make_study({"matrix": {"conductivity": 1}, "inclusions": [discs], "sweep": sweep})
    4 realizations of 3 points: 12 rows from 4 cells (adsorption)
    """
    with collected() as warnings:
        study = _checked(plain(keys), shapes, path)
    return replace(study, warnings=tuple(warnings))


def _checked(keys: dict[str, Any], shapes: Iterable[type[Shape]], path: str | Path | None) -> Study:
    with located(path):
        settings, axes = _read_sweep(keys.pop("sweep", None))
        _set_first_values(keys, axes)
    case = make_case(keys, shapes, path)
    with located(path):
        if (reason := case.geometry.why_no_cell) and settings.setdefault(
            "estimates_only", True
        ) is False:
            raise CaseError(f"sweep.estimates_only is false, but {reason}. Change one of the two.")
        effort = read_effort(settings)
        study = Study(case, axes, effort)
        if (rows := math.prod(len(axis.values) for axis in axes) * effort.stages[-1]) > MOST_ROWS:
            raise CaseError(
                f"the study has {rows:,} rows, and the limit is {MOST_ROWS:,}. Split it into "
                "several studies."
            )
        _refuse_overlapping_keys(study)
        return model_of(study).survey(study)


def _read_sweep(table: Any) -> tuple[dict[str, Any], tuple[Axis, ...]]:
    if not isinstance(table, dict):
        raise CaseError(
            'there is no table [sweep]. Add one, with a line such as "inclusions.conductivity" = '
            "[2, 5, 10], or use kapitza solve."
        )
    settings = {key: table.pop(key) for key in Effort.model_fields if key in table}
    for key, value in table.items():
        if "." not in key and not isinstance(value, dict) and closest(key, Effort.model_fields):
            raise CaseError(f"sweep.{key} is not a key. {suggestion(key, Effort.model_fields)}")
    return settings, tuple(read_axes(table))


def _set_first_values(keys: dict[str, Any], axes: Sequence[Axis]) -> None:
    """So that the case itself need not give a key that is swept."""
    families = keys.get("inclusions")
    if not (isinstance(families, list) and families and all(type(f) is dict for f in families)):
        return  # which make_case explains
    labels = [family_label(f.get("name"), i, len(families)) for i, f in enumerate(families)]
    with located("sweep"):
        for axis in axes:
            set_value(keys, labels, axis.key, plain(axis.values[0]))


def _refuse_overlapping_keys(study: Study) -> None:
    """Two ways to write one key would label rows with values that they were not solved for."""
    labels = [family.label for family in study.case.families]
    keys: dict[str, Any] = {"inclusions": [{} for _ in labels]}
    for axis in study.axes:
        set_value(keys, labels, axis.key, axis.key)
    for axis in study.axes:
        if get_value(keys, labels, axis.key) != axis.key:
            raise CaseError(f"sweep: {axis.key} is also set by another swept key. Leave one out.")
