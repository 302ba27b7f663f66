"""What curves show, in words and tables. Every number and verdict comes from the curves."""

from collections.abc import Iterable, Mapping

import numpy as np

from microstructures.arrays import Floats
from studies.output.report import Conclusion
from studies.output.text_table import TextTable
from studies.paper.data.curves import Columns, Curve, Source
from studies.paper.presentation.verdicts import combined, is_small

SCHEMES = {
    "mori_tanaka": "Mori-Tanaka",
    "mori_tanaka_exact": "Mori-Tanaka, exact tensors",
    "mori_tanaka_printed": "Mori-Tanaka as printed",
}
UNKNOWN = "unknown, because too many cells failed"

_ERROR_SOURCES: dict[Source, Source] = {
    "mori_tanaka": "error_of_mori_tanaka",
    "mori_tanaka_exact": "error_of_mori_tanaka_exact",
}
_PLACES = {"volume_fraction": "a volume fraction of {:g}", "radius_um": "a radius of {:.3g} µm"}


def errors(estimate: Curve, elements: Curve) -> tuple[Floats, Floats]:
    """MT/FE − 1 at each point of the finite elements, and its uncertainty."""
    x, mean = elements.points
    ratio = estimate.at(x) / mean
    return ratio - 1, ratio * uncertainty(elements) / mean


def error_curves(elements: Curve, estimates: Iterable[Curve]) -> list[Curve]:
    """The errors in percent. Those of the printed equations are too large for the same axes."""
    curves = []
    for estimate in estimates:
        if source := _ERROR_SOURCES.get(estimate.source):
            error, margin = errors(estimate, elements)
            columns: Columns = {
                **{name: elements[name] for name in ("aspect_ratio", "contrast", elements.x)},
                "error_percent": 100 * error,
                "uncertainty_percent": 100 * margin,
            }
            curves.append(Curve(source, elements.x, "error_percent", columns))
    return curves


def uncertainty(elements: Curve) -> Floats:
    """Half the width of the 95 % interval, plus the most that discretisation can add."""
    return (elements["ci_high"] - elements["ci_low"]) / 2 + elements["discretisation"]


def largest_error(estimate: Curve, elements: Curve) -> str:
    error, margin = errors(estimate, elements)
    if np.isnan(margin).any():
        return UNKNOWN
    worst = np.abs(error).argmax()
    place = _PLACES[elements.x].format(elements[elements.x][worst])
    return f"{100 * error[worst]:+z.2f} ± {100 * margin[worst]:.2f} % at {place}"


def points_missed(estimate: Curve, elements: Curve) -> str:
    """At how many points the error is more than its uncertainty."""
    error, margin = errors(estimate, elements)
    if np.isnan(margin).any():
        return UNKNOWN
    return f"{np.sum(np.abs(error) > margin)} of {len(error)}"


def error_table(panels: Iterable[tuple[str, Curve, Iterable[Curve]]]) -> TextTable:
    """A row for each estimate, from a panel's letter, its finite elements, and their estimates."""
    rows = [
        [
            letter,
            f"{elements['contrast'][0]:g}",
            f"{elements['aspect_ratio'][0]:g}",
            SCHEMES[estimate.source],
            largest_error(estimate, elements),
            points_missed(estimate, elements),
        ]
        for letter, elements, estimates in panels
        for estimate in estimates
    ]
    columns = [
        "Panel",
        "$α$",
        "$β$",
        "Estimate",
        "Largest error",
        "Points with a significant error",
    ]
    return TextTable(
        columns,
        rows,
        ["An error is significant if it is larger than its uncertainty."],
        caption="Mori-Tanaka / finite elements − 1",
    )


def last_value(elements: Curve) -> str:
    mean, margin = elements.points[1][-1], uncertainty(elements)[-1]
    return UNKNOWN if np.isnan(margin) else f"{mean:.4f} ± {margin:.4f}"


def change_by_shape(ellipses: Curve, circles: Curve) -> tuple[float, float]:
    """Ellipses / circles − 1 at the last point, and its uncertainty, in which both are added."""
    shapes = (ellipses, circles)
    ratio = ellipses.points[1][-1] / circles.points[1][-1]
    return ratio - 1, ratio * sum(uncertainty(curve)[-1] / curve.points[1][-1] for curve in shapes)


def effect_of_shape(ellipses: Curve, circles: Curve) -> str:
    change, margin = change_by_shape(ellipses, circles)
    if np.isnan(margin):
        return f"an amount that is {UNKNOWN}"
    remark = "" if abs(change) > margin else " (these cells cannot distinguish it from zero)"
    return f"{100 * change:+z.1f} ± {100 * margin:.1f} %{remark}"


def agreement(claim: str, materials: Mapping[str, tuple[Curve, Curve]]) -> Conclusion:
    """On a claim that an estimate is close to finite elements. Each material has that pair."""
    largest = (f"for {name} is {largest_error(*pair)}" for name, pair in materials.items())
    return Conclusion(
        claim,
        combined(is_small(*errors(*pair)) for pair in materials.values()),
        f"The largest error {'. That '.join(largest)}.",
    )
