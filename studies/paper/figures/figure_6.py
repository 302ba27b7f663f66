"""Figure 6: a random periodic cell for each aspect ratio."""

import numpy as np

from microstructures import orientation_tensor
from microstructures.drawing import draw_cell
from studies.paper.data.composites import bonded_case
from studies.paper.data.curves import particle_rows
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION, PACKING
from studies.paper.presentation.panels import COLOUR, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe


def draw(inputs: Inputs) -> Plate:
    cells = [bonded_case(inputs.settings, ratio).geometry.cell() for ratio in ASPECT_RATIOS]

    picture, panels = row_of_panels(3, height=2.5)
    rows = []
    for letter, axes, ratio, cell in zip("abc", panels, ASPECT_RATIOS, cells, strict=True):
        draw_cell(axes, cell, colour=COLOUR[ratio])
        axes.set(title=f"({letter}) $β$ = {ratio}", xlabel="$x / L$", ylabel="$y / L$")
        axes.set(xticks=(0, 0.5, 1), yticks=(0, 0.5, 1))
        rows += particle_rows(letter, cell)

    settings = {
        "aspect_ratios": ASPECT_RATIOS,
        "count": inputs.settings.count,
        "volume_fraction": HIGHEST_FRACTION,
        "packing": PACKING,
    }
    smaller, larger = np.linalg.eigvalsh(orientation_tensor(cells[-1]))
    caption = (
        f"Periodic cells of side $L$, each with {cells[0].count} equal ellipses at random angles "
        f"that fill {100 * cells[0].volume_fraction:.0f} % of it. They are the first cells of "
        "figures 7, 8 and 10b at this fraction. A small cell of slender particles, as in (c), is "
        "not isotropic, because neighbours must align to fit. The principal values of its "
        f"orientation tensor are {larger:.2f} and {smaller:.2f}, and those of an isotropic cell "
        "are both 0.5. This is why each point is a mean over two directions and several cells."
    )
    return Plate(picture, rows, settings, caption)


RECIPE = Recipe("Random cells", draw)
