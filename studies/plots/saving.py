"""Writing a figure to a file."""

import io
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
    kind, picture = Path(path).suffix[1:].lower(), io.BytesIO()
    metadata = {"Software" if kind == "png" else "Creator": creator} if creator else None
    # In memory first, since matplotlib's writer of PDF fails obscurely if the disk is full.
    figure.savefig(picture, format=kind, metadata=metadata)
    with replacing(path) as scratch:
        scratch.write_bytes(picture.getbuffer())
