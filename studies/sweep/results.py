"""All that a study found."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from microstructures import InputError
from studies.case import CaseError, suggestion
from studies.sweep.definition.study import Study
from studies.sweep.models import model_of
from studies.sweep.records import Row, Summary, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """All that `run_study` found, in the order of the study's points.

    Attributes
    ----------
    study : Study
        The study that was run.
    rows : tuple of Row
        One for each point and cell, as in results.csv. A sweep of estimates has none.
    summary : tuple of Summary
        One for each point, as in summary.csv. Conductivities are in W/(m K).

    Examples
    --------
    >>> from studies import run_study
    >>> sweep = {"estimates_only": True, "inclusions.conductivity": [1, 3]}
    >>> circles = {"volume_fraction": 0.4}
    >>> keys = {"matrix": {"conductivity": 1}, "inclusions": [circles], "sweep": sweep}
    >>> results = run_study(keys)
    >>> [point] = results.where({"inclusions.conductivity": 3})
    >>> round(point.mori_tanaka, 9), round(point.wiener_upper, 9)
    (1.5, 1.8)
    >>> results.plot().get_xlabel()
    'Conductivity of the inclusions, W/(m K)'
    """

    study: Study
    rows: tuple[Row, ...]
    summary: tuple[Summary, ...]

    def __repr__(self) -> str:
        if not model_of(self.study).has_rows:
            return f"<Results: estimates at {len(self.summary):,} points>"
        return f"<Results: {len(self.rows):,} rows, of which {len(self.failures):,} failed>"

    @property
    def failures(self) -> list[Row]:
        """The rows whose cell could not be packed or solved. Each has the reason as `message`."""
        return [row for row in self.rows if row.status == "failed"]

    def where(self, values: Mapping[str, Any]) -> list[Summary]:
        """The summaries of the points at which these swept keys have these values.

        Parameters
        ----------
        values : mapping
            Some of the swept keys, as they were typed, each with one of its values.

        Returns
        -------
        list of Summary
            Their conductivities are in W/(m K).

        Raises
        ------
        CaseError
            If a key is not swept, or never has that value.

        Examples
        --------
        >>> from studies import run_study
        >>> sweep = {"estimates_only": True, "inclusions.volume_fraction": [0.2, 0.4]}
        >>> circles = {"conductivity": 3}
        >>> keys = {"matrix": {"conductivity": 1}, "inclusions": [circles], "sweep": sweep}
        >>> [point] = run_study(keys).where({"inclusions.volume_fraction": 0.4})
        >>> round(point.mori_tanaka, 9)
        1.5
        """
        swept = {axis.key: axis.values for axis in self.study.axes}
        for key, value in values.items():
            if key not in swept:
                raise CaseError(f"{key} is not swept. {suggestion(key, swept)}")
            if value not in swept[key]:
                raise CaseError(f"{key} is never {value}. Take a value from study.axes.")
        return [s for s in self.summary if all(s.values[key] == values[key] for key in values)]

    def plot(
        self,
        ax: "Axes | str | Path | None" = None,
        *,
        kind: Literal["conductivity", "error", "scatter", "spanning", "schemes"] = "conductivity",
    ) -> "Axes | Figure":
        """Draw one of the report's plots. A notebook shows what this returns.

        The key with the most values goes along x, the next gets colours, and others get panels.

        Parameters
        ----------
        ax : matplotlib Axes, str or Path, optional
            Axes to draw on, if the plot has one panel, or a PNG, PDF or SVG file to write.
        kind : str
            "conductivity"; with cells also "error" (that of Mori-Tanaka), "scatter" and
            "spanning" (the share of cells that percolate); and in a sweep of estimates also
            "schemes", which compares all estimates and bounds.

        Returns
        -------
        Axes or Figure
            The axes if the plot has one panel, and otherwise the figure.

        Raises
        ------
        InputError
            If the study has no such plot, or if axes are given for a plot with several panels.

        Examples
        --------
        >>> from studies import run_study
        >>> sweep = {"estimates_only": True, "inclusions.volume_fraction": [0.2, 0.4]}
        >>> circles = {"conductivity": 3}
        >>> keys = {"matrix": {"conductivity": 1}, "inclusions": [circles], "sweep": sweep}
        >>> axes = run_study(keys).plot(kind="schemes")
        """
        from microstructures.drawing import styled
        from studies.plots.saving import draw_into
        from studies.sweep.drawing.panels import figure_of

        plots = model_of(self.study).plots()
        if kind not in plots:
            raise InputError(f"This study has no plot {kind!r}. Choose from {', '.join(plots)}.")

        @styled()
        def draw(given: "Axes | None") -> "Axes | Figure":
            panels = plots[kind].draw(self.study, self.summary, given)
            return panels[0] if len(panels) == 1 else figure_of(panels)

        return draw_into(ax, draw, self.study.case.source.paths)

    def to_dataframe(self, table: Literal["summary", "rows"] = "summary") -> Any:
        """One of the two tables as a `pandas.DataFrame`. This needs pandas.

        Parameters
        ----------
        table : str
            "summary" has a line for each point, and "rows" a line for each point and cell.

        Returns
        -------
        pandas.DataFrame
            The columns of summary.csv or results.csv, with conductivities in W/(m K).

        Raises
        ------
        ImportError
            If pandas is not installed. `studies.tidy` gives the same lines without it.

        Examples
        --------
        >>> from studies import run_study
        >>> sweep = {"estimates_only": True, "inclusions.volume_fraction": [0.2, 0.4]}
        >>> circles = {"conductivity": 3}
        >>> keys = {"matrix": {"conductivity": 1}, "inclusions": [circles], "sweep": sweep}
        >>> run_study(keys).to_dataframe()["mori_tanaka"].round(3).tolist()
        [1.222, 1.5]
        """
        if table not in ("summary", "rows"):
            raise InputError(f'table is {table!r}. Give "summary" or "rows".')
        if table == "rows" and not model_of(self.study).has_rows:
            raise InputError('A sweep of estimates has no cells, and so no rows. Give "summary".')
        try:
            import pandas
        except ImportError as error:
            raise ImportError(
                "to_dataframe needs pandas. Run pip install pandas, or use studies.tidy, which "
                "gives a dictionary for each line."
            ) from error
        return pandas.DataFrame(tidy(self.summary if table == "summary" else self.rows))
