"""The effective conductivity of a box of spheres, with its bounds and its fields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fem.materials import Homogenized, Material, Sensitivities
from fem.solver.bounds import described
from fem.solver.threads import own_threads
from fem.spheres.energies import Energies
from fem.spheres.fields import PointFields, Sampler
from fem.spheres.harmonics import Series
from fem.spheres.interaction import Interaction, State
from fem.spheres.refinement import OutOfReachError, converge
from fem.spheres.response import Response
from fem.spheres.scaled import Scaled
from fem.tolerance import check_tolerance, unreachable
from microstructures import Box, InputError
from microstructures.arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class BoxSolution(Homogenized):
    """The bounds on the effective conductivity of a box of spheres, and the fields behind them.

    `homogenize` and `BoxSolver` make it.

    Attributes
    ----------
    lower, upper, conductivity, gap, sensitivities
        As for Homogenized. The tensors are (3, 3).
    cell
        The Box that was solved.
    degrees
        (spheres,) the highest degree of the harmonics on each sphere, family after family.

    Examples
    --------
    >>> from microstructures import Spheres
    >>> box = Box(1.0, [Spheres([[0.5, 0.5, 0.5]], radii=0.41528)])  # a cubic array at 30 %
    >>> solution = BoxSolver(box, tolerance=1e-5).solve(1.0, Material(np.inf))
    >>> print(f"{solution.conductivity[0, 0]:.3f}")  # as in Kushch 2013
    2.333
    """

    cell: Box
    degrees: Integers
    _response: Response
    _spheres: Scaled | None
    _incident: Series | None

    def __repr__(self) -> str:
        return f"<BoxSolution: {described(self)}>"

    @property
    def order(self) -> int:
        """The highest degree of the harmonics on any sphere."""
        return int(self.degrees.max(initial=0))

    @property
    def unknowns(self) -> int:
        """The number of harmonics on all spheres."""
        return int((self.degrees * (self.degrees + 2)).sum())

    def fields(self, points: ArrayLike, gradient: ArrayLike = (1.0, 0.0, 0.0)) -> PointFields:
        """Temperature and heat flux under a mean temperature gradient. They have no bounds.

        Parameters
        ----------
        points
            (..., 3) in the matrix or inside spheres. They may lie outside the box, which repeats.
        gradient
            The mean gradient (x, y, z), in kelvin per unit of length.

        Returns
        -------
        PointFields
            With the attributes `temperature` (...) in kelvin, and `flux` (..., 3) in the unit of
            conductivity times the gradient's.

        Examples
        --------
        >>> solution = BoxSolver(Box(1.0, [])).solve(2.0, [])
        >>> float(solution.fields([0.5, 0.5, 0.5], gradient=(0, 0, 5)).flux[2])
        -10.0
        """
        points, gradient = np.asarray(points, float), np.asarray(gradient, float)
        if points.shape[-1:] != (3,) or gradient.shape != (3,):
            raise InputError(
                f"The points have the shape {points.shape} and the gradient {gradient.shape}: "
                "give x, y and z for each."
            )
        if not (np.isfinite(points).all() and np.isfinite(gradient).all()):
            raise InputError("The points and the gradient must be finite numbers.")
        matrix = self._response.matrix
        if self._spheres is None or self._incident is None:
            return PointFields(points @ gradient, -matrix * gradient + np.zeros_like(points))
        length = self._spheres.length
        with own_threads():
            sampler = Sampler(self._spheres, self._response, self._incident, gradient)
            scaled = sampler.at(points.reshape(-1, 3) / length)
        return PointFields(
            length * scaled.temperature.reshape(points.shape[:-1]),
            matrix * scaled.flux.reshape(points.shape),
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        unit: str = "",
        z: float | None = None,
    ) -> "Axes | Figure":
        """Draw the temperature and the heat flux on a section, for a mean gradient along x.

        Parameters
        ----------
        ax, kind, unit
            As for `Solution.plot`: axes to draw on, "temperature" or "flux", and a unit of length.
        z : float, optional
            The height of the section. By default it passes through the centre of a large sphere.

        Returns
        -------
        Axes or Figure
            The axes of one field. With neither `ax` nor `kind`, a figure of the box and both.

        Examples
        --------
        >>> axes = BoxSolver(Box(1.0, [])).solve(2.0, []).plot(kind="flux", z=0.25)
        """
        from fem.spheres.drawing import plot_section

        mean_flux = float(np.linalg.norm(self.conductivity[0]))
        return plot_section(self.cell, self.fields, mean_flux, z, ax, kind, unit)


class BoxSolver:
    """Solves one box of spheres, for one set of materials after another.

    It keeps the interactions between the spheres, and starts from the last solution if that helps.

    Parameters
    ----------
    box
        A Box of spheres.
    tolerance
        The largest relative width of the bounds, from 1e-10 to below 1.
    progress
        A function that is called often with a short line of text, which says what is being done.

    Examples
    --------
    >>> from microstructures import Spheres
    >>> solver = BoxSolver(Box(1.0, [Spheres([[0.2, 0.2, 0.2], [0.7, 0.6, 0.5]], radii=0.3)]))
    >>> [round(float(solver.solve(1.0, Material(k)).conductivity[2, 2]), 1) for k in (0, 1, 10)]
    [0.7, 1.0, 1.6]
    """

    def __init__(
        self, box: Box, tolerance: float = 1e-3, progress: Callable[[str], None] | None = None
    ) -> None:
        check_tolerance(tolerance)
        self._box, self._tolerance = box, tolerance
        self._interaction = Interaction(Scaled.of(box, tolerance), progress or (lambda _: None))
        self._last: State | None = None

    def solve(
        self, matrix: ArrayLike | None, materials: Material | Sequence[Material]
    ) -> BoxSolution:
        """The bounds, the sensitivities and the fields for one set of materials.

        Parameters
        ----------
        matrix, materials
            As for `homogenize`. Conductivities are numbers, not tensors.

        Returns
        -------
        BoxSolution

        Raises
        ------
        InputError, ToleranceError
            As `homogenize` does.

        Examples
        --------
        >>> round(float(BoxSolver(Box(1.0, [])).solve(2.0, []).upper[0, 0]), 6)
        2.0
        """
        response = Response.of(self._box, matrix, materials)
        if not self._box.count:
            return self._of_matrix_alone(response)
        try:
            with own_threads():
                energies = converge(self._interaction, response, self._tolerance, self._last)
        except OutOfReachError as stuck:
            best = self._solution(response, stuck.best) if stuck.best else None
            raise unreachable(self._tolerance, stuck, best) from None
        self._last = energies.state
        return self._solution(response, energies)

    def _solution(self, response: Response, energies: Energies) -> BoxSolution:
        bounds, state, matrix = energies.bounds, energies.state, response.matrix
        in_spheres = matrix * _dissipation(self._box, response, state.incident)
        return BoxSolution(
            matrix * bounds.lower,
            matrix * bounds.upper,
            _sensitivities(matrix * bounds.conductivity, in_spheres),
            self._box,
            state.sources.layout.degrees,
            response,
            self._interaction.spheres,
            state.incident,
        )

    def _of_matrix_alone(self, response: Response) -> BoxSolution:
        tensor = response.matrix * np.eye(3)
        shares = _sensitivities(tensor, np.zeros((3, len(self._box.families), 3, 3)))
        degrees = np.zeros(0, int)
        return BoxSolution(tensor, tensor.copy(), shares, self._box, degrees, response, None, None)


def _dissipation(box: Box, response: Response, incident: Series) -> Floats:
    """In the cores, the coatings and the interfaces of each family: (3, families, 3, 3).

    K is stationary in the sources, so ∂K/∂β = e eᵀ for each sphere and degree.
    """
    slopes = response.slopes(incident.layout.highest + 1)
    families = np.repeat(np.arange(len(box.families)), [len(each) for each in box.families])
    return np.array(
        [
            [
                incident.dot(incident.scaled(slope * (families == family)[:, None]))
                for family in range(len(box.families))
            ]
            for slope in slopes
        ]
    )


def _sensitivities(conductivity: Floats, in_spheres: Floats) -> Sensitivities:
    """The matrix has the rest, since K is proportional to all the values together."""
    core, coating, interface = in_spheres
    in_matrix = conductivity - in_spheres.sum(axis=(0, 1))
    return Sensitivities(in_matrix, core, coating, interface, np.zeros_like(core))
