"""From a cell to a periodic mesh of curved triangles.

`mesher` places the points, `delaunay` has gmsh join them, and `bezier` bends and checks the
elements. `interface_elements` and `bisection` are later steps on a finished `mesh`, and `nodal`
turns one into the nodes and connectivity that other programs read.
"""
