"""Exports, read back by gmsh, by VTK, and by a small solver of our own for Abaqus's format."""

import re
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from studies.cli import main

AWKWARD = Path(__file__).parents[1] / "reference" / "awkward"
WIDE = AWKWARD / "wide_cell.toml"
AREAS = {"inclusions_1": np.pi * (0.4 * 0.2 + 0.3**2), "inclusions_2": np.pi * 0.25 * 0.1}


def export(command, case, path):
    assert main([command, str(case), "-o" if command == "mesh" else "--export", str(path)]) == 0
    return str(path)


@pytest.mark.parametrize("command", ["mesh", "solve"])
def test_gmsh_reopens_phases_interface_elements_and_periodic_pairs(command, tmp_path):
    path = export(command, WIDE, tmp_path / "cell.msh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.open(path)
        mesh = gmsh.model.mesh
        groups = {gmsh.model.getPhysicalName(*g): g[1] for g in gmsh.model.getPhysicalGroups()}
        tags, coordinates, _ = mesh.getNodes()
        points = dict(zip(tags, coordinates.reshape(-1, 3)[:, :2], strict=True))
        areas = {}
        for name in ("matrix", *AREAS):
            (kind,), (elements,), _ = mesh.getElements(2, groups[name])
            local, weights = mesh.getIntegrationPoints(kind, "Gauss8")
            areas[name] = (
                mesh.getJacobians(kind, local, groups[name])[1].reshape(-1, len(weights)) @ weights
            ).sum()
            assert mesh.getElementQualities(elements, "minDetJac").min() > 0
        quads = mesh.getElements(2, groups["inclusions_1_interface"])[2][0].reshape(-1, 4)
        pairs = [
            (name, *mesh.getPeriodicNodes(1, tag, True)[1:3])
            for name, tag in groups.items()
            if "slave" in name
        ]
    finally:
        gmsh.finalize()

    assert sum(areas.values()) == pytest.approx(2, rel=1e-9)
    assert areas == pytest.approx(AREAS | {"matrix": 2 - sum(AREAS.values())}, rel=2e-3)
    for a, b, c, d in quads:
        assert (
            len({a, b, c, d}) == 4
            and (points[a] == points[d]).all()
            and (points[b] == points[c]).all()
        )
    assert len(pairs) >= 2
    for name, slaves, masters in pairs:
        period = np.array(name.split("_")[1:], int) * [2, 1]
        shifts = np.array([points[s] - points[m] for s, m in zip(slaves, masters, strict=True)])
        assert len(shifts) and np.allclose(shifts, period, rtol=0, atol=1e-12)


def test_vtk_reads_a_periodic_temperature_that_jumps_at_doubled_nodes(tmp_path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(export("solve", WIDE, tmp_path / "cell.vtu"))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    area, phase = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("Area", "phase"))
    temperature, master, shift = (
        vtk_to_numpy(grid.GetPointData().GetArray(name))
        for name in ("temperature_x", "periodic_master", "periodic_shift")
    )
    assert area.sum() == pytest.approx(2, rel=1e-9)
    assert area[phase == 2].sum() == pytest.approx(AREAS["inclusions_1"], rel=0.01)
    assert shift.any()
    np.testing.assert_allclose(temperature - temperature[master], shift[:, 0], atol=1e-12)

    points = vtk_to_numpy(grid.GetPoints().GetData())
    outer, inner = np.array(
        [[grid.GetCell(i).GetPointId(j) for j in (0, 3)] for i in np.flatnonzero(phase == 4)]
    ).T
    np.testing.assert_array_equal(points[inner], points[outer])
    assert np.abs(temperature[inner] - temperature[outer]).max() > 0.01


@pytest.mark.parametrize("order", [1, 3, 10])
def test_the_mesh_has_the_order_of_the_case(order, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(f"{WIDE.read_text()}\n[solver]\norder = {order}\n")
    triangles = meshio.read(export("mesh", case, tmp_path / "cell.vtu")).cells[0].data
    assert triangles.shape[1] == (order + 1) * (order + 2) // 2


def solve_inp(text):
    """The reactions at the two rises, by quadratic triangles that share no code with `fem`."""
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
            tensor = k[0] * np.eye(2) if len(k) == 1 else k[[[0, 1], [1, 2]]]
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
    assert np.array_equal(spread @ spread, spread)  # no equation uses an eliminated node
    matrix = spread.T @ matrix @ spread
    free = np.flatnonzero(matrix.diagonal()[:-2])
    free = free[free != int(dict(cards)["NSET, NSET=PINNED"][0][0]) - 1]
    load = matrix[free, -2]
    return matrix[-2:, -2] - matrix[-2:, free] @ np.linalg.solve(matrix[np.ix_(free, free)], load)


@pytest.mark.parametrize(
    ("case", "size", "k_xx", "k_xy"),
    [
        ("wide_cell", (2, 1), 1.1774545028, -0.053712136593),
        ("anisotropic", (1, 1), 6.1223397011, 0),
        ("micrometres", (5, 5), 13.379266868, 1.1938329007),
        ("void_on_corner", (1, 1), 0.71139831241, 0.039069816834),
        ("../arrays/square_70_conductors", (1, 1), 7.4327093287, 0),
    ],
)
def test_the_abaqus_file_states_the_whole_cell_problem(case, size, k_xx, k_xy, tmp_path):
    finer = tmp_path / "case.toml"
    finer.write_text(
        f"{(AWKWARD / f'{case}.toml').read_text()}\n[solver]\nmesh_size = {size[1] / 7}\n"
    )
    reactions = solve_inp(Path(export("mesh", finer, tmp_path / "cell.inp")).read_text())
    np.testing.assert_allclose(
        reactions * size[0] / np.array(size[::-1]), [k_xx, k_xy], atol=2e-3 * k_xx
    )
