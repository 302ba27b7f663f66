"""Keeping a curve visible when another is drawn on top of it.

Curves often coincide: Mori-Tanaka is one of the Hashin-Shtrikman bounds for circles, and a key
may have no effect. The lower curve then gets a wider line and larger markers, and nothing is moved.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from microstructures.drawing import MARKERS

_NEAR = 0.004  # of the height of the panel, which is about the width of a line
_WIDER_LINE, _LARGER_MARKER = 1.6, 3.0  # points


def keep_visible(panels: Sequence[Axes]) -> None:
    """Call this when the scale of the panels is settled."""
    for axes in panels:
        curves = [line for line in axes.lines if line.get_transform() is axes.transData]
        from_the_top = sorted(curves, key=Line2D.get_zorder)[::-1]
        for upper, lower in combinations(from_the_top, 2):
            if _coincide(axes, upper, lower):
                _show_around(upper, lower)


def _coincide(axes: Axes, upper: Line2D, lower: Line2D) -> bool:
    """Whether they are too near to tell apart at most of their points."""
    first, second = np.asarray(upper.get_xydata()), np.asarray(lower.get_xydata())
    if not np.array_equal(first[:, 0], second[:, 0]):
        return False
    height = axes.yaxis.get_transform().transform
    distances = np.abs(height(first[:, 1]) - height(second[:, 1]))
    is_near = distances <= _NEAR * np.ptp(height(np.array(axes.get_ylim())))
    return bool(2 * is_near.sum() > len(is_near))


def _show_around(upper: Line2D, lower: Line2D) -> None:
    both_have_lines = "None" not in (upper.get_linestyle(), lower.get_linestyle())
    if both_have_lines and upper.get_alpha() == lower.get_alpha():
        lower.set_linewidth(max(lower.get_linewidth(), upper.get_linewidth() + _WIDER_LINE))
    both_have_markers = upper.get_marker() in MARKERS and lower.get_marker() in MARKERS
    if both_have_markers and upper.get_color() != lower.get_color():
        lower.set_markersize(max(lower.get_markersize(), upper.get_markersize() + _LARGER_MARKER))
