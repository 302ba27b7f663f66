"""Placing particles in a cell. Start at `methods`, or in 3D at `spheres`.

methods, default          from families to a cell, and the method that is used if none is named
spheres, sphere_family    from families of spheres to a box, by the same steps
equal_particles           the shortest way to a cell of one shape and size
family                    particles that have a shape and a size, but no place yet
lattices                  square, hexagonal and cubic arrays
at_random                 the table of the random methods that keep particles apart
adsorption, relaxation    two of those methods
equilibrium               the third: relaxation, and then Monte Carlo moves
independent               the random method that lets them overlap
window                    a window that is cut from a periodic packing
cover, bodies             a particle as `at_random` sees it: a rigid cluster of discs
overlap, minimise         the energy that relaxation lowers, and how it does so
neighbour_list            the pairs of discs that may meet while the bodies move
"""

from microstructures.packing.default import default_sphere_method
from microstructures.packing.lattices import CUBIC_LATTICES, box_size
from microstructures.packing.spheres import SPHERE_METHODS

__all__ = ["CUBIC_LATTICES", "SPHERE_METHODS", "box_size", "default_sphere_method"]
