"""Input files, solved by CalculiX, and for Abaqus by a small solver of our own."""

import re
import shutil
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest
import shapely
from scipy.sparse import csr_array

import studies
from tests.helpers import REFERENCE

# Boundary integrals and series, as in expected.csv: the size of the cell, k_xx and k_xy.
KNOWN = {
    "arrays/square_70_conductors": ((1, 1), 7.4327093287, 0),
    "awkward/anisotropic": ((1, 1), 6.1223397011, 0),
    "awkward/insulating_interface": ((1, 1), 0.42535122663, 0),
    "awkward/longer_than_cell": ((1, 1), 2.0946990405, 0.49402526141),
    "awkward/micrometres": ((5, 5), 13.379266868, 1.1938329007),
    "awkward/nanometres": ((2.5e-8, 2.5e-8), 12.565466929, 1.1395344029),
    "awkward/void_on_corner": ((1, 1), 0.71139831241, 0.039069816834),
    "awkward/wide_cell": ((2, 1), 1.1774545028, -0.053712136593),
}
# Both tensors have entries off the diagonal, and the second differs from particle to particle.
TURNED_TENSORS = """
[cell]
size = 1.0
[matrix]
conductivity = [[4.0, 1.5], [1.5, 2.0]]
[[inclusions]]
conductivity = [[60.0, 10.0], [10.0, 5.0]]
interface_conductance = 90.0
coating = { thickness = 0.03, conductivity = 9.0 }
particles = [[0.1, 0.9, 0.3, 0.15, 25], [0.6, 0.4, 0.25, 0.15, 110]]
[solver]
mesh_size = 0.1
"""


def abaqus(path):
    """The reactions at the two rises, by quadratic triangles that share no code with `fem`."""
    text = path.read_text()
    cards = [
        (head, [row.split(",") for row in rows])
        for head, *rows in map(
            str.splitlines, re.split(r"(?m)^\*(?!\*)", re.sub(r"(?m)^\*\*.*\n", "", text))[1:]
        )
    ]
    points = np.array(
        [row[1:] for head, rows in cards if head.split(",")[0] == "NODE" for row in rows], float
    )
    matrix = np.zeros((len(points), len(points)))
    triangles, sets = {}, {}
    for i, (head, rows) in enumerate(cards):
        name = re.search(r"ELSET=(\w+)|$", head)[1]
        if "DC2D6" in head:
            triangles |= {int(row[0]): np.array(row[1:], int) - 1 for row in rows}
        if "DC2D6" in head or head.startswith("ELSET"):
            sets[name] = [int(row[0]) for row in rows]
        if "DGAP" in head:
            nodes = np.array(rows[0][1:], int) - 1
            conductance = float(cards[i + 1][1][0][4]) * float(cards[i + 2][1][0][0])
            matrix[np.ix_(nodes, nodes)] += conductance * np.array([[1, -1], [-1, 1]])
        if head.startswith("SOLID"):
            k = np.array(cards[i + 2][1][0], float)
            tensor = k[0] * np.eye(2)
            if len(k) > 1:  # Abaqus stops on an anisotropic material without an orientation
                assert cards[i + 2][0] == "CONDUCTIVITY, TYPE=ORTHO"
                orientation = re.search(r"ORIENTATION=(\w+)", head)[1]
                (row,) = dict(cards)[f"ORIENTATION, NAME={orientation}"]
                axes = np.array(row, float).reshape(2, 3)[:, :2]
                tensor = axes.T @ np.diag(k[:2]) @ axes
            for nodes in map(triangles.get, sets[name]):
                for x, y in [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]:
                    z = 1 - x - y
                    slopes = np.array(
                        [
                            [1 - 4 * z, 4 * x - 1, 0, 4 * (z - x), 4 * y, -4 * y],
                            [1 - 4 * z, 0, 4 * y - 1, -4 * x, 4 * x, 4 * (z - y)],
                        ]
                    )
                    jacobian = slopes @ points[nodes]
                    gradients = np.linalg.solve(jacobian, slopes)
                    matrix[np.ix_(nodes, nodes)] += (
                        gradients.T @ tensor @ gradients * np.linalg.det(jacobian) / 6
                    )

    spread = np.eye(len(points))
    for row in dict(cards)["EQUATION"][1::2]:
        nodes, factors = np.array(row[::3], int) - 1, np.array(row[2::3], float)
        spread[nodes[0], nodes] = np.r_[0, -factors[1:]]
    spread = csr_array(spread)
    assert not (spread @ spread != spread).nnz  # no equation uses an eliminated node
    matrix = (spread.T @ csr_array(matrix) @ spread).toarray()
    free = np.flatnonzero(matrix.diagonal()[:-2])
    free = np.setdiff1d(free, np.array(dict(cards)["NSET, NSET=PINNED"], int) - 1)
    load = matrix[free, -2]
    response = matrix[-2:, free] @ np.linalg.solve(matrix[np.ix_(free, free)], load)
    (rise,) = (float(row[3]) for row in dict(cards)["BOUNDARY"] if row[0] == "RISE_X")
    return rise * (matrix[-2:, -2] - response)


def calculix(path):
    """The reactions at the two rises, summed as the file's comments say."""
    run = subprocess.run(["ccx", path.stem], cwd=path.parent, capture_output=True, text=True)
    assert run.returncode == 0 and not re.search(r"\*(ERROR|WARNING)", run.stdout), run.stdout
    output = path.with_suffix(".dat").read_text()
    totals = re.findall(r"set ([XY])_(PLUS|MINUS)_(\d+) and time +\S+\s+(\S+)", output)
    reactions = {"X": 0, "Y": 0}
    for axis, sign, periods, total in totals:
        reactions[axis] += (1 if sign == "PLUS" else -1) * int(periods) * float(total)
    return np.array([reactions["X"], reactions["Y"]])


needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX (ccx)")
each_program = pytest.mark.parametrize(
    ("program", "name"),
    [(abaqus, "cell.inp"), pytest.param(calculix, "cell.ccx.inp", marks=needs_calculix)],
)


@each_program
@pytest.mark.parametrize("case", KNOWN)
def test_the_file_gives_the_known_conductivity(program, name, case, kapitza, write):
    size, k_xx, k_xy = KNOWN[case]
    text = (REFERENCE / f"{case}.toml").read_text()
    finer = write("case.toml", f"{text}\n[solver]\nmesh_size = {size[1] / 10}\n")
    assert kapitza("mesh", finer, "-o", name).status == 0
    width, height = map(
        float, re.search(r"cell is (\S+) by (\S+)", Path(name).read_text()).groups()
    )
    conductivity = program(Path(name)) / [height, width]
    np.testing.assert_allclose(conductivity, [k_xx, k_xy], atol=2e-3 * k_xx)


@each_program
def test_tensors_that_turn_with_particles_give_our_conductivity(program, name, kapitza, write):
    case = write("case.toml", TURNED_TENSORS)
    assert kapitza("mesh", case, "-o", name).status == 0
    ours = studies.solve(studies.load_case(case)).conductivity[0]
    np.testing.assert_allclose(program(Path(name)), ours, atol=2e-3 * ours[0])


CHAIN = [[0.1, 0.3, 0.3, 0.15, 10], [0.45, 0.45, 0.25, 0.15, 40], [0.8, 0.4, 0.3, 0.15, -30]]
CUT = [[0.0, 0.05, 0.3, 0.3, 0], [0.3, 0.3, 0.3, 0.15, 30], [0.95, 0.6, 0.2, 0.2, 0]]
ALONG_Y = [[0.5, 0.5, 0.7, 0.2, 90]]
RESISTIVE = "conductivity = 8.0\ninterface_conductance = 20.0\ncontact_conductance = 30.0"


def overlapping(boundary, matrix, material, particles):
    return f"""
        [cell]
        size = [1.0, 0.8]
        overlaps = "allow"
        boundary = "{boundary}"
        [matrix]
        conductivity = {matrix}
        [[inclusions]]
        {material}
        particles = {particles}
    """


@each_program
@pytest.mark.parametrize(
    "problem",
    [
        ("periodic", 1.0, RESISTIVE, CHAIN),
        ("periodic", 0.0, RESISTIVE, CHAIN),
        ("periodic", 1.0, "conductivity = 0.0", CHAIN),
        ("periodic", 1.0, "conductivity = inf", ALONG_Y),
        ("mirror", 1.0, RESISTIVE, CUT),
        ("mirror", 0.0, RESISTIVE, CHAIN),
        ("mirror", 1.0, "conductivity = 0.0", CUT),
        ("mirror", 1.0, "conductivity = inf", CUT),
    ],
    ids=lambda problem: f"{problem[0]}, matrix {problem[1]}, {problem[2].splitlines()[0]}",
)
def test_contacts_and_windows_give_our_conductivity(program, name, problem, kapitza, write):
    text = overlapping(*problem)
    ours = studies.solve(studies.load_case(write("case.toml", text))).conductivity[0]
    finer = write("finer.toml", f"{text}\n[solver]\nmesh_size = 0.09")
    assert kapitza("mesh", finer, "-o", name).status == 0
    theirs = program(Path(name)) / [0.8, 1.0]
    entries = 2 if "k_xy" in Path(name).read_text() else 1
    assert entries == 1 + (problem[0] == "periodic" and problem[3] is CHAIN)
    # The field is singular at junctions, and this mesh is not graded towards them.
    np.testing.assert_allclose(theirs[:entries], ours[:entries], atol=1e-2 * ours[0])


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize(
    ("material", "particles", "reason"),
    [("inf", CHAIN, "k_xx is infinite"), ("0.0", ALONG_Y, "k_xx is 0")],
)
def test_a_cell_with_nothing_to_solve_is_refused_but_has_a_mesh(
    boundary, material, particles, reason, kapitza, write
):
    case = write("case.toml", overlapping(boundary, 1.0, f"conductivity = {material}", particles))
    for name in ("cell.inp", "cell.ccx.inp"):
        run = kapitza("mesh", case, "-o", name)
        assert run.status == 2 and reason in run.err and not Path(name).exists()
    for name in ("cell.msh", "cell.vtu"):
        assert kapitza("solve", case, "--export", name).status == 0
        assert Path(name).stat().st_size


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
@pytest.mark.parametrize(("name", "kind"), [("cell.msh", "gmsh"), ("cell.vtu", "vtu")])
def test_mesh_files_of_a_chain_fill_the_cell_and_keep_contacts_closed(
    boundary, name, kind, kapitza, write
):
    case = write("case.toml", overlapping(boundary, 1.0, RESISTIVE, CHAIN))
    assert kapitza("solve", case, "--export", name).status == 0
    file = meshio.read(name, kind)
    points = file.points[:, :2]
    triangles = np.concatenate([b.data[:, :3] for b in file.cells if "triangle" in b.type.lower()])
    assert shapely.area(shapely.polygons(points[triangles])).sum() == pytest.approx(0.8)
    quads = np.concatenate([b.data for b in file.cells if b.type == "quad"])
    np.testing.assert_array_equal(points[quads[:, :2]], points[quads[:, :1:-1]])
    assert kind == "vtu" or {"inclusions_contact", "inclusions_interface"} <= set(file.field_data)


@needs_calculix
def test_calculix_solves_linear_triangles(kapitza, write):
    text = (REFERENCE / "awkward/wide_cell.toml").read_text()
    case = write("case.toml", f"{text}\n[solver]\norder = 1\nmesh_size = 0.03\n")
    assert kapitza("mesh", case, "-o", "cell.ccx.inp").status == 0
    k_xx = KNOWN["awkward/wide_cell"][1]
    assert calculix(Path("cell.ccx.inp"))[0] == pytest.approx(k_xx, rel=5e-3)


@pytest.mark.parametrize("name", ["cell.inp", "cell.ccx.inp"])
def test_the_file_states_consistent_units(name, kapitza, write):
    assert kapitza("mesh", REFERENCE / "awkward/micrometres.toml", "-o", name).status == 0
    head = Path(name).read_text().split("*NODE")[0]
    assert "length um, temperature K, heat flow uW" in head
    assert "Conductivities are in uW/(um K)" in head and "conductances are in uW/(um^2 K)" in head
