"""Curves on axes. Colour and marker tell the aspect ratio, and the kind of line the source."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from microstructures.arrays import Floats
from microstructures.drawing import COLOURS, MARKERS, new_figure
from studies.paper.data.curves import Curve
from studies.paper.data.settings import ASPECT_RATIOS
from studies.paper.presentation.findings import SCHEMES

COLOUR = dict(zip(ASPECT_RATIOS, COLOURS, strict=False))
MARKER = dict(zip(ASPECT_RATIOS, MARKERS, strict=False))
MEASURED: dict[str, Any] = {"color": "black", "mfc": "white", "linestyle": "none"}
AS_PRINTED: dict[str, Any] = {"color": "black", "dashes": (4, 4), "linewidth": 0.9, "zorder": 2.5}

PAGE_WIDTH = 7.2  # inches
_DASHES = ("-", "--", "-.", ":")
_LINESTYLES = {
    "mori_tanaka": "-",
    "error_of_mori_tanaka": "-",
    "mori_tanaka_exact": ":",
    "error_of_mori_tanaka_exact": ":",
}
_LABELS = {
    "aspect_ratio": "Aspect ratio $β$",
    "conductivity": r"Conductivity $χ^\mathrm{H}$ (W m⁻¹ K⁻¹)",
    "density_per_log_radius": r"Volume share per unit of $\ln a$",
    "error_percent": "Error of Mori-Tanaka (%)",
    "k_corr": r"Correction factor $k_\mathrm{corr}$",
    "radius_um": "Radius $a$ (µm)",
    "median_radius_um": "Median radius $a_{50}$ (µm)",
    "relative_conductivity": r"Relative conductivity $χ^\mathrm{H} / χ^\mathrm{m}$",
    "relative_radius": r"Radius $a / a_\mathrm{K}$",
    "volume_fraction": "Volume fraction $c$",
}


def row_of_panels(count: int, height: float = 2.8) -> tuple[Figure, list[Axes]]:
    """As wide as the page of a journal."""
    return new_figure(columns=count, width=PAGE_WIDTH / count, height=height)


def two_rows_of_panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """A row of panels, and below it a lower row for the errors. `height` is that of both."""
    figure, panels = new_figure(columns=count, rows=2, width=PAGE_WIDTH / count, height=height / 2)
    if grid := panels[0].get_gridspec():
        grid.set_height_ratios((3, 2))
    return figure, panels


def label(axes: Axes, title: str, curve: Curve) -> None:
    axes.set(title=title, xlabel=_LABELS[curve.x], ylabel=_LABELS[curve.y])
    if "radius" in curve.x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    if curve.x == "volume_fraction":
        axes.locator_params("x", nbins=6, steps=(1, 2, 5, 10))


def draw_in_black(axes: Axes, title: str, curves: Sequence[Curve], names: Sequence[str]) -> None:
    """Curves that differ in something other than the aspect ratio."""
    for index, (curve, name) in enumerate(zip(curves, names, strict=True)):
        axes.plot(*curve.points, color="black", linestyle=_DASHES[index], label=name)
    label(axes, title, curves[0])


def draw_by_shape(axes: Axes, title: str, curves: Sequence[Curve], joined: bool = False) -> None:
    """Finite elements as points with their 95 % intervals, and Mori-Tanaka as lines."""
    for curve in curves:
        x, y = curve.points
        ratio = curve["aspect_ratio"][0]
        if curve.source == "finite_elements":
            axes.plot(x, y, linestyle="-" if joined else "none", linewidth=0.8, **_points(ratio))
            _draw_error_bars(axes, curve, curve["ci_high"] - y)
        elif curve.source != "mori_tanaka_printed":
            axes.plot(x, y, **_line(curve.source, ratio))
        elif ratio == 1:  # The printed curves of all aspect ratios are the same.
            axes.plot(x, y, **AS_PRINTED)
    label(axes, title, curves[0])


def draw_errors(axes: Axes, title: str, curves: Sequence[Curve]) -> None:
    """The errors of Mori-Tanaka, on a scale at which their uncertainties can be read."""
    axes.axhline(0, color="0.75", linewidth=0.6, zorder=0)
    for curve in curves:
        ratio = curve["aspect_ratio"][0]
        axes.plot(*curve.points, **_line(curve.source, ratio) | _points(ratio))
        _draw_error_bars(axes, curve, curve["uncertainty_percent"])
    label(axes, title, curves[0])


def legend_entries(curves: Sequence[Curve]) -> list[Line2D]:
    """An entry for each curve of `draw_by_shape`, in its own colour and line."""
    entries = []
    for curve in curves:
        ratio = curve["aspect_ratio"][0]
        if curve.source == "finite_elements":
            name, style = f"Finite elements, $β$ = {ratio}", {"ls": "none", **_points(ratio)}
        elif curve.source != "mori_tanaka_printed":
            name, style = f"{SCHEMES[curve.source]}, $β$ = {ratio}", _line(curve.source, ratio)
        elif ratio == 1:
            name, style = "As printed, every $β$", AS_PRINTED
        else:
            continue
        entries.append(Line2D([], [], label=name, **style))
    return entries


def add_legend(figure: Figure, curves: Sequence[Curve]) -> None:
    """Below the panels, where it covers nothing, with a column for each aspect ratio."""
    columns = len({curve["aspect_ratio"][0] for curve in curves})
    figure.legend(handles=legend_entries(curves), loc="outside lower center", ncols=columns)


def _draw_error_bars(axes: Axes, curve: Curve, half_widths: Floats) -> None:
    """On top of the open markers, so that even a bar that is shorter than its marker shows."""
    colour = COLOUR[curve["aspect_ratio"][0]]
    axes.errorbar(
        *curve.points,
        yerr=half_widths,
        fmt="none",
        ecolor=colour,
        elinewidth=0.7,
        capsize=3.2,
        capthick=0.7,
        zorder=4,
    )


def _line(source: str, ratio: int) -> dict[str, Any]:
    return {"color": COLOUR[ratio], "linestyle": _LINESTYLES[source]}


def _points(ratio: int) -> dict[str, Any]:
    return {
        "color": COLOUR[ratio],
        "marker": MARKER[ratio],
        "mfc": "white",
        "mew": 0.7,
        "zorder": 3,
    }
