"""Figure 7: finite elements for bonded ellipses, against the volume fraction."""

from itertools import product

from studies.output.report import Conclusion
from studies.output.text_table import TextTable
from studies.paper.data.curves import Curve, rows_of
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION
from studies.paper.presentation.findings import change_by_shape, effect_of_shape, last_value
from studies.paper.presentation.panels import add_legend, draw_by_shape, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.verdicts import is_large, is_small

CONTRASTS = {"a": 3, "b": 10, "c": 20}


def draw(inputs: Inputs) -> Plate:
    curves = {
        letter: [inputs.simulations.against_fraction(ratio, contrast) for ratio in ASPECT_RATIOS]
        for letter, contrast in CONTRASTS.items()
    }

    picture, panels = row_of_panels(3)
    for axes, (letter, contrast) in zip(panels, CONTRASTS.items(), strict=True):
        draw_by_shape(axes, f"({letter}) $α$ = {contrast}", curves[letter], joined=True)
        axes.set(xlim=(0, None), ylim=(1, None))
    add_legend(picture, curves["a"])

    caption = (
        "Bonded ellipses of aspect ratio $β$ and contrast $α$, by finite elements. The lines only "
        "join the points. Where an error bar is very short, its two ends look like one line."
    )
    table = TextTable(
        ["$α$", *(f"$β$ = {ratio}" for ratio in ASPECT_RATIOS)],
        [[contrast, *map(last_value, curves[letter])] for letter, contrast in CONTRASTS.items()],
        caption=f"$χ^H/χ^m$ at $c$ = {HIGHEST_FRACTION}",
    )
    settings = {"aspect_ratios": ASPECT_RATIOS, "contrasts": CONTRASTS}
    return Plate(picture, rows_of(curves), settings, caption, _conclusions(curves), tables=[table])


def _conclusions(curves: dict[str, list[Curve]]) -> list[Conclusion]:
    (circles, ellipses, _), (high_circles, _, needles) = curves["a"], curves["c"]
    effects = [
        f"by {effect_of_shape(curves[letter][-1], curves[letter][0])} at contrast {contrast}"
        for letter, contrast in CONTRASTS.items()
    ]
    ellipses_of = f"At a volume fraction of {HIGHEST_FRACTION}, ellipses of aspect ratio"
    return [
        Conclusion(
            "At low contrast, moderately elongated particles can be treated as circles.",
            is_small(*change_by_shape(ellipses, circles)),
            f"{ellipses_of} {ASPECT_RATIOS[1]} change the conductivity by "
            f"{effect_of_shape(ellipses, circles)} at contrast {CONTRASTS['a']}.",
        ),
        Conclusion(
            "At high contrast, the shape of the particles matters.",
            is_large(*change_by_shape(needles, high_circles)),
            f"{ellipses_of} {ASPECT_RATIOS[-1]} change the conductivity {', '.join(effects)}.",
        ),
    ]


RECIPE = Recipe("Shape and contrast", draw, bonded=list(product(ASPECT_RATIOS, CONTRASTS.values())))
