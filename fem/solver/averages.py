"""Mean gradients and fluxes of the phases, as integrals along their boundaries."""

from dataclasses import dataclass

import numpy as np

from fem.solver.basis import rule
from fem.solver.discrete import Discrete, solve_problems
from fem.solver.fields import under
from fem.solver.problems import ROTATION, Problem
from fem.solver.system import Field
from fem.solver.threads import own_threads
from microstructures.arrays import Floats, Integers
from microstructures.meshing import steps_across


@dataclass(frozen=True, eq=False)
class PhaseAverages:
    """For the matrix and then each family: in a mean gradient H, ⟨∇u⟩ = A H and ⟨χ∇u⟩ = B H.

    A particle counts with its coating and its temperature jump, and two families in contact share
    the jump between them. So Σ c A = I, and Σ c B = K. For a window, the means are those over the
    window and its reflections. An entry that the problem does not determine is NaN: that of a
    phase with no area, of two voids or insulated particles that meet, or for an H along which K is
    0 or infinite.

    Attributes
    ----------
    fractions
        (phases,) the volume fractions c.
    gradient
        (phases, 2, 2) the concentration tensors A, which have no unit.
    flux
        (phases, 2, 2) the tensors B, in the unit of conductivity.

    Examples
    --------
    >>> from fem import Material, homogenize
    >>> from microstructures import Cell, Circle, Particles
    >>> dilute = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], 0.01)])
    >>> averages = homogenize(dilute, 1.0, Material(3.0), 1e-8).phase_averages()
    >>> round(float(averages.gradient[1, 0, 0]), 3)  # 2 / (1 + 3) for a lone circle
    0.5
    """

    fractions: Floats
    gradient: Floats
    flux: Floats


def phase_averages(discrete: Discrete, phase_of_region: Integers, areas: Floats) -> PhaseAverages:
    """`areas` are those of the phases, of which the first is the matrix."""
    phases = phase_of_region[discrete.mesh.regions]
    gradient, flux = np.zeros((2, len(areas), 2, 2))
    solved = np.zeros((2, 2))  # the projector on the gradients for which there are fields
    for loading, fields in zip(discrete.loadings, discrete.fields, strict=True):
        if not loading.directions.size:
            continue
        projector = loading.directions @ loading.directions.T
        # In a window, the parts across the load cancel against those of the reflections.
        is_loaded = projector.diagonal() > 0
        kept = is_loaded & (discrete.mesh.periodic | is_loaded[:, None])
        # An error of the linear solver changes a mean by the square root of its energy.
        with own_threads():
            fields = solve_problems(loading, discrete.gap**2 / 10, earlier=fields)
        u, psi = under(discrete, loading, fields, np.eye(2))
        order = discrete.elements.highest_order
        of_u = _integrals(loading.temperature, u, phases, len(areas), order)
        of_psi = _integrals(loading.stream, psi, phases, len(areas), order)
        of_flux = np.stack([-of_psi[:, 1], of_psi[:, 0]], axis=1)  # R∇ψ
        gradient += np.where(kept, of_u, 0)
        flux += np.where(kept, of_flux, 0)
        solved += projector

    known = np.where(np.abs(solved.diagonal() - 1) < 1e-12, 1, np.nan)
    per_area = known / np.where(areas > 0, areas, np.nan)[:, None, None]
    return PhaseAverages(areas / areas.sum(), gradient * per_area, flux * per_area)


def _integrals(problem: Problem, field: Field, phases: Integers, count: int, order: int) -> Floats:
    """∫ ∇f dA = ∮ f n ds for each phase: (phases, 2, loads).

    On a boundary, f is that of the matrix, or else the mean of the sides that determine it. That
    also serves for voids. A phase's inner edges cancel, unless they join different periodic copies.
    """
    numbering, mesh = problem.numbering, problem.numbering.mesh
    steps, phase = steps_across(mesh, mesh.facing) * mesh.size, phases[mesh.facing // 3]
    counts = (phase[:, 0] != phase[:, 1]) | steps.any(axis=1)
    pairs, steps, phase = mesh.facing[counts], steps[counts], phase[counts]

    # A side with no energy says nothing of the field, which does not matter inside one phase.
    determines = (problem.weights.bulk[pairs // 3] > 0) | (problem.weights.along[counts, None] > 0)
    determines[(phase[:, 0] == phase[:, 1]) & ~determines.any(axis=1)] = True
    determines[determines[:, 1] & (phase[:, 1] == 0), 0] = False
    shares = determines / np.where(determines.any(axis=1), determines.sum(axis=1), np.nan)[:, None]

    both = numbering.on_both_sides(pairs, order).coefficients(field).T
    shared = shares[:, :1, None] * both[:, 0::2] + shares[:, 1:, None] * both[:, 1::2]
    seen_from_outer = shared.copy()
    seen_from_outer[:, :2] -= (steps @ field.gradients)[:, None]
    on_border = numbering.on_sides(mesh.border, order).coefficients(field).T

    quadrature = rule(order, fine=True)
    values = quadrature.edge_weights[:, None] * quadrature.edge_values
    # Each connected part could have any level. What changes with those levels is not determined.
    levels = np.random.default_rng(0).random(numbering.parts.max() + 1)[numbering.parts]
    shared_level = (shares * levels[pairs]).sum(axis=1)

    integrals, of_levels = np.zeros((count, 2, len(field))), np.zeros((count, 2))
    for sides, owner, coefficients, level in (
        (pairs[:, 0], phase[:, 0], shared, shared_level),
        (pairs[:, 0], phase[:, 1], -seen_from_outer, -shared_level),
        (mesh.border, phases[mesh.border // 3], on_border, levels[mesh.border]),
    ):
        outward_normals = (mesh.side_tangents(sides, quadrature.edge_points) @ ROTATION).mT
        np.add.at(integrals, owner, outward_normals @ (values @ coefficients))
        np.add.at(of_levels, owner, outward_normals @ quadrature.edge_weights * level[:, None])
    integrals[np.abs(of_levels) > 1e-11 * mesh.size.max()] = np.nan
    return integrals
