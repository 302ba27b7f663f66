"""Pictures of a geometry. Importing this package imports matplotlib, so do it only when drawing.

style       one look for every picture of the project
outlines    from a map of regions to lines and closed polygons
grains      the grains of a polycrystal, with their orientations
regions     a cell or a traced image, with its families and contacts
spheres     a box of spheres from outside, and a section through it
"""

from microstructures.drawing.regions import draw_cell, panel_height, plot_cell
from microstructures.drawing.spheres import draw_section, plot_box
from microstructures.drawing.style import (
    COLOURS,
    MARKERS,
    UNITS,
    NotebookFigure,
    new_figure,
    plain,
    styled,
)

__all__ = [
    "COLOURS",
    "MARKERS",
    "UNITS",
    "NotebookFigure",
    "draw_cell",
    "draw_section",
    "new_figure",
    "panel_height",
    "plain",
    "plot_box",
    "plot_cell",
    "styled",
]
