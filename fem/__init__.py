"""Heat conduction in a cell or in a box of spheres, with a lower and an upper bound.

Start at `homogenize`. Each part imports only those above it in this list.

solver/           from a mesh and its materials to bounds. It knows no cell
materials/        what the phases of a cell are made of
tolerance         the error when the bounds cannot be brought close enough
singularities     the corner or junction that causes it, and the key to change
spheres/          a box of spheres, with spherical harmonics in place of a mesh
drawing           pictures of the fields
solution          one set of materials on a cell, with the fields
many              many sets of materials on one cell
lone_inclusion    the concentration tensors of any shape
"""

from fem.lone_inclusion import concentration
from fem.many import CellSolver, homogenize_many
from fem.materials import Homogenized, Material, Sensitivities
from fem.solution import Solution, homogenize
from fem.solver.averages import PhaseAverages
from fem.solver.bounds import Bounds
from fem.solver.fields import Fields
from fem.spheres import BoxSolution, BoxSolver
from fem.tolerance import ToleranceError

__all__ = [
    "Bounds",
    "BoxSolution",
    "BoxSolver",
    "CellSolver",
    "Fields",
    "Homogenized",
    "Material",
    "PhaseAverages",
    "Sensitivities",
    "Solution",
    "ToleranceError",
    "concentration",
    "homogenize",
    "homogenize_many",
]
