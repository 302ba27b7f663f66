"""What a study finds. The fields of `Row` and `Summary` are the columns of its two tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import nan
from typing import Any, Literal, TypeAlias


@dataclass(frozen=True, slots=True)
class Row:
    """One point of a study, on one cell: a line of results.csv.

    Conductivities are in W/(m K). A number that is not known is NaN.

    Attributes
    ----------
    values : mapping
        The value of each swept key.
    realization, seed : int
        The cell's number, from 0, and the `packing.seed` that gives the cell again.
    method : str
        The packing method.
    count : int
        The number of particles.
    volume_fraction : float
        The fraction of the cell that they cover.
    radius_scale : float
        The factor on the given radii. Of several families, the factor furthest from 1.
    k_xx, k_xy, k_yy : float
        The effective tensor.
    conductivity, lower, upper : float
        The mean of its diagonal, and the bounds on that.
    gap : float
        The relative width of the bounds, in the worst direction.
    status, message : str
        "ok", or "failed" with the reason.
    version : str
        The version of kapitza that solved the row.
    mori_tanaka_cell : float
        Mori-Tanaka for this cell's own particles, as `studies.solve` gives it: the mean value.
    contacts : int
        The number of pairs of particles that share a boundary.
    spans_x, spans_y : int
        1 if the particles of some family reach across the cell in that direction, and otherwise 0.
    half_pixel_uncertainty : float or None
        For an image, the largest relative change of k_xx or k_yy if its boundaries move by half a
        pixel. None if there is no image.
    fit_uncertainty : float or None
        In its place for fitted shapes: the change if their sizes change by their standard errors.
    series, reuss, voigt : float or None
        For a polycrystal, the series formula and the bounds of Reuss and Voigt: half the trace.
    warnings : str
        Every warning about the case, its cell and this result.
    k_zz, k_xz, k_yz : float or None
        The rest of the tensor in 3D. None in 2D.
    sensitivities : mapping
        For each conductivity and finite conductance, its share of the thermal resistance. In a
        table, these are the columns `sensitivity.KEY`.

    Examples
    --------
    >>> Row({"inclusions.count": 9}, 0, 0, "adsorption", 9, conductivity=1.5, status="ok").status
    'ok'
    """

    values: Mapping[str, Any]
    realization: int
    seed: int
    method: str
    count: int
    volume_fraction: float = nan
    radius_scale: float = nan
    k_xx: float = nan
    k_xy: float = nan
    k_yy: float = nan
    conductivity: float = nan
    lower: float = nan
    upper: float = nan
    gap: float = nan
    status: Literal["ok", "failed"] = "failed"
    message: str = ""
    version: str = ""
    mori_tanaka_cell: float = nan
    contacts: float = nan
    spans_x: float = nan
    spans_y: float = nan
    half_pixel_uncertainty: float | None = None
    warnings: str = ""
    k_zz: float | None = None
    k_xz: float | None = None
    k_yz: float | None = None
    fit_uncertainty: float | None = None
    series: float | None = None
    reuss: float | None = None
    voigt: float | None = None
    sensitivities: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Estimate:
    """Mori-Tanaka at one point, for the distribution of sizes and angles."""

    mori_tanaka: float = nan
    message: str = ""


@dataclass(frozen=True, slots=True)
class AllSchemes:
    """Every estimate and bound at one point, for shapes that need finite elements."""

    tensors: Mapping[str, list[list[float]]]
    message: str = ""


@dataclass(frozen=True, slots=True)
class Summary:
    """One point of a study, over all its cells: a line of summary.csv.

    Conductivities are in W/(m K), and are the mean of their tensor's diagonal. A number that is
    not known is NaN.

    Attributes
    ----------
    values : mapping
        The value of each swept key.
    realizations, failed : int
        How many cells were solved, and how many were not.
    mean, ci_low, ci_high : float
        The mean over the cells, and Student's 95 % interval for it, from the scatter alone.
        The interval stops at 0. All three are inf if a perfect conductor spans any cell.
    scatter : float
        The standard deviation between cells.
    discretisation : float
        The most by which the mean differs from that of exact solutions on the same cells.
    anisotropy : float
        The cells' mean (k1 − k2) / (k1 + k2), of the largest and the smallest principal value.
    mori_tanaka, error : float
        Mori-Tanaka for the distribution of sizes and angles, and `mori_tanaka / mean − 1`.
    message : str
        What to know before trusting the numbers.
    mori_tanaka_cell, error_cell : float
        The mean of Mori-Tanaka for each cell's own particles, and `mori_tanaka_cell / mean − 1`.
    spanning, spanning_x, spanning_y : int
        How many of the solved cells are spanned by some family: along x or y, along x, and along y.
    half_pixel_uncertainty, fit_uncertainty : float or None
        For an image, those of its row.
    series, error_series, reuss, voigt : float or None
        For a polycrystal, the means of its rows' columns, and `series / mean − 1`.
    estimates : mapping or None
        In a sweep of estimates, the columns of the schemes and bounds. Each is also an attribute,
        such as `self_consistent`. There `failed` is 1 if the point has no estimates.
    warnings : str
        Every warning of the point's rows, or of its estimates.
    sensitivities : mapping
        Those of the mean, as for a row.

    Examples
    --------
    >>> Summary({"inclusions.count": 9}, realizations=4, failed=0, mean=1.5).mean
    1.5
    """

    values: Mapping[str, Any]
    realizations: int
    failed: int
    mean: float = nan
    ci_low: float = nan
    ci_high: float = nan
    scatter: float = nan
    discretisation: float = nan
    anisotropy: float = nan
    mori_tanaka: float = nan
    error: float = nan
    message: str = ""
    mori_tanaka_cell: float = nan
    error_cell: float = nan
    spanning: int = 0
    spanning_x: int = 0
    spanning_y: int = 0
    half_pixel_uncertainty: float | None = None
    estimates: Mapping[str, float] | None = None
    warnings: str = ""
    fit_uncertainty: float | None = None
    series: float | None = None
    error_series: float | None = None
    reuss: float | None = None
    voigt: float | None = None
    sensitivities: Mapping[str, float] = field(default_factory=dict)

    def __getattr__(self, name: str) -> float:
        if name != "estimates" and self.estimates and name in self.estimates:
            return self.estimates[name]
        raise AttributeError(f"The summary of this study has no column {name!r}.")


Record: TypeAlias = Row | Estimate | AllSchemes  # what a worker finds at one point
Outcome: TypeAlias = tuple[int, Record]  # with the number of its point


def tidy(records: Iterable[Row | Summary]) -> Iterator[dict[str, Any]]:
    """The lines of results.csv or summary.csv as dictionaries, which `pandas.DataFrame` takes.

    Parameters
    ----------
    records : iterable of Row or Summary
        Such as `results.rows`, `results.summary` or `results.where(...)`.

    Returns
    -------
    iterator of dict
        For each record the swept keys, and then its columns. Conductivities are in W/(m K).

    Examples
    --------
    >>> [line] = tidy([Summary({"inclusions.count": 9}, realizations=4, failed=0, mean=1.5)])
    >>> line["inclusions.count"], line["mean"]
    (9, 1.5)
    """
    for record in records:
        yield {**record.values, **findings(record)}


def findings(record: Record | Summary) -> dict[str, Any]:
    """All but the swept values."""
    if isinstance(record, Summary) and record.estimates is not None:
        return {**record.estimates, "message": record.message, "warnings": record.warnings}
    found = {name: getattr(record, name) for name in _COLUMNS[type(record)]}
    shares = getattr(record, "sensitivities", {})
    return found | {SENSITIVITY + key: share for key, share in shares.items()}


def columns_of(records: Sequence[Row | Summary]) -> list[str]:
    """Those of `findings`. Points may differ in the keys that have a sensitivity."""
    keys = dict.fromkeys(key for record in records for key in record.sensitivities)
    return list(dict.fromkeys([*findings(records[0]), *(SENSITIVITY + key for key in keys)]))


SENSITIVITY = "sensitivity."  # followed by a key
_MAPPINGS = ("values", "estimates", "sensitivities")
_COLUMNS = {
    kind: tuple(each.name for each in fields(kind) if each.name not in _MAPPINGS)
    for kind in (Row, Estimate, AllSchemes, Summary)
}
ROW_COLUMNS = _COLUMNS[Row]
