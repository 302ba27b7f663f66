"""Who may import whom, and whether each package's map is true. Lazy imports count too."""

import ast
import re
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "microstructures": set(),
    "fem": {"microstructures"},
    "mt": set(),
    "studies": {"microstructures", "fem", "mt"},
}
OPEN_MODULES = {"microstructures.arrays"}
FROM_THE_MESHER = {
    "LAYER_RATIO",
    "cut_towards",
    "bezier",
    "bisect",
    "border_sides",
    "edge_links",
    "mesh_map",
    "next_side",
    "sectors",
    "side_lengths",
    "spanning",
    "spanning_families",
    "steps_across",
}
FILES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for package in MAY_IMPORT
    for file in sorted((ROOT / package).rglob("*.py"))
}
PACKAGES = [module for module, file in FILES.items() if file.name == "__init__.py"]


class Import(NamedTuple):
    """In `importer`: from `source` import `name`. A plain import has no name."""

    importer: str
    source: str
    name: str = ""

    @property
    def module(self):
        """The module that is asked for, which may be the name."""
        return whole if (whole := f"{self.source}.{self.name}") in FILES else self.source


@cache
def syntax(module):
    return ast.parse(FILES[module].read_text(encoding="utf-8"))


@cache
def imports(package):
    found = []
    for importer in (module for module in FILES if is_in(module, package)):
        for node in ast.walk(syntax(importer)):
            if isinstance(node, ast.Import):
                found += [Import(importer, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{importer} has a relative import"
                found += [Import(importer, node.module, alias.name) for alias in node.names]
    return found


def is_in(module, package):
    return f"{module}.".startswith(f"{package}.")


def part_of(module, package):
    """The module or subpackage directly in `package` that holds `module`, or else None."""
    inside = module != package and is_in(module, package)
    return module.removeprefix(f"{package}.").split(".")[0] if inside else None


def parts(package):
    return {part_of(module, package) for module in FILES} - {None, "__main__"}


def imported_by(package):
    return {each.source.split(".")[0] for each in imports(package)} - {package}


def declared(module):
    """The names in a package's `__all__`."""
    for node in syntax(module).body if module in PACKAGES else []:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return ast.literal_eval(node.value)
    return []


def listed(package):
    """The names in the first column of a package's map, in order.

    Two spaces end that column. A table that is indented further is about something else.
    """
    rows = re.findall(r"(?m)^( *)((?:\w+/?, )*\w+/?)  +\S", ast.get_docstring(syntax(package)))
    own = [names for indent, names in rows if indent == rows[0][0]]
    return [name.rstrip("/") for names in own for name in names.split(", ")]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_each_package_imports_only_those_below_it(package):
    assert imported_by(package) & set(MAY_IMPORT) == MAY_IMPORT[package]


@pytest.mark.parametrize(
    "package", ["microstructures", "fem", "studies", "studies.case", "studies.sweep"]
)
def test_each_subpackage_imports_only_those_above_it_in_the_map(package):
    order = listed(package)
    assert parts(package) <= set(order)
    rank = {part: place for place, part in enumerate(order)} | {None: len(order)}
    rank["__main__"] = rank[None]
    upwards = [
        each
        for each in imports(package)
        if is_in(each.module, package)
        and rank[part_of(each.module, package)] > rank[part_of(each.importer, package)]
    ]
    assert not upwards


@pytest.mark.parametrize("package", PACKAGES)
def test_the_parts_of_a_package_form_no_cycle(package):
    """The `__init__.py` is a part too. Any cycle of modules shows in the package that holds it."""
    graph = TopologicalSorter()
    for each in imports(package):
        importer, imported = part_of(each.importer, package), part_of(each.module, package)
        if is_in(each.module, package) and importer != imported:
            graph.add(importer or "__init__", imported or "__init__")
    graph.prepare()  # raises CycleError, with the cycle


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_only_declared_names_cross_between_packages(package):
    crossing = [e for e in imports(package) if e.source.split(".")[0] in MAY_IMPORT[package]]
    whole_packages = [Import(e.importer, source) for e in crossing for source in MAY_IMPORT]
    undeclared = [
        each
        for each in crossing
        if each.module not in OPEN_MODULES
        and each not in whole_packages
        and each.name not in declared(each.source)
    ]
    # After `import mt`, a name is taken as `mt.name`.
    undeclared += [
        Import(each.importer, each.source, node.attr)
        for each in crossing
        if not each.name
        for node in ast.walk(syntax(each.importer))
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) == each.source
        and node.attr not in declared(each.source)
    ]
    assert not undeclared


def test_the_solver_knows_no_particle_and_no_cell():
    taken = {e.name for e in imports("fem.solver") if is_in(e.source, "microstructures")}
    assert "Mesh" in taken and not taken & {"", "Cell", "Geometry", "Particles", "mesh_cell"}


def test_the_mesher_knows_no_shape_and_no_cell():
    used = {part_of(e.module, "microstructures") for e in imports("microstructures.meshing")}
    assert used - {None} == {"errors", "arrays", "geometry", "meshing"}


def test_fem_takes_few_names_from_the_mesher():
    taken = {e.name for e in imports("fem") if is_in(e.source, "microstructures.meshing")}
    assert taken == FROM_THE_MESHER


@pytest.mark.parametrize("package", PACKAGES)
def test_each_map_names_what_is_beside_it_and_nothing_else(package):
    folders = {path.name for path in FILES[package].parent.iterdir() if path.is_dir()}
    named = set(listed(package))
    assert not parts(package) - named, "These are missing from the map."
    assert not named - parts(package) - folders, "These are gone."


def test_only_microstructures_uses_gmsh():
    assert [p for p in MAY_IMPORT if "gmsh" in imported_by(p)] == ["microstructures"]


def test_mt_needs_only_numpy_and_scipy():
    assert imported_by("mt") - sys.stdlib_module_names == {"numpy", "scipy"}
