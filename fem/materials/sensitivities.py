"""How the effective conductivity depends on each conductivity and conductance."""

from dataclasses import dataclass

from fem.solver.bounds import Bounds
from microstructures.arrays import Floats


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """∂K/∂ln θ for each conductivity and conductance θ: the part of K that is dissipated there.

    All these tensors add up to K, and have its unit. So the trace of one, divided by that of K, is
    its share of the resistance. A tensor conductivity is scaled as a whole. A value of 0 or inf
    has no share, and nor has a direction in which K is infinite. These derivatives have no bounds.
    Their error is relative to K, so a share far below the tolerance may have no correct digit.

    Attributes
    ----------
    matrix
        (d, d) for the matrix's conductivity.
    conductivity, coating, conductance, contact_conductance
        (families, d, d) for these values of each family's Material. A contact conductance that is
        not given counts towards the conductance, from which it follows.

    Examples
    --------
    >>> from fem import Material, homogenize
    >>> from microstructures import Circle, random_cell
    >>> solution = homogenize(random_cell(Circle(), 1, 0.3), 2.0, Material(2.0))
    >>> round(float(solution.sensitivities.conductivity[0, 0, 0]), 3)  # 30 % of K
    0.6
    """

    matrix: Floats
    conductivity: Floats
    coating: Floats
    conductance: Floats
    contact_conductance: Floats


@dataclass(frozen=True, eq=False)
class Homogenized(Bounds):
    """Bounds on the effective conductivity, with its sensitivities but without the fields.

    Attributes
    ----------
    lower, upper, conductivity, gap
        As for Bounds.
    sensitivities
        How the conductivity depends on the materials.

    Examples
    --------
    >>> from fem import CellSolver, Material
    >>> from microstructures import Cell
    >>> found = CellSolver(Cell(1.0, [])).solve(2.0, Material(1.0))
    >>> found.sensitivities.matrix.diagonal().round(3)
    array([2., 2.])
    """

    sensitivities: Sensitivities
