"""What `solve` found: a cell's conductivity with its bounds, beside the estimates."""

import logging
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import fem
from microstructures import Box, Cell, FittedImage, MeshError, Polycrystal, TracedImage
from microstructures.arrays import Flags, Floats
from studies.analyses import remarks
from studies.analyses.bounds_table import summarise
from studies.analyses.named_rows import NamedRows
from studies.case import Case, cell_record, media
from studies.case.geometry.base import Assessment
from studies.case.sensitivities import in_words, shares
from studies.mean_field import conductivity_along_fibres, mori_tanaka_of_cell
from studies.mean_field.population import why_no_estimate
from studies.output.text_table import TextTable
from studies.output.warnings import distinct

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

logger = logging.getLogger(__name__)
_SKEW = 1e-4  # of the trace; well above the error of numerical concentration tensors


@dataclass(frozen=True, eq=False, repr=False)
class Result(NamedRows):
    """What `solve` found. It prints as a table.

    Attributes
    ----------
    conductivity, lower, upper
        Tensors (2, 2), or (3, 3), in W/(m K): the best estimate, and the bounds between which the
        true tensor lies. An entry is exactly 0 where no heat can cross the cell, and inf where a
        perfect conductor spans it.
    k_xx, k_yy, k_xy, and in 3D k_zz, k_xz, k_yz
        The entries of `conductivity`.
    mean, mean_lower, mean_upper
        The mean conductivity over all directions, and its bounds.
    gap
        The relative width of the bounds.
    mori_tanaka
        The estimate for this cell's own particles, which is not symmetrised. It ignores
        contacts. It is NaN if there is none, and `notes` then gives the reason.
    mori_tanaka_mean, mori_tanaka_error
        Its mean over all directions, and that divided by `mean`, minus 1.
    count, volume_fraction
        The number of particles in the cell, and the share of it that they fill.
    unknowns, order
        The size of the problem, and the highest order of the elements or the harmonics.
    series, reuss, voigt
        In its place for a polycrystal: the series formula and two bounds (2, 2). Otherwise None.
    half_pixel_range, half_pixel_uncertainty
        For an image: the lowest and highest k_xx, and then k_yy (2, 2), if its boundaries move by
        half a pixel, and the largest relative change. Otherwise None and NaN.
    fit_uncertainty
        In place of those, for an image with fitted shapes: the largest relative change if their
        sizes change by their standard errors. Otherwise NaN.
    case, cell
        What was solved. Lengths are in `case.length_unit`.
    solution
        The `fem.Solution`, which has the mesh and the fields. In 3D, a `fem.BoxSolution`.

    Examples
    --------
    >>> from studies import solve
    >>> chain = {"conductivity": 10, "particles": [[0.5, 0.5, 0.6, 0.2, 0]]}
    >>> cell = {"size": 1, "overlaps": "allow"}
    >>> result = solve({"cell": cell, "matrix": {"conductivity": 0}, "inclusions": [chain]})
    >>> result.spanning.tolist(), float(result.conductivity[1, 1])
    ([[True, False]], 0.0)
    """

    case: Case
    solution: fem.Solution | fem.BoxSolution
    mori_tanaka: Floats
    half_pixel_range: Floats | None = None
    _warnings_of_solving: tuple[str, ...] = ()
    _moved: Floats | None = None  # its entry of the geometry's `moved_conductivities`

    @classmethod
    def of(cls, case: Case, solution: fem.Solution | fem.BoxSolution) -> "Result":
        """Add Mori-Tanaka to a solution, such as the one that a `fem.ToleranceError` holds.

        Parameters
        ----------
        case
            The case that was solved.
        solution
            A solution for that case's cell and materials, in W/(m K).

        Returns
        -------
        Result

        Examples
        --------
        >>> from studies import solve
        >>> disc = {"conductivity": 3, "count": 1, "volume_fraction": 0.4}
        >>> result = solve({"matrix": {"conductivity": 1}, "inclusions": [disc]})
        >>> print(f"{Result.of(result.case, result.solution).mori_tanaka[0, 0]:.2f}")
        1.50
        """
        estimate = np.full_like(solution.lower, np.nan)
        try:
            if not why_no_estimate(case, solution.cell.volume_fraction):
                estimate = mori_tanaka_of_cell(case, solution.cell)
        except (fem.ToleranceError, MeshError) as error:
            logger.warning("There is no Mori-Tanaka estimate. %s", error)
        if solution.cell.boundary == "mirror":  # The reflected particles cancel k_xy.
            estimate = estimate * np.eye(2)
        if abs(estimate[0, 1] - estimate[1, 0]) > _SKEW * estimate.trace():
            logger.warning(
                "Mori-Tanaka is unsymmetric here, with k_xy = %.4g and k_yx = %.4g, as can happen "
                "when particles differ in conductivity or size, and also in shape or angle.",
                *(estimate[0, 1], estimate[1, 0]),
            )
        return cls(case, solution, estimate)

    @property
    def cell(self) -> Cell | TracedImage | FittedImage | Polycrystal | Box:
        return self.solution.cell

    @property
    def conductivity(self) -> Floats:
        return self.solution.conductivity

    @property
    def lower(self) -> Floats:
        return self.solution.lower

    @property
    def upper(self) -> Floats:
        return self.solution.upper

    @property
    def gap(self) -> float:
        return self.solution.gap

    @property
    def mori_tanaka_mean(self) -> float:
        return float(self.mori_tanaka.diagonal().mean())

    @property
    def mori_tanaka_error(self) -> float:
        return self.mori_tanaka_mean / self.mean - 1 if 0 < self.mean < np.inf else np.nan

    @property
    def count(self) -> int:
        return self.cell.count

    @property
    def volume_fraction(self) -> float:
        return self.cell.volume_fraction

    @property
    def unknowns(self) -> int:
        return self.solution.unknowns

    @property
    def order(self) -> int:
        return self.solution.order

    @property
    def series(self) -> Floats | None:
        return self._own_estimates.get("series")

    @property
    def reuss(self) -> Floats | None:
        return self._own_estimates.get("reuss")

    @property
    def voigt(self) -> Floats | None:
        return self._own_estimates.get("voigt")

    @property
    def half_pixel_uncertainty(self) -> float:
        return self._figure("half_pixel_uncertainty")

    @property
    def fit_uncertainty(self) -> float:
        return self._figure("fit_uncertainty")

    @property
    def warnings(self) -> list[str]:
        """Every warning about the case, its cell and this result."""
        return distinct(self.case.warnings, self._warnings_of_solving, self._assessment.warnings)

    @property
    def spanning(self) -> Flags:
        """Whether each family by itself reaches across the cell along each axis: (families, d)."""
        if self.case.can_span and isinstance(self.solution, fem.Solution):
            return self.solution.spanning
        return np.zeros((len(self.case.families), self.case.dimension), bool)

    @property
    def contacts(self) -> int:
        """The number of pairs of particles that share a boundary."""
        return self.case.geometry.contacts(self.cell)

    @cached_property
    def conductivity_along_fibres(self) -> float | None:
        """The exact conductivity normal to the plane, in W/(m K). None if a phase has a tensor."""
        return conductivity_along_fibres(self.case, self.case.geometry.area_fractions(self.cell))

    @cached_property
    def sensitivities(self) -> dict[str, float]:
        """For each conductivity and finite conductance, d ln(mean conductivity) / d ln(key).

        That is its share of the thermal resistance. The shares add up to 1.
        """
        return shares(self.case, self.solution.sensitivities)

    @property
    def notes(self) -> list[str]:
        """Sentences on which families span the cell, on Mori-Tanaka, and on isotropy."""
        left_out = self._why_no_estimate
        if not left_out and np.isnan(self.mori_tanaka).any():
            left_out = "the concentration tensors of the particles could not be computed"
        return [
            *self.case.geometry.notes_on_cell(self.cell),
            *self._assessment.notes,
            *remarks.on_spanning(self.case, self.spanning),
            *remarks.on_mori_tanaka(self.case, "" if self._own_estimates else left_out),
            *remarks.on_isotropy(self.case, self.conductivity),
        ]

    @property
    def summary(self) -> TextTable:
        """The table that is printed."""
        notes = [self.case.geometry.describe(self.cell), *self.notes]
        if (along := self.conductivity_along_fibres) is not None:
            notes.append(f"Along the fibres (normal to the plane, exact): {along:.6g} W/(m K).")
        notes += [*in_words(self.sensitivities), self.case.geometry.modelled]
        return summarise(self.solution, self.mori_tanaka, notes, self._own_estimates)

    def plot(
        self, ax: "Axes | str | Path | None" = None, *, kind: str | None = None
    ) -> "Axes | Figure":
        """Draw the cell and its fields, in the case's unit of length. A notebook shows the result.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or a PNG, PDF or SVG file to write.
        kind
            "temperature" or "flux", to draw that field alone.

        Returns
        -------
        Axes or Figure
            The axes of one field. With neither axes nor `kind`, a figure of the cell and both.

        Examples
        --------
        >>> from studies import solve
        >>> disc = {"conductivity": 3, "count": 1, "volume_fraction": 0.4}
        >>> result = solve({"matrix": {"conductivity": 1}, "inclusions": [disc]})
        >>> axes = result.plot(kind="temperature")
        """
        from studies.plots.saving import draw_into

        draw = partial(self.solution.plot, kind=kind, unit=self.case.shown_unit)
        return draw_into(ax, draw, self.case.source.paths)

    def record(self) -> dict[str, Any]:
        """Collect the result as `kapitza solve --json` prints it.

        Returns
        -------
        dict
            Arrays and plain values, in the units of the attributes.

        Examples
        --------
        >>> from studies import solve
        >>> disc = {"conductivity": 3, "count": 1, "volume_fraction": 0.4}
        >>> result = solve({"matrix": {"conductivity": 1}, "inclusions": [disc]})
        >>> print(f"{result.record()['conductivity_along_fibres']:.2f}")
        1.80
        """
        of_cell = cell_record(self.case, self.cell)
        for family, spans in zip(of_cell["families"], self.spanning.tolist(), strict=True):
            family |= dict(zip(("spans_x", "spans_y", "spans_z"), spans, strict=False))
        return {
            "conductivity": self.conductivity,
            "lower": self.lower,
            "upper": self.upper,
            "gap": self.gap,
            "conductivity_along_fibres": self.conductivity_along_fibres,
            "mori_tanaka": None if self._why_no_estimate else self.mori_tanaka,
            **self._own_estimates,
            "sensitivities": self.sensitivities,
            "dimension": self.case.dimension,
            "notes": self.notes,
            "warnings": self.warnings,
            "tolerance": self.case.solver.tolerance,
            "order": self.solution.order,
            "unknowns": self.solution.unknowns,
            **of_cell,
            **self._assessment.figures,
        }

    @cached_property
    def _own_estimates(self) -> dict[str, Floats]:
        return self.case.geometry.own_estimates(media(self.case), self.cell)

    def _figure(self, name: str) -> float:
        value = self._assessment.figures.get(name)
        return np.nan if value is None else value

    @cached_property
    def _assessment(self) -> Assessment:
        moved = (
            np.full((2, 2), np.nan) if self.half_pixel_range is None else self.half_pixel_range.T
        )
        moved = moved if self._moved is None else self._moved
        return self.case.geometry.assess(media(self.case), self.conductivity, moved)

    @property
    def _why_no_estimate(self) -> str:
        return why_no_estimate(self.case, self.cell.volume_fraction)
