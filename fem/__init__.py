"""Heat conduction in a cell, by finite elements, with a lower and an upper bound.

Start at `homogenize`. Each part imports only those above it in this list.

solver/           from a mesh and its materials to bounds. It knows no cell
materials/        what the phases of a cell are made of
drawing           pictures of the fields
solution          one set of materials on a cell, with the fields
many              many sets of materials on one cell
lone_inclusion    the concentration tensors of any shape
"""

from fem.lone_inclusion import concentration
from fem.many import CellSolver, homogenize_many
from fem.materials import Homogenized, Material, Sensitivities
from fem.solution import Solution, ToleranceError, homogenize
from fem.solver.averages import PhaseAverages
from fem.solver.bounds import Bounds
from fem.solver.fields import Fields

__all__ = [
    "Bounds",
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
