"""A curve is both drawn and tabulated, so that a picture and its table cannot differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from microstructures import Cell
from microstructures.arrays import Floats
from studies.case.geometry.particles.placed_case import particle_table

Columns: TypeAlias = Mapping[str, ArrayLike]
Source: TypeAlias = Literal[
    "finite_elements",
    "measured",
    "mori_tanaka",
    "mori_tanaka_printed",
    "mori_tanaka_exact",
    "log_normal",
    "torquato_rintoul_lower",
    "error_of_mori_tanaka",
    "error_of_mori_tanaka_exact",
]


@dataclass(frozen=True, eq=False)
class Curve:
    """The column `y` against the column `x`. A column that is one number holds at every point."""

    source: Source
    x: str
    y: str
    columns: Columns

    def __getitem__(self, column: str) -> Floats:
        return np.broadcast_to(self.columns[column], np.shape(self.columns[self.x]))

    @property
    def points(self) -> tuple[Floats, Floats]:
        return self[self.x], self[self.y]

    def at(self, x: ArrayLike) -> Floats:
        """The values at some of the curve's own points. Nothing is interpolated."""
        values = dict(zip(*self.points, strict=True))
        return np.vectorize(values.__getitem__)(x)


def rows_of(panels: Mapping[str, Sequence[Curve]]) -> list[dict[str, Any]]:
    """A row for each point of each curve.

    >>> rows_of({"a": [Curve("measured", "x", "y", {"x": [1], "y": [2.5], "sample": 7})]})
    [{'panel': 'a', 'source': 'measured', 'x': 1, 'y': 2.5, 'sample': 7}]
    """
    return [
        {"panel": letter, "source": curve.source, **dict(zip(curve.columns, point, strict=True))}
        for letter, curves in panels.items()
        for curve in curves
        for point in zip(*(curve[column].tolist() for column in curve.columns), strict=True)
    ]


def particle_rows(letter: str, cell: Cell) -> list[dict[str, Any]]:
    """The rows of `kapitza generate`, with the panel and the side of its square cell."""
    columns, rows = particle_table(cell)
    common = {"panel": letter, "cell_size": cell.size[0]}
    return [common | dict(zip(columns, row, strict=True)) for row in rows]
