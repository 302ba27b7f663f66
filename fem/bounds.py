"""From any temperature and any stream function to bounds on the effective conductivity.

The energies are integrated afresh from the fields, so the bounds do not rely on the linear solver.
They are then widened by estimates of what is left: geometry, quadrature and rounding.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from fem.basis import rule
from fem.elements import Elements
from fem.materials import Medium
from fem.problems import Problem
from fem.system import Field
from fem.threads import chunks, in_parallel
from microstructures.arrays import Floats
from microstructures.meshing import bezier
from microstructures.meshing.bisection import side_lengths
from microstructures.meshing.mesh import Mesh

ROTATION = np.array([[0.0, -1.0], [1.0, 0.0]])
# Moving an edge by δ changes the energy by δ times the energy density along it (Hadamard). This
# allows for that density being many times the element's mean.
_SAFETY = 8
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Bounds:
    """For every unit vector n, n·lower n ≤ n·K n ≤ n·upper n."""

    lower: Floats
    upper: Floats

    @classmethod
    def from_energies(cls, temperature: Floats, stream: Floats) -> "Bounds":
        """From upper bounds on both mean energies, for mean gradients along x and y."""
        if not (gaps(temperature, stream) >= 0).all():
            raise ArithmeticError("The bounds have crossed, so rounding has spoilt them.")
        lower = ROTATION @ np.linalg.inv(stream) @ ROTATION.T
        return cls((lower + lower.T) / 2, (temperature + temperature.T) / 2)

    @property
    def conductivity(self) -> Floats:
        """The best estimate: halfway."""
        return (self.lower + self.upper) / 2

    @property
    def gap(self) -> float:
        """The largest n·(upper − lower) n / n·upper n."""
        return float(eigh(self.upper - self.lower, self.upper, eigvals_only=True).max())


def gaps(temperature: Floats, stream: Floats) -> Floats:
    """The least and greatest relative gap (..., 2) between the bounds from these mean energies."""
    root = ROTATION.T @ np.linalg.cholesky(temperature)
    return 1 - 1 / np.linalg.eigvalsh(root.mT @ stream @ root)


@dataclass(frozen=True, eq=False)
class Errors:
    """Where the gap comes from. Each part is summed over two perpendicular loads."""

    misfit: Floats  # (elements,) between the two fluxes
    corners: Floats  # (elements, 3) the part of that which lies close to each corner
    quadrature: Floats  # (elements,)
    geometry: float  # what only a better fit to the curves can remove
    rounding: float

    @property
    def elements(self) -> Floats:
        """What refining each element can remove."""
        return self.misfit + self.quadrature


def uncertainty(mesh: Mesh, medium: Medium) -> tuple[Floats, Floats]:
    """The relative error of each element's energy from its geometry, and from rounding."""
    slopes = bezier.slopes_on_lattice(1)
    jacobians = (bezier.jacobians(mesh.controls(part), slopes) for part in chunks(len(mesh)))
    doubled_areas = np.concatenate([bezier.determinants(each).mean(axis=1) for each in jacobians])
    thickness = doubled_areas / side_lengths(mesh).max(axis=1)
    factor = _SAFETY * medium.anisotropy[mesh.regions]
    return factor * mesh.misfit, factor * _EPSILON * (64 + mesh.size.max() / thickness)


def evaluate(
    elements: Elements,
    medium: Medium,
    problems: tuple[Problem, Problem],
    fields: tuple[Field, Field],
) -> tuple[Bounds, Errors]:
    """The bounds from the fields of both problems, for mean gradients along x and y."""
    mesh, area = elements.mesh, elements.mesh.size.prod()
    # Loads for which both energies are about the identity, and the two fluxes about the same.
    energy = problems[0].system.energy(fields[0])
    gradients = np.linalg.inv(np.linalg.cholesky(energy)).T
    loads = gradients, ROTATION.T @ energy @ gradients / area
    fields = fields[0] @ loads[0], fields[1] @ loads[1]

    parts = in_parallel(
        lambda part: _in_elements(elements, problems, fields, part), chunks(len(mesh))
    )
    fine, coarse, misfit, corners = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    shares = _on_interfaces(elements, problems, fields)
    for total, share in zip((fine, coarse, misfit), shares, strict=True):
        np.add.at(total, problems[0].sides // 3, share[:, None] / 2)  # half to each side's element

    quadrature = np.linalg.norm(fine - coarse, axis=(2, 3))
    geometry, rounding = np.array(uncertainty(mesh, medium)) @ np.trace(fine, axis1=2, axis2=3)
    widened = fine.sum(axis=0) + (quadrature.sum(axis=0) + geometry + rounding)[
        :, None, None
    ] * np.eye(2)
    undo = np.linalg.inv(loads)
    bounds = Bounds.from_energies(*(undo.transpose(0, 2, 1) @ widened @ undo / area))
    return bounds, Errors(
        misfit, corners, 2 * quadrature.sum(axis=1), 2 * geometry.sum(), 2 * rounding.sum()
    )


def _in_elements(
    elements: Elements, problems: tuple[Problem, Problem], fields: tuple[Field, Field], part: slice
) -> tuple[Floats, Floats, Floats, Floats]:
    """The energies (elements, problem, 2, 2) by both rules, and the misfit of the two fluxes.

    The misfits sum to the gap between the energies (Prager and Synge).
    """
    quadrature = rule(elements.order, fine=True)
    jacobian = elements.jacobians(quadrature.slopes, part)
    (a, b), (c, d) = jacobian * np.sqrt(quadrature.weights / bezier.determinants(jacobian))
    roots, fine, coarse = [], [], []  # roots: √(weight dA) times the gradient
    for problem, field in zip(problems, fields, strict=True):
        bulk = problem.system.bulk
        skeleton = bulk.variations(field, part) * np.sqrt(bulk.weights[part, None, None])
        coefficients = elements.complete(skeleton, part).transpose(2, 0, 1).copy()
        along, across = coefficients @ quadrature.gradients.transpose(0, 2, 1)[:, None]
        x, y = d * along - c * across, a * across - b * along  # (fields, elements, points)
        roots.append((x, y))
        fine.append(np.einsum("iep,jep->eij", x, x) + np.einsum("iep,jep->eij", y, y))
        coarse.append(skeleton.transpose(0, 2, 1) @ bulk.matrices[part] @ skeleton)
    (ux, uy), (psi_x, psi_y) = roots
    misfit = ((ux + psi_y) ** 2 + (uy - psi_x) ** 2).sum(axis=0)
    near_corner = bezier.barycentric(quadrature.points) > 0.75
    return (
        np.stack(fine, axis=1),
        np.stack(coarse, axis=1),
        misfit.sum(axis=1),
        misfit @ near_corner,
    )


def _on_interfaces(
    elements: Elements, problems: tuple[Problem, Problem], fields: tuple[Field, Field]
) -> tuple[Floats, Floats, Floats]:
    """The same for the sides of imperfect interfaces, where k [[u]] should equal ∂ψ/∂s."""

    def roots(fine: bool) -> Floats:  # (sides, problem, points, fields)
        quadrature = rule(elements.order, fine)
        return np.stack(
            [
                problem.on_interface(quadrature)
                @ problem.system.interface.variations(field)
                * np.sqrt(problem.system.interface.weights[:, None, None])
                for problem, field in zip(problems, fields, strict=True)
            ],
            axis=1,
        )

    fine, coarse = roots(fine=True), roots(fine=False)
    misfit = ((fine[:, 0] - fine[:, 1]) ** 2).sum(axis=(1, 2))
    return fine.swapaxes(2, 3) @ fine, coarse.swapaxes(2, 3) @ coarse, misfit
