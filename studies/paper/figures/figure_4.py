"""Figure 4: copper spheres in epoxy, with radii in units of the Kapitza radius."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

import mt
from microstructures import InputError
from microstructures.arrays import Floats
from microstructures.drawing import COLOURS
from studies.mean_field.conditions import FREEZING_FRACTION
from studies.output.report import Conclusion
from studies.paper.data.curves import Columns, Curve, rows_of
from studies.paper.presentation.panels import MEASURED, draw_in_black, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.specimens import Specimens, draw_correlation
from studies.paper.presentation.verdicts import combined, is_small
from studies.readers.tables import TextFile, read_measurements

FRACTION = 0.3
CONTRASTS = (1000, 100, 10, 2)
RADII = {4: 14.8, 3: 4.93}  # a / a_K, by the temperature in K
SKIPPED = (
    "Figure 4c is skipped: the paper does not list its measurements of copper in epoxy. Supply "
    "yours with --copper MEASUREMENTS."
)

_ABOUT_THE_BOUND = (
    "The paper plots the lower bound of Torquato and Rintoul (Phys. Rev. Lett. 75, 4067, 1995), "
    "but does not print its formula. We derived a three-point bound of the same kind ourselves, "
    "and have not seen their equation. It holds for equal spheres that are arranged like hard "
    f"spheres in equilibrium, up to $c$ = {FREEZING_FRACTION}, where they freeze. Other "
    "arrangements can conduct less."
)
_COLUMNS = ("temperature", "inclusions.volume_fraction", "matrix.conductivity", "measured")


def relative_conductivity(fraction: ArrayLike, contrast: float, radius: ArrayLike) -> Floats:
    """χH / χm of spheres whose `radius` is a / a_K. The conductance then drops out."""
    size = np.multiply(radius, mt.kapitza_radius(1.0, contrast, conductance=1.0))
    spheres = mt.Family(contrast, fraction, axes=(1, 1, 1), conductance=1.0, radius=size)
    return mt.isotropic_part(mt.mori_tanaka(1.0, spheres))


def read(measurements: str | Path) -> Specimens:
    """A table with the `_COLUMNS`. Raises InputError."""
    table = read_measurements(TextFile.read(measurements), "m")
    if set(table) != set(_COLUMNS):
        raise InputError(
            f"{measurements}: its columns of numbers are {', '.join(table)}. Figure 4c needs "
            f"these and no others: {', '.join(_COLUMNS)}."
        )
    temperature, fraction, matrix, measured = (table[name] for name in _COLUMNS)
    for valid, remedy in (
        (np.isin(temperature, list(RADII)), "a temperature of 3 or 4 K, as in the paper"),
        ((fraction >= 0) & (fraction < 1), "a volume_fraction from 0 to below 1"),
        ((matrix > 0) & np.isfinite(matrix + measured), "finite conductivities above zero"),
    ):
        if not valid.all():
            raise InputError(f"{measurements}, specimen {valid.argmin() + 1}: give {remedy}.")
    radius = [RADII[kelvin] for kelvin in temperature]
    return Specimens(
        {"relative_radius": radius, "volume_fraction": fraction, "temperature": temperature},
        measured / matrix,
        relative_conductivity(fraction, np.inf, radius),
        {"measurements": measurements},
    )


def draw(inputs: Inputs) -> Plate:
    specimens = inputs.specimens.get(4)
    highest = max(0.6, np.max(specimens.columns["volume_fraction"])) if specimens else 0.6
    sizes, fractions = np.geomspace(0.01, 1000, 101), np.linspace(0, highest, 61)
    by_radius = [_curve("relative_radius", FRACTION, contrast, sizes) for contrast in CONTRASTS]
    by_fraction = [_curve("volume_fraction", fractions, np.inf, a) for a in RADII.values()]
    bounds = [_three_point_bound(radius) for radius in RADII.values()]
    curves = {"a": by_radius, "b": by_fraction + bounds}

    picture, (a, b, *c) = row_of_panels(3 if specimens else 2, height=3.0)
    names = [f"$α$ = {contrast}" for contrast in CONTRASTS]
    draw_in_black(a, f"(a) Mori-Tanaka, $c$ = {FRACTION}", by_radius, names)
    names = [rf"{kelvin} K, $a$ = {radius} $a_\mathrm{{K}}$" for kelvin, radius in RADII.items()]
    draw_in_black(b, "(b) Mori-Tanaka, $α$ = ∞", by_fraction, names)
    lines = [b.plot(*bound.points, color=COLOURS[3], linestyle=":")[0] for bound in bounds]
    lines[0].set_label("Three-point lower bounds")
    if specimens:
        measured, predicted = specimens.curves("volume_fraction", "relative_conductivity")
        curves["c"] = [measured, predicted]
        for kelvin, marker in zip(RADII, "Dv", strict=True):
            if (own := measured["temperature"] == kelvin).any():
                x, y = measured.points
                b.plot(x[own], y[own], marker=marker, label=f"Measured, {kelvin} K", **MEASURED)
        draw_correlation(c[0], "(c)", specimens, r"$χ^\mathrm{H} / χ^\mathrm{m}$")
    a.legend()
    b.set_ylim(None, 1.2 * b.get_ylim()[1] if specimens else None)
    b.legend(loc="upper left", handlelength=1.5, handletextpad=0.4)

    settings = {"volume_fraction": FRACTION, "contrasts": CONTRASTS, "relative_radii": RADII}
    caption = (
        "Mori-Tanaka (black) for equal spheres with an imperfect interface: (a) against their "
        "radius, and (b) against the volume fraction of perfect conductors. For spheres, the "
        "printed and the corrected equations are the same. The dotted lines in (b) are the "
        "three-point lower bounds for the two radii."
    )
    conclusions = [_distance_from(bounds)]
    if specimens:
        caption += " (c) The predictions against the supplied measurements."
        conclusions.append(specimens.finding("copper in epoxy"))
        settings |= specimens.origin
    paragraphs = [_finding(by_radius[1]), _ABOUT_THE_BOUND]
    return Plate(picture, rows_of(curves), settings, caption, conclusions, paragraphs)


def _three_point_bound(radius: float) -> Curve:
    """For perfect conductors, whose Kapitza radius is χm / k."""
    fractions = np.arange(round(100 * FREEZING_FRACTION) + 1) / 100
    bound = mt.torquato_rintoul_lower(1.0, np.inf, fractions, conductance=1.0, radius=radius)
    columns: Columns = {
        "contrast": np.inf,
        "relative_radius": radius,
        "volume_fraction": fractions,
        "relative_conductivity": bound,
    }
    return Curve("torquato_rintoul_lower", "volume_fraction", "relative_conductivity", columns)


def _distance_from(bounds: list[Curve]) -> Conclusion:
    shortfalls = {}
    for kelvin, bound in zip(RADII, bounds, strict=True):
        fractions, lower = bound.points
        estimate = relative_conductivity(fractions, np.inf, RADII[kelvin])
        shortfalls[kelvin] = np.max(1 - estimate / lower)
    amounts = (f"{100 * shortfall:.1f} % at {kelvin} K" for kelvin, shortfall in shortfalls.items())
    return Conclusion(
        "For copper spheres in epoxy, Mori-Tanaka is close to the three-point lower bound.",
        combined(map(is_small, shortfalls.values())),
        f"It lies below the bound by up to {' and '.join(amounts)}, for volume fractions up to "
        f"{FREEZING_FRACTION}. So for randomly arranged spheres it is too low, by at least that.",
    )


def _curve(x: str, fraction: ArrayLike, contrast: float, radius: ArrayLike) -> Curve:
    columns = {
        "contrast": contrast,
        "relative_radius": radius,
        "volume_fraction": fraction,
        "relative_conductivity": relative_conductivity(fraction, contrast, radius),
    }
    return Curve("mori_tanaka", x, "relative_conductivity", columns)


def _finding(curve: Curve) -> str:
    (sizes, values), contrast = curve.points, curve["contrast"][0]
    gain = relative_conductivity(FRACTION, np.inf, sizes) / values - 1
    neutral = relative_conductivity(FRACTION, contrast, 1)
    return (
        f"At $c$ = {FRACTION} and $α$ = {contrast}, $χ^H/χ^m$ is {values[0]:.3f} at a radius of "
        f"{sizes[0]:g} $a_K$, {neutral:.3f} at $a_K$, and {values[-1]:.3f} at {sizes[-1]:g} $a_K$. "
        f"Perfect conductors would change these values by at most {100 * np.abs(gain).max():.1f} %."
    )


RECIPE = Recipe("Copper in epoxy", draw)
