"""The two promises: programs written against a release keep working, and its files keep opening."""

import json
import runpy
import shutil
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import studies
from tests.helpers import table

HERE = Path(__file__).parent
RECORD = runpy.run_path(str(HERE / "record.py"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def each_release_with(*patterns):
    """Run a test in a copy of each recorded folder that holds such a file."""
    paths = (path for pattern in patterns for path in HERE.glob(pattern))
    folders = sorted(path.parent.relative_to(HERE).as_posix() for path in paths)
    assert folders
    return pytest.mark.parametrize("release", folders, indirect=True)


@pytest.fixture(params=sorted(path.parent.name for path in HERE.glob("*/api.json")))
def release(request, tmp_path, monkeypatch):
    """The version, with a copy of its files as the working folder."""
    monkeypatch.chdir(shutil.copytree(HERE / request.param, tmp_path / "release"))
    return request.param.split("/")[0]


def read_json(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def broken_calls(old, new):
    """How a call that was right for the old arguments could fail, or mean something else, now."""
    if old is None:
        return []
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new or [])}
    faults = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            faults.append(f"{name} is gone")
        elif kind in POSITIONAL and now[name][:2] != (place, kind):
            faults.append(f"{name} has moved")
        elif default is not None and now[name][2] != default:
            faults.append(f"{name} has another default")
    known = {name for name, _, _ in old}
    return faults + [
        f"{name} is new and required"
        for name, (_, kind, default) in now.items()
        if name not in known and default is None and not kind.startswith("VAR_")
    ]


def test_a_changed_signature_is_noticed():
    def faults(new):
        return broken_calls(*map(RECORD["arguments"], (lambda a, b=1: 0, new)))

    assert faults(lambda a, b=1, c=2: 0) == []
    assert faults(lambda a, c=1: 0) == ["b is gone"]
    assert faults(lambda a, c=2, b=1: 0) == ["b has moved"]
    assert faults(lambda a, b=2: 0) == ["b has another default"]
    assert faults(lambda a, b=1, *, c: 0) == ["c is new and required"]


def test_public_names_keep_their_arguments_attributes_flags_and_keys(release):
    today, faults = RECORD["api"](), []
    for entry, old in read_json("api.json").items():
        part, name = entry.split()
        if name not in today[part]:
            faults.append(f"{name} is gone")
        elif part == "arguments":
            faults += [f"{name}: {fault}" for fault in broken_calls(old, today[part][name])]
        else:
            new = today[part][name]
            faults += [f"{name} has lost {item}" for item in old if item not in new]
            for method in old.keys() & new.keys() if part == "attributes" else ():
                faults += [f"{name}.{method}: {f}" for f in broken_calls(old[method], new[method])]
    assert faults == []


def test_a_seed_gives_the_same_cell(release):
    today = RECORD["seeded_cells"]()
    for name, particles in read_json("seeds.json").items():
        # Relaxation makes thousands of steps, whose last bits depend on the processor.
        np.testing.assert_allclose(today[name], particles, rtol=0, atol=1e-6, err_msg=name)


@each_release_with("*/saved*/result.json")
def test_a_saved_cell_solves_to_the_same_result(release, kapitza):
    status, out, err = kapitza("solve", "cell.toml", "--json")
    assert status == 0, err
    old, new = read_json("result.json"), json.loads(out)
    assert old.keys() <= new.keys()
    for lower, upper in ((old["lower"], new["upper"]), (new["lower"], old["upper"])):
        assert np.linalg.eigvalsh(np.subtract(upper, lower)).min() >= 0
    for key in old.keys() & {"volume_fraction", "count", "smallest_gap", "mori_tanaka", "contacts"}:
        if old[key] is None:  # as Mori-Tanaka for a polycrystal
            continue
        np.testing.assert_allclose(new[key], old[key], rtol=1e-4, atol=1e-5, err_msg=key)


def places(family):
    """An ellipse can be saved with other scales and another angle, so its outline counts."""
    return family.polygons() if hasattr(family, "polygons") else RECORD["rows_of"](family)


@each_release_with("*/saved*/cell.settings.json")
def test_saved_settings_give_the_saved_cell_again(release):
    settings = read_json("cell.settings.json")
    case = studies.make_case(settings["case"])
    again = studies.generate(case)
    saved = studies.generate(studies.load_case("cell.toml"))
    for ours, theirs in zip(again.families, saved.families, strict=True):
        if hasattr(again, "ellipses"):  # fitted to an image
            assert ours.area == pytest.approx(theirs.areas.sum(), rel=1e-6)
        else:
            np.testing.assert_allclose(places(ours), places(theirs), rtol=0, atol=1e-9)
    studies.save_cell("again.csv", case, again)
    assert settings.keys() <= read_json("again.settings.json").keys()


@each_release_with(
    "*/study.toml", *(f"*/{f}/study.toml" for f in ("own_shape", "spheres", "grains"))
)
def test_a_half_finished_sweep_carries_on_with_its_rows_kept(release, kapitza, request):
    options = ["--shapes", "egg.py"] if Path("egg.py").exists() else []
    points = 3 if Path("sieves.csv").exists() else 2
    old = table("sweep/results.csv")
    status, _, err = kapitza("sweep", "study.toml", "-o", "sweep", "--workers", 1, *options)
    assert status == 0, err
    rows = table("sweep/results.csv")
    kept = [row for row in rows if row["realization"] == "0"]
    assert (len(old), len(rows)) == (points, 2 * points)
    assert all(any(before.items() <= row.items() for row in kept) for before in old)
    versions = {(row["realization"], row["version"]) for row in rows}
    assert versions == {("0", release), ("1", metadata.version("kapitza"))}

    # The folder now names today's version, and must still know who made the old rows.
    request.getfixturevalue("no_page")
    assert kapitza("sweep", "study.toml", "-o", "sweep", "--workers", 1, *options).status == 0
    assert table("sweep/results.csv") == rows


@each_release_with("*/images/study.toml")
def test_a_half_finished_sweep_of_images_solves_only_the_missing_image(release, kapitza):
    old = table("sweep/results.csv")
    status, _, err = kapitza("sweep", "study.toml", "-o", "sweep", "--workers", 1)
    assert status == 0, err
    rows = table("sweep/results.csv")
    assert len(old) == 2
    assert all(any(before.items() <= row.items() for row in rows) for before in old)
    made_by = [(row["cell.image"], row["version"]) for row in rows]
    assert made_by == [("a.png", release)] * 2 + [("b.png", metadata.version("kapitza"))] * 2


@each_release_with("*/estimates/study.toml")
def test_a_half_finished_sweep_of_estimates_solves_only_the_missing_shape(release, kapitza):
    def journal():
        return list(
            map(json.loads, filter(None, Path("sweep/journal.jsonl").read_text().split("\n")))
        )

    [(_, old)] = journal()
    status, _, err = kapitza("sweep", "study.toml", "-o", "sweep", "--workers", 1)
    assert status == 0, err
    assert [values["inclusions.conductivity"] for values, _ in journal()] == [0.2, 5]
    kept, *others = table("sweep/summary.csv")
    for scheme, tensor in old["tensors"].items():
        assert float(kept[scheme]) == np.trace(tensor) / 2
    assert len(others) == 3 and all(float(row["mori_tanaka"]) > 0 for row in others)


def test_a_shape_that_was_resized_since_the_release_is_noticed(release, kapitza, monkeypatch):
    monkeypatch.chdir("own_shape")
    code = Path("egg.py").read_text()
    Path("egg.py").write_text(code.replace("0.15 * x, 0.1 * y", "0.3 * x, 0.2 * y"))
    before = table("sweep/results.csv")
    run = kapitza("sweep", "study.toml", "-o", "sweep", "--workers", 1, "--shapes", "egg.py")
    assert (run.status, table("sweep/results.csv")) == (2, before)
    assert "size" in run.err
