"""A nodal mesh with its phases, materials and fields, as plain arrays for any writer.

This is the only module of `export` that looks into a `Cell`, a `Mesh` or a `Medium`.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fem import Solution
from fem.materials import Phases
from fem.solver import Medium
from microstructures import Mesh, mesh_cell
from microstructures.arrays import Flags, Floats, Integers
from microstructures.geometry import Geometry, clusters
from microstructures.meshing import (
    NodalMesh,
    border_sides,
    edge_links,
    folds,
    insert_interface_elements,
    lattice_places,
    nodal_mesh,
    side_nodes,
    without_folds,
)
from studies.case import Case, located, media
from studies.export.names import MATRIX, WINDOW_SIDES, family_names


@dataclass(frozen=True, eq=False)
class Model:
    """Phases are numbered from 1, the matrix. Interfaces go on from the last phase.

    Lengths are in `unit`, conductivities in W/(m K), and conductances in W/(m K) per `unit`.

    Ties state the periodic conditions, and that a perfect conductor has one temperature. Node i has
    the temperature of node `tied_to[i]`, plus `tie_shifts[i]` times the rises over one period along
    x and y. A free node is tied to itself, and every other node is tied to a free one. In a window,
    ties also hold the left side at one temperature, and the right side at that plus the rise.
    """

    nodal: NodalMesh
    size: Floats  # (2,) of the cell
    periodic: bool  # or else a window
    window_sides: dict[str, Integers]  # the nodes (edges, order + 1) along each side, by its name
    unit: str
    names: dict[int, str]  # of the phases and interfaces

    regions: Integers  # (elements,)
    phases: Integers  # (elements,)
    conductivities: Floats  # (elements, 2, 2) with inf on the diagonal in a perfect conductor
    heated: Flags  # (elements,) whether heat that crosses the cell along x can reach it

    interface_regions: Integers  # (interface elements,) the region inside
    interface_phases: Integers  # (interface elements,)
    conductances: Floats  # (interface elements,) 0 where no heat crosses, as beside a void

    tied_to: Integers  # (nodes,)
    tie_shifts: Integers  # (nodes, 2)
    short_circuits: Integers  # (n, 2) periods over which a perfect conductor allows no rise
    fields: dict[str, Floats] = field(default_factory=dict)  # at the nodes

    @property
    def gives_k_xy(self) -> bool:
        """Whether the reaction to the rise along y has a meaning."""
        return self.periodic and not len(self.short_circuits)


def model_of_cell(case: Case, cell: Geometry, order: int) -> Model:
    """A new mesh of the case's mesh size, without fields."""
    with located(case.source.name):
        mesh = mesh_cell(cell, case.solver.mesh_size)
    return model_of_mesh(case, cell, mesh, order)


def model_of_mesh(case: Case, cell: Geometry, mesh: Mesh, order: int) -> Model:
    """This mesh without fields, refined where an element would be inverted at this order."""
    return _model(case, cell, without_folds(mesh, order), order)


def model_of_solution(case: Case, solution: Solution, order: int) -> Model:
    """The final mesh, with the fields for unit mean gradients along x and y.

    The fields belong to this mesh. So if an element would be inverted, the order is raised.
    """
    while folds(solution.mesh, order).any():
        order += 1
    model = _model(case, solution.cell, solution.mesh, order)
    nodal, places = model.nodal, lattice_places(order)
    fields = {}
    for axis, name in enumerate("xy"):
        sampled = solution.fields(np.eye(2)[axis], order)
        temperature = sampled.temperature + (nodal.moves * model.size)[:, axis, None]
        flux = [_at_nodes(nodal, sampled.flux[:, places, i]) for i in (0, 1)]
        fields[f"temperature_{name}"] = _at_nodes(nodal, temperature[:, places])
        fields[f"flux_{name}"] = np.c_[*flux, np.zeros(len(nodal.points))]
    return replace(model, fields=fields)


def _model(case: Case, cell: Geometry, mesh: Mesh, order: int) -> Model:
    medium = Phases(cell).medium(*media(case))
    conductivity, conductance = medium.conductivity_in(mesh), medium.conductance_in(mesh)
    heated, imperfect = medium.carries_heat(mesh)[:, 0], np.isfinite(conductance)
    neighbours = mesh.facing[imperfect] // 3
    nodal = nodal_mesh(insert_interface_elements(mesh, imperfect), order)
    names, phases, interface_phases = _phases(cell, mesh.regions, mesh.regions[neighbours])
    tied_to, tie_shifts, short_circuits = _ties(mesh, nodal, heated, np.isinf(conductivity))
    return Model(
        nodal=nodal,
        size=cell.size,
        periodic=mesh.periodic,
        window_sides={} if mesh.periodic else _window_sides(mesh, nodal),
        unit=case.length_unit,
        names=names,
        regions=mesh.regions,
        phases=phases,
        conductivities=_tensors(medium)[mesh.regions],
        heated=heated,
        interface_regions=mesh.regions[neighbours[:, 0]],
        interface_phases=interface_phases,
        conductances=np.where(heated[neighbours].all(axis=1), conductance[imperfect], 0),
        tied_to=tied_to,
        tie_shifts=tie_shifts,
        short_circuits=short_circuits,
    )


def _window_sides(mesh: Mesh, nodal: NodalMesh) -> dict[str, Integers]:
    return {
        name: side_nodes(nodal.triangles, sides)
        for axis, names in enumerate(WINDOW_SIDES)
        for name, sides in zip(names, border_sides(mesh, axis), strict=True)
    }


def _phases(
    cell: Geometry, regions: Integers, meeting: Integers
) -> tuple[dict[int, str], Integers, Integers]:
    """The names by number, and the number of each element and of each interface element.

    `meeting` has the inner and the outer region of each interface element. All elements with one
    name have the same conductance, so each pair of families has a name for its contacts.
    """
    solids, interfaces, count = [MATRIX], [], len(cell.families)
    for number, name in enumerate(family_names([each.name for each in cell.families]), start=1):
        solids += [f"{name}_coating", name]
        with_earlier = [f"contact_{earlier}_{number}" for earlier in range(1, number)]
        interfaces += [f"{name}_interface", *with_earlier, f"{name}_contact"]
    kinds = cell.region_map.regions
    solid = 2 + 2 * kinds.family - kinds.is_coating
    earlier, later = np.sort(kinds.family[meeting], axis=1).T  # The matrix is family -1.
    first_of_family = len(solids) + np.cumsum([0, *range(2, count + 1)])
    interface = first_of_family[later] + earlier + 1
    used, numbers = np.unique(np.r_[solid[regions], interface], return_inverse=True)
    names = {number: (solids + interfaces)[i] for number, i in enumerate(used, start=1)}
    return names, numbers[: len(regions)] + 1, numbers[len(regions) :] + 1


def _tensors(medium: Medium) -> Floats:
    """The conductivity (regions, 2, 2). It is exactly diagonal where it is isotropic."""
    mean = medium.conductivities[medium.material_index]
    tensors = np.where(np.eye(2, dtype=bool), mean[:, None, None], 0.0)
    anisotropic = medium.anisotropy > 1 + 1e-12
    inverse = np.linalg.inv(medium.stretch[anisotropic])
    tensors[anisotropic] = mean[anisotropic, None, None] * inverse @ inverse.mT
    return tensors


def _ties(
    mesh: Mesh, nodal: NodalMesh, heated: Flags, perfect: Flags
) -> tuple[Integers, Integers, Integers]:
    """`tied_to`, `tie_shifts` and `short_circuits`, as the Model defines them."""
    nodes = np.arange(len(nodal.points))
    isothermal = nodal.triangles[perfect & heated]
    ties = [
        (np.c_[nodal.masters, nodes], nodal.shifts),
        edge_links(isothermal, np.zeros((*isothermal.shape, 2), int)),
    ]
    if not mesh.periodic and heated.any():  # Its left and right sides have fixed temperatures.
        left, right = (
            side_nodes(nodal.triangles, sides[heated[sides // 3]]).ravel()
            for sides in border_sides(mesh, axis=0)
        )
        rises = np.outer(np.r_[0 * left, 1 + 0 * right], [1, 0])
        ties.append((np.c_[np.full(len(rises), left[0]), np.r_[left, right]], rises))
    tied = clusters(len(nodes), *(np.concatenate(column) for column in zip(*ties, strict=True)))
    # The free node of each cluster is its first one that a heated element has, if any has.
    candidates = np.r_[np.unique(nodal.triangles[heated]), nodes]
    free = candidates[np.unique(tied.labels[candidates], return_index=True)[1]][tied.labels]
    return free, tied.lifts - tied.lifts[free], tied.loops


def _at_nodes(nodal: NodalMesh, values: Floats) -> Floats:
    """The mean at each node of the values (elements, n) in its elements, where they are known."""
    known = np.isfinite(values)
    total = np.bincount(nodal.triangles[known], values[known], len(nodal.points))
    count = np.bincount(nodal.triangles[known], minlength=len(nodal.points))
    return total / np.where(count > 0, count, np.nan)
