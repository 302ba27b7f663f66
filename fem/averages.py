"""Mean gradients and fluxes of the phases."""

from dataclasses import dataclass

import numpy as np

from fem.basis import edge_slopes, edge_slots, rule
from fem.bounds import ROTATION
from fem.discrete import Discrete
from microstructures import Cell
from microstructures.arrays import Floats


@dataclass(frozen=True, eq=False)
class PhaseAverages:
    """For the matrix and then each family: in a mean gradient H, ⟨∇u⟩ = A H and ⟨χ∇u⟩ = B H.

    A particle counts with its coating and its temperature jump. So Σ c A = I, and Σ c B = K.
    """

    fractions: Floats  # (phases,) c
    gradient: Floats  # (phases, 2, 2) A
    flux: Floats  # (phases, 2, 2) B


def phase_averages(discrete: Discrete, cell: Cell) -> PhaseAverages:
    conductivity = discrete.bounds.conductivity
    fractions = np.array([family.areas.sum() / cell.area for family in cell.families])
    temperature, stream = (_mean_gradients(discrete, cell, problem) for problem in (0, 1))
    flux = ROTATION @ stream @ ROTATION.T @ conductivity
    fractions = np.r_[1 - fractions.sum(), fractions]
    return PhaseAverages(
        fractions,
        np.r_[[np.eye(2) - temperature.sum(axis=0)], temperature] / fractions[:, None, None],
        np.r_[[conductivity - flux.sum(axis=0)], flux] / fractions[:, None, None],
    )


def _mean_gradients(discrete: Discrete, cell: Cell, problem: int) -> Floats:
    """Each family's share (families, 2, 2) of the cell's mean gradient of one problem's fields.

    It is ∮ f n ds = −R ∮ x df, with f from the matrix's side. That also serves for voids.
    """
    mesh, order = discrete.elements.mesh, discrete.elements.order
    inner, outer = mesh.boundaries[mesh.regions[mesh.boundaries[:, 1] // 3] == 0].T
    curve = mesh.regions[inner // 3] - 1
    quadrature = rule(order, fine=True)
    s = quadrature.edge_points
    skeleton = discrete.problems[problem].system.bulk.variations(discrete.fields[problem])
    changes = (
        quadrature.edge_weights[:, None]
        * edge_slopes(order, s)
        @ skeleton[edge_slots(order, outer)]
    )
    x = mesh.side_points(inner, 1 - s) - cell.interfaces.centres[curve, None]
    shares = np.zeros((len(cell.families), 2, 2))
    np.add.at(shares, cell.interfaces.family[curve], x.transpose(0, 2, 1) @ changes)
    return -ROTATION @ shares / cell.area
