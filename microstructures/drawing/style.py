"""One look for every picture, which leaves the user's own matplotlib settings alone.

Decorate a function that draws with `@styled()`. Figures from `new_figure` show themselves in a
notebook, and so do their axes.
"""

import io
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import groupby
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

logger = logging.getLogger(__name__)

# Okabe and Ito's colours, which the colour-blind can tell apart. Markers do the same in grey.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
UNITS = {"um": "µm"}

# matplotlib brings the first. The others come with Windows, macOS and Linux, and add Chinese,
# Japanese and Korean.
_FONTS = (
    "DejaVu Sans",
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    "Arial Unicode MS",
    *("WenQuanYi Micro Hei", "Droid Sans Fallback", "Noto Sans CJK JP"),
)
_SCREEN_DPI = 120
_SETTINGS: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "errorbar.capsize": 2,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS, {"font.family": _installed_fonts()}]):
        yield


class NotebookFigure(Figure):
    """A figure that a notebook shows as a picture, with no pyplot and no magic command."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        with styled():
            self.savefig(picture, format="png", dpi=_SCREEN_DPI)
        return picture.getvalue()


class NotebookAxes(Axes):
    """Axes that a notebook shows as their whole figure."""

    def _repr_png_(self) -> bytes | None:
        return self.figure._repr_png_() if isinstance(self.figure, NotebookFigure) else None


@styled()
def new_figure(
    columns: int = 1, rows: int = 1, width: float = 3.4, height: float = 3.0
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. The sizes are inches for each panel."""
    figure = NotebookFigure(figsize=(columns * width, rows * height), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, subplot_kw={"axes_class": NotebookAxes})
    return figure, list(panels.flat)


def plain(text: str) -> str:
    """A label that shows a user's text as typed, and not as mathematics.

    Letters that no font has are replaced by a short code. Empty boxes would all look alike.
    """
    label = ""
    for can_be_drawn, letters in groupby(text, lambda c: c == "\n" or _can_be_drawn(c)):
        word = "".join(letters)
        label += word if can_be_drawn else _code_for(word)
    return label.replace("$", r"\$")


def _code_for(word: str) -> str:
    code = f"[{zlib.crc32(word.encode(errors='replace')) % 16**4:04x}]"
    logger.info('Plots show "%s" as %s, because their fonts do not have these letters.', word, code)
    return code


@cache
def _can_be_drawn(letter: str) -> bool:
    files = (findfont(FontProperties(family=[family])) for family in _installed_fonts())
    return any(get_font(file).get_char_index(ord(letter)) for file in files)


@cache
def _installed_fonts() -> list[str]:
    """The fonts in which a letter is looked for, in order."""
    installed = set(fontManager.get_font_names())
    return [family for family in _FONTS if family in installed]
