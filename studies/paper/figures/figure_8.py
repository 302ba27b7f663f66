"""Figure 8: the correction factor, and finite elements beside Mori-Tanaka for bonded ellipses."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

import mt
from studies.output.report import Conclusion
from studies.paper.data import estimates
from studies.paper.data.curves import Columns, Curve, rows_of
from studies.paper.presentation.findings import (
    UNKNOWN,
    agreement,
    error_curves,
    error_table,
    errors,
    points_missed,
)
from studies.paper.presentation.panels import (
    AS_PRINTED,
    draw_by_shape,
    draw_errors,
    label,
    legend_entries,
    two_rows_of_panels,
)
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.verdicts import UNDECIDED

FACTOR_CONTRASTS = (20, 10, 3)
ASPECT_RATIOS = (1, 9)
CONTRASTS = {"b": 3, "c": 20}
ERROR_PANELS = {"b": "d", "c": "e"}


def draw(inputs: Inputs) -> Plate:
    curves: dict[str, list[Curve]] = {letter: [] for letter in "abcde"}
    curves["a"] = [_k_corr(contrast) for contrast in FACTOR_CONTRASTS]
    compared = []
    for (letter, contrast), ratio in product(CONTRASTS.items(), ASPECT_RATIOS):
        elements = inputs.simulations.against_fraction(ratio, contrast)
        schemes = estimates.against_fraction(ratio, contrast)
        curves[letter] += [elements, *schemes]
        curves[ERROR_PANELS[letter]] += error_curves(elements, schemes)
        compared.append((letter, elements, schemes))

    caption = (
        "(a) The correction factor of bonded ellipses at random angles. (b, c) Finite elements "
        "and Mori-Tanaka. (d, e) The error of Mori-Tanaka in (b) and (c). The printed equations "
        "lose the effect of the shape: they give $k_corr$ = 1, and the curve of circles for every "
        "$β$."
    )
    circles, needles = (
        {f"contrast {CONTRASTS[letter]}": (schemes[0], cells) for letter, cells, schemes in panels}
        for panels in (compared[::2], compared[1::2])
    )
    _, of_needles, (corrected, printed) = compared[-1]
    conclusions = [
        agreement("For bonded circles, Mori-Tanaka is close to finite elements.", circles),
        agreement(
            "It is also close for ellipses of aspect ratio 9. We test this with the corrected "
            "equations.",
            needles,
        ),
        agreement(
            "The paper's equations for equivalent circles, as printed, keep the effect of shape.",
            {"aspect ratio 9 and contrast 20": (printed, of_needles)},
        ),
        Conclusion(
            "The error that remains for slender ellipses at contrast 20 comes from the small cell.",
            UNDECIDED,
            "Cells of one size cannot decide this. The manual's page on the accuracy of "
            "Mori-Tanaka compares cells of several sizes.",
        ),
    ]
    factors = [f"{curve.at(9):.4f} at $α$ = {curve['contrast'][0]}" for curve in curves["a"]]
    paragraphs = [
        f"For $β$ = 9, $k_corr$ is {', '.join(factors)}.",
        _scatter(corrected, of_needles),
    ]
    settings = {"aspect_ratios": ASPECT_RATIOS, "contrasts": {"a": FACTOR_CONTRASTS, **CONTRASTS}}
    tables = [error_table(compared)]
    return Plate(
        _picture(curves), rows_of(curves), settings, caption, conclusions, paragraphs, tables
    )


def _picture(curves: dict[str, list[Curve]]) -> Figure:
    picture, (a, b, c, for_legend, d, e) = two_rows_of_panels(3, height=4.9)
    for curve in curves["a"]:
        a.plot(*curve.points, color="black")
        name = f"$α$ = {curve['contrast'][0]}"
        a.annotate(name, (10, float(curve.at(10))), (-4, 1), textcoords="offset points", ha="right")
    a.axhline(1, **AS_PRINTED)
    label(a, "(a)", curves["a"][0])
    a.set(xlim=(1, 10), ylim=(0.95, 2.35), xticks=(1, 3, 5, 7, 9))

    for above, below, (letter, contrast) in zip((b, c), (d, e), CONTRASTS.items(), strict=True):
        draw_by_shape(above, f"({letter}) $α$ = {contrast}", curves[letter])
        above.set(xlim=(0, None), ylim=(1, None))
        letter_below = ERROR_PANELS[letter]
        draw_errors(below, f"({letter_below}) $α$ = {contrast}", curves[letter_below])
        below.set_xlim(above.get_xlim())
    for_legend.set_axis_off()
    for_legend.legend(handles=legend_entries(curves["c"]), loc="center")
    return picture


def _k_corr(contrast: int) -> Curve:
    ratios = np.arange(10, 101) / 10
    factors = mt.k_corr(1.0, contrast, axes=np.column_stack([ratios, np.ones_like(ratios)]))
    columns: Columns = {"aspect_ratio": ratios, "contrast": contrast, "k_corr": factors}
    return Curve("mori_tanaka", "aspect_ratio", "k_corr", columns)


def _scatter(corrected: Curve, needles: Curve) -> str:
    """The paper had one cell for each point, and explained its error by the size of that cell."""
    error, margin = errors(corrected, needles)
    if np.isnan(margin).any():
        return f"Whether the scatter between cells explains the error is {UNKNOWN}."
    verdict = (
        f"The error exceeds its uncertainty at {points_missed(corrected, needles)} volume "
        "fractions, so at those the scatter between cells does not explain it."
        if np.any(np.abs(error) > margin)
        else "The error is within its uncertainty at every volume fraction."
    )
    scatter = needles["scatter"] / needles["relative_conductivity"]
    return (
        "The paper explains its error at $β$ = 9 and $α$ = 20 by the finite size of its cell. Here "
        f"single cells scatter by up to {100 * scatter.max():.1f} %. Their mean anisotropy, the "
        "difference of the two principal conductivities divided by their sum, is up to "
        f"{100 * needles['anisotropy'].max():.0f} %. {verdict} Cells of one size cannot show a "
        "bias that they all share. To measure that, run the study that the command “kapitza "
        "example cell_size_study” prints."
    )


RECIPE = Recipe(
    "Finite elements and Mori-Tanaka",
    draw,
    bonded=list(product(ASPECT_RATIOS, CONTRASTS.values())),
)
