"""What makes the field singular at a vertex, and which key removes that, in the user's terms."""

import numpy as np

from fem.solver.discrete import Discrete
from fem.solver.marking import worst_kink
from microstructures.geometry import MATRIX, Geometry


def worst_singularity(cell: Geometry, discrete: Discrete) -> str:
    """Completes "the field is too singular ..."."""
    mesh, regions = discrete.mesh, cell.region_map.regions
    if (vertex := worst_kink(mesh, discrete.errors)) is None:
        return "where the boundaries are closest or most curved"
    x, y = mesh.vertices[vertex] % mesh.size if mesh.periodic else mesh.vertices[vertex]
    place = f"at ({x:.6g}, {y:.6g})"

    # Each edge at the vertex has one side that starts there.
    at_vertex = (mesh.triangles.ravel()[mesh.facing] == vertex).any(axis=1)
    pairs = mesh.regions[mesh.facing[at_vertex] // 3]
    is_bonded = np.isinf(discrete.medium.conductance_in(mesh)[at_vertex])
    is_boundary = regions.have_interface(pairs)
    with_matrix = is_boundary & (regions.family[pairs] == MATRIX).any(axis=1)
    is_contact = is_boundary & ~with_matrix

    if (is_contact & ~is_bonded).any() and (with_matrix & is_bonded).any():
        return (
            f"{place}, where a resistive contact ends in a perfectly bonded matrix. To remove "
            "the singularity, give the particles a finite interface_conductance"
        )
    if is_boundary.sum() > 2:
        keys = {"interface_conductance": with_matrix, "contact_conductance": is_contact}
        bonded = [key for key, where in keys.items() if (where & is_bonded).any()]
        remedy = f". To remove the singularity, give a finite {' or '.join(bonded)}"
        meeting = "regions of very different conductivity meet at a point"
        return f"{place}, where {meeting}{remedy * bool(bonded)}"
    return f"at the corner {place}. To remove the singularity, round the corner"
