"""gmsh's .msh and VTK's .vtu. Interface elements are quadrilaterals of zero thickness."""

from pathlib import Path

import meshio
import numpy as np

from microstructures.arrays import Floats, Integers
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
    nodal = model.nodal
    cells, tags = _cells(model, _triangle(model))
    groups = {name: [number, 2] for number, name in model.names.items()}

    # gmsh pairs curves, so the border becomes a master and a slave curve for each shift.
    shifts = nodal.shifts[nodal.border[:, 1, 0]] - nodal.shifts[nodal.border[:, 0, 0]]
    backwards = (shifts[:, 0] < 0) | ((shifts[:, 0] == 0) & (shifts[:, 1] < 0))
    border = np.where(backwards[:, None, None], nodal.border[:, ::-1], nodal.border)
    shifts[backwards] *= -1
    line = f"line{nodal.order + 1}" if nodal.order > 1 else "line"
    periodic, lines, line_tags = [], [], []
    for shift in np.unique(shifts, axis=0):
        edges = border[(shifts == shift).all(axis=1)]
        for side, role in enumerate(("master", "slave")):
            groups[f"{role}_{shift[0]}_{shift[1]}"] = [len(groups) + 1, 1]
            lines.append(edges[:, side, [0, -1, *range(1, nodal.order)]])
            line_tags.append(np.full(len(edges), len(groups)))
        translation = np.eye(4)
        translation[:2, 3] = shift * model.size
        pairs = np.unique(np.c_[edges[:, 1].ravel(), edges[:, 0].ravel()], axis=0)
        periodic.append([1, (len(groups), len(groups) - 1), translation.ravel(), pairs])
    cells.append((line, np.concatenate(lines)))
    tags.append(np.concatenate(line_tags))

    mesh = meshio.Mesh(
        _in_space(nodal.points),
        cells,
        point_data=model.fields,
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={name: np.array(group) for name, group in groups.items()},
        gmsh_periodic=periodic,
    )
    # meshio's text output of fields is broken on NumPy 2.
    mesh.write(path, file_format="gmsh22", binary=bool(model.fields))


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
