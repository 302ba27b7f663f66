"""kapitza sweep, and the files that it writes."""

import math
from pathlib import Path

import numpy as np
import pytest

from microstructures import InputError
from studies.output.report import Section, write_report
from studies.output.text_table import TextTable
from studies.plots.sweep import plot_conductivity, plot_error
from studies.sweep import Results, Summary, run_study
from tests.helpers import table

STUDY = """
matrix.conductivity = 1
packing.method = "square"
[[inclusions]]
name = "=<b>$x^$"
count = 1
[sweep]
realizations = 2
"inclusions.volume_fraction" = [0.4, 0.9]
"=<b>$x^$.conductivity" = [2, 50]
"""


def test_a_study_with_failures_writes_everything_and_exits_with_1(kapitza, write, in_process):
    run = kapitza("sweep", write("study.toml", STUDY), "-o", "out")
    assert run.status == 1
    assert "Rows: 8, of which 4 failed" in run.out
    rows, summary = table("out/results.csv"), table("out/summary.csv")
    assert [row["status"] for row in rows] == ["ok"] * 4 + ["failed"] * 4
    assert {row["method"] for row in rows} == {"square"}
    assert rows[-1]["k_xx"] == ""
    assert "reaches a volume fraction" in rows[-1]["message"]
    assert [(line["realizations"], line["failed"]) for line in summary[1:3]] == [
        ("2", "0"),
        ("0", "2"),
    ]
    assert "'=<b>$x^$.conductivity" in rows[0]  # text, and not a formula
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;" in page
    assert page.count("data:image/png") == len(list(Path("out").glob("*.png"))) == 3


def test_a_dry_run_counts_and_writes_nothing(kapitza, write, in_process, no_page):
    study = write("study.toml", STUDY.replace("0.9", "0.5"))
    run = kapitza("sweep", study, "-o", "out", "--dry-run")
    assert (run.status, run.out) == (
        0,
        "2 realizations of 4 points: 8 rows from 4 cells (square)\n",
    )
    assert not Path("out").exists()
    assert kapitza("sweep", study, "-o", "out").status == 0
    write("study.toml", STUDY.replace("0.9", "0.5, 0.6"))
    assert "missing in out: 4" in kapitza("sweep", study, "-o", "out", "--dry-run").out


def test_progress_goes_to_standard_error(kapitza, write, in_process, no_page, monkeypatch):
    monkeypatch.setattr("studies.output.progress._SECONDS_BETWEEN_LINES", -1)
    run = kapitza("sweep", write("study.toml", STUDY.replace("0.9", "0.5")), "-o", "out")
    assert "4/8 rows, time left" in run.err
    assert "time left" not in run.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Give -o DIR"),
        (["-o", "study.toml"], "Choose another path"),
        (["-o", "out", "--workers", "0"], "workers is 0"),
        (
            ["-o", "out", "--workers", "2", "--scheduler", "unused"],
            "Give either workers or a scheduler",
        ),
    ],
)
def test_bad_arguments_exit_with_2(kapitza, write, arguments, words):
    run = kapitza("sweep", write("study.toml", STUDY), *arguments)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize("name", ["cell_size_study", "error_map_study"])
def test_the_bundled_studies_are_valid(kapitza, write, name):
    assert kapitza("sweep", write("s.toml", kapitza("example", name).out), "--dry-run").status == 0


def invented(study, mean):
    """Results in which the mean is a function of the swept values, and Mori-Tanaka is 1."""
    points = [study.values(point) for point in range(len(study))]
    means = [mean(*values.values()) for values in points]
    summary = (
        Summary(values, 2, 0, k, k, k, 0, 0, 0, 1, 1 / k - 1)
        for values, k in zip(points, means, strict=True)
    )
    return Results(study, (), tuple(summary))


def test_curves_put_each_mean_at_its_own_value(study_of):
    study = study_of({"inclusions.count": [5, 3], "inclusions.conductivity": [100, 1, 10]})
    [panel] = plot_conductivity(invented(study, lambda count, k: count * k)).axes
    assert panel.get_xscale() == "log"
    curves = [bars.lines[0].get_xydata().tolist() for bars in panel.containers]
    assert curves == [[[k, count * k] for k in (1, 10, 100)] for count in (3, 5)]


def test_the_map_puts_each_error_at_its_own_values(study_of):
    counts, conductivities = [5, 4, 3, 2, 1], [0, 1, 2, 3, 4, math.inf]
    study = study_of({"inclusions.count": counts, "inclusions.conductivity": conductivities})
    panel = plot_error(invented(study, lambda count, k: count + min(k, 5) / 10)).axes[0]
    means = np.add.outer(range(1, 6), np.arange(6) / 10)
    np.testing.assert_allclose(panel.collections[0].get_array(), 100 * (1 / means - 1))
    assert panel.get_xticklabels()[-1].get_text() == "∞"


def test_a_report_escapes_every_text(tmp_path):
    text = '<i a="b">'
    section = Section(text, [text], [], [TextTable([text], [[text]], [text], text)], text)
    write_report(tmp_path / "page.html", text, [section], [text])
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<i " not in page
    assert page.count("&lt;i a=&#34;b&#34;&gt;") == 10


def test_results_save_their_plot_under_a_name(study_of, tmp_path):
    results = invented(study_of({"inclusions.conductivity": [1, 10]}), lambda k: k)
    results.plot(tmp_path / "error.png", kind="error")
    assert (tmp_path / "error.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="use the argument kind"):
        results.plot("error")


def test_axes_legends_and_titles_are_in_words_with_units(study_of):
    sweep = {
        "fibres.radius": [1, 2, 3, 4],
        "inclusions.interface_conductance": [1e6, 3e7, math.inf],
        "matrix.conductivity": [1, 2],
    }
    study = study_of(sweep, {"name": "fibres"}, cell={"length_unit": "um"})
    figure = invented(study, lambda radius, conductance, matrix: radius).plot()
    [legend], panel = figure.legends, figure.axes[1]
    assert panel.get_xlabel() == "Radius of the fibres, µm"
    assert " ".join(panel.get_title("left").split()) == "Conductivity of the matrix: 2 W/(m K)"
    assert legend.get_title().get_text() == "Interface conductance of the fibres, W/(m² K)"
    assert [text.get_text() for text in legend.get_texts()] == ["10⁶", "3 × 10⁷", "∞"]


@pytest.mark.parametrize(("effect", "sizes"), [(0, 3), (1, 1)])
def test_only_curves_that_coincide_differ_in_size(study_of, effect, sizes):
    study = study_of({"inclusions.conductivity": [1, 2, 3, 4], "inclusions.count": [1, 2, 3]})
    panel = invented(study, lambda k, count: k + effect * count).plot()
    from_below = [bars.lines[0].get_markersize() for bars in panel.containers]
    assert len(set(from_below)) == sizes
    assert from_below == sorted(from_below, reverse=True)


def test_schemes_that_are_equal_for_circles_share_one_named_curve(study_of):
    results = run_study(study_of({"estimates_only": True, "inclusions.conductivity": [2, 5, 9]}))
    [legend] = results.plot(kind="schemes").figure.legends
    first = legend.get_texts()[0].get_text()
    assert first.split("\n= ") == ["Mori-Tanaka", "Mori-Tanaka as printed", "Hasselman-Johnson"]
