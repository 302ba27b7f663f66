"""Figure 9: cells of circles with the same count and fraction, and different radii."""

from matplotlib.ticker import MultipleLocator

from microstructures.drawing import draw_cell
from studies.paper.data.composites import FRACTION, imperfect_case
from studies.paper.data.curves import particle_rows
from studies.paper.data.settings import PACKING
from studies.paper.presentation.panels import COLOUR, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe

RADII = (1.0, 1.5, 2.0)  # µm


def draw(inputs: Inputs) -> Plate:
    cells = [imperfect_case(inputs.settings, 1, radius).geometry.cell() for radius in RADII]

    picture, panels = row_of_panels(3, height=3.3)
    if grid := panels[0].get_gridspec():
        grid.set_width_ratios(RADII)
    rows = []
    for letter, axes, radius, cell in zip("abc", panels, RADII, cells, strict=True):
        draw_cell(axes, cell, "um", COLOUR[1])
        axes.set(title=f"({letter}) $a$ = {radius:g} µm", anchor="S")
        axes.xaxis.set_major_locator(MultipleLocator(10))
        axes.yaxis.set_major_locator(MultipleLocator(10))
        rows += particle_rows(letter, cell)

    settings = {
        "radii": RADII,
        "length_unit": "um",
        "count": inputs.settings.count,
        "volume_fraction": FRACTION,
        "packing": PACKING,
    }
    sides = ", ".join(f"{cell.size[0]:.1f}" for cell in cells)
    caption = (
        f"Cells of {cells[0].count} circles that fill {100 * cells[0].volume_fraction:.0f} %, "
        f"drawn to one scale. Their sides are {sides} µm. As in figure 10a, one arrangement is "
        "scaled from radius to radius, so that nothing but the size differs."
    )
    return Plate(picture, rows, settings, caption)


RECIPE = Recipe("Cells of different scale", draw)
