"""Writing a figure to a file."""

import io
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from microstructures import InputError
from microstructures.drawing import styled
from studies.output.files import PICTURE_SUFFIXES, check_writable, replacing
from studies.output.inputs import protecting

Drawing = TypeVar("Drawing", bound=Figure | Axes)


def draw_into(
    target: Axes | str | Path | None, draw: Callable[[Axes | None], Drawing], inputs: Iterable[Path]
) -> Drawing:
    """What a result's `plot` does: draw on the user's axes, or on a new figure.

    If the target is the name of a file, which is none of the `inputs`, the figure is saved there.
    """
    if target is None or isinstance(target, Axes):
        return draw(target)
    if not isinstance(target, str | Path) or not Path(target).suffix:
        raise InputError(
            f'ax is {target!r}. Give matplotlib axes, or a file such as "plot.png". To choose what '
            "is drawn, use the argument kind."
        )
    with protecting(inputs):
        check_writable(target, PICTURE_SUFFIXES)
    drawing = draw(None)
    save(drawing, target)
    return drawing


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
