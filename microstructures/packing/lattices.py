"""Regular arrays in 2D and 3D. A cell must hold whole periods: an array is never stretched."""

from collections.abc import Callable
from itertools import permutations, product
from typing import TypeVar

import numpy as np

from microstructures.arrays import Floats, Integers
from microstructures.boxes.box import Box
from microstructures.cells.cell import Cell
from microstructures.errors import InputError, PackingError

Array = TypeVar("Array", Cell, Box)

# The sides of each array's smallest rectangular period, and its sites as fractions of them.
LATTICES = {
    "square": ([1.0, 1.0], [[0.5, 0.5]]),
    "hexagonal": ([1.0, np.sqrt(3)], [[0.25, 0.25], [0.75, 0.75]]),
}
CUBIC_LATTICES = {
    "cubic": ([1.0, 1.0, 1.0], [[0.5, 0.5, 0.5]]),
    "body_centred": ([1.0, 1.0, 1.0], [[0.25, 0.25, 0.25], [0.75, 0.75, 0.75]]),
    "face_centred": (
        [1.0, 1.0, 1.0],
        [[0.25, 0.25, 0.25], [0.25, 0.75, 0.75], [0.75, 0.25, 0.75], [0.75, 0.75, 0.25]],
    ),
}
_ALL_LATTICES = LATTICES | CUBIC_LATTICES
_RATIO_TOLERANCE = 1e-4  # of the cell's width over its height, so that √3 can be typed as 1.732


def cell_size(area: float, count: int, method: str | None = None) -> tuple[float, float]:
    """The sides of the most nearly square cell that has this area and suits a packing method.

    Parameters
    ----------
    area : float
        Of the cell, in the square of any unit of length.
    count : int
        The number of particles.
    method : str, optional
        One of `PACKING_METHODS`. A "square" or "hexagonal" array needs a cell that holds whole
        periods. Any other method gets a square cell.

    Returns
    -------
    width, height : float
        In that unit of length.

    Raises
    ------
    PackingError
        If the count does not fill whole periods, as an odd count in a hexagonal array.

    Examples
    --------
    >>> cell_size(6.0, count=6, method="square")
    (3.0, 2.0)
    """
    ratio = 1.0
    if method in LATTICES:
        ratios = _layouts(method, count)[1][:, 0]
        ratio = ratios[np.abs(np.log(ratios)).round(9).argmin()]
    return float(np.sqrt(area * ratio)), float(np.sqrt(area / ratio))


def box_size(volume: float, count: int, method: str | None = None) -> Floats:
    """The same in 3D: the sides (3,) of the box that is nearest to a cube.

    >>> box_size(12.0, count=24, method="body_centred").round(9)
    array([3., 2., 2.])
    """
    ratios = np.ones(3)
    if method in CUBIC_LATTICES:
        repeats = _layouts(method, count)[0]
        ratios = repeats[repeats.sum(axis=1).argmin()]
    return ratios * np.cbrt(volume / ratios.prod())


def sites(method: str, count: int, size: Floats, placed_by_hand: int = 0) -> Floats:
    """The sites (count, dimension) of the array that fills the cell, in any order of the axes."""
    if placed_by_hand:
        raise InputError(
            f"A {method} array has no room for particles placed by hand. Leave them out, or use "
            'method "adsorption" or "relaxation".'
        )
    dimension, basis = len(size), _ALL_LATTICES[method][1]
    repeats, ratios = _layouts(method, count)
    for axes in map(list, permutations(range(dimension))):
        misfit = ratios * size[axes[-1]] / size[axes] - 1
        if (fits := (np.abs(misfit) < _RATIO_TOLERANCE).all(axis=1)).any():
            periods = repeats[fits.argmax()]
            corners = np.indices(periods).reshape(dimension, -1, 1).transpose(1, 2, 0)
            return ((corners + basis) / periods).reshape(-1, dimension)[:, np.argsort(axes)] * size
    fitting = (cell_size if dimension == 2 else box_size)(float(size.prod()), count, method)
    raise PackingError(
        f"A {method} array of {count} particles does not fill a cell of size "
        f"{' × '.join(f'{side:.6g}' for side in size)}. Change the count, or give the size as "
        f"[{', '.join(f'{side:.10g}' for side in fitting)}]."
    )


def keeping_the_gap(
    array_at: Callable[[float], Array], method: str, fraction: float, min_gap: float, radius: float
) -> Array:
    """The array, if it leaves `min_gap` times `radius`. The error says what fraction would.

    `array_at(scale)` is the array with its spacing divided by `scale`.
    """

    def if_apart(scale: float) -> Array | None:
        try:
            array = array_at(scale)
        except InputError:
            return None
        return array if array.smallest_gap >= min_gap * radius else None

    if array := if_apart(1.0):
        return array
    scale = 0.0
    for step in 0.5 ** np.arange(1, 14):
        scale += step * (if_apart(scale + step) is not None)
    reached = fraction * scale ** len(_ALL_LATTICES[method][0])
    gap = f" or min_gap (now {min_gap:g})" * (min_gap > 0)
    turn = ", or give particles that are not circles an orientation" * (method in LATTICES)
    raise PackingError(
        f"This {method} array reaches a volume fraction of {reached:.3f}, not the {fraction:.4g} "
        f"asked for. Lower the volume fraction{gap}{turn}."
    )


def _layouts(method: str, count: int) -> tuple[Integers, Floats]:
    """Each way to lay out the periods: how many along each axis, and the sides over the last."""
    period, basis = _ALL_LATTICES[method]
    periods, left_over = divmod(count, len(basis))
    if left_over or not periods:
        raise PackingError(
            f"The count is {count}, but a {method} array has {len(basis)} particles in each "
            "rectangular period. Give a multiple of that."
        )
    divisors = 1 + np.flatnonzero(periods % np.arange(1, periods + 1) == 0)
    others = np.array(list(product(divisors, repeat=len(period) - 1)))[:, ::-1]
    others = others[periods % others.prod(axis=1) == 0]
    repeats = np.c_[periods // others.prod(axis=1), others]
    sides = repeats * period
    return repeats, sides / sides[:, -1:]
