"""From a cell to a periodic mesh of curved triangles.

mesh                      what a mesh is
mesher, cuts              where its points go
delaunay, gmsh_session    joining them by gmsh, on the torus
curved, bezier            bending the triangles, and proving them unfolded
interface_elements        cutting a finished mesh along imperfect interfaces
bisection                 refining it
nodal                     the nodes and connectivity that other programs read
"""
