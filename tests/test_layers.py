"""Who may import whom."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "microstructures": set(),
    "fem": {"microstructures"},
    "mt": set(),
    "studies": {"microstructures", "fem", "mt"},
}


def imported_by(package):
    names = set()
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                names.add(node.module.split(".")[0])
    return names - {package}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_each_package_imports_only_those_below_it(package):
    assert imported_by(package) & set(MAY_IMPORT) == MAY_IMPORT[package]


def test_only_microstructures_uses_gmsh():
    assert [p for p in MAY_IMPORT if "gmsh" in imported_by(p)] == ["microstructures"]


def test_mt_needs_only_numpy_and_scipy():
    assert imported_by("mt") - sys.stdlib_module_names == {"numpy", "scipy"}
