"""solve, generate and example, as a user runs them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fem
import studies
from studies.analyses.bounds_table import bracketed

EXAMPLES = Path(studies.__file__).parent / "examples"
ARRAY = EXAMPLES / "square_array.toml"  # 6.335921 (Yan et al. 2016)
SMALL = """\
[matrix]
conductivity = 1
[[inclusions]]
name = "[bold]é[/x]"
conductivity = 100
shape = "ellipse"
aspect_ratio = 5
orientation = 0
count = 2
volume_fraction = 0.15
"""


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_solve_brackets_a_published_array_beside_maxwell(kapitza):
    status, out, _ = kapitza("solve", ARRAY, "--json")
    result = strict_json(out)
    assert status == 0 and result["gap"] <= 1e-6
    assert result["lower"][0][0] - 5e-7 <= 6.335921 <= result["upper"][0][0] + 5e-7
    maxwell = (1 + 0.7 * 49 / 51) / (1 - 0.7 * 49 / 51)
    np.testing.assert_allclose(result["mori_tanaka"], maxwell * np.eye(2), atol=1e-12)
    assert result["volume_fraction"] == pytest.approx(0.7)
    assert result["smallest_gap"] == pytest.approx(1 - 2 * (0.7 / np.pi) ** 0.5, rel=1e-3)
    assert result["packing"]["method"] == "square"


def test_the_table_prints_true_bounds_and_the_error_of_mori_tanaka(kapitza):
    out = kapitza("solve", ARRAY, "--tolerance", 1e-2).out
    rows = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line}
    value, lower, upper, _, error, _ = rows["k_xx"]
    assert float(lower) <= 6.335921 <= float(upper)
    assert float(upper) - float(lower) >= 0.999 * 10.0 ** -len(value.partition(".")[2])
    assert float(error) == pytest.approx(-19.4, abs=0.5)
    assert float(rows["k_xy"][1]) <= 0 <= float(rows["k_xy"][2])


def test_bounds_are_rounded_outwards_at_any_magnitude():
    assert bracketed(123456.0, 123111.0, 123801.0) == ("1.235e+5", "1.231e+5", "1.239e+5")
    assert bracketed(-1e-9, -2.6e-5, 2.4e-5) == ("0.00000", "-0.00003", "0.00003")


def test_an_unsymmetric_estimate_is_told_and_not_hidden(kapitza, write):
    second = SMALL[SMALL.index("conductivity = 100") :].replace("100", "0.01")
    second = second.replace("orientation = 0", "orientation = 45")
    text = f"{SMALL}[[inclusions]]\n{second}".replace("count = 2", "count = 6")
    _, out, err = kapitza("solve", write("two.toml", text), "--json", "--tolerance", 0.1)
    estimate = np.array(strict_json(out)["mori_tanaka"])
    assert sorted(abs(estimate[[0, 1], [1, 0]])) == pytest.approx([0.214, 0.380], abs=1e-3)
    assert "unsymmetric" in err


def test_no_inclusions_leave_the_matrix(kapitza, write):
    result = strict_json(
        kapitza("solve", write("c.toml", SMALL.replace("0.15", "0")), "--json").out
    )
    np.testing.assert_allclose(
        [result["conductivity"], result["mori_tanaka"]], [np.eye(2)] * 2, 0, 1e-9
    )


def test_bounds_that_fall_short_are_printed_with_status_1(kapitza, monkeypatch):
    reached = studies.solve(studies.load_case(ARRAY)).solution

    def give_up(*arguments):
        raise fem.ToleranceError("out of reach", reached)

    monkeypatch.setattr(fem, "homogenize", give_up)
    status, out, err = kapitza("solve", ARRAY, "--json")
    assert (status, strict_json(out)["gap"], err) == (1, reached.gap, "Error: out of reach\n")


def test_ctrl_c_leaves_no_traceback(kapitza, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(fem, "homogenize", interrupt)
    assert kapitza("solve", ARRAY) == (1, "", "Interrupted.\n")


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["solve", "case.toml", "--tolerance", "1e-11"], "--tolerance"),
        (["solve", "case.toml", "--tolerance", "nan"], "--tolerance"),
        (["solve", "case.toml", "--plot", "case.toml/cell.png"], "cannot be written"),
        (["solve", "case.toml", "--export", "cell.stl"], ".vtu"),
        (["solve", "case.toml", "--jsn"], "--json"),
        (["solve", "other.toml"], "other.toml"),
        (["solve"], "Missing argument"),
        (["solve", "."], "cannot be read"),
        (["generate", "case.toml", "-o", "case.toml"], "an input"),
        (["generate", "case.toml"], "-o"),
        (["--shapes", "mine.py", "solve", "case.toml"], "mine.py"),
        (["solve", "case.toml", "--shapes", "mine.py"], "mine.py"),
        (["example", "fibers"], "Did you mean fibres"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(kapitza, write, monkeypatch, arguments, word):
    path = write("case.toml", SMALL)
    monkeypatch.setattr(fem, "homogenize", pytest.fail)
    status, out, err = kapitza(*arguments)
    assert (status, out) == (2, "") and word in err
    assert list(Path().iterdir()) == [path] and path.read_text("utf-8") == SMALL


@pytest.mark.parametrize("plot", ["section.png", "work/../section.png"])
def test_a_plot_never_replaces_the_micrograph(kapitza, write, plot):
    Path("work").mkdir()
    Image.fromarray(np.pad(np.full((8, 8), 255, np.uint8), 8)).save("section.png")
    micrograph = Path("section.png").read_bytes()
    case = write("section.toml", kapitza("example", "section.png").out)
    status, out, err = kapitza("solve", case, "--plot", plot)
    assert Path("section.png").read_bytes() == micrograph
    assert (status, out) == (2, "") and "an input" in err


def test_generate_writes_a_table_with_its_settings_beside_it(kapitza, write):
    case = write("case.toml", SMALL)
    assert kapitza("generate", case, "-o", "cell.csv", "--plot", "cell.png").status == 0
    header, *rows = Path("cell.csv").read_text().splitlines()
    (family,) = studies.generate(studies.load_case(case)).families
    assert header == "x,y,a,b,angle"
    expected = np.c_[family.centres, family.scales, family.angles]
    np.testing.assert_array_equal(np.loadtxt(rows, delimiter=","), expected)
    settings = strict_json(Path("cell.settings.json").read_text("utf-8"))
    assert settings["packing"]["seed"] == 0 and settings["versions"]["numpy"] == np.__version__
    assert Path("cell.png").read_bytes().startswith(b"\x89PNG")


def test_a_saved_cell_solves_to_the_same_result(kapitza, write):
    case = write("case.toml", SMALL)
    kapitza("generate", case, "-o", "cell.toml")
    first, second = (strict_json(kapitza("solve", c, "--json").out) for c in (case, "cell.toml"))
    np.testing.assert_allclose(first["conductivity"], second["conductivity"], rtol=0, atol=1e-12)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_listed_and_valid_as_printed(kapitza, write, path):
    assert path.stem in kapitza("example").out
    keys = studies.case.read_keys(write("case.toml", kapitza("example", path.stem).out))
    if "sweep" not in keys and (case := studies.make_case(keys)).dimension == 2:
        case.geometry.check()


def test_output_is_utf_8_in_any_locale_and_needs_neither_gmsh_nor_matplotlib(write):
    script = (
        "import sys; from studies.cli import main\n"
        "main(['--help']); main(['generate', 'case.toml', '-o', 'cell.csv'])\n"
        "assert not {'gmsh', 'matplotlib'} & set(sys.modules)"
    )
    write("case.toml", SMALL + "radius = 1\n[cell]\nsize = 6.47")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=ascii_only)
    assert done.returncode == 0, done.stderr
    assert "6.47 × 6.47" in done.stdout.decode() and "[bold]é[/x]" in done.stderr.decode()


def test_the_bounds_are_printed_even_if_mori_tanaka_fails(kapitza, write, monkeypatch):
    def failing(*arguments):
        raise fem.ToleranceError("no convergence")

    monkeypatch.setattr(fem, "concentration", failing)
    family = 'conductivity = 10\nshape = "rectangle"\norientation = 0\n'
    family += "count = 1\nvolume_fraction = 0.25"
    case = write("squares.toml", f"[matrix]\nconductivity = 1\n[[inclusions]]\n{family}")
    status, out, err = kapitza("solve", case)
    assert status == 0 and "1.544" in out and "no Mori-Tanaka" in err  # Obnosov's √(31/13)
    assert json.loads(kapitza("solve", case, "--json").out)["mori_tanaka"] == [[None] * 2] * 2


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["--version"]])
def test_help_loads_neither_numpy_nor_scipy(arguments):
    program = (
        f"import sys; from studies.cli import main; assert main({arguments}) == 0;"
        "assert not {'numpy', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
