"""The two cell problems, whose least energies bound the effective conductivity K.

The temperature u has the mean gradient H, and may jump by [[u]] = inside − outside:

    H·K H |Y| = min ∫ ∇u·χ∇u dA + ∫ k [[u]]² ds

The stream function ψ has the mean gradient G and is continuous. With R the rotation by 90°, R∇ψ is
a flux with no sources and the mean R G, and ∂ψ/∂s is its part that crosses an interface:

    R G·K⁻¹ R G |Y| = min ∫ ∇ψ·(χ / det χ)∇ψ dA + ∫ (∂ψ/∂s)² / k ds

The unknowns are the total fields and not their periodic parts, since on a curved element only a
total field can be constant, as it nearly is in a good conductor.
"""

from dataclasses import dataclass

import numpy as np

from fem.basis import Rule, edge_basis, edge_slopes, edge_slots, reversal, rule
from fem.elements import Elements
from fem.materials import Medium
from fem.numbering import number
from fem.system import System, Term
from microstructures.arrays import Flags, Floats, Integers, norm
from microstructures.meshing.interface_elements import insert_interface_elements
from microstructures.meshing.mesh import Mesh

# Beyond this contrast rounding hides the difference from infinity. A field is then held constant
# or continuous. That only narrows the choice of fields, so the bounds stay true.
_RIGID = 1e11


@dataclass(frozen=True, eq=False)
class Weights:
    """One problem's coefficients for each region. Where the field is constrained they are zero."""

    bulk: Floats
    interface: Floats
    uniform: Flags  # the field is one constant in the region
    split: Flags  # the field may jump at the region's outer boundary


def weights(medium: Medium, size: Floats) -> tuple[Weights, Weights]:
    """The coefficients of the temperature problem and of the stream problem."""
    chi, k = medium.conductivity, medium.conductance
    around, contact = chi[medium.surrounding], k * size.max()
    isothermal = chi / _RIGID >= np.minimum(around, contact)
    split = contact / _RIGID < around
    adiabatic = np.minimum(chi, contact) <= around / _RIGID
    return (
        Weights(np.where(isothermal, 0, chi), np.where(split & (chi > 0), k, 0), isothermal, split),
        Weights(
            1 / np.where(adiabatic, np.inf, chi),
            1 / np.where(adiabatic, np.inf, k),
            adiabatic,
            np.zeros_like(split),
        ),
    )


@dataclass(frozen=True, eq=False)
class Problem:
    """A system whose terms are the elements and the imperfect interfaces' sides."""

    system: System
    sides: Integers  # (sides, 2) inner and outer
    mesh: Mesh
    weights: Weights
    jumps: bool  # whether the interface term is in the jump, or else in the slope

    def on_interface(self, quadrature: Rule) -> Floats:
        return _on_interface(self.mesh, self.sides, quadrature, self.jumps)


def problems(elements: Elements, medium: Medium) -> tuple[Problem, Problem]:
    """The temperature problem and the stream problem."""
    mesh = elements.mesh
    sides = mesh.boundaries[medium.loose[mesh.regions[mesh.boundaries[:, 0] // 3]]]
    temperature, stream = weights(medium, mesh.size)
    return _problem(elements, temperature, sides, True), _problem(elements, stream, sides, False)


def _problem(elements: Elements, own: Weights, sides: Integers, jumps: bool) -> Problem:
    mesh, order = insert_interface_elements(elements.mesh, own.split), elements.order
    bulk, interface = own.bulk[mesh.regions], own.interface[mesh.regions[sides[:, 0] // 3]]
    numbering = number(mesh, order, bulk > 0, own.uniform[mesh.regions], sides[interface > 0])
    offsets = mesh.shifts * mesh.size

    operator = _on_interface(elements.mesh, sides, rule(order), jumps)
    element, slots = edge_slots(order, sides[:, 0])
    unknowns, signs = numbering.unknowns[element, slots], numbering.signs[element, slots]
    ends = offsets[element, slots[:, :2]]
    if jumps:
        element, slots = edge_slots(order, sides[:, 1])
        slots[:, :2] = slots[:, 1::-1]  # the outer side runs the other way
        unknowns = _side_by_side(unknowns, numbering.unknowns[element, slots])
        signs = _side_by_side(signs, numbering.signs[element, slots] * np.r_[1, 1, reversal(order)])
        ends = np.repeat(ends, 2, axis=1)
    system = System(
        numbering.count,
        Term(numbering.unknowns, numbering.signs, offsets, elements.matrices, bulk),
        Term(unknowns, signs, ends, operator.transpose(0, 2, 1) @ operator, interface),
    )
    return Problem(system, sides, elements.mesh, own, jumps)


def _on_interface(mesh: Mesh, sides: Integers, quadrature: Rule, jumps: bool) -> Floats:
    """Maps (sides, points, coefficients) to [[u]] √ds, or to ∂ψ/∂s √ds."""
    s, order = quadrature.edge_points, quadrature.order
    speed = norm(mesh.side_tangents(sides[:, 0], s))
    if jumps:
        values = edge_basis(order, s)
        return np.sqrt(quadrature.edge_weights * speed)[..., None] * _side_by_side(values, -values)
    return np.sqrt(quadrature.edge_weights / speed)[..., None] * edge_slopes(order, s)


def _side_by_side(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    return np.stack([inner, outer], axis=2).reshape(len(inner), 2 * inner.shape[1])
