"""Conduction in a periodic box of spheres, with spherical harmonics on each sphere and no mesh.

The temperature in the matrix is H·x plus the fields of sources s on the spheres. A sphere meets the
field e = g + W s of the mean gradient and of all other spheres, and answers with s = −β e. Start at
`energies`, which turns any s into bounds. Other packages use only `__all__`.

harmonics            real spherical harmonics, and a series of them on every sphere
scaled               the box, in units in which its volume is 1
response             β, from the core, the coating and the interface
ewald, far           W at low orders, between all spheres and all their periodic copies
links, near          W at high orders, between neighbours
truncation           how far each link is followed, and what is lost by that
interaction          all of W
energies             from any sources to bounds, and what keeps the bounds apart
linear               improving the sources, by GMRES
degrees              choosing the degree of each sphere
refinement           repeating that until the bounds are close
fields               temperature and flux at points
drawing              those fields on a section
solution             the solver and its result
"""

from fem.spheres.solution import BoxSolution, BoxSolver

__all__ = ["BoxSolution", "BoxSolver"]
