"""Zero-thickness interface elements, across which the temperature can jump."""

from dataclasses import replace

import numpy as np

from microstructures.arrays import Flags
from microstructures.meshing.mesh import Mesh


def insert_interface_elements(mesh: Mesh, loose: Flags) -> Mesh:
    """Cut the mesh along the outer boundary of each region that is flagged `loose`.

    The region gets its own copies of the vertices there. Elements keep their numbers.
    """
    sides = mesh.boundaries[loose[mesh.regions[mesh.boundaries[:, 0] // 3]]]
    if not len(sides):
        return mesh
    doubled = mesh.triangles.ravel()[sides[:, 0]]
    owner, copy = np.full((2, len(mesh.vertices)), -1)
    owner[doubled] = mesh.regions[sides[:, 0] // 3]
    copy[doubled] = len(mesh.vertices) + np.arange(len(doubled))
    inside = owner[mesh.triangles] == mesh.regions[:, None]
    return replace(
        mesh,
        vertices=np.r_[mesh.vertices, mesh.vertices[doubled]],
        triangles=np.where(inside, copy[mesh.triangles], mesh.triangles),
        interface_elements=np.r_[mesh.interface_elements, sides],
    )
