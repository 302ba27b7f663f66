"""A shape put through every step that a study will need, and what it does to conduction."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

import fem
import mt
from microstructures import Cell, Family, Shape, default_method, random_cell
from microstructures.arrays import Floats
from studies.analyses.bounds_table import bracketed
from studies.case import CaseError
from studies.output.text_table import PrintsAsTable, TextTable

logger = logging.getLogger(__name__)

_COUNT = 5
_FRACTION = 0.3
_TOLERANCES = (1e-3, 1e-5)


@dataclass(frozen=True, eq=False, repr=False)
class ShapeCheck(PrintsAsTable):
    """What `check_shape` found for bonded particles in a matrix of conductivity 1.

    Attributes
    ----------
    shape : Shape
        The shape that was checked.
    contrast : float
        The conductivity of the particles over that of the matrix.
    solutions : tuple of fem.Solution
        The solutions of one random cell, from the coarser tolerance to the finer.
    gradient, flux : ndarray
        The concentration tensors T and χT / χm, (2, 2), with no unit: the mean gradient and flux in
        a single particle, for a unit gradient far away.

    Examples
    --------
    >>> from microstructures import Circle
    >>> round(check_shape(Circle(), contrast=3).concentration_factor, 3)
    0.5
    """

    shape: Shape
    contrast: float
    solutions: tuple[fem.Solution, ...]
    gradient: Floats
    flux: Floats

    @property
    def cell(self) -> Cell:
        """The random cell that was solved."""
        return self.solutions[0].cell

    @property
    def concentration_factor(self) -> float:
        """T, averaged over all angles."""
        return float(mt.isotropic_part(self.gradient))

    @property
    def k_corr(self) -> float:
        """The concentration factor over that of a circle."""
        return float(mt.k_corr_from_tensors(1.0, self.contrast, (self.gradient, self.flux)))

    @property
    def summary(self) -> TextTable:
        """The table that is printed."""
        contour, cell = self.shape.contour, self.cell
        # T falls as 1 / contrast. It keeps four digits, one fewer than its solve aims for.
        largest = np.abs(self.gradient).max() or 1.0
        decimals = 3 - int(np.floor(np.log10(largest)))
        xx, xy, yx, yy = (f"{entry:z.{decimals}f}" for entry in self.gradient.ravel())
        notes = (
            f"{self.shape} passes. For bonded particles at contrast {self.contrast:g}:",
            f"concentration tensor T = [[{xx}, {xy}], [{yx}, {yy}]]",
            f"concentration factor   = {self.concentration_factor:z.{decimals}f}",
            f"k_corr                 = {self.k_corr:#.4g}",
        )
        rows = (
            ("boundary", f"closed and simple, with {len(contour.corners)} corners"),
            ("size", f"area {contour.area:.8g}, perimeter {contour.perimeter:.8g}"),
            (
                "packing",
                f"{cell.count} at volume fraction {cell.volume_fraction:.3g}, by {cell.method}",
            ),
            ("mesh", f"{len(self.solutions[0].mesh):,} elements"),
            *(("bounds", _bounds(solution)) for solution in self.solutions),
        )
        return TextTable(("check", "result"), rows, notes)

    def record(self) -> dict[str, Any]:
        """Collect the checks as `kapitza check-shape --json` prints them.

        Returns
        -------
        dict
            Arrays and plain values. Lengths are in the unit of the shape's own boundary.

        Examples
        --------
        >>> from microstructures import Circle
        >>> print(f"{check_shape(Circle()).record()['perimeter']:.4f}")
        6.2832
        """
        contour = self.shape.contour
        return {
            "shape": repr(self.shape),
            "area": contour.area,
            "perimeter": contour.perimeter,
            "corners": contour.points(contour.corners),
            "contrast": self.contrast,
            "gap": self.solutions[-1].gap,
            "concentration_tensor": self.gradient,
            "concentration_factor": self.concentration_factor,
            "k_corr": self.k_corr,
        }


def check_shape(shape: Shape, contrast: float = 10.0) -> ShapeCheck:
    """Check that a shape is closed and simple, and that it packs, meshes and converges.

    Parameters
    ----------
    shape : Shape
        A built-in shape, or your own.
    contrast : float
        The conductivity of the particle over that of the matrix, from 0 to inf.

    Returns
    -------
    ShapeCheck
        The result of each step, and the shape's concentration tensors.

    Raises
    ------
    InputError, PackingError or ToleranceError
        The error of the first step that fails.

    Examples
    --------
    >>> from microstructures import Ellipse
    >>> round(check_shape(Ellipse(3), contrast=20).k_corr, 3)
    1.257
    """
    if not contrast >= 0:
        raise CaseError(f"The contrast is {contrast}. Give a number from 0 to inf.")
    lone, material = Family(shape, [1.0]).at_origin(), fem.Material(contrast)

    fraction = _FRACTION
    while default_method([shape], fraction) != "adsorption":  # as for slender or hollow shapes
        fraction /= 2
    logger.info("The boundary is valid. Packing %d particles.", _COUNT)
    cell = random_cell(shape, _COUNT, fraction)

    logger.info("The particles are packed. Meshing and solving.")
    solutions = tuple(fem.homogenize(cell, 1.0, material, tolerance) for tolerance in _TOLERANCES)

    logger.info("The bounds converge. Solving one particle alone.")
    (gradient,), (flux,) = fem.concentration(lone, 1.0, material)
    if contrast > 1:
        gradient = flux / contrast  # the same, but clear of rounding where T is tiny
    return ShapeCheck(shape, contrast, solutions, gradient, flux)


def _bounds(solution: fem.Solution) -> str:
    tensors = solution.conductivity, solution.lower, solution.upper
    _, lower, upper = bracketed(*(tensor.trace() / 2 for tensor in tensors))
    return f"{lower} to {upper}, with {solution.unknowns:,} unknowns"
