"""A first case file for an image, filled in with its values and their shares."""

import json
from pathlib import Path

import numpy as np

from studies.readers.images import Picture, read_image

_MOST_PHASES = 6
_LEAST_MATRIX = 0.1  # share of the darkest of several phases
_LIKELY_LABELS = 0.7  # share of a particle's pixels that equal their neighbour


def case_for_image(path: str, slice: int | None = None) -> str:
    """The text of a case file that solves as it is. Its conductivities are examples."""
    picture = read_image(Path(path), slice)
    height, width = picture.values.shape
    lines = [
        f"# A case for an image of {width} x {height} pixels. Keep it in the current folder.",
        "# The conductivities, in W/(m K), are examples: put in your own, and check the phases.",
        "[cell]",
        f"image = {json.dumps(Path(path).as_posix(), ensure_ascii=False)}",
        *([f"slice = {slice}"] if slice else []),
        'length_unit = "um"',
        _scale_line(picture),
        "# crop = { bottom = 60 }  # pixels to remove, such as a scale bar",
    ]
    matrix, *families = _phases(picture)
    lines += ["", "[matrix]", *matrix, "conductivity = 1.0"]
    for number, family in enumerate(families, start=1):
        lines += ["", "[[inclusions]]", *family, f"conductivity = {10.0 * number}"]
        lines.append("# interface_conductance = 1e6  # W/(m2 K); it needs the size of a pixel")
    return "\n".join(lines) + "\n"


def _scale_line(picture: Picture) -> str:
    if picture.pixel_metres:
        width, height = np.array(picture.pixel_metres) * 1e6
        return f"# A pixel is {width:.6g} x {height:.6g} um, by the calibration in the file."
    if not picture.has_square_pixels:
        advice = "in the file's proportion: put in the true width and height"
        return f"pixel_size = [1, {picture.pixel_aspect:.4g}]  # {advice}"
    return "# pixel_size = 0.25  # the side of a pixel, in length_unit"


def _phases(picture: Picture) -> list[list[str]]:
    """The lines that select each phase. The matrix is the darkest, or else the commonest."""
    values, shares = picture.histogram
    if (transparent := picture.transparent) is not None and 0 < transparent.mean() < 1:
        return [
            [_pixels('"transparent"', transparent.mean())],
            [_pixels('"rest"', 1 - transparent.mean())],
        ]
    known = np.flatnonzero(np.isfinite(values))
    has_dark_pores = 2 < len(known) <= _MOST_PHASES and shares[known[0]] < _LEAST_MATRIX
    if picture.is_colour or has_dark_pores:
        known = known[np.argsort(-shares[known], kind="stable")]
    if len(known) == 0:
        return [['pixels = "rest"'], ["pixels = []"]]
    each = [[_pixels(picture.spelled(values[i]), shares[i])] for i in known[:_MOST_PHASES]]
    rest = _pixels('"rest"', 1 - shares[known[0]])
    if 1 < len(known) == len(values) <= _MOST_PHASES:
        return each
    if len(known) <= _MOST_PHASES or picture.is_colour:
        return [each[0], [rest]]
    if _has_labels(picture):
        return [
            each[0],
            [rest, f"labels = true  # each of the {len(values) - 1:,} values is a particle"],
        ]

    bright = known[_otsu(values[known].astype(float), shares[known]) :]
    low, high = (picture.spelled(values[i]) for i in bright[[0, -1]])
    share = shares[bright].sum()
    advice = (
        f"# The image has {len(values):,} values. This threshold is Otsu's: check it with --plot."
    )
    return [
        [_pixels('"rest"', 1 - share)],
        [advice, _pixels(f"{{ from = {low}, to = {high} }}", share)],
    ]


def _pixels(value: str, share: float) -> str:
    return f"pixels = {value}  # {100 * share:.3g} % of the image"


def _has_labels(picture: Picture) -> bool:
    """Labels are whole numbers that nearly all occur, each over an area of its own."""
    values = picture.histogram[0]
    is_numbered = values[-1] - values[0] < 2 * len(values) and (values % 1 == 0).all()
    left, right = picture.values[:, :-1], picture.values[:, 1:]
    marked = left != values[0]
    at_extremes = picture.histogram[1][[0, -1]].sum()  # as in a mask that was saved as JPEG
    is_mask = values[-1] == 255 and at_extremes > 0.5 and picture.histogram[1][-1] > 0.01
    return bool(
        is_numbered
        and not is_mask
        and np.sum(marked & (left == right)) > _LIKELY_LABELS * marked.sum()
    )


def _otsu(values: np.ndarray, shares: np.ndarray) -> int:
    """The first bright value, for the greatest variance between two classes (Otsu 1979)."""
    shares = shares / shares.sum()
    dark, moment = np.cumsum(shares)[:-1], np.cumsum(shares * (values - shares @ values))[:-1]
    return 1 + int(np.argmax(moment**2 / (dark * (1 - dark))))
