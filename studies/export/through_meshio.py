"""gmsh's .msh and VTK's .vtu. Interface elements are quadrilaterals of zero thickness."""

from collections.abc import Iterator
from pathlib import Path

import meshio
import numpy as np

from microstructures.arrays import Floats, Integers
from microstructures.meshing.nodal import NodalMesh
from studies.export.model import Model


def write_vtu(path: Path, model: Model) -> None:
    nodal = model.nodal
    kind = "VTK_LAGRANGE_TRIANGLE" if nodal.order > 2 else _triangle(model)
    cells, phases = _cells(model, kind)
    regions = [model.regions, np.repeat(model.interface_regions, nodal.order)][: len(cells)]
    periodic = {
        "periodic_master": nodal.masters,
        "periodic_shift": _in_space(nodal.shifts * model.size),
    }
    meshio.Mesh(
        _in_space(nodal.points),
        cells,
        point_data=model.fields | periodic,
        cell_data={"phase": phases, "region": regions},
    ).write(path, file_format="vtu")


def write_msh(path: Path, model: Model) -> None:
    """Version 4.1, in which each phase and each piece of the border is a named entity."""
    cells, phases = _cells(model, _triangle(model))
    blocks = {
        model.names[phase]: meshio.CellBlock(kind, nodes[own == phase])
        for (kind, nodes), own in zip(cells, phases, strict=True)
        for phase in np.unique(own)
    }
    order, periodic = model.nodal.order, []
    for shift, edges in _border_by_shift(model.nodal):
        for side, role in enumerate(("master", "slave")):
            lines = edges[:, side, [0, -1, *range(1, order)]]
            kind = f"line{order + 1}" if order > 1 else "line"
            blocks[f"{role}_{shift[0]}_{shift[1]}"] = meshio.CellBlock(kind, lines)
        pairs = np.unique(np.c_[edges[:, 1].ravel(), edges[:, 0].ravel()], axis=0)
        # Given the translation too, gmsh would move nodes as it reads the file.
        periodic.append([1, (len(blocks), len(blocks) - 1), None, pairs])

    entities = np.array([[block.dim, tag] for tag, block in enumerate(blocks.values(), start=1)])
    tags = [np.full(len(block), tag) for tag, block in enumerate(blocks.values(), start=1)]
    owners = _owners([block.data for block in blocks.values()], len(model.nodal.points))
    mesh = meshio.Mesh(
        _in_space(model.nodal.points),
        list(blocks.values()),
        point_data=model.fields | {"gmsh:dim_tags": entities[owners]},
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data=dict(zip(blocks, entities[:, ::-1], strict=True)),
        gmsh_periodic=periodic,
    )
    # meshio's text output of fields is broken on NumPy 2.
    mesh.write(path, file_format="gmsh", binary=bool(model.fields))


def _border_by_shift(nodal: NodalMesh) -> Iterator[tuple[Integers, Integers]]:
    """Each shift, and the border's pairs of edges that it leads from the first to the second."""
    shifts = nodal.shifts[nodal.border[:, 1, 0]] - nodal.shifts[nodal.border[:, 0, 0]]
    backwards = (shifts[:, 0] < 0) | ((shifts[:, 0] == 0) & (shifts[:, 1] < 0))
    border = np.where(backwards[:, None, None], nodal.border[:, ::-1], nodal.border)
    shifts[backwards] *= -1
    for shift in np.unique(shifts, axis=0):
        yield shift, border[(shifts == shift).all(axis=1)]


def _owners(blocks: list[Integers], count: int) -> Integers:
    """A block for each node. meshio omits an entity that owns none, so each gets one for sure."""
    owners = np.empty(count, int)
    for number, nodes in reversed(list(enumerate(blocks))):
        owners[nodes] = number
    spare = np.ones(count, bool)
    for number in np.argsort([nodes.size for nodes in blocks]):
        own = blocks[number][spare[blocks[number]]]
        node = own[-1] if len(own) else spare.argmax()
        owners[node], spare[node] = number, False
    return owners


def _cells(model: Model, kind: str) -> tuple[list[tuple[str, Integers]], list[Integers]]:
    """The triangles, then a quadrilateral between each two pairs of interface nodes."""
    cells, phases = [(kind, model.nodal.triangles)], [model.phases]
    if len(model.nodal.interface_elements):
        inner, outer = model.nodal.interface_elements.transpose(1, 0, 2)
        quads = np.stack([outer[:, :-1], outer[:, 1:], inner[:, 1:], inner[:, :-1]], axis=2)
        cells.append(("quad", quads.reshape(-1, 4)))
        phases.append(np.repeat(model.interface_phases, model.nodal.order))
    return cells, phases


def _triangle(model: Model) -> str:
    return f"triangle{model.nodal.triangles.shape[1]}" if model.nodal.order > 1 else "triangle"


def _in_space(points: Floats) -> Floats:
    return np.c_[points, np.zeros(len(points))]
