"""The two cell problems, whose least energies bound the effective conductivity K.

The temperature u has the mean gradient H, and may jump by [[u]] = inside − outside:

    H·K H |Y| = min ∫ ∇u·χ∇u dA + ∫ k [[u]]² ds

The stream function ψ has the mean gradient G and is continuous. With R the rotation by 90°, R∇ψ is
a flux with no sources and the mean R G, and ∂ψ/∂s is its part that crosses an interface:

    R G·K⁻¹ R G |Y| = min ∫ ∇ψ·(χ / det χ)∇ψ dA + ∫ (∂ψ/∂s)² / k ds

In a window, k_xx has u fixed on the left and right, and ψ fixed on the top and bottom. k_yy is the
reverse. The unknowns are the total fields and not their periodic parts, since on a curved element
only a total field can be constant, as it nearly is in a good conductor.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from fem.solver.basis import Rule, rule
from fem.solver.elements import Elements
from fem.solver.medium import Medium
from fem.solver.numbering import Numbering, number
from fem.solver.system import Field, System, Term
from fem.solver.weights import Weights, finite, with_rigid_parts
from microstructures import Mesh
from microstructures.arrays import Floats, Integers, cross, norm
from microstructures.meshing import next_side

ROTATION = np.array([[0.0, -1.0], [1.0, 0.0]])


@dataclass(frozen=True, eq=False)
class OnInterface:
    """∫ [[u]]² ds or ∫ (∂ψ/∂s)² ds by a quadrature rule, as the sum of weight × (basis v)²."""

    basis: Floats  # (points, variations)
    weights: Floats  # (interfaces, points)

    def weighted(self, variations: Floats) -> Floats:
        """[[u]] √ds or ∂ψ/∂s √ds at the points, from variations (loads, n, interfaces)."""
        return variations.mT @ self.basis.T * np.sqrt(self.weights)

    def matrices(self, precision: DTypeLike = np.float64) -> Floats:
        products = self.basis[:, :, None] * self.basis[:, None, :]
        return np.tensordot(products.astype(precision), self.weights.astype(precision), (0, 1))


@dataclass(frozen=True, eq=False)
class Problem:
    """A system whose terms are the elements and the imperfect interfaces."""

    system: System
    numbering: Numbering
    weights: Weights
    interfaces: Integers  # (interfaces,) the pairs of `mesh.facing` that have a resistance
    jumps: bool  # whether the interface term is in the jump, or else in the slope

    @property
    def sides(self) -> Integers:
        """(interfaces, 2) inner and outer"""
        return self.numbering.mesh.facing[self.interfaces]

    def on_interface(self, quadrature: Rule) -> OnInterface:
        return _on_interface(self.numbering.mesh, self.sides, quadrature, self.jumps)


@dataclass(frozen=True, eq=False)
class Loading:
    """Both problems under one set of boundary conditions: a periodic cell has one, a window two.

    K is 0 across a void that spans the cell, and infinite along a perfect conductor that does.
    The problems are solved for the directions that are left.
    """

    temperature: Problem
    stream: Problem
    directions: Floats  # (2, n) orthonormal columns
    infinite: Floats  # (2, 2) the projector on the directions in which K is infinite

    @property
    def problems(self) -> tuple[Problem, Problem]:
        return self.temperature, self.stream

    def zeros(self, index: int) -> Field:
        """Fields of one problem with values of 0, for a unit gradient or flux in each direction."""
        gradients = (self.directions, ROTATION.T @ self.directions)[index]  # H or G
        unknowns = self.problems[index].system.count
        return Field(np.zeros((gradients.shape[1], unknowns + 1)), gradients)


def loadings(elements: Elements, medium: Medium) -> list[Loading]:
    mesh = elements.mesh
    conductivity, conductance = medium.conductivity_in(mesh), medium.conductance_in(mesh)
    interfaces = np.flatnonzero(np.isfinite(conductance))
    found = []
    for axis in (None,) if mesh.periodic else (0, 1):
        of_temperature = _temperature_weights(mesh, conductivity, conductance, axis)
        of_stream = _stream_weights(mesh, conductivity, conductance, axis)
        temperature = _problem(elements, interfaces, of_temperature, jumps=True)
        stream = _problem(elements, interfaces, of_stream, jumps=False)
        conducting = temperature.numbering.short_circuits
        blocked = stream.numbering.short_circuits @ ROTATION
        other_axis = np.zeros((0, 2)) if axis is None else np.eye(2)[[1 - axis]]
        directions = _perpendicular(np.r_[conducting, blocked, other_axis])
        bounded = _perpendicular(conducting)
        found.append(Loading(temperature, stream, directions, np.eye(2) - bounded @ bounded.T))
    return found


def _temperature_weights(
    mesh: Mesh, conductivity: Floats, conductance: Floats, axis: int | None
) -> Weights:
    # A void is cut out, so that no heat passes where two conductors meet at just a point.
    is_void = (conductivity == 0)[mesh.facing // 3]
    across = np.where(is_void.any(axis=1), np.where(is_void.all(axis=1), np.inf, 0), conductance)
    return Weights(conductivity, across, np.zeros(len(across)), axis)


def _stream_weights(
    mesh: Mesh, conductivity: Floats, conductance: Floats, axis: int | None
) -> Weights:
    with np.errstate(divide="ignore"):
        resistivity, resistance = 1 / conductivity, 1 / conductance

    # Likewise a perfect conductor is cut out, since any flux passes where two meet at a point.
    # That holds only at a point with no resistance or void beside it.
    across = np.full(len(conductance), np.inf)
    if (is_perfect := (resistivity == 0)[mesh.facing // 3]).any():
        ends = mesh.triangles.ravel()[np.c_[mesh.facing[:, 0], next_side(mesh.facing[:, 0])]]
        hindered = np.zeros(len(mesh.vertices), bool)
        hindered[ends[resistance > 0]] = hindered[mesh.triangles[conductivity == 0]] = True
        across[(is_perfect[:, 0] != is_perfect[:, 1]) & ~hindered[ends].any(axis=1)] = 0
    return Weights(resistivity, across, resistance, None if axis is None else 1 - axis)


def _problem(elements: Elements, interfaces: Integers, weights: Weights, jumps: bool) -> Problem:
    mesh, order = elements.mesh, elements.highest_order
    weights = with_rigid_parts(mesh, weights)
    numbering, sides = number(mesh, elements.orders, weights), mesh.facing[interfaces]
    bulk = [
        Term(numbering.in_elements(g.members, g.order), g.matrices, finite(weights.bulk[g.members]))
        for g in elements.groups
    ]
    interface = Term(
        numbering.on_both_sides(sides, order) if jumps else numbering.on_sides(sides[:, 0], order),
        _on_interface(mesh, sides, rule(order), jumps).matrices(elements.precision),
        finite((weights.across if jumps else weights.along)[interfaces]),
    )
    quadratic_modes = numbering.first_modes[numbering.mode_counts > 0]
    system = System(numbering.count, numbering.vertex_count, quadratic_modes, bulk, interface)
    return Problem(system, numbering, weights, interfaces, jumps)


def _on_interface(mesh: Mesh, sides: Integers, quadrature: Rule, jumps: bool) -> OnInterface:
    speed = norm(mesh.side_tangents(sides[:, 0], quadrature.edge_points))  # length per unit of s
    if jumps:
        return OnInterface(quadrature.edge_values, quadrature.edge_weights * speed)
    return OnInterface(quadrature.edge_slopes[:, 1:], quadrature.edge_weights / speed)


def _perpendicular(vectors: Floats) -> Floats:
    """Orthonormal columns that span all directions at right angles to the vectors (n, 2)."""
    if not len(vectors):
        return np.eye(2)
    units = vectors / norm(vectors)[:, None]
    if (np.abs(cross(units, units[0])) > 1e-12).any():
        return np.zeros((2, 0))
    return ROTATION @ units[:1].T
