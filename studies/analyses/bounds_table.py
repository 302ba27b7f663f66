"""A solved cell as a short table, with no digit that its bounds do not justify."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from itertools import combinations

import numpy as np

import fem
from microstructures.arrays import Floats
from studies.case.geometry.base import OWN_ESTIMATES
from studies.output.text_table import TextTable


def summarise(
    solution: fem.Solution | fem.BoxSolution,
    estimate: Floats,
    notes: Sequence[str],
    own: Mapping[str, Floats] | None = None,
) -> TextTable:
    """The solution beside Mori-Tanaka's `estimate`, which is NaN if there is none.

    A geometry's `own` estimate stands in its place, and its two bounds follow.
    """
    name, estimate = (OWN_ESTIMATES["series"], own["series"]) if own else ("Mori-Tanaka", estimate)
    lower, upper, best = solution.lower, solution.upper, solution.conductivity
    tensors, axes = (best, lower, upper, estimate), "xyz"[: len(best)]
    rows = [_row(f"k_{axis}{axis}", *(t[i, i] for t in tensors)) for i, axis in enumerate(axes)]
    widths = np.subtract(upper, lower, out=np.zeros_like(best), where=np.isfinite(upper))
    for i, j in combinations(range(len(axes)), 2):
        entry = f"k_{axes[i]}{axes[j]}"
        if solution.cell.boundary == "mirror":  # which makes it 0 by symmetry
            rows.append((entry, "0", "0", "0", "", ""))
            continue
        # Bounds on every n·K·n confine an off-diagonal term to this much about their middle.
        reach = math.sqrt(abs(widths[i, i] * widths[j, j])) / 2
        middle = (lower[i, j] + upper[i, j]) / 2
        row = _row(entry, best[i, j], middle - reach, middle + reach, estimate[i, j])
        rows.append((*row[:-1], ""))
    rows.append(_row("mean", *(tensor.trace() / len(axes) for tensor in tensors)))
    header = ["W/(m K)", "conductivity", "lower", "upper", name, "its error"]
    for key, bound in (own or {}).items():
        if key != "series":
            header.append(OWN_ESTIMATES[key])
            column = [f"{bound[0, 0]:.5g}", f"{bound[1, 1]:.5g}", "", f"{bound.trace() / 2:.5g}"]
            rows = [(*row, value) for row, value in zip(rows, column, strict=True)]
    effort = (
        f"Relative width of the bounds: {solution.gap:.1e}, with {solution.unknowns:,} unknowns "
        f"and orders up to {solution.order}."
    )
    return TextTable(tuple(header), rows, (*notes, effort))


def bracketed(value: float, lower: float, upper: float) -> tuple[str, str, str]:
    """A value and its bounds, down to the first uncertain digit. Bounds are rounded outwards.

    >>> bracketed(2.134567, lower=2.134412, upper=2.134722)
    ('2.1346', '2.1344', '2.1348')
    >>> bracketed(math.inf, lower=math.inf, upper=math.inf), bracketed(0.0, lower=0.0, upper=0.0)
    (('inf', 'inf', 'inf'), ('0', '0', '0'))
    """
    if _is_exact(lower, upper):
        return (f"{value:zg}",) * 3
    step = _last_digit(lower, upper)
    return (
        _rounded(value, step),
        _rounded(lower, step, ROUND_FLOOR),
        _rounded(upper, step, ROUND_CEILING),
    )


def _row(name: str, value: float, lower: float, upper: float, estimate: float) -> tuple[str, ...]:
    if not math.isfinite(estimate):
        return (name, *bracketed(value, lower, upper), "", "")
    if _is_exact(lower, upper):
        return (name, *bracketed(value, lower, upper), f"{round(estimate, 12):z.6g}", "")
    error = f"{100 * (estimate / value - 1):+z.2f} %" if value else ""
    return (
        name,
        *bracketed(value, lower, upper),
        _rounded(estimate, _last_digit(lower, upper)),
        error,
    )


def _is_exact(lower: float, upper: float) -> bool:
    return math.isinf(upper) or lower == upper == 0


def _last_digit(lower: float, upper: float) -> Decimal:
    width = max(upper - lower, 1e-13 * abs(upper)) or 1e-13
    return Decimal(1).scaleb(math.floor(math.log10(width)))


def _rounded(value: float, step: Decimal, rounding: str = ROUND_HALF_EVEN) -> str:
    steps = (Decimal(value) / step).to_integral_value(rounding)
    return format(Decimal(int(steps)) * step, "f" if Decimal("1e-14") < step <= 1 else "e")
