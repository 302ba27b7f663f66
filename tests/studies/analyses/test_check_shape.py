"""kapitza check-shape, and the pair correlation of kapitza generate."""

import json

import numpy as np
import pytest

from microstructures import Circle, Ellipse, random_cell
from studies.analyses.shape_check import check_shape
from studies.cli import main
from studies.plots.pair_correlation import plot_pair_correlation

SHAPES = """
from dataclasses import dataclass
import numpy as np
from microstructures import Shape

@dataclass(frozen=True)
class TiltedOval(Shape):
    length: float = 2.0
    turns: float = 1.0

    def boundary(self, t):
        angle = -2 * np.pi * self.turns * t
        z = 7 + (self.length * np.cos(angle) + 1j * np.sin(angle)) * np.exp(0.25j * np.pi)
        return z.real, z.imag
"""
PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(SHAPES)
    (tmp_path / "bow.csv").write_text("x,y\n0,0\n1,1\n1,0\n0,1\n")
    (tmp_path / "square.csv").write_text("x,y\n0,0\n1,0\n1,1\n0,1\n")
    return tmp_path


def test_a_users_ellipse_has_eshelbys_tensor(capsys, folder):
    arguments = "check-shape tilted_oval length=3 --contrast 20 --shapes own.py --json --plot a.png"
    assert main(arguments.split()) == 0
    record = json.loads(capsys.readouterr().out)

    along, across = 1 / (1 + 19 / 4), 1 / (1 + 19 * 3 / 4)
    mean, half = (along + across) / 2, (along - across) / 2
    expected = np.array([[mean, half], [half, mean]])
    assert np.array(record["concentration_tensor"]) == pytest.approx(expected, abs=1e-5)
    assert record["concentration_factor"] == pytest.approx(mean, abs=1e-5)
    assert record["k_corr"] == pytest.approx(mean * 21 / 2, rel=1e-5)
    assert record["area"] == pytest.approx(3 * np.pi)
    assert (folder / "a.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize(("contrast", "factor"), [(0, "2.250"), (np.inf, "0.000")])
def test_voids_and_perfect_conductors_have_the_same_k_corr(contrast, factor):
    check = check_shape(Ellipse(2), contrast)
    assert check.k_corr == pytest.approx(9 / 8, rel=1e-5)  # (a + b)² / 4ab
    assert f"concentration factor   = {factor}" in str(check).splitlines()


def test_a_square_hole_from_a_table_has_the_polarisability_of_conformal_mapping(capsys):
    # Γ(1/4)⁴ / 16π² = 1.0942 times that of a circle of equal area, which has T = 2.
    assert main(["check-shape", "square.csv", "--contrast", "0"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "boundary closed and simple, with 4 corners" in lines
    assert lines[-2:] == ["concentration factor = 2.188", "k_corr = 1.094"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tilted_oval turns=0.9 --shapes own.py", "TiltedOval is not closed: it ends at t = 1"),
        ("tilted_oval turns=2 --shapes own.py", "crosses or touches itself near"),
        ("tilted_oval", "--shapes"),
        ("own.py", "--shapes own.py"),
        ("bow.csv", "bow.csv: Outline crosses or touches itself near"),
        ("square.csv lobes=3", "smooth"),
        ("nowhere.csv", "nowhere.csv"),
        ("case.toml", "is a case"),
        ("star amplitude=.95", "amplitude is 0.95"),
        ("star lobes=1", "lobes is 1"),
        ("star lobes=many", "whole number"),
        ("star lobs=3", "Did you mean lobes?"),
        ("star 3", "aspect_ratio=3"),
        ("star --contrast -1", "contrast"),
        ("star --plot star.doc", ".png"),
    ],
)
def test_bad_input_is_told_where_it_is_bad(arguments, message, capsys):
    assert main(["check-shape", *arguments.split()]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out


def test_generate_plots_the_pair_correlation(folder):
    (folder / "case.toml").write_text(
        "[matrix]\nconductivity = 1\n"
        "[[inclusions]]\nconductivity = 5\ncount = 30\nvolume_fraction = 0.3\n"
    )
    assert main(["generate", "case.toml", "-o", "cell.csv", "--pair-correlation", "g.png"]) == 0
    assert (folder / "g.png").read_bytes().startswith(PNG)


def test_the_plot_of_a_square_array_first_rises_at_its_spacing():
    figure = plot_pair_correlation(random_cell(Circle(), 49, 0.5, method="square"))
    g, edges, _ = figure.axes[0].patches[0].get_data()
    first = np.flatnonzero(g)[0]
    assert edges[first] - 1e-12 <= 1 / 7 <= edges[first + 1] + 1e-12
