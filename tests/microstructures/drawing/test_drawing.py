"""What is coloured in a picture is what is solved."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

import fem
from microstructures import Cell, Particles
from microstructures.drawing import draw_cell, plot_cell

RANDOM = np.random.default_rng(3).random((40, 5)) * [1, 1, 0.2, 0.1, 180] + [0, 0, 0.05, 0.03, 0]
ROWS = {
    "a band": [[0.5, 0.0, 0.7, 0.2, 0]],
    "a diagonal band": [[0.5, 0.5, 0.9, 0.1, 45]],
    "all but pockets": [[0.2, 0.3, 0.6, 0.6, 0]],
    "everything": [[0.5, 0.5, 0.9, 0.9, 0]],
    "random": RANDOM,
}


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize("name", ROWS)
def test_the_coloured_share_of_a_picture_is_the_volume_fraction(name, boundary):
    cell = Cell(1.0, [Particles.ellipses(ROWS[name])], overlaps="allow", boundary=boundary)
    canvas = FigureCanvasAgg(Figure(figsize=(4, 4), dpi=100))
    axes = canvas.figure.add_axes((0, 0, 1, 1))
    draw_cell(axes, cell, colour="black")
    axes.set_axis_off()
    for lines in list(axes.collections):
        lines.remove()
    canvas.draw()
    darkness = 1 - np.asarray(canvas.buffer_rgba())[..., 0].mean() / 255
    assert darkness == pytest.approx(cell.volume_fraction, abs=3e-3)


def test_contacts_have_a_legend_and_a_notebook_gets_a_picture():
    axes = Cell(1.0, [Particles.ellipses(RANDOM)], overlaps="allow").plot()
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["contact"]
    assert axes._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "conductivity", "words"),
    [
        ("a band", 0.0, "along $x$"),
        ("a band", np.inf, "along $y$"),
        ("a diagonal band", 0.0, "at 45°"),
        ("a diagonal band", np.inf, "at -45°"),
        ("all but pockets", 0.0, "No fields"),
    ],
)
def test_fields_are_drawn_for_a_direction_in_which_heat_flows(name, conductivity, words):
    cell = Cell(1.0, [Particles.ellipses(ROWS[name])], overlaps="allow")
    axes = Figure().subplots()
    solution = fem.homogenize(cell, 1.0, fem.Material(conductivity), tolerance=1e-2)
    assert solution.plot(axes) is axes
    assert words in axes.get_title("left")


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("suffix", ["png", "pdf", "svg"])
def test_names_in_any_script_stay_apart_and_give_no_warning(tmp_path, caplog, suffix):
    names = ["碳纤维", "ガラス", "कांच", "Волокно", "Al₂O₃ $"]
    rows = [[[0.1 + 0.2 * n, 0.5, 0.05, 0.05, 0]] for n in range(len(names))]
    families = [Particles.ellipses(row, name=name) for row, name in zip(rows, names, strict=True)]
    figure = plot_cell(Cell(1.0, families)).figure
    figure.savefig(tmp_path / f"cell.{suffix}")
    labels = {text.get_text() for text in figure.findobj(Legend)[0].get_texts()}
    assert {"Волокно", r"Al₂O₃ \$"} <= labels and len(labels) == len(names)
    assert max(map(len, labels)) <= max(map(len, names)) + 1  # so that the layout has room
    assert not caplog.text
