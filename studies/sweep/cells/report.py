"""What the report says of a sweep that solves cells."""

import math
from collections.abc import Sequence

from studies.output.labels import if_known
from studies.sweep.definition.study import Study
from studies.sweep.records import Row, Summary


def verdict(
    study: Study, rows: Sequence[Row], summary: Sequence[Summary]
) -> tuple[list[str], Sequence[Summary]]:
    geometry, failures = study.case.geometry, [row for row in rows if row.status == "failed"]
    packing = "" if geometry.why_one_cell else f" Packing: {', '.join(study.methods)}."
    lines = [
        f"Rows: {len(rows):,}, of which {len(failures):,} failed. "
        f"Points: {len(summary):,}.{packing}",
        geometry.modelled,
        *geometry.notes_on_sweep(has_contacts=any(row.contacts > 0 for row in rows)),
    ]
    if failures:
        lines.append(f"The first failure: {failures[0].message}")
    return lines, [point for point in summary if point.realizations]


def table(points: Sequence[Summary]) -> tuple[list[str], list[list[str]]]:
    columns = ["cells", "failed", "mean", "± 95 %", "± discretisation"]
    columns += ["Mori-Tanaka for the distribution", "its error"]
    columns += ["Mori-Tanaka for the cells' own particles", "its error"]
    more = {}
    if has_own := any(point.series is not None for point in points):
        more["series formula"] = [if_known(p.series, ".5g") for p in points]
        more["its error"] = [if_known(p.error_series, "+z.2%") for p in points]
        more["Reuss"] = [if_known(p.reuss, ".5g") for p in points]
        more["Voigt"] = [if_known(p.voigt, ".5g") for p in points]
    if any(point.spanning for point in points):
        more["cells that are spanned"] = [str(point.spanning) for point in points]
    if any(point.half_pixel_uncertainty is not None for point in points):
        more["change for half a pixel"] = [
            if_known(p.half_pixel_uncertainty, ".2%") for p in points
        ]
    if any(point.fit_uncertainty is not None for point in points):
        more["uncertainty of the fit"] = [if_known(p.fit_uncertainty, ".2%") for p in points]
    for key in dict.fromkeys(key for point in points for key in point.sensitivities):
        more[f"share of {key}"] = [if_known(p.sensitivities.get(key), ".1%") for p in points]
    lines = zip(map(_line, points), *more.values(), strict=True)
    shown = slice(5 if has_own else None)  # without Mori-Tanaka
    return [*columns[shown], *more], [[*line[shown], *rest] for line, *rest in lines]


def _line(point: Summary) -> list[str]:
    """The numbers end at the second digit of the larger uncertainty."""
    half_width = point.ci_high - point.mean
    known = [value for value in (half_width, point.discretisation) if value > 0]
    decimals = max(0, 1 - math.floor(math.log10(max(known)))) if known else 4
    numbers = [
        (point.mean, f".{decimals}f"),
        (half_width, f".{decimals}f"),
        (point.discretisation, ".1e"),
        (point.mori_tanaka, f".{decimals}f"),
        (point.error, "+z.2%"),
        (point.mori_tanaka_cell, f".{decimals}f"),
        (point.error_cell, "+z.2%"),
    ]
    return [str(point.realizations), str(point.failed), *(if_known(*each) for each in numbers)]
