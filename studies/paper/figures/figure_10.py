"""Figure 10: the effect of size where the interface resists, and the effect of voids."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

import mt
from microstructures.drawing import NotebookFigure
from studies.output.report import Conclusion
from studies.paper.data import estimates
from studies.paper.data.composites import CONDUCTANCE, FRACTION, INCLUSIONS, MATRIX
from studies.paper.data.curves import Curve, rows_of
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION, radii
from studies.paper.presentation.findings import (
    agreement,
    change_by_shape,
    effect_of_shape,
    error_curves,
    error_table,
    largest_error,
)
from studies.paper.presentation.panels import (
    PAGE_WIDTH,
    add_legend,
    draw_by_shape,
    draw_errors,
)
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.verdicts import is_large

VOID = 0  # as a contrast
ERROR_PANELS = {"a": "c", "b": "d"}


def draw(inputs: Inputs) -> Plate:
    imperfect = [
        ("a", inputs.simulations.against_radius(ratio), _schemes(ratio, inputs))
        for ratio in ASPECT_RATIOS
    ]
    voids = [
        (
            "b",
            inputs.simulations.against_fraction(ratio, VOID),
            estimates.against_fraction(ratio, VOID),
        )
        for ratio in ASPECT_RATIOS
    ]
    curves: dict[str, list[Curve]] = {letter: [] for letter in "abcd"}
    for letter, elements, schemes in imperfect + voids:
        curves[letter] += [elements, *schemes]
        curves[ERROR_PANELS[letter]] += error_curves(elements, schemes)
    neutral = float(mt.kapitza_radius(MATRIX, INCLUSIONS, CONDUCTANCE)) / estimates.MICROMETRE

    caption = (
        f"(a) Ellipses of {INCLUSIONS:g} W/(m K) in a matrix of {MATRIX:g} W/(m K), with an "
        f"interface conductance of {CONDUCTANCE / 1e6:g} MW/(m² K). Both axes are logarithmic. The "
        f"Kapitza radius $a_K$ of circles is {neutral:.4f} µm. Mori-Tanaka replaces the interface "
        "by a lower conductivity along each axis, which is exact only for a circle. The exact "
        "tensors of one ellipse come from finite elements. (b) Voids, of conductivity zero. "
        "(c, d) The error of Mori-Tanaka in (a), with a strip for each $β$, and in (b)."
    )
    _, needles, (_, printed, exact) = imperfect[-1]
    _, slender_voids, (of_voids, _) = voids[-1]
    _, round_voids, _ = voids[0]
    circles, *ellipses = ((schemes[0], elements) for _, elements, schemes in imperfect)
    conclusions = [
        agreement(
            "With interface resistance, Mori-Tanaka predicts the effect of the size of circles.",
            {"circles": circles},
        ),
        agreement(
            "With interface resistance, it is also close for ellipses.",
            dict(zip((f"aspect ratio {r}" for r in ASPECT_RATIOS[1:]), ellipses, strict=True)),
        ),
        Conclusion(
            "The shape of voids has a strong effect.",
            is_large(*change_by_shape(slender_voids, round_voids)),
            f"At a volume fraction of {HIGHEST_FRACTION}, voids of aspect ratio "
            f"{ASPECT_RATIOS[-1]} in place of round ones change the conductivity by "
            f"{effect_of_shape(slender_voids, round_voids)}. For them, the largest error of "
            f"Mori-Tanaka is {largest_error(of_voids, slender_voids)}.",
        ),
    ]
    paragraphs = [
        f"In (a), for $β$ = {ASPECT_RATIOS[-1]}, the largest error with exact tensors is "
        f"{largest_error(exact, needles)}. As printed, it is {largest_error(printed, needles)}."
    ]
    settings = {
        "aspect_ratios": ASPECT_RATIOS,
        "a": {
            "matrix.conductivity": MATRIX,
            "inclusions.conductivity": INCLUSIONS,
            "inclusions.interface_conductance": CONDUCTANCE,
            "inclusions.volume_fraction": FRACTION,
            "radii_um": radii(inputs.settings.radii_per_decade),
        },
        "b": {"contrast": VOID},
    }
    picture, tables = _picture(curves, neutral), [error_table(imperfect + voids)]
    return Plate(picture, rows_of(curves), settings, caption, conclusions, paragraphs, tables)


def _picture(curves: dict[str, list[Curve]], kapitza_radius: float) -> Figure:
    picture = NotebookFigure(figsize=(PAGE_WIDTH, 6.8), layout="constrained")
    layout: list[Any] = [["a", "b"], *([ratio, "d"] for ratio in map(str, ASPECT_RATIOS))]
    panels = picture.subplot_mosaic(layout, height_ratios=(3, 1, 1, 1))
    a, b, d = (panels[letter] for letter in "abd")
    strips = {ratio: panels[str(ratio)] for ratio in ASPECT_RATIOS}

    draw_by_shape(a, f"(a) Imperfect interface, $c$ = {FRACTION}", curves["a"])
    a.set_yscale("log")  # which separates the curves at small radii
    a.yaxis.set_major_locator(FixedLocator((0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3)))
    a.yaxis.set_major_formatter("{x:g}")
    a.yaxis.set_minor_locator(NullLocator())
    a.annotate(r" $a_\mathrm{K}$", (kapitza_radius, 0.93), xycoords=("data", "axes fraction"))
    draw_by_shape(b, "(b) Voids", curves["b"])
    b.set(xlim=(0, None), ylim=(0, 1))

    _draw_strips(strips, curves["c"], a)
    draw_errors(d, "(d) Voids", curves["d"])
    d.set_xlim(b.get_xlim())
    for axes in (a, *strips.values()):
        axes.axvline(kapitza_radius, color="0.75", linewidth=0.6, zorder=0)
    add_legend(picture, curves["a"])
    return picture


def _draw_strips(strips: dict[int, Axes], errors: list[Curve], above: Axes) -> None:
    """The errors of each aspect ratio in a strip of their own, all to one scale."""
    top, middle, bottom = strips.values()
    for ratio, strip in strips.items():
        draw_errors(strip, "", [curve for curve in errors if curve["aspect_ratio"][0] == ratio])
        strip.annotate(f"$β$ = {ratio}", (0.97, 0.1), xycoords="axes fraction", ha="right")
        strip.set_xlim(above.get_xlim())
        strip.sharey(top)
    top.autoscale(axis="y")
    top.set(title="(c) Imperfect interface", xlabel="", ylabel="")
    middle.set_xlabel("")
    bottom.set_ylabel("")
    for strip in (top, middle):
        strip.tick_params(labelbottom=False)


def _schemes(ratio: int, inputs: Inputs) -> tuple[Curve, ...]:
    """For circles, the closed form is already exact."""
    exact = [] if ratio == 1 else [estimates.exact_against_radius(ratio, inputs.settings)]
    return (*estimates.against_radius(ratio, inputs.settings), *exact)


RECIPE = Recipe(
    "Size and voids", draw, bonded=[(ratio, VOID) for ratio in ASPECT_RATIOS], imperfect=True
)
