"""A polycrystal: grains that fill a cell, each of them the Voronoi cell of a point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats, Integers, norm
from microstructures.cells.cell import BOUNDARIES, check_choice, checked_size
from microstructures.cells.grain_boundaries import map_of_grains
from microstructures.errors import InputError
from microstructures.geometry.neighbours import periodic_tree
from microstructures.geometry.regions import OUTSIDE, RegionMap, search_period
from microstructures.geometry.voronoi import Voronoi

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOSEST_POINTS = 1e-8  # of the cell's longer side


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Grains:
    """One family of a polycrystal.

    Parameters
    ----------
    points : array_like, shape (grains, 2)
        Each grain is the part of the cell that is nearer to its point than to any other.
    angles : float or array_like, shape (grains,)
        The orientation of each grain, in degrees anticlockwise. It rotates a conductivity tensor.
    name : str
        For messages, tables and exports.

    Raises
    ------
    InputError
        If a value is not finite, or the lengths of the arrays differ.

    Examples
    --------
    >>> Grains([[0.2, 0.5], [0.7, 0.5]], angles=[0, 45])
    <2 grains>
    """

    points: Floats  # (grains, 2)
    angles: Floats  # (grains,)
    name: str

    def __init__(self, points: ArrayLike, angles: ArrayLike = 0.0, name: str = "") -> None:
        try:
            points = np.array(points, float, ndmin=2)
            points = points.reshape(len(points), 2)
            angles = np.array(np.broadcast_to(np.asarray(angles, float), len(points)))
        except ValueError as error:
            raise InputError(
                "Give one point [x, y] for each grain, and one angle for all grains or for each."
            ) from error
        if (bad := np.flatnonzero(~np.isfinite(np.c_[points, angles]).all(axis=1))).size:
            raise InputError(f"Grain {bad[0] + 1} needs a finite point and angle.")
        object.__setattr__(self, "points", points)
        object.__setattr__(self, "angles", angles)
        object.__setattr__(self, "name", name)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<{len(self)} grains>"

    @property
    def coating(self) -> float:
        """Grains have none."""
        return 0.0


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Polycrystal:
    """Grains that fill a rectangle, which `fem.homogenize` takes in place of a cell.

    There is no matrix. The `contact_conductance` of a family is that of its grain boundaries. Two
    periodic copies of one grain have a boundary between them.

    Parameters
    ----------
    size
        One length for a square, or (width, height), in the unit of the grains' points.
    families
        One Grains for each family.
    boundary
        "periodic": the cell repeats without end, and points are wrapped into it. "mirror": the cell
        is a window, and all points must lie inside it.
    seed
        A record of the seed that made the grains, if any did.

    Raises
    ------
    InputError
        If there is no grain, two have the same point, or a point is not inside a window.

    Examples
    --------
    >>> squares = Polycrystal([2, 1], [Grains([[0.5, 0.5], [1.5, 0.5]])])
    >>> squares, squares.grain_size
    (<Polycrystal 2 × 1: 2 grains>, 1.0)
    """

    size: Floats  # (2,)
    families: tuple[Grains, ...]
    boundary: str
    seed: int | None

    def __init__(
        self,
        size: ArrayLike,
        families: Sequence[Grains],
        boundary: str = "periodic",
        seed: int | None = None,
    ) -> None:
        sides = checked_size(size)
        check_choice("boundary", boundary, BOUNDARIES)
        if boundary == "periodic":
            families = [replace(f, points=f.points % sides % sides) for f in families]
        object.__setattr__(self, "size", sides)
        object.__setattr__(self, "families", tuple(families))
        object.__setattr__(self, "boundary", boundary)
        object.__setattr__(self, "seed", seed)
        self._check_points()

    def __repr__(self) -> str:
        return f"<Polycrystal {self.size[0]:.6g} × {self.size[1]:.6g}: {self.count} grains>"

    def plot(self, ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
        """Draw the grains and their orientations. The arguments are those of `Cell.plot`."""
        from microstructures.drawing import plot_cell

        return plot_cell(self, unit, ax, "1 grain" if self.count == 1 else f"{self.count:,} grains")

    @property
    def count(self) -> int:
        """The number of grains."""
        return sum(len(family) for family in self.families)

    @property
    def volume_fraction(self) -> float:
        """1, since the grains fill the cell."""
        return 1.0

    @property
    def areas(self) -> tuple[Floats, ...]:
        """For each family, the area of each grain."""
        return _by_family(self.voronoi.areas, [len(family) for family in self.families])

    @property
    def grain_size(self) -> float:
        """Twice the cell's area over the length of its grain boundaries, or inf if it has none.

        That is the side of square grains, and the distance from flat to flat of hexagons. If the
        boundaries have no preferred direction, it is 4/π times the mean linear intercept.
        """
        sides = self.voronoi
        perimeters = norm(sides.stops - sides.starts)[sides.neighbour != OUTSIDE].sum()
        return float(4 * self.size.prod() / perimeters) if perimeters else np.inf

    @cached_property
    def voronoi(self) -> Voronoi:
        """The polygons of the grains, family by family. Its own attributes are internal."""
        voronoi = Voronoi.of(self._points, self.size, self.boundary == "periodic")
        areas = voronoi.areas / self.size.prod()
        if not (areas.min() > 0 and abs(areas.sum() - 1) < 1e-9):
            raise InputError(
                f"The points near {self._name(int(areas.argmin()))} are too close together to "
                "give each a grain. Remove some of them."
            )
        return voronoi

    @cached_property
    def region_map(self) -> RegionMap:
        """The grain boundaries and the grains between them, which is what gets meshed."""
        angles = np.concatenate([family.angles for family in self.families])
        periodic = self.boundary == "periodic"
        return map_of_grains(self.voronoi, self.size, periodic, self._family_of_grain, angles)

    @property
    def _points(self) -> Floats:
        return np.concatenate([family.points for family in self.families])

    @property
    def _family_of_grain(self) -> Integers:
        return np.repeat(np.arange(len(self.families)), [len(family) for family in self.families])

    def _check_points(self) -> None:
        if not self.count:
            raise InputError("A polycrystal needs at least one grain.")
        points, closest = self._points, _CLOSEST_POINTS * self.size.max()
        outside = (np.minimum(points, self.size - points) < closest / 2).any(axis=1)
        if self.boundary == "mirror" and outside.any():
            raise InputError(
                f"The point of {self._name(int(outside.argmax()))} is not inside the window. Move "
                "it inside, or check that the points and the cell's size are in the same unit."
            )
        tree = periodic_tree(points, search_period(self.size, self.boundary == "periodic"))
        if len(pairs := tree.query_pairs(closest, output_type="ndarray")):
            one, other = map(self._name, pairs[0])
            raise InputError(
                f"The points of {one} and of {other} are the same. Remove one of them. In a "
                "periodic cell, points on opposite sides are the same."
            )

    def _name(self, grain: int) -> str:
        """The grain as its user knows it, counted from 1."""
        number = self._family_of_grain[grain]
        family = self.families[number].name or (len(self.families) > 1 and f"family {number + 1}")
        x, y = self._points[grain]
        in_family = grain - np.searchsorted(self._family_of_grain, number)
        return f"grain {in_family + 1}{f' of {family}' if family else ''} at ({x:.6g}, {y:.6g})"


def random_polycrystal(
    count: int | Sequence[int],
    size: ArrayLike = 1.0,
    *,
    lloyd_steps: int = 0,
    seed: int = 0,
    boundary: str = "periodic",
) -> Polycrystal:
    """Grains with random orientations, around independent random points.

    Parameters
    ----------
    count : int or sequence of int
        The number of grains, or that of each family.
    size : float or (float, float)
        The cell's side, or its width and height.
    lloyd_steps : int
        How often each point is moved to the centroid of its grain, to make the grains more alike.
    seed : int
        The same seed gives the same grains, in any unit of length.
    boundary : str
        "periodic" or "mirror".

    Returns
    -------
    Polycrystal

    Raises
    ------
    InputError
        For a bad argument.

    Examples
    --------
    >>> random_polycrystal([30, 10], size=[2, 1], lloyd_steps=5)
    <Polycrystal 2 × 1: 40 grains>
    """
    counts = np.atleast_1d(count).tolist()
    settings = [("count", each) for each in counts] + [("lloyd_steps", lloyd_steps), ("seed", seed)]
    for name, value in settings:
        if not (isinstance(value, Integral) and int(value) >= 0):
            raise InputError(f"{name} is {value!r}: give a whole number, zero or more.")
    sides = checked_size(size)
    x, y, turns = np.random.default_rng(seed).random((sum(counts), 3)).T
    grains = Polycrystal(sides, [Grains(np.c_[x, y] * sides)], boundary)
    for _ in range(lloyd_steps):
        grains = Polycrystal(sides, [Grains(grains.voronoi.centroids)], boundary)
    points, angles = _by_family(grains.families[0].points, counts), _by_family(180 * turns, counts)
    return Polycrystal(sides, list(map(Grains, points, angles)), boundary, seed)


def _by_family(values: Floats, counts: Sequence[int]) -> tuple[Floats, ...]:
    return tuple(np.split(values, np.cumsum(counts)[:-1]))
