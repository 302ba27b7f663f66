"""Writing a figure to a file."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from microstructures.drawing import styled
from studies.output.files import replacing


@styled()
def save(drawing: Figure | Axes, path: str | Path, creator: str = "") -> None:
    """Write a figure, or that of the axes, whole or not at all. The suffix gives the format.

    A PNG or PDF file can name its `creator`.
    """
    figure = drawing.figure.figure if isinstance(drawing, Axes) else drawing
    with replacing(path) as scratch:
        field = "Software" if scratch.suffix == ".png" else "Creator"
        figure.savefig(scratch, metadata={field: creator} if creator else None)
