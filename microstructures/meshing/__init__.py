"""From a map of regions to a mesh of curved triangles. Other packages use only `__all__`.

mesh                      what a mesh is
mesher, draft, cuts       where its points go
delaunay, gmsh_session    the first triangulation, by gmsh
triangulation             adding points to that
curved, bezier            bending the triangles, and proving them unfolded
bisection                 refining a finished mesh
interface_elements        cutting it along imperfect interfaces
spanning                  which of its parts reach across the cell
lower_order               keeping elements valid at the order of a file
nodal                     the nodes and connectivity that other programs read
"""

from microstructures.meshing import bezier
from microstructures.meshing.bisection import LAYER_RATIO, bisect, cut_towards, side_lengths
from microstructures.meshing.gmsh_session import load_gmsh
from microstructures.meshing.interface_elements import insert_interface_elements, sectors
from microstructures.meshing.lower_order import folds, without_folds
from microstructures.meshing.mesh import border_sides, edge_links, next_side, steps_across
from microstructures.meshing.mesher import mesh_map
from microstructures.meshing.nodal import NodalMesh, lattice_places, nodal_mesh, side_nodes
from microstructures.meshing.spanning import spanning, spanning_families

__all__ = [  # noqa: RUF022
    # For fem, beside the public Mesh and mesh_cell.
    "LAYER_RATIO",
    "bezier",
    "bisect",
    "border_sides",
    "cut_towards",
    "edge_links",
    "mesh_map",
    "next_side",
    "sectors",
    "side_lengths",
    "spanning",
    "spanning_families",
    "steps_across",
    # For exports and sweeps.
    "NodalMesh",
    "folds",
    "insert_interface_elements",
    "lattice_places",
    "load_gmsh",
    "nodal_mesh",
    "side_nodes",
    "without_folds",
]
