"""Every command and snippet of the manual runs as written, page by page.

A block after a line that ends in `name.suffix`: is that file. Blocks of plain text, and the shell
commands that install the project, are not run. The sentence in which a recipe reports its result
must have the numbers that the recipe gave.
"""

import re
import runpy
import shlex
import shutil
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import studies
from tests.helpers import table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RECIPES = ROOT / "docs" / "recipes"
LONG = ("sweeps", "cell-size", "new-shape", "particle-size", "trust-mori-tanaka")  # they run sweeps
BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def run_commands(block, kapitza):
    """Lines that are not commands are the output, which must be what is printed."""
    for entry in re.split(r"(?m)^\$ ", block.replace("\\\n", ""))[1:]:
        line, *shown = entry.splitlines()
        command, _, target = line.partition(" > ")
        program, *arguments = shlex.split(command)
        assert program == "kapitza"
        status, out, err = kapitza(*arguments)
        assert status == 0, err
        if target:
            Path(target).write_text(out, encoding="utf-8")
        printed = [line.split() for line in out.splitlines()]
        assert [line for line in shown if line.strip(" .") and line.split() not in printed] == []


def means(folder):
    """Each point of a sweep, as "mean ± half of its interval"."""
    points = table(Path(folder, "summary.csv"))
    return [
        f"{float(p['mean']):.2f} ± {float(p['ci_high']) - float(p['mean']):.2f}" for p in points
    ]


def of_the_ply():
    ply = studies.solve("ply.toml")
    return f"{ply.count} fibres", f"{ply.mean:.2f} W", f"{ply.conductivity_along_fibres:.1f} W"


def largest_error(folder):
    return [f"{-100 * min(float(p['error']) for p in table(Path(folder, 'summary.csv'))):.0f} %"]


FINDINGS = {
    "micrograph-of-a-ply": of_the_ply,
    "interface-conductance": list,  # The page shows the output itself.
    "particle-size": lambda: means("mixture")[-2:],
    "trust-mori-tanaka": lambda: largest_error("trust"),
    "cell-size": lambda: means("final"),
    "new-shape": lambda: means("peanuts")[2::3],
}


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.stem in LONG)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_the_page_runs_and_its_links_hold(page, kapitza, write, monkeypatch):
    text, names = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / target).exists(), target
        if page.parent == RECIPES and re.fullmatch(r"\w+\.png", target):  # an input to try
            shutil.copy(page.parent / target, ".")

    monkeypatch.setattr(sys, "path", [".", *sys.path])
    for name, language, block in BLOCK.findall(text):
        assert language in ("console", "csv", "python", "sh", "text", "toml")
        if name:
            write(name, block)
        if language == "toml":
            tomllib.loads(block)
        elif language == "python":
            names = runpy.run_path(str(write("snippet.py", block)), names)
        elif language == "console":
            run_commands(block, kapitza)

    if page.parent == RECIPES:
        reported = " ".join(re.findall("(?m)^> (.*)", text))
        assert [each for each in FINDINGS[page.stem]() if each not in reported] == []


@pytest.mark.parametrize("package", ["studies", "microstructures", "fem", "mt"])
def test_each_public_name_has_a_text_for_the_api_page(package):
    module, typed = import_module(package), section_of_api_page(package)
    for name in module.__all__:
        member = getattr(module, name)
        assert member.__doc__ if callable(member) else f".. data:: {name}" in typed, name


def test_the_readme_lists_every_page():
    linked = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    pages = {page.relative_to(ROOT).as_posix() for page in PAGES}
    assert pages - set(linked) == {"README.md", "docs/index.md"}


def test_the_names_in_subpackages_on_the_api_page_exist():
    rows = re.findall(r"(?m)^\| `(.*?)` \| (.*?) \|", section_of_api_page("Names in subpackages"))
    assert rows
    for subpackage, names in rows:
        assert set(re.findall(r"`(\w+)`", names)) <= set(dir(import_module(subpackage)))


def section_of_api_page(heading):
    page = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    return page.split(f"\n## {heading}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "docs" / "example.ipynb"], ids=lambda p: p.name)
def test_links_to_headings_hold(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#([^)]*)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / (target or page.name)).read_text(encoding="utf-8")
        headings = re.findall(r"(?m)^#+ (.*)", text.lower())
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
