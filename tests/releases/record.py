"""Record what the installed release offers and stores, for test_releases.py to hold us to.

python tests/releases/record.py FOLDER
"""

import dataclasses
import inspect
import json
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from typing import get_args

import numpy as np
import typer
from PIL import Image

import studies

PACKAGES = ("microstructures", "fem", "mt", "studies")
NAMED_IN_THE_MANUAL = {
    "studies.plots.sweep": ("plot_conductivity", "plot_error", "plot_scatter"),
    "studies.plots.fit": ("plot_fit",),
    "studies.mean_field": (
        "mori_tanaka_of_case",
        "mori_tanaka_of_cell",
        "conductivity_along_fibres",
    ),
    "studies.export": ("write_mesh", "write_solution"),
    "studies.sweep": ("Axis", "Results", "Row", "Study", "Summary"),
}
CASE = """\
[cell]
size = [12.0, 10.0]
length_unit = "um"

[matrix]
conductivity = 2.0

[[inclusions]]
name = "fibres"
conductivity = 40.0
interface_conductance = 5e6
shape = "ellipse"
aspect_ratio = 2
count = 3
volume_fraction = 0.15

[[inclusions]]
name = "grit"
conductivity = 0.5
outline = [[0, 0], [2, 0], [2.5, 1], [1, 2], [-0.5, 1]]
smooth = true
count = 2
volume_fraction = 0.08

[packing]
seed = 4
"""
OVERLAPPING_CASE = """\
cell = { size = 10.0, length_unit = "um" }
matrix.conductivity = 0.2
packing = { seed = 3, method = "overlapping" }

[[inclusions]]
conductivity = 30.0
interface_conductance = 1e6
contact_conductance = 4e6
count = 6
volume_fraction = 0.45
"""
IMAGE_CASE = """\
cell = { image = "a.png", pixel_size = 0.5, length_unit = "um", crop = { bottom = 2 } }
matrix = { pixels = 0, conductivity = 1.0 }

[[inclusions]]
name = "filler"
pixels = 255
conductivity = 20.0
interface_conductance = 2e6
"""
FITTED_CASE = IMAGE_CASE + 'shape = "circle"\n'
SPHERES_CASE = """\
dimension = 3
cell.length_unit = "um"
matrix.conductivity = 2.0
packing.seed = 5
solver.tolerance = 1e-3

[[inclusions]]
conductivity = 40.0
interface_conductance = 5e6
sizes = { median = 2, span = 0.5 }
count = 6
volume_fraction = 0.25
"""
GRAINS_CASE = """\
cell = { size = 10.0, length_unit = "um" }
packing = { seed = 2, method = "voronoi" }
solver.tolerance = 1e-3

[[inclusions]]
conductivity = [[30.0, 0.0], [0.0, 10.0]]
contact_conductance = 4e7
count = 8
"""
OVER_THE_CONDUCTIVITY = """
[sweep]
realizations = 2
"inclusions.conductivity" = [5.0, 50.0]
"""
STUDY_OF_IMAGES = f"""\
{IMAGE_CASE}
[sweep]
"cell.image" = ["a.png", "b.png"]
"filler.conductivity" = [0.1, 20.0]
"""
STUDY_OF_ESTIMATES = """\
matrix.conductivity = 1.0
inclusions = [{ shape = "superellipse", volume_fraction = 0.3 }]

[sweep]
estimates_only = true
"inclusions.shape" = ["superellipse", "circle"]
"inclusions.conductivity" = [0.2, 5.0]
"""
STUDY = """\
[matrix]
conductivity = 1.0

[[inclusions]]
sizes = "sieves.csv"
count = 3
volume_fraction = 0.2

[sweep]
realizations = 2
"inclusions.conductivity" = [0.1, 10, inf]
"""
SHAPES = """\
from dataclasses import dataclass

import numpy as np

from microstructures import Shape


@dataclass(frozen=True)
class Egg(Shape):
    taper: float = 0.3

    def boundary(self, t):
        x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        return 0.15 * x, 0.1 * y * (1 - self.taper * x)
"""
STUDY_OF_SHAPES = """\
cell.size = 1.0
matrix.conductivity = 1.0
solver.tolerance = 1e-3

[[inclusions]]
name = "placed"
shape = "egg"
conductivity = 5.0
positions = [[0.5, 0.5, 20]]

[[inclusions]]
name = "packed"
shape = "egg"
conductivity = 0.2
count = 2
volume_fraction = 0.1

[sweep]
realizations = 2
"placed.taper" = [0.1, 0.3]
"""
SIEVES = "size,passing\n1,0\n2,40\n3,100\n"


def arguments(function):
    """The name, kind and default of each argument, or None if there is no signature."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in parameters
        if not p.name.startswith("_")
    ]


def attributes(kind):
    """A class's public attributes, with the arguments of those that are methods."""
    names = set(dir(kind)) | set(getattr(kind, "model_fields", ()))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    foreign = [base for base in kind.__mro__ if base.__module__.split(".")[0] not in PACKAGES]
    names -= {name for base in foreign for name in dir(base)}
    members = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}
    return {name: arguments(m) if inspect.isroutine(m) else None for name, m in members.items()}


def public_objects():
    names = {package: import_module(package).__all__ for package in PACKAGES} | NAMED_IN_THE_MANUAL
    for module, own in names.items():
        for name in own:
            yield f"{module}.{name}", getattr(import_module(module), name)


def returned_types():
    """Classes that have no public name, by the expression that gives a user one."""
    family = {"conductivity": 3, "volume_fraction": 0.2}
    case = studies.make_case({"matrix": {"conductivity": 1}, "inclusions": [family]})
    fit = studies.fit(case, {"measured": [1.2]}, ["inclusions.conductivity"])
    study = studies.make_study({**case.source.keys, "sweep": {"estimates_only": True}})
    return {
        "case.families[0]": type(case.families[0]),
        "case.packing": type(case.packing),
        "study.effort": type(study.effort),
        "case.solver": type(case.solver),
        "estimates.summary": type(studies.estimate(case).summary),
        "fit.parameters[key]": type(fit.parameters["inclusions.conductivity"]),
    }


def flags():
    from studies.cli.app import app_with

    commands = typer.main.get_command(app_with()).commands
    return {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in commands.items()
    }


def case_keys():
    """The keys of each table that a case file can hold, found from the top of the file."""
    from studies.case.keys import CaseKeys

    def tables_in(kind):
        fields = getattr(kind, "model_fields", {})
        if fields:
            yield kind.__name__.removesuffix("Keys"), list(fields)
        for inner in (*get_args(kind), *(field.annotation for field in fields.values())):
            yield from tables_in(inner)

    return dict(tables_in(CaseKeys))


def api():
    objects = dict(public_objects())
    classes = {name: kind for name, kind in objects.items() if inspect.isclass(kind)}
    return {
        "arguments": {name: arguments(value) for name, value in objects.items()},
        "attributes": {n: attributes(kind) for n, kind in (classes | returned_types()).items()},
        "flags": flags(),
        "case_keys": case_keys(),
    }


def seeded_cells():
    """For each case, the rows x, y, scale, scale, angle of all its particles."""
    cases = tomllib.loads(Path(__file__).with_name("seeds.toml").read_text(encoding="utf-8"))
    cells = {name: studies.generate(studies.make_case(keys)) for name, keys in cases.items()}
    return {
        name: np.concatenate(list(map(rows_of, cell.families))).tolist()
        for name, cell in cells.items()
    }


def rows_of(family):
    if hasattr(family, "points"):  # grains
        return np.c_[family.points, family.angles]
    if family.centres.shape[1] == 3:
        return np.c_[family.centres, family.radii]
    return np.c_[family.centres, family.scales, family.angles]


def kapitza(folder, *words):
    command = [sys.executable, "-m", "studies", *words]
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout


def picture(*discs):
    """A mask of discs, each given as (x, y, radius) in pixels."""
    y, x = np.mgrid[:40, :48] + 0.5
    mask = np.any([np.hypot(x - a, y - b) < radius for a, b, radius in discs], axis=0)
    return Image.fromarray(mask * np.uint8(255))


def write_files(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        if isinstance(content, str):
            (folder / name).write_text(content)
        else:
            content.save(folder / name)


def save_a_cell(folder, files):
    """Generate cell.toml from case.toml, unless it is given, and keep its result."""
    write_files(folder, files)
    if "cell.toml" not in files:
        kapitza(folder, "generate", "case.toml", "-o", "cell.toml")
    (folder / "result.json").write_bytes(kapitza(folder, "solve", "cell.toml", "--json"))


def run_half_a_sweep(folder, files, unfinished, *options):
    """Leave the folder as a run does that is killed before the rows with these (column, value)."""
    write_files(folder, files)
    kapitza(folder, "sweep", "study.toml", "-o", "sweep", "--workers", "1", *options)
    column, value = unfinished
    for file in (folder / "sweep").iterdir():
        if file.name == "journal.jsonl":
            lines, entry = file.read_text().splitlines(keepends=True), json.dumps({column: value})
            file.write_text("".join(line for line in lines if entry[1:-1] not in line))
        elif file.name == "results.csv":
            lines = file.read_text().splitlines(keepends=True)
            place = lines[0].split(",").index(column)
            file.write_text("".join(line for line in lines if line.split(",")[place] != str(value)))
        elif file.name != "study.json":
            file.unlink()


def write_by_lines(path, tables):
    """JSON with one line for each entry, which is short and easy to search."""
    text = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in tables.items())
    path.write_text(f"{{\n{text}\n}}\n")


if __name__ == "__main__":
    release = Path(sys.argv[1])
    release.mkdir(exist_ok=True)
    entries = {f"{part} {n}": value for part, own in api().items() for n, value in own.items()}
    write_by_lines(release / "api.json", entries)
    write_by_lines(release / "seeds.json", seeded_cells())
    images = {"a.png": picture((14, 15, 9), (35, 24, 8)), "b.png": picture((22, 19, 12))}
    save_a_cell(release / "saved", {"case.toml": CASE})
    save_a_cell(release / "saved_overlapping", {"case.toml": OVERLAPPING_CASE})
    save_a_cell(release / "saved_image", {"cell.toml": IMAGE_CASE, "a.png": images["a.png"]})
    save_a_cell(release / "saved_fitted", {"case.toml": FITTED_CASE, "a.png": images["a.png"]})
    save_a_cell(release / "saved_spheres", {"case.toml": SPHERES_CASE})
    save_a_cell(release / "saved_grains", {"case.toml": GRAINS_CASE})

    second_cell = ("realization", 1)
    run_half_a_sweep(release, {"study.toml": STUDY, "sieves.csv": SIEVES}, second_cell)
    own_shape = {"study.toml": STUDY_OF_SHAPES, "egg.py": SHAPES}
    run_half_a_sweep(release / "own_shape", own_shape, second_cell, "--shapes", "egg.py")
    for name, case in (("spheres", SPHERES_CASE), ("grains", GRAINS_CASE)):
        run_half_a_sweep(release / name, {"study.toml": case + OVER_THE_CONDUCTIVITY}, second_cell)
    of_images = {"study.toml": STUDY_OF_IMAGES, **images}
    run_half_a_sweep(release / "images", of_images, ("cell.image", "b.png"))
    of_estimates = {"study.toml": STUDY_OF_ESTIMATES}
    run_half_a_sweep(release / "estimates", of_estimates, ("inclusions.conductivity", 5.0))
