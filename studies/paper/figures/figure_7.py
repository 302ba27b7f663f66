"""Figure 7: finite elements for bonded ellipses, against the volume fraction."""

from itertools import product

from studies.output.text_table import TextTable
from studies.paper.data.curves import rows_of
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION
from studies.paper.presentation.findings import effect_of_shape, last_value
from studies.paper.presentation.panels import add_legend, draw_by_shape, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe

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

    effects = [
        f"{effect_of_shape(curves[letter][-1], curves[letter][0])} at $α$ = {contrast}"
        for letter, contrast in CONTRASTS.items()
    ]
    caption = (
        "Bonded ellipses of aspect ratio $β$ and contrast $α$, by finite elements. The lines only "
        "join the points. Where an error bar is very short, its two ends look like one line."
    )
    conclusion = (
        f"At $c$ = {HIGHEST_FRACTION}, replacing circles by ellipses of $β$ = {ASPECT_RATIOS[-1]} "
        f"changes the conductivity by {'; '.join(effects)}."
    )
    table = TextTable(
        ["$α$", *(f"$β$ = {ratio}" for ratio in ASPECT_RATIOS)],
        [[contrast, *map(last_value, curves[letter])] for letter, contrast in CONTRASTS.items()],
        caption=f"$χ^H/χ^m$ at $c$ = {HIGHEST_FRACTION}",
    )
    settings = {"aspect_ratios": ASPECT_RATIOS, "contrasts": CONTRASTS}
    return Plate(picture, rows_of(curves), settings, caption, [conclusion], tables=[table])


RECIPE = Recipe("Shape and contrast", draw, bonded=list(product(ASPECT_RATIOS, CONTRASTS.values())))
