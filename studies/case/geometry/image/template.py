"""A first case file for an image, filled in with its values and their shares."""

import json
import textwrap
from pathlib import Path

import numpy as np

from studies.case.geometry.image.likely_phases import Phase, likely_phases
from studies.readers.images import Picture, read_image

_NEEDS_SCALE = "W/(m2 K); it needs the size of a pixel"


def case_for_image(path: str, slice: int | None = None) -> str:
    """The text of a case file that solves as it is. Its conductivities are examples."""
    number = 1 if slice is None else slice
    picture = read_image(Path(path), number)
    height, width = picture.values.shape
    of_stack = f'slice = {number}  # of {picture.slices}. Give "all" or a list to solve several'
    lines = [
        f"# A case for an image of {width} x {height} pixels. Keep it in the current folder.",
        "# The conductivities, in W/(m K), are examples: put in your own, and check the phases.",
        "[cell]",
        f"image = {json.dumps(Path(path).as_posix(), ensure_ascii=False)}",
        *[of_stack] * (picture.slices > 1),
        'length_unit = "um"',
        _scale_line(picture),
        "# crop = { bottom = 60 }  # pixels to remove, such as a scale bar",
        "",
    ]
    matrix, families = likely_phases(picture)
    if matrix:
        lines += ["[matrix]", *_pixel_lines(matrix), "conductivity = 1.0"]
    else:
        lines.append("# The grains fill the image, so there is no matrix.")
    for number, family in enumerate(families, start=1):
        lines += ["", "[[inclusions]]", *_pixel_lines(family), f"conductivity = {10.0 * number}"]
        lines += _options(family, has_matrix=matrix is not None)
    return "\n".join(lines) + "\n"


def _scale_line(picture: Picture) -> str:
    if picture.pixel_metres:
        width, height = np.array(picture.pixel_metres) * 1e6
        return f"# A pixel is {width:.6g} x {height:.6g} um, by the calibration in the file."
    if not picture.has_square_pixels:
        advice = "in the file's proportion: put in the true width and height"
        return f"pixel_size = [1, {picture.pixel_aspect:.4g}]  # {advice}"
    return "# pixel_size = 0.25  # the side of a pixel, in length_unit"


def _pixel_lines(phase: Phase) -> list[str]:
    lines = [f"# {line}" for line in textwrap.wrap(phase.advice, 96)]
    lines.append(f"pixels = {phase.pixels}  # {100 * phase.share:.3g} % of the image")
    if phase.labels:
        lines.append(f"labels = true  # each of the {phase.labels:,} values is a particle")
    return lines


def _options(family: Phase, has_matrix: bool) -> list[str]:
    """The keys that this family is likeliest to need, as comments."""
    lines = [f"# interface_conductance = 1e6  # {_NEEDS_SCALE}"] * has_matrix
    if family.labels:
        return [
            *lines,
            f"# contact_conductance = 1e8  # between the particles, in {_NEEDS_SCALE}",
            '# angles = "grains.csv"  # the columns label and angle turn a tensor conductivity',
        ]
    return [*lines, '# shape = "circle"  # or "ellipse", for fibres that look fused']
