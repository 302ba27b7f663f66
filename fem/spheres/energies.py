"""From any sources to bounds on the effective conductivity.

The sources s would be exact if the residual ρ = s + β e were zero. What does not match at the
surface of a sphere, of radius a, is repaired in a shell out to the radius r, which halves the gap
to its nearest neighbour. That gives a temperature for the upper bound, and a flux without sources
for the lower one. In a box of volume 1 with a matrix of conductivity 1, both energies are

    H·K H = |H|² − g·s + e·ρ + Σ ω ρ²,    ω = q / (1 − q β)

with q = (a/r)^(2l+1) for the upper bound, and q = −(a/r)^(2l+1) (l + 1) / l for the lower one. The
sums include the degrees in which s is zero and e is not.
"""

from dataclasses import dataclass

import numpy as np

from fem.solver.bounds import Bounds
from fem.spheres.harmonics import LOADS, Series
from fem.spheres.interaction import Interaction, State
from fem.spheres.response import Response
from microstructures.arrays import Floats

_ROUNDING = 1e-13  # relative, of the sums here


@dataclass(frozen=True, eq=False)
class Weights:
    """The coefficients (spheres, degrees) of the energies."""

    polarizability: Floats  # β
    upper: Floats  # ω, above zero
    lower: Floats  # ω, below zero

    @classmethod
    def of(cls, response: Response, gaps: Floats, columns: int) -> "Weights":
        β, degree = response.polarizability(columns), np.arange(columns)
        q = np.exp(-np.outer(np.log1p(gaps / 2), 2 * degree + 1))
        q_lower = -q * (degree + 1) / np.maximum(degree, 1)
        return cls(β, q / (1 - q * β), q_lower / (1 - q_lower * β))

    @property
    def width(self) -> Floats:
        """What a residual of norm 1 adds to the width of the bounds."""
        return self.upper - self.lower

    @property
    def gain(self) -> Floats:
        """γ = 1 + ω β, for the bound in which it is larger."""
        β = self.polarizability
        return 1 + np.maximum(self.upper * β, self.lower * β)


@dataclass(frozen=True, eq=False)
class Energies:
    """The bounds from one state, and what keeps them apart. Widths are summed over the loads."""

    state: State
    weights: Weights
    residual: Series  # ρ
    bounds: Bounds
    mean: float  # an estimate of K that stays sensible while the bounds are wide
    widths: Floats  # (spheres, degrees) from the residual
    lost_in_links: float  # the width from the fields that were cut off
    lost_beyond: float
    rounding: float  # and Ewald's sums

    @property
    def total_width(self) -> float:
        return self.widths.sum() + self.lost_in_links + self.lost_beyond + self.rounding


def evaluate(interaction: Interaction, response: Response, state: State) -> Energies:
    weights = Weights.of(response, interaction.gaps, state.columns)
    β, γ = weights.polarizability, weights.gain
    s, e, spheres = state.sources, state.incident, interaction.spheres

    # 1. The two energies.
    ρ = e.scaled(β) + s.to(e.layout)
    shared = np.eye(LOADS) - interaction.gradients.dot(s) + e.dot(ρ)
    lower, upper = (shared + ρ.dot(ρ.scaled(ω)) for ω in (weights.lower, weights.upper))

    # 2. An error δ in e changes them by −s·δ + 2 γ ρ·δ + γ β δ².
    s_squares, ρ_squares = s.squares(state.columns), ρ.squares(state.columns)
    slope = np.sqrt(s_squares) + 2 * γ * np.sqrt(ρ_squares)

    curvature = γ * np.abs(β)
    curvature[:, -1] = γ[:, -1]  # for all higher degrees, in which β may grow

    def margin_for(δ_squares: Floats) -> float:
        return float((slope * np.sqrt(δ_squares) + curvature * δ_squares).sum())

    of_links = margin_for(state.lost_in_links)
    of_all_lost = margin_for(state.lost_in_links + state.lost_beyond)
    δ_of_sums = (spheres.ewald_error + spheres.rounding) * np.sqrt(s_squares.sum())
    of_rounding = δ_of_sums * np.linalg.norm(slope) + _ROUNDING * np.abs(upper).max()

    # 3. Widen the bounds by that. No conductivity is negative.
    margin = (of_all_lost + of_rounding) * np.eye(LOADS)
    values, axes = np.linalg.eigh(lower - margin)
    lower = lower - margin if values[0] > 0 else np.zeros_like(axes)
    return Energies(
        state,
        weights,
        ρ,
        Bounds(lower, upper + margin),
        float(np.trace(shared)) / LOADS,
        weights.width * ρ_squares,
        2 * LOADS * of_links,
        2 * LOADS * (of_all_lost - of_links),
        2 * LOADS * float(of_rounding),
    )
