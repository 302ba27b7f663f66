"""The specimens of a fit: the case of each, and what was measured on it."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import mt
from microstructures.arrays import Floats
from studies.case import Case, CaseError, located
from studies.readers.naming import Naming, UnclearTableError
from studies.readers.tables import TextFile, read_measurements

logger = logging.getLogger(__name__)

Measurements: TypeAlias = str | Path | Mapping[str, ArrayLike] | float | Sequence[float]

MEAN = "mean"
_AXES = ("x", "y", "z")
_REPLACES = {"weight_fraction": "volume_fraction", "volume_fraction": "weight_fraction"}


@dataclass(frozen=True, eq=False)
class Specimens:
    cases: list[Case]
    measured: Floats  # W/(m K)
    uncertainty: Floats | None  # its standard deviation
    directions: Sequence[str]  # "x", "y", "z" or "mean"
    settings: Mapping[str, NDArray[Any]]  # the keys of the case that the table sets


def is_along_fibres(case: Case, direction: str) -> bool:
    return case.dimension == 2 and direction == "z"


def component(tensor: Floats, direction: str) -> float:
    """What a measurement in this direction gives: a diagonal entry, or the mean of those."""
    if direction == MEAN:
        return float(mt.isotropic_part(tensor))
    return float(tensor.diagonal()[_AXES.index(direction)])


def read_specimens(
    case: Case,
    measurements: Measurements,
    sheet: str | int | None = None,
    named: Mapping[str, str | int] | None = None,
) -> Specimens:
    """`named` gives the heading or the number of columns in a file that have other names."""
    name = "measurements"
    if isinstance(measurements, str | Path):
        name = str(measurements)
        measurements = _read_table(measurements, case.length_unit, sheet, named or {})
    elif sheet is not None or named:
        raise CaseError("sheet and columns are for a table in a file. Leave them out.")
    elif not hasattr(measurements, "items"):
        measurements = {"measured": measurements}
    columns = {key: np.atleast_1d(column) for key, column in measurements.items()}
    count = len(columns.get(_spelling("measured", columns), ()))
    if not count or any(len(column) != count for column in columns.values()):
        raise CaseError(f'{name}: give a column "measured", and every column the same length.')

    with located(name):
        measured, uncertainty = (_positive(key, columns) for key in ("measured", "uncertainty"))
    assert measured is not None
    directions = _directions(name, columns.pop(_spelling("direction", columns), [MEAN] * count))
    for key in [k for k, column in columns.items() if "." not in k and column.dtype.kind in "US"]:
        logger.info("%s: the fit does not use the column %s.", name, key)
        del columns[key]

    cases = []
    for row in range(count):
        with located(f"{name}, specimen {row + 1}"):
            cases.append(with_settings(case, {key: column[row] for key, column in columns.items()}))
    return Specimens(cases, measured, uncertainty, directions, columns)


def with_settings(case: Case, settings: Mapping[str, Any]) -> Case:
    """A specimen's loading replaces that of the case, whether by weight or by volume."""
    parts = (key.rpartition(".") for key in settings)
    replaced = {f"{owner}.{_REPLACES[last]}": None for owner, _, last in parts if last in _REPLACES}
    return case.with_values(replaced | dict(settings))


def _read_table(
    path: str | Path, unit: str, sheet: str | int | None, named: Mapping[str, str | int]
) -> Mapping[str, ArrayLike]:
    try:
        return read_measurements(TextFile.read(path, sheet), unit, Naming(named))
    except UnclearTableError as unclear:
        flags = [
            ("--sheet " if key == "sheet" else f"--column {key}=")
            + json.dumps(value, ensure_ascii=False)
            for key, value in unclear.proposal.items()
        ]
        if flags:
            unclear.args = (f"{unclear} With kapitza fit, you can add {' '.join(flags)}.",)
        raise


def _spelling(name: str, columns: Mapping[str, object]) -> str:
    return next((key for key in columns if key.casefold() == name), name)


def _positive(name: str, columns: dict[str, NDArray[Any]]) -> Floats | None:
    """Take this column out, if it is there."""
    if (column := columns.pop(_spelling(name, columns), None)) is None:
        return None
    values = column.astype(float)
    if not np.all((values > 0) & (values < np.inf)):
        raise CaseError(f"{name} must be finite and above zero. Fix or remove the row.")
    return values


def _directions(name: str, column: Sequence[object] | NDArray[Any]) -> list[str]:
    words = [str(entry).strip().casefold() or MEAN for entry in column]
    if unknown := [word for word in dict.fromkeys(words) if word not in (*_AXES, MEAN)]:
        logger.warning(
            '%s: the direction "%s" counts as the mean over all directions. If that is not what '
            "was measured, write x, y or z.",
            *(name, '" or "'.join(unknown)),
        )
    return [MEAN if word in unknown else word for word in words]
