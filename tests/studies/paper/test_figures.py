"""The paper's figures. Every table of measurements here is synthetic, from Maxwell's formula."""

import csv
import html
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from shapely import Point, affinity, unary_union

import studies
from studies.paper import run
from studies.paper.data.curves import Curve
from studies.paper.data.settings import FULL, Settings
from studies.paper.presentation import findings
from studies.sweep import Results
from studies.sweep.cells.plan import Plan

TINY = Settings(8, 2, 1e-2, (0.05, 0.4), radii_per_decade=1)
SYNTHETIC_CEMENT = """
dimension = 3
[matrix]
conductivity = 2.0
[[inclusions]]
name = "air"
shape = "sphere"
conductivity = 0
volume_fraction = 0.1
[[inclusions]]
name = "rubber"
shape = "sphere"
conductivity = 0
volume_fraction = 0.1
"""
COPPER_COLUMNS = "temperature,inclusions.volume_fraction,matrix.conductivity,measured\n"


def maxwell(contrast, fraction, dimension):
    dipoles = fraction * (contrast - 1) / (contrast + dimension - 1)
    return (1 + (dimension - 1) * dipoles) / (1 - dipoles)


def column(folder, number, name, **where):
    with (folder / f"figure_{number}.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for key, value in where.items():
        kind = str if isinstance(value, str) else float
        rows = [row for row in rows if row[key] and kind(row[key]) == value]
    assert rows
    return np.array([float(row[name] or "nan") for row in rows])


def conductivity(folder, number, **where):
    return column(folder, number, "relative_conductivity", **where)


def report(folder):
    """The page as it reads, without the tags that typeset its symbols."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    return html.unescape(re.sub(r"</?(span|var|sub|sup)\b[^>]*>", "", page))


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """All figures, from cells smaller still than those of --quick."""
    folder = tmp_path_factory.mktemp("figures")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "FULL", TINY)
        assert not studies.draw_figures(folder, progress=False).failures
    return folder


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(run, "run_study", lambda *_, **__: pytest.fail("A study was run."))


def test_figures_4_to_10_come_with_tables_settings_and_one_whole_page(drawn):
    suffixes = ("png", "pdf", "csv", "settings.json")
    expected = {f"figure_{n}.{suffix}" for n in range(4, 11) for suffix in suffixes}
    assert {path.name for path in drawn.iterdir()} == expected | {"report.html"}
    page = report(drawn)
    assert re.findall(r'(?:src|href)="(?!#)(.{10})', page) == ["data:image"] * 7
    for words in ("Figure 2 is skipped", "Figure 4c is skipped", "We derived a", "ρ = 0.993"):
        assert words in page
    settings = json.loads((drawn / "figure_10.settings.json").read_text(encoding="utf-8"))
    assert (settings["count"], settings["packing"]["method"]) == (8, "adsorption")


def test_the_report_opens_with_verdicts_contents_and_typeset_symbols(drawn):
    page = (drawn / "report.html").read_text(encoding="utf-8")
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert headings[:3] == ["The verdict on each claim", "Contents", "Symbols"]
    targets = dict(re.findall(r'<section id="(.*?)">\s*<h2>(.*?)</h2>', page))
    links = re.findall('<a href="#(.*?)">(.*?)</a>', page)
    assert set(links) == set(targets.items())
    assert "<var>χ</var><sup>H</sup>" in page
    assert not re.search(r"\$|a_K|χH", re.sub("(?s)<pre>.*?</pre>", "", page))


def verdicts(folder):
    return dict(re.findall("<td>(.*?)</td><th>(.*?)</th>", report(folder)))


def test_the_verdicts_follow_the_numbers(drawn):
    """Al/SiC is within 2.5 %. As printed, needles are circles, which is a third too low."""
    found = verdicts(drawn)
    assert found["Mori-Tanaka predicts the measured conductivity of SiC in aluminium."] == "Holds"
    assert [found[claim] for claim in found if "as printed" in claim] == ["Does not hold"]
    holding = list(found.values()).count("Holds")
    assert f"tests {len(found)} of the paper's claims: {holding} hold," in report(drawn)


def test_pictures_have_300_dots_per_inch(drawn):
    for number in range(4, 11):
        assert imread(drawn / f"figure_{number}.png").shape[1] == round(7.2 * 300)


@pytest.mark.parametrize(("radius", "expected"), [(14.8, 2.00719), (4.93, 1.62155)])
def test_figure_4b_has_the_three_point_bound_up_to_freezing(drawn, radius, expected):
    own = {"panel": "b", "source": "torquato_rintoul_lower", "relative_radius": radius}
    assert conductivity(drawn, 4, volume_fraction=0.3, **own) == pytest.approx(expected, abs=5e-6)
    assert column(drawn, 4, "volume_fraction", **own).max() == 0.49


@pytest.mark.parametrize(
    ("number", "above", "below", "scheme", "place"),
    [
        (8, "c", "e", "mori_tanaka", {"volume_fraction": 0.4}),
        (10, "a", "c", "mori_tanaka_exact", {"radius_um": 0.01}),
        (10, "b", "d", "mori_tanaka", {"volume_fraction": 0.4}),
    ],
)
def test_lower_panels_show_the_errors_of_those_above(drawn, number, above, below, scheme, place):
    own = {"aspect_ratio": 9, **place}
    estimate, elements = (
        conductivity(drawn, number, panel=above, source=source, **own)
        for source in (scheme, "finite_elements")
    )
    error = column(drawn, number, "error_percent", panel=below, source=f"error_of_{scheme}", **own)
    assert error == pytest.approx(100 * (estimate / elements - 1))


def test_figure_4_is_the_closed_form_in_contrast_and_resistance(drawn):
    alpha, radius = (column(drawn, 4, name, panel="a") for name in ("contrast", "relative_radius"))
    r, c = (alpha - 1) / radius, 0.3
    expected = 1 + 3 * c * (alpha - 1 - r) / ((1 - c) * (alpha + 2 + 2 * r) + 3 * c * (1 + r))
    assert conductivity(drawn, 4, panel="a") == pytest.approx(expected, rel=1e-12)
    # A perfect conductor behind an interface acts like a sphere of contrast a / a_K.
    for radius in (14.8, 4.93):
        own = {"panel": "b", "relative_radius": radius, "source": "mori_tanaka"}
        expected = maxwell(radius, column(drawn, 4, "volume_fraction", **own), 3)
        assert conductivity(drawn, 4, **own) == pytest.approx(expected, rel=1e-12)


def test_figure_5_has_the_papers_predictions_and_whole_distributions(drawn):
    published = [217.8, 212.3, 208.5, 199.9, 190.8, 182.5, 161.3]
    predicted = column(drawn, 5, "conductivity", source="mori_tanaka")
    assert predicted == pytest.approx(published, rel=5e-3)
    for specimen, median in ((1, (114.5 - 55) / 0.71), (7, (7 - 2.4) / 1.05)):
        own = {"panel": "a", "specimen": specimen}
        radii, density = (column(drawn, 5, name, **own) for name in ("radius_um", "density_per_um"))
        logs, per_log = np.log(radii), column(drawn, 5, "density_per_log_radius", **own)
        assert per_log == pytest.approx(density * radii)
        assert np.trapezoid(per_log * logs, logs) == pytest.approx(np.log(median), rel=1e-5)
    assert "<td>160</td><td>161.3</td><td>160.53</td><td>−0.77</td>" in report(drawn)
    assert "0.1 to 0.8 W/(m K) lower" in report(drawn)


@pytest.mark.parametrize(
    ("number", "panel", "ratio", "radius"),
    [(6, "a", 1, None), (6, "b", 3, None), (6, "c", 9, None), (9, "a", 1, 1), (9, "c", 1, 2)],
)
def test_the_cells_drawn_have_their_shape_size_and_fraction(drawn, number, panel, ratio, radius):
    x, y, a, b, angle, side = (
        column(drawn, number, name, panel=panel)
        for name in ("x", "y", "a", "b", "angle", "cell_size")
    )
    assert a / b == pytest.approx(ratio)
    assert radius is None or a == pytest.approx(radius)
    ellipses = [
        affinity.rotate(affinity.scale(Point(*centre).buffer(1, 64), *axes), turn)
        for centre, axes, turn in zip(np.c_[x, y], np.c_[a, b], angle, strict=True)
    ]
    assert unary_union(ellipses).area / side[0] ** 2 == pytest.approx(0.4, rel=1e-3)


@pytest.mark.parametrize(("number", "panel", "contrast"), [(7, "a", 3), (7, "c", 20), (10, "b", 0)])
def test_dilute_circles_follow_maxwell(drawn, number, panel, contrast):
    own = {"panel": panel, "source": "finite_elements", "aspect_ratio": 1, "volume_fraction": 0.05}
    expected = maxwell(contrast, 0.05, 2)
    assert conductivity(drawn, number, **own) == pytest.approx(expected, rel=TINY.tolerance)


def test_figure_8_keeps_the_shape_that_the_printed_equations_lose(drawn):
    along, across = 1 / (1 + 19 * 0.1), 1 / (1 + 19 * 0.9)  # T of β = 9 at α = 20
    mean = (along + across) / 2
    factor = column(drawn, 8, "k_corr", panel="a", aspect_ratio=9, contrast=20)
    assert factor == pytest.approx(mean / (2 / 21))
    own = {"panel": "c", "aspect_ratio": 9, "volume_fraction": 0.4}
    corrected = conductivity(drawn, 8, source="mori_tanaka", **own)
    assert corrected == pytest.approx((0.6 + 0.4 * 20 * mean) / (0.6 + 0.4 * mean))
    printed = conductivity(drawn, 8, source="mori_tanaka_printed", **own)
    assert printed == pytest.approx(maxwell(20, 0.4, 2))
    elements = {"source": "finite_elements", **own}
    assert conductivity(drawn, 8, **elements) == conductivity(drawn, 7, **elements)


def test_circles_of_figure_10a_act_like_bonded_ones_in_series_with_their_interface(drawn):
    own = {"panel": "a", "aspect_ratio": 1}
    for source in ("mori_tanaka", "finite_elements"):
        radii = column(drawn, 10, "radius_um", source=source, **own)
        contrast = 1 / (1 / 100 + 1 / (60 * radii)) / 10
        found = conductivity(drawn, 10, source=source, **own)
        # Maxwell's formula is exact to second order in the contrast, which is 0.57 at 0.1 µm.
        close = radii == 0.1 if source == "finite_elements" else radii > 0
        tolerance = TINY.tolerance if source == "finite_elements" else 1e-12
        assert found[close] == pytest.approx(maxwell(contrast[close], 0.4, 2), rel=tolerance)
        assert np.all((found > 1) == (contrast > 1))


def test_exact_tensors_conduct_better_than_the_uniform_flux_that_the_closed_form_assumes(drawn):
    own = {"panel": "a", "aspect_ratio": 9, "radius_um": 0.1}
    exact = conductivity(drawn, 10, source="mori_tanaka_exact", **own)
    assert exact > conductivity(drawn, 10, source="mori_tanaka", **own)


def test_findings_follow_the_data():
    def curve(source, values, **more):
        return Curve(
            source, "volume_fraction", "k", {"volume_fraction": [0.1, 0.2], "k": values, **more}
        )

    interval = {"ci_low": [0.9, 1.97], "ci_high": [1.1, 2.03], "discretisation": 0.01}
    elements = curve("finite_elements", [1.0, 2.0], **interval)
    low, close = curve("mori_tanaka", [1.05, 1.8]), curve("mori_tanaka", [1.05, 2.0])
    assert findings.largest_error(low, elements) == "-10.00 ± 1.80 % at a volume fraction of 0.2"
    assert findings.points_missed(low, elements) == "1 of 2"
    assert findings.points_missed(close, elements) == "0 of 2"
    assert "cannot distinguish" in findings.effect_of_shape(elements, elements)


@pytest.mark.parametrize(
    ("numbers", "points", "cells"),
    [
        ((4, 5, 6, 9), 0, 0),
        ((8,), 2 * 2 * 8, 2 * 8),
        ((7, 8), 3 * 3 * 8, 3 * 8),
        ((8, 10), (2 * 2 + 3) * 8 + 3 * 13, 3 * 8 + 3),
    ],
)
def test_only_what_is_needed_is_solved_and_each_cell_is_packed_once(numbers, points, cells):
    needed = run.studies_for([run.RECIPES[number] for number in numbers], FULL)
    groups = [group for study in needed for group in study.groups]
    assert (sum(map(len, needed)), len(groups)) == (points, cells)
    assert all(group.count >= 50 and group.method == "adsorption" for group in groups)


def test_failed_cells_are_reported_and_give_no_number(kapitza, tmp_path, monkeypatch):
    def all_failing(study, progress):
        plan = Plan(study)
        for job in plan.next_stage():
            for point in job.points:
                plan.add((point, job.failure("The worker crashed.")))
        return Results(study, tuple(plan.rows()), tuple(plan.summary()))

    monkeypatch.setattr(run, "run_study", all_failing)
    done = kapitza("figures", 8, "-o", tmp_path, "--quick")
    assert done.status == 1
    assert "The worker crashed." in done.err
    assert "The worker crashed." in report(tmp_path)
    assert not re.search(r"\bnan %", report(tmp_path))
    assert set(verdicts(tmp_path).values()) == {"Undecided"}
    assert np.isnan(conductivity(tmp_path, 8, source="finite_elements")).all()


def test_supplied_measurements_give_figures_2_and_4c(kapitza, write, tmp_path, no_solving):
    fractions = np.array([0.1, 0.2, 0.3])
    cement = 2 * maxwell(0, fractions + 0.1, 3)
    rubber = "".join(f"{c},{1.02 * k}\n" for c, k in zip(fractions, cement, strict=True))
    copper = "".join(
        f"{kelvin},{c},0.05,{1.05 * 0.05 * maxwell(radius, c, 3)}\n"
        for kelvin, radius in ((4, 14.8), (3, 4.93))
        for c in fractions
    )
    done = kapitza(
        *("figures", 2, 4, "-o", "out", "--rubber", write("cement.toml", SYNTHETIC_CEMENT)),
        write("synthetic_rubber.csv", f"rubber.volume_fraction,measured\n{rubber}"),
        *("--copper", write("synthetic_copper.csv", COPPER_COLUMNS + copper)),
    )
    assert done.status == 0
    folder = tmp_path / "out"
    assert column(folder, 2, "volume_fraction", source="measured") == pytest.approx(fractions)
    assert column(folder, 2, "conductivity", source="mori_tanaka") == pytest.approx(cement)
    assert re.findall(r"ρ = 1.0000 and E = (\S+) %", report(folder)) == ["2.00", "5.00"]
    assert "skipped" not in done.err + report(folder)


def test_figure_2_is_skipped_without_measurements(kapitza, tmp_path):
    done = kapitza("figures", 2, "-o", tmp_path)
    assert done.status == 0
    assert "--rubber" in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("7 3 -o out", "no figure 3"),
        ("7 -o warm.csv", "cannot be written"),
        ("7 -o out --copper warm.csv", "figure 4, which was not requested"),
        ("-o out --copper warm.csv", "specimen 2: give a temperature of 3 or 4 K"),
        ("-o out --copper bare.csv", "matrix.conductivity"),
        ("-o out --copper missing.csv", "missing.csv"),
        ("-o . --copper figure_4.csv", "would be replaced"),
        ("-o out --rubber cork.toml bare.csv", 'name = "rubber"'),
    ],
)
def test_bad_input_is_refused_before_any_work(
    kapitza, write, tmp_path, no_solving, arguments, words
):
    write("figure_4.csv", f"{COPPER_COLUMNS}4,0.1,1,1.2\n")
    write("warm.csv", f"{COPPER_COLUMNS}4,0.1,1,1.2\n300,0.1,1,1.2\n")
    write("bare.csv", "inclusions.volume_fraction,measured\n0.1,1.2\n")
    write("cork.toml", SYNTHETIC_CEMENT.replace("rubber", "cork"))
    done = kapitza("figures", *arguments.split())
    assert done.status == 2
    assert words in done.err
    assert not list(tmp_path.rglob("report.html"))


def test_help_loads_neither_matplotlib_nor_gmsh():
    script = (
        "import sys; from studies.cli import main; main(['figures', '--help']);"
        "sys.exit(bool({'matplotlib', 'gmsh'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
