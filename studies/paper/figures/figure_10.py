"""Figure 10: the effect of size where the interface resists, and the effect of voids."""

from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

import mt
from studies.paper.data import estimates
from studies.paper.data.composites import CONDUCTANCE, FRACTION, INCLUSIONS, MATRIX
from studies.paper.data.curves import Curve, rows_of
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION, radii
from studies.paper.presentation.findings import (
    effect_of_shape,
    error_curves,
    error_table,
    largest_error,
)
from studies.paper.presentation.panels import (
    add_legend,
    draw_by_shape,
    draw_errors,
    two_rows_of_panels,
)
from studies.paper.presentation.plate import Inputs, Plate, Recipe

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
        "(c, d) The error of Mori-Tanaka in (a) and (b)."
    )
    _, needles, (per_axis, printed, exact) = imperfect[-1]
    _, slender_voids, (of_voids, _) = voids[-1]
    conclusions = [
        f"For ellipses of $β$ = {ASPECT_RATIOS[-1]} with an imperfect interface, the largest error "
        f"of Mori-Tanaka is {largest_error(per_axis, needles)}. For voids of that shape, it is "
        f"{largest_error(of_voids, slender_voids)}."
    ]
    paragraphs = [
        f"In (a), for $β$ = {ASPECT_RATIOS[-1]}, the largest error with exact tensors is "
        f"{largest_error(exact, needles)}. As printed, it is {largest_error(printed, needles)}.",
        f"In (b), at $c$ = {HIGHEST_FRACTION}, replacing round voids by voids of $β$ = "
        f"{ASPECT_RATIOS[-1]} changes the conductivity by "
        f"{effect_of_shape(slender_voids, voids[0][1])}.",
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
    picture, (a, b, c, d) = two_rows_of_panels(2, height=5.8)
    draw_by_shape(a, f"(a) Imperfect interface, $c$ = {FRACTION}", curves["a"])
    a.set_yscale("log")  # which separates the curves at small radii
    a.yaxis.set_major_locator(FixedLocator((0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3)))
    a.yaxis.set_major_formatter("{x:g}")
    a.yaxis.set_minor_locator(NullLocator())
    a.annotate(r" $a_\mathrm{K}$", (kapitza_radius, 0.93), xycoords=("data", "axes fraction"))
    draw_by_shape(b, "(b) Voids", curves["b"])
    b.set(xlim=(0, None), ylim=(0, 1))

    draw_errors(c, "(c) Imperfect interface", curves["c"])
    draw_errors(d, "(d) Voids", curves["d"])
    for above, below in ((a, c), (b, d)):
        below.set_xlim(above.get_xlim())
    for axes in (a, c):
        axes.axvline(kapitza_radius, color="0.75", linewidth=0.6, zorder=0)
    add_legend(picture, curves["a"])
    return picture


def _schemes(ratio: int, inputs: Inputs) -> tuple[Curve, ...]:
    """For circles, the closed form is already exact."""
    exact = [] if ratio == 1 else [estimates.exact_against_radius(ratio, inputs.settings)]
    return (*estimates.against_radius(ratio, inputs.settings), *exact)


RECIPE = Recipe(
    "Size and voids", draw, bonded=[(ratio, VOID) for ratio in ASPECT_RATIOS], imperfect=True
)
