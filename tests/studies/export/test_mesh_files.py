"""Exports, read back by gmsh, VTK, meshio and scikit-fem."""

import re
from pathlib import Path

import meshio
import numpy as np
import pytest
import skfem
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from skfem.helpers import dot, grad
from skfem.io import from_meshio
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import studies
from microstructures.meshing.gmsh_session import load_gmsh
from studies.cli import main
from tests.helpers import REFERENCE

AWKWARD = REFERENCE / "awkward"
WIDE = AWKWARD / "wide_cell.toml"
AREAS = {"inclusions_1": np.pi * (0.4 * 0.2 + 0.3**2), "inclusions_2": np.pi * 0.25 * 0.1}
WIDE_CONDUCTIVITY = [[1.1774545028, -0.053712136593], [-0.053712136593, 1.2615591805]]


def export(command, case, path):
    assert main([command, str(case), "-o" if command == "mesh" else "--export", str(path)]) == 0
    return str(path)


@pytest.mark.parametrize("command", ["mesh", "solve"])
def test_gmsh_reopens_phases_interface_elements_and_periodic_pairs(command, tmp_path):
    gmsh = load_gmsh() or pytest.skip("needs gmsh")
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


def periodic_pairs(mesh):
    """The slaves and masters of a .msh file, and the vectors from the second to the first."""
    slaves, masters = np.concatenate([link[3] for link in mesh.gmsh_periodic]).astype(int).T
    return slaves, masters, (mesh.points[slaves] - mesh.points[masters])[:, :2]


@pytest.mark.parametrize("command", ["mesh", "solve"])
def test_meshio_reads_periodic_pairs_that_lie_whole_periods_apart(command, tmp_path):
    mesh = meshio.read(export(command, WIDE, tmp_path / "cell.msh"), "gmsh")
    periods = periodic_pairs(mesh)[2] / [2, 1]
    np.testing.assert_allclose(periods, periods.round(), rtol=0, atol=1e-12)
    assert periods.round().any(axis=1).all()


@pytest.mark.parametrize(("name", "kind"), [("cell.msh", "gmsh"), ("cell.vtu", "vtu")])
def test_the_fields_that_meshio_reads_give_the_known_conductivity(name, kind, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(f"{WIDE.read_text()}\n[solver]\norder = 4\nmesh_size = 0.1\n")
    mesh = meshio.read(export("solve", case, tmp_path / name), kind)
    triangles = np.concatenate([c.data for c in mesh.cells if "triangle" in c.type.lower()])
    a, b, c = mesh.points[triangles[:, :3].T]
    areas = np.cross(b - a, c - a)[:, 2] / 2
    inner_nodes = triangles[:, 12:]  # which lie symmetrically about the centroid
    for axis, known in zip("xy", WIDE_CONDUCTIVITY, strict=True):
        mean_flux = areas @ mesh.point_data[f"flux_{axis}"][inner_nodes].mean(axis=1) / areas.sum()
        np.testing.assert_allclose(-mean_flux[:2], known, atol=0.01)
    if kind == "gmsh":
        slaves, masters, shifts = periodic_pairs(mesh)
        temperature = mesh.point_data["temperature_x"]
        np.testing.assert_allclose(
            temperature[slaves] - temperature[masters], shifts[:, 0], atol=1e-12
        )


@skfem.BilinearForm
def conduction(u, v, w):
    return w.conductivity * dot(grad(u), grad(v))


def assembled(file, conductivities, conductances):
    """scikit-fem's basis, its unknown for each node of the file, and the conduction matrix."""
    basis = skfem.Basis(from_meshio(file), skfem.ElementTriP2())
    dof = np.empty(len(file.points), int)  # scikit-fem numbers the nodes anew
    dof[file.cells_dict["triangle6"]] = basis.element_dofs.T
    np.testing.assert_allclose(basis.doflocs.T[dof], file.points[:, :2], atol=1e-12)

    matrix = sum(
        conduction.assemble(basis.with_elements(name), conductivity=conductivity)
        for name, conductivity in conductivities.items()
    )
    for name, conductance in conductances.items():
        quads = elements_named(file, name, "quad")
        lengths = np.linalg.norm(file.points[quads[:, 1]] - file.points[quads[:, 0]], axis=1)
        rows, signs = np.tile(np.arange(len(quads)), 2), np.repeat([1.0, -1.0], len(quads))
        for ends in ([0, 3], [1, 2]):  # Simpson's rule, over the two quadrilaterals of each edge
            at_corner = dof[quads[:, ends[0]]] < basis.mesh.nvertices
            areas = lengths * np.where(at_corner, 1 / 3, 2 / 3)
            jump = coo_array((signs, (rows, dof[quads[:, ends].T].ravel())), (len(quads), basis.N))
            matrix += jump.T @ (jump * (conductance * areas)[:, None])
    return basis, dof, matrix


def elements_named(file, name, kind):
    return file.cells_dict[kind][file.cell_sets_dict[name][kind]]


def periodic_energy(file, basis, dof, matrix):
    """The conductivity times the area of the cell."""
    slaves, masters, _ = periodic_pairs(file)
    links = coo_array((np.ones(len(slaves)), (dof[slaves], dof[masters])), (basis.N, basis.N))
    copy_of = connected_components(links, directed=False)[1]
    periodic = coo_array((np.ones(basis.N), (np.arange(basis.N), copy_of))).tocsc()[:, 1:]
    linear = basis.doflocs.T
    reduced, load = periodic.T @ matrix @ periodic, -periodic.T @ matrix @ linear
    temperature = linear + periodic @ skfem.solve(reduced.tocsr(), load)
    return temperature.T @ matrix @ temperature


def window_energy(file, basis, dof, matrix):
    """The same with fixed temperatures on two opposite sides, and no flux through the others."""
    energies = []
    for linear, sides in zip(basis.doflocs, [("left", "right"), ("bottom", "top")], strict=True):
        fixed = np.concatenate([elements_named(file, f"border_{s}", "line3") for s in sides])
        system = skfem.condense(matrix.tocsr(), x=linear.copy(), D=np.unique(dof[fixed]))
        temperature = skfem.solve(*system)
        energies.append(temperature @ matrix @ temperature)
    return np.diag(energies)


def test_scikit_fem_solves_the_msh_file_and_gets_the_known_conductivity(tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(f"{WIDE.read_text()}\n[solver]\nmesh_size = 0.1\n")
    file = meshio.read(export("mesh", case, tmp_path / "cell.msh"), "gmsh")
    conductivities = {"matrix": 1.0, "inclusions_1": 30.0, "inclusions_2": 0.05}
    system = assembled(file, conductivities, {"inclusions_1_interface": 12.0})
    np.testing.assert_allclose(periodic_energy(file, *system) / 2, WIDE_CONDUCTIVITY, atol=1e-3)


def two_families_in_a_chain(boundary, folder):
    """A case file of a unit cell, and the conductivity that we find for it."""
    case = folder / "case.toml"
    case.write_text(f"""
        [cell]
        size = 1.0
        overlaps = "allow"
        boundary = "{boundary}"
        [matrix]
        conductivity = 1.0
        [[inclusions]]
        name = "a"
        conductivity = 8.0
        interface_conductance = 20.0
        contact_conductance = 30.0
        particles = [[0.1, 0.3, 0.3, 0.15, 10], [0.45, 0.45, 0.25, 0.15, 40]]
        [[inclusions]]
        name = "b"
        conductivity = 4.0
        interface_conductance = 10.0
        contact_conductance = 6.0
        particles = [[0.8, 0.4, 0.3, 0.15, -30], [0.8, 0.1, 0.25, 0.2, 90]]
        [solver]
        mesh_size = 0.07
    """)
    return case, studies.solve(studies.load_case(case)).conductivity


@pytest.mark.parametrize(
    ("boundary", "energy"), [("periodic", periodic_energy), ("mirror", window_energy)]
)
def test_scikit_fem_gets_our_conductivity_with_a_conductance_for_each_named_contact(
    boundary, energy, tmp_path
):
    case, ours = two_families_in_a_chain(boundary, tmp_path)
    file = meshio.read(export("mesh", case, tmp_path / "cell.msh"), "gmsh")
    conductances = {"a_1_interface": 20.0, "a_1_contact": 30.0, "contact_1_2": 2 / (1 / 30 + 1 / 6)}
    conductances |= {"b_2_interface": 10.0, "b_2_contact": 6.0}
    system = assembled(file, {"matrix": 1.0, "a_1": 8.0, "b_2": 4.0}, conductances)
    np.testing.assert_allclose(energy(file, *system), ours, atol=1e-3)


@pytest.mark.parametrize("boundary", ["periodic", "mirror"])
def test_the_flux_in_the_vtu_file_of_a_chain_gives_our_conductivity(boundary, tmp_path):
    case, ours = two_families_in_a_chain(boundary, tmp_path)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(export("solve", case, tmp_path / "cell.vtu"))
    integrals = vtkIntegrateAttributes()
    integrals.SetInputConnection(reader.GetOutputPort())
    integrals.Update()
    totals = integrals.GetOutput().GetPointData()
    theirs = [-totals.GetArray(f"flux_{name}").GetTuple(0)[axis] for axis, name in enumerate("xy")]
    np.testing.assert_allclose(theirs, ours.diagonal(), rtol=2e-3)


@pytest.mark.parametrize(
    "given",
    [
        ["matrix*"],
        ["Matrix β"],
        ["GAP150"],
        ["slave 1 0"],
        ["master 0", "slave 0"],
        ["β", "γ"],
        ["border left"],
    ],
)
def test_no_name_of_a_family_collides_with_another_name_in_the_file(given, kapitza, write):
    families = "".join(
        f'[[inclusions]]\nname = "{name}"\nconductivity = 5.0\ninterface_conductance = 9.0\n'
        f"particles = [[{0.25 + 0.5 * number}, 0.5, 0.2, 0.2, 0]]\n"
        for number, name in enumerate(given)
    )
    case = write("case.toml", f"[cell]\nsize = 1.0\n[matrix]\nconductivity = 1.0\n{families}")
    for name in ("cell.msh", "cell.inp"):
        assert kapitza("mesh", case, "-o", name).status == 0

    mesh = meshio.read("cell.msh", "gmsh")
    surfaces = {name.lower() for name, (_, dimension) in mesh.field_data.items() if dimension == 2}
    assert len(surfaces) == 1 + 2 * len(given)
    assert not any(re.fullmatch(r"gap\d+", name) for name in surfaces)
    sets = re.findall(r"(?m)^\*(?:ELEMENT|ELSET).*ELSET=(\w+)", Path("cell.inp").read_text())
    assert len({name.lower() for name in sets}) == len(sets)


@pytest.mark.parametrize(
    ("command", "name", "order", "written"),
    [
        ("mesh", "cell.inp", 3, 2),
        ("mesh", "cell.ccx.inp", 3, 2),
        ("mesh", "cell.msh", 11, 10),
        ("mesh", "cell.vtu", 12, 10),
        ("solve", "cell.inp", 5, 2),
        ("solve", "cell.inp", 2, 2),
        ("mesh", "cell.msh", 3, 3),
    ],
)
def test_a_lower_order_than_asked_for_is_announced(command, name, order, written, kapitza, write):
    case = write("case.toml", f"{WIDE.read_text()}\n[solver]\norder = {order}\n")
    run = kapitza(command, case, "-o" if command == "mesh" else "--export", name)
    assert run.status == 0
    warning = f"Warning: {name} is written at order {written} instead of {order}"
    assert (warning in run.err) == (written < order)
