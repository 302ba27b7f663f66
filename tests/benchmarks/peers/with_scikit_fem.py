"""The unit-cell problem as a careful scikit-fem user would script it: quadratic triangles."""

import gmsh
import numpy as np
import scipy.sparse as sparse
import skfem
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.helpers import dot, grad


def conductivity(particles, contrast, mesh_size, per_turn):
    """Effective tensor of bonded ellipses (x, y, a, b, angle) in a unit cell and matrix."""
    points, triangles, inside = _mesh(particles, mesh_size, per_turn)
    basis = skfem.Basis(skfem.MeshTri2(points.T, triangles.T), skfem.ElementTriP2())
    k = np.where(inside, contrast, 1.0)[:, None] * np.ones_like(basis.dx)
    stiffness = skfem.BilinearForm(lambda u, v, w: w.k * dot(grad(u), grad(v))).assemble(basis, k=k)
    wrapped = np.mod(basis.doflocs.T + 1e-7, 1.0)
    first = KDTree(wrapped).query_ball_point(wrapped, 1e-8, return_sorted=True)
    _, unknown = np.unique([group[0] for group in first], return_inverse=True)
    tie = sparse.csr_array((np.ones(basis.N), (np.arange(basis.N), unknown)))[:, 1:]
    linear = basis.doflocs.T
    tuning = {
        "diag_pivot_thresh": 0,
        "relax": 1,
        "panel_size": 4,
        "options": {"SymmetricMode": True},
    }
    factor = splu((tie.T @ stiffness @ tie).tocsc(), "MMD_AT_PLUS_A", **tuning)
    field = linear - tie @ factor.solve(tie.T @ (stiffness @ linear))
    return field.T @ stiffness @ field


def _mesh(particles, mesh_size, per_turn):
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", mesh_size)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_turn)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 1)
        inclusions = _geometry(particles)
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        surfaces = [tag for _, tag in gmsh.model.getEntities(2)]
        blocks = [gmsh.model.mesh.getElementsByType(9, tag)[1].reshape(-1, 6) for tag in surfaces]
    finally:
        gmsh.finalize()
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    used, triangles = np.unique(np.vstack(blocks), return_inverse=True)
    inside = np.repeat([tag in inclusions for tag in surfaces], [len(block) for block in blocks])
    return points[used], triangles.reshape(-1, 6), inside


def _geometry(particles):
    cad = gmsh.model.occ
    disks = []
    for x, y, a, b, angle in particles:
        major = [np.cos(np.radians(angle)), np.sin(np.radians(angle)), 0]
        for dx in (-1, 0, 1):
            for dy in (-1, 0, 1):
                if -a < x + dx < 1 + a and -a < y + dy < 1 + a:
                    disks.append(
                        (2, cad.addDisk(x + dx, y + dy, 0, a, b, zAxis=[0, 0, 1], xAxis=major))
                    )
    _, pieces = cad.fragment([(2, cad.addRectangle(0, 0, 0, 1, 1))], disks)
    within, covered = set(pieces[0]), {piece for group in pieces[1:] for piece in group}
    cad.remove(list(covered - within), recursive=True)
    cad.synchronize()
    centres = {tag: np.array(cad.getCenterOfMass(1, tag)) for _, tag in gmsh.model.getEntities(1)}
    for axis in (0, 1):
        near, far = (
            sorted(
                (tag for tag in centres if abs(centres[tag][axis] - level) < 1e-9),
                key=lambda tag: centres[tag][1 - axis],
            )
            for level in (0, 1)
        )
        shift = np.eye(4)
        shift[axis, 3] = 1
        gmsh.model.mesh.setPeriodic(1, far, near, shift.ravel().tolist())
    return {tag for _, tag in covered & within}
