"""Draw the pictures of docs/shapes.md and docs/packing.md.

python tests/benchmarks/shape_pictures.py
"""

from pathlib import Path

from microstructures import BUILT_IN_SHAPES, Ellipse, Outline, random_cell
from microstructures.drawing import draw_cell, new_figure, styled
from studies.plots.saving import save
from studies.plots.shape import draw_shape

IMAGES = Path(__file__).parents[2] / "docs" / "images"
SHAPES = [
    ("circle", {}),
    ("ellipse", {"aspect_ratio": 3}),
    ("superellipse", {"exponent": 4}),
    ("capsule", {"aspect_ratio": 3}),
    ("star", {"lobes": 5, "amplitude": 0.3}),
    ("rectangle", {"aspect_ratio": 2}),
    ("rectangle", {"aspect_ratio": 2, "rounding": 0.5}),
    ("polygon", {"sides": 6}),
    ("polygon", {"sides": 3, "rounding": 0.5}),
]
POINTS = [[0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3]]


@styled()
def shapes():
    panels = [
        ("\n".join([name, *(f"{k} = {v}" for k, v in keys.items())]), BUILT_IN_SHAPES[name](**keys))
        for name, keys in SHAPES
    ]
    panels += [("outline", Outline(POINTS)), ("outline\nsmooth = true", Outline(POINTS, True))]
    figure, all_axes = new_figure(columns=6, rows=2, width=1.25, height=1.6)
    for axes, (title, shape) in zip(all_axes, panels, strict=False):
        draw_shape(axes, shape)
        axes.text(0.5, 0, title, ha="center", va="top", transform=axes.transAxes)
    for axes in all_axes:
        axes.set_axis_off()
    return figure


@styled()
def methods():
    figure, all_axes = new_figure(columns=3, width=2.5, height=2.7)
    cells = [
        random_cell(Ellipse(3), 56, 0.4),
        random_cell(Ellipse(3), 56, 0.7),
        random_cell(Ellipse(1), 56, 0.7, method="hexagonal"),
    ]
    for axes, cell in zip(all_axes, cells, strict=True):
        draw_cell(axes, cell)
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        axes.set_title(f"{cell.method}, {100 * cell.volume_fraction:.0f} %")
    return figure


if __name__ == "__main__":
    save(shapes(), IMAGES / "shapes.png")
    save(methods(), IMAGES / "packing.png")
