"""How random a cell is, as a picture."""

import numpy as np
from matplotlib.figure import Figure

from microstructures import Box, Cell, pair_correlation
from microstructures.drawing import UNITS, new_figure, styled


@styled()
def plot_pair_correlation(cell: Cell | Box, unit: str = "") -> Figure:
    """g(r) of the particles' centroids, against 1 for uncorrelated points."""
    # Few particles make few pairs, and fine bins would show only noise.
    middles, g = pair_correlation(cell, bins=int(np.clip(2 * np.sqrt(cell.count), 10, 60)))
    edges = np.r_[0, middles + middles[0]]
    figure, (axes,) = new_figure(width=5, height=3.2)
    axes.stairs(g, edges, baseline=None, linewidth=1.2, label="this cell")
    axes.axhline(1, color="black", linestyle="--", linewidth=0.6, label="uncorrelated points")
    suffix = f" ({UNITS.get(unit, unit)})" if unit else ""
    axes.set(xlabel=f"distance between centroids, $r${suffix}", ylabel="pair correlation, $g(r)$")
    axes.set(xlim=(0, edges[-1]), ylim=(0, None))
    axes.set_title(f"{cell.count:,} particles, {100 * cell.volume_fraction:.3g} %, {cell.method}")
    axes.legend()
    return figure
