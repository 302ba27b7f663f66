"""The unit-cell problem as a careful NGSolve user would script it: curved high-order elements."""

import ngsolve as ng
import numpy as np
from netgen import occ


def conductivity(particles, contrast, conductance, order, mesh_size, curvature, grading, smoothing):
    """Effective tensor of ellipses (x, y, a, b, angle) in a unit cell and a unit matrix."""
    with ng.TaskManager():
        shape = occ.OCCGeometry(_cell(particles), dim=2)
        sizes = {"maxh": mesh_size, "curvaturesafety": curvature, "grading": grading}
        mesh = ng.Mesh(shape.GenerateMesh(**sizes, optsteps2d=smoothing))
        mesh.Curve(order)
        return _solve(mesh, contrast, conductance, order)


def _cell(particles):
    square = occ.WorkPlane().Rectangle(1, 1).Face()
    faces = []
    for x, y, a, b, angle in particles:
        for dx in (-1, 0, 1):
            for dy in (-1, 0, 1):
                if -a < x + dx < 1 + a and -a < y + dy < 1 + a:
                    face = occ.WorkPlane().Ellipse(a, b).Face()
                    faces.append(
                        face.Rotate(occ.Axis((0, 0, 0), occ.Z), angle).Move((x + dx, y + dy, 0))
                    )
    inclusions = occ.Compound(faces) * square
    inclusions.faces.name = "inclusion"
    matrix = square - inclusions
    matrix.faces.name = "matrix"
    cell = occ.Glue([matrix, inclusions])
    cell.edges.name = "interface"
    for axis in (0, 1):
        sides = []
        for level in (0, 1):
            edges = {e for e in cell.edges if abs(e.center[axis] - level) < 1e-9}
            sides.append(sorted(edges, key=lambda e: e.center[1 - axis]))
        shift = occ.gp_Trsf.Translation(occ.Vec(1 - axis, axis, 0))
        for near, far in zip(*sides, strict=True):
            near.name = far.name = "border"
            near.Identify(far, f"period{axis}", occ.IdentificationType.PERIODIC, shift)
    return cell


def _solve(mesh, contrast, conductance, order):
    phases = {"matrix": 1.0, "inclusion": contrast}
    if np.isinf(conductance):
        space = ng.Periodic(ng.H1(mesh, order=order))
        trial, test = ([function] * 2 for function in space.TnT())
    else:
        space = ng.FESpace(
            [ng.Compress(ng.Periodic(ng.H1(mesh, order=order, definedon=name))) for name in phases]
        )
        trial, test = space.TnT()
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    loads = [ng.LinearForm(space) for _ in range(2)]
    for (name, k), u, v in zip(phases.items(), trial, test, strict=True):
        form += k * ng.grad(u) * ng.grad(v) * ng.dx(name, bonus_intorder=2)
        for axis, load in enumerate(loads):
            load += -k * ng.grad(v)[axis] * ng.dx(name, bonus_intorder=2)
    if np.isfinite(conductance):
        form += (
            conductance
            * (trial[0] - trial[1])
            * (test[0] - test[1])
            * ng.ds("interface", bonus_intorder=2)
        )
    form.Assemble()
    free = ng.BitArray(space.FreeDofs(True))
    free.Clear(next(i for i, is_free in enumerate(free) if is_free))
    identity = ng.IdentityMatrix(space.ndof)
    skeleton = form.mat.Inverse(free, inverse="sparsecholesky")
    inverse = (identity + form.harmonic_extension) @ skeleton @ (
        identity + form.harmonic_extension_trans
    ) + form.inner_solve
    vectors = [load.Assemble().vec for load in loads]
    fields = [(inverse * vector).Evaluate() for vector in vectors]
    mean = ng.Integrate(mesh.MaterialCF(phases), mesh, order=2 * order)
    return mean * np.eye(2) - np.array([[ng.InnerProduct(f, u) for u in fields] for f in vectors])
