"""The formats of mesh files, and writing a file in the one that its name asks for."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fem import BoxSolution, Solution
from microstructures import InputError
from microstructures.geometry import Geometry
from studies.case import Case
from studies.export.abaqus import write_abaqus
from studies.export.calculix import write_calculix
from studies.export.model import Model, model_of_cell, model_of_mesh, model_of_solution
from studies.export.through_meshio import write_msh, write_vtu
from studies.output import files
from studies.output.inputs import protecting

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Format:
    ending: str  # of the file's name, in lower case
    program: str
    highest_order: int  # of its triangles
    holds_fields: bool
    write: Callable[[Path, Model], None]


# A file has the format with the longest ending that fits its name.
FORMATS = (
    Format(".msh", "gmsh", 10, True, write_msh),
    Format(".vtu", "VTK", 10, True, write_vtu),
    Format(".inp", "Abaqus", 2, False, write_abaqus),
    Format(".ccx.inp", "CalculiX", 2, False, write_calculix),
)

_DEFAULT_ORDER = 2
_LEAST_ORDER_OF_FIELDS = 4  # so that curved edges stay close to those of the solution


def check_mesh_file(path: str | Path, case: Case) -> None:
    """Raise InputError if the case has no mesh, or the file has no format or cannot be written."""
    if reason := case.geometry.why_no_mesh:
        raise InputError(f"There is no mesh to write to {path}, because {reason}.")
    _format_of(path)
    with protecting(case.source.paths):
        files.check_writable(path)


def write_mesh(path: str | Path, case: Case, cell: Geometry) -> None:
    """Write the cell's mesh, of the case's order and mesh size. The order is 2 by default."""
    check_mesh_file(path, case)
    order = _order_that_fits(path, case.solver.order or _DEFAULT_ORDER)
    _write(path, model_of_cell(case, cell, order))


def write_solution(path: str | Path, case: Case, solution: Solution | BoxSolution) -> None:
    """Write the final mesh and, if the format holds them, the fields for both mean gradients."""
    check_mesh_file(path, case)
    assert isinstance(solution, Solution)  # since the case has a mesh
    chosen, order = _format_of(path), _order_that_fits(path, solution.order)
    order = max(order, min(_LEAST_ORDER_OF_FIELDS, chosen.highest_order))
    if chosen.holds_fields:
        _write(path, model_of_solution(case, solution, order))
    else:
        _write(path, model_of_mesh(case, solution.cell, solution.mesh, order))


def _format_of(path: str | Path) -> Format:
    fitting = [each for each in FORMATS if Path(path).name.lower().endswith(each.ending)]
    if not fitting:
        endings = ", ".join(f"{each.ending} ({each.program})" for each in FORMATS)
        raise InputError(f"{path} has an unknown file extension. Use {endings}.")
    return max(fitting, key=lambda each: len(each.ending))


def _order_that_fits(path: str | Path, order: int) -> int:
    """The order, or with a warning, the highest one that the file's format holds."""
    chosen = _format_of(path)
    if order > chosen.highest_order:
        logger.warning(
            "%s is written at order %d instead of %d, because that is the highest order for %s. A "
            "result from this file is less accurate. To compensate, set a smaller "
            "solver.mesh_size.",
            path,
            chosen.highest_order,
            order,
            chosen.program,
        )
    return min(order, chosen.highest_order)


def _write(path: str | Path, model: Model) -> None:
    with files.replacing(path) as scratch:
        _format_of(path).write(scratch, model)
