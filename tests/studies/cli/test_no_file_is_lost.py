"""Every command that writes keeps its inputs, files that are not its own, and its old output."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import typer
from PIL import Image

import studies
from microstructures import InputError
from studies.cli.app import app_with
from studies.export import write_mesh
from tests.helpers.pictures import disc

CASE = """
cell.size = 1
matrix.conductivity = 1
solver.tolerance = 1e-2
inclusions = [{ name = "rubber", conductivity = 5, particles = "discs.csv" }]
"""
FILES = {
    "case.toml": CASE,
    "study.toml": CASE + '[sweep]\nestimates_only = true\n"rubber.conductivity" = [2, 3]',
    "discs.csv": "x,y,radius\n0.25,0.25,0.1\n0.7,0.6,0.2\n",
    "measured.csv": "matrix.conductivity,measured\n1,1.3\n2,2.3\n",
    "outline.csv": "x,y\n0,0\n1,0\n1,1\n0,1\n",
}
# A command, the inputs that it reads, and the files that it writes.
OF_CASE = ("case.toml", "discs.csv")
WRITERS = [
    ("solve case.toml --plot a.png", OF_CASE, ["a.png"]),
    ("solve case.toml --export a.inp", OF_CASE, ["a.inp"]),
    ("mesh case.toml -o a.vtu", OF_CASE, ["a.vtu"]),
    ("generate case.toml -o a.csv", OF_CASE, ["a.csv", "a.settings.json"]),
    ("generate case.toml -o a.toml", OF_CASE, ["a.toml", "a.particles.csv", "a.settings.json"]),
    ("generate case.toml -o a.csv --plot a.pdf", OF_CASE, ["a.pdf"]),
    ("generate case.toml -o a.csv --pair-correlation a.svg", OF_CASE, ["a.svg"]),
    ("fit case.toml measured.csv --plot a.png", (*OF_CASE, "measured.csv"), ["a.png"]),
    ("check-shape outline.csv --contrast 1 --plot a.png", ["outline.csv"], ["a.png"]),
    (
        "sweep study.toml -o out",
        ("study.toml", "discs.csv"),
        ["out/summary.csv", "out/report.html", "out/schemes.png", "out/study.json"],
    ),
    (
        "figures 2 --rubber case.toml measured.csv -o out",
        (*OF_CASE, "measured.csv"),
        ["out/report.html", "out/figure_2.csv", "out/figure_2.pdf"],
    ),
]
each_writer = pytest.mark.parametrize(
    ("command", "inputs", "outputs"), WRITERS, ids=[command for command, *_ in WRITERS]
)


@pytest.fixture(autouse=True)
def input_files(write):
    for name, text in FILES.items():
        write(name, text)
    Path("out").mkdir()


def contents():
    paths = (path for path in Path().rglob("*") if path.is_file() and path.name != ".lock")
    return {path.as_posix(): path.read_bytes() for path in paths}


@contextmanager
def disk_with_room_for(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_every_option_that_names_an_output_is_tried():
    tried = {(words[0], word) for words in (c.split() for c, *_ in WRITERS) for word in words}
    for name, command in typer.main.get_command(app_with()).commands.items():
        for option in command.params:
            if option.metavar in ("FILE", "DIR"):
                assert any((name, flag) in tried for flag in option.opts), (name, option.opts)


@each_writer
def test_no_command_writes_over_a_file_that_it_reads(kapitza, command, inputs, outputs):
    """A hard link is the same file under the name of the output."""
    pairs = [(name, outputs[0]) for name in inputs] + [(inputs[-1], name) for name in outputs[1:]]
    for read, written in pairs:
        os.link(read, written)
        before, run = contents(), kapitza(*command.split())
        assert (run.status, contents()) == (2, before), (read, written)
        assert "is an input" in run.err
        Path(written).unlink()


@each_writer
def test_a_failed_write_leaves_the_old_output_whole(kapitza, command, inputs, outputs):
    assert kapitza(*command.split()).status == 0
    before = contents()
    with disk_with_room_for(0):
        run = kapitza(*command.split())
    assert run.status == 1, run.err
    assert contents() == before


def test_a_saved_cell_is_replaced_as_a_whole_or_not_at_all(kapitza, write):
    assert kapitza("generate", "case.toml", "-o", "a.toml").status == 0
    write("discs.csv", "x,y,radius\n0.5,0.5,0.3\n")
    before = contents()
    assert len(before["a.toml"]) < 600 < len(before["a.settings.json"])
    with disk_with_room_for(600):
        assert kapitza("generate", "case.toml", "-o", "a.toml").status == 1
    assert contents() == before


def test_a_disk_that_fills_at_the_plots_keeps_the_old_plots_and_report(kapitza, write):
    assert kapitza("sweep", "study.toml", "-o", "out").status == 0
    write("study.toml", FILES["study.toml"].replace("[2, 3]", "[2, 3, 4]"))
    before = {name: data for name, data in contents().items() if len(data) > 5000}
    with disk_with_room_for(5000):
        assert kapitza("sweep", "study.toml", "-o", "out").status == 1
    assert len(before) == 5 and before.items() <= contents().items()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("generate case.toml -o a.toml", "a.particles.csv"),
        ("generate case.toml -o a.csv", "a.settings.json"),
        ("figures 4 -o out", "out/figure_4.png"),
        ("figures 4 -o out", "out/report.html"),
        ("sweep study.toml -o out", "out/summary.csv"),
    ],
)
def test_a_file_that_was_neither_named_nor_written_is_refused(kapitza, write, command, name):
    write(name, "mine")
    before, run = contents(), kapitza(*command.split())
    assert (run.status, contents()) == (2, before)
    assert Path(name).name in run.err


def test_the_settings_of_one_saved_file_do_not_vouch_for_another(kapitza, write):
    assert kapitza("generate", "case.toml", "-o", "a.csv").status == 0
    write("a.toml", 'particles = "a.particles.csv"')
    write("a.particles.csv", "mine")
    assert kapitza("generate", "case.toml", "-o", "a.toml").status == 2
    Path("a.particles.csv").unlink()
    for name in ("a.toml", "a.csv", "a.toml"):
        assert kapitza("generate", "case.toml", "-o", name).status == 0


def test_a_sweep_keeps_pictures_and_tables_that_it_did_not_write(kapitza, write):
    names = ["conductivity.png", "spanning.png", "error.pdf", "schemes.new.png", "summary.new.csv"]
    mine = {write(f"out/{name}", name).as_posix(): name.encode() for name in names}
    for _ in range(2):
        run = kapitza("sweep", "study.toml", "-o", "out")
        assert run.status == 0 and mine.items() <= contents().items()
        assert "The new version is conductivity.new.png" in run.err
        assert {path.name for path in Path("out").glob("conductivity*.png")} == {
            "conductivity.png",
            "conductivity.new.png",
        }


def test_the_pictures_of_earlier_releases_are_replaced(kapitza, write, monkeypatch):
    """They name no creator."""
    with monkeypatch.context() as patch:
        patch.setattr("studies.sweep.folder.page.CREATOR", "")
        assert kapitza("sweep", "study.toml", "-o", "out").status == 0
    before = contents()
    write("study.toml", FILES["study.toml"].replace("[2, 3]", "[2, 3, 4]"))
    assert kapitza("sweep", "study.toml", "-o", "out").status == 0
    after = contents()
    assert after.keys() == before.keys()
    assert all(after[name] != before[name] for name in after if name.endswith((".png", ".pdf")))


def test_python_keeps_the_inputs_of_a_case_and_of_a_study(write):
    write("discs.inp", FILES["discs.csv"])
    case = studies.load_case("case.toml").with_values({"rubber.particles": "discs.inp"})
    images = ["out/conductivity.png", "out/spanning.png"]
    for name in images:
        Image.fromarray(disc() * np.uint8(255)).save(name)
    study = {
        "matrix": {"pixels": 0, "conductivity": 1},
        "inclusions": [{"pixels": 255, "conductivity": 5}],
        "sweep": {"cell.image": images},
    }
    before = contents()
    with pytest.raises(InputError, match="is an input"):
        write_mesh("discs.inp", case, studies.generate(case))
    with pytest.raises(InputError, match="is an input"):
        studies.run_study(study, "out")
    assert contents() == before
