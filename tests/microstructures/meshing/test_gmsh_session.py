"""gmsh is left as it was found, and everything works without it."""

import json
import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.helpers import ROOT

# Stand-ins for gmsh.py, each with the advice that the user should get.
BROKEN = {
    "not installed": ("raise ModuleNotFoundError('No module named gmsh')", "pip install gmsh"),
    "bare Linux": ("raise OSError('libGLU.so.1: cannot open')", "apt-get install libglu1-mesa"),
    "no library": ("def isInitialized(): raise AttributeError('symbol')", "--force-reinstall"),
}
WITHOUT_METADATA = """
import sys
from importlib import metadata

def version(name, installed=metadata.version):
    if name == "gmsh":
        raise metadata.PackageNotFoundError(name)
    return installed(name)

metadata.version = version
from studies.cli import main

case = sys.argv[1]
assert main(["solve", case, "--json", "--export", "fields.msh"]) == 0
sys.stdout = sys.stderr
assert main(["mesh", case, "-o", "cell.vtu"]) == 0
"""


def run_python(*arguments, gmsh, folder):
    (folder / "gmsh.py").write_text(gmsh)
    run = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return run


@pytest.mark.parametrize("fault", BROKEN)
def test_without_gmsh_qhull_gives_true_bounds_and_the_user_is_told_once(fault, tmp_path):
    source, advice = BROKEN[fault]
    case = ROOT / "tests/reference/awkward/wide_cell.toml"
    run = run_python("-c", WITHOUT_METADATA, case, gmsh=source, folder=tmp_path)
    assert run.stderr.count("Qhull") == 1 and advice in run.stderr
    result = json.loads(run.stdout)
    assert result["lower"][0][0] < 1.1774545028 < result["upper"][0][0]
    assert result["versions"]["gmsh"] == "not installed"


def test_a_sweep_without_gmsh_says_so_once(tmp_path):
    case = (ROOT / "tests/reference/arrays/square_40.toml").read_text()
    (tmp_path / "study.toml").write_text(f'{case}\n[sweep]\n"matrix.conductivity" = [1, 2]\n')
    command = "-m", "studies", "sweep", "study.toml", "-o", "results", "--workers", "2"
    run = run_python(*command, gmsh=BROKEN["bare Linux"][0], folder=tmp_path)
    assert run.stderr.count("Qhull") == 1


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", False),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("win32", "ARM64", False),
    ],
)
def test_gmsh_is_required_only_where_it_has_a_wheel(system, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (gmsh,) = (r for r in map(Requirement, project["dependencies"]) if r.name == "gmsh")
    assert gmsh.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == has_wheel


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell and signals")
def test_meshing_leaves_the_process_and_a_users_gmsh_model_alone():
    script = """
import os, signal, subprocess
from microstructures import *
from microstructures.meshing.gmsh_session import load_gmsh
gmsh = load_gmsh()
cell = random_cell(Circle(), 3, 0.3)
paths = lambda: subprocess.check_output("echo $PATH $PYTHONPATH", shell=True)
before = paths(), signal.getsignal(signal.SIGINT)
mesh_cell(cell)
assert (paths(), signal.getsignal(signal.SIGINT)) == before
os.kill(os.getpid(), signal.SIGPIPE)  # which Python ignores
if gmsh is None:  # so the user can have no model
    raise SystemExit

assert not gmsh.isInitialized()
gmsh.initialize()
gmsh.model.add("mine")
gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
gmsh.model.occ.synchronize()
gmsh.model.mesh.generate(2)
state = lambda: (gmsh.model.list(), gmsh.model.getCurrent(), gmsh.model.mesh.getNodes()[1].tolist())
before = state()
mesh_cell(cell)
assert state() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
