"""From a mesh and its materials to bounds. Nothing here knows a particle or a cell.

Start at `problems`, which states the two variational problems. Other packages use only `__all__`.

medium                        conductivities by region, and conductances by pair of regions
precision                     where single precision is enough for the equations
basis, elements               hierarchical triangles and their condensed matrices
problems, weights             the two problems, and their coefficients and constraints
numbering, system             their unknowns and their equations
stiffness, linear             solving those, by conjugate gradients
conjugate                     a start for one problem, from the solution of the other
dissipation                   where the heat is dissipated, which gives the derivatives of K
energies, bounds              from the fields to bounds, and what keeps the bounds apart
discrete                      all of these for one mesh
refinement, marking           repeating that until the bounds are close
reuse, projection             many media on one mesh
fields, averages              temperature and flux at points, and their means by phase
threads, capacity, machine    cores and memory
"""

from fem.solver.basis import HIGHEST_ORDER
from fem.solver.capacity import memory_needed
from fem.solver.discrete import solve_mesh
from fem.solver.machine import available_cores, available_memory
from fem.solver.medium import Medium
from fem.solver.refinement import FINEST_TOLERANCE

__all__ = [
    "FINEST_TOLERANCE",
    "HIGHEST_ORDER",
    "Medium",
    "available_cores",
    "available_memory",
    "memory_needed",
    "solve_mesh",
]
