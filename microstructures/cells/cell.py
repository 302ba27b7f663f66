"""A cell of particles: periodic, or a window on a larger material."""

import copy
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.cells import contact
from microstructures.cells.coincidence import DEFAULT_SNAP, Snapped, snapped
from microstructures.cells.interfaces import Interfaces
from microstructures.cells.overlay import Overlay, map_of_separate_particles, overlay
from microstructures.cells.particles import Particles
from microstructures.errors import InputError
from microstructures.geometry.regions import RegionMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

logger = logging.getLogger(__name__)

OVERLAPS = ("refuse", "allow")
BOUNDARIES = ("periodic", "mirror")
_LONGEST_CELL = 1e4  # sides' ratio
_SMALLEST_PARTICLE, _LARGEST_PARTICLE = 1e-6, 100  # of the cell
_MOST_COPIES = 100  # about, that one particle may overlap
_THINNEST_COATING = 1e-6  # of the radius
_LARGEST_SNAP = 0.1  # of the shorter side


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Cell:
    """A rectangle from the origin to `size`, and the families of particles in it.

    Parameters
    ----------
    size
        One length for a square, or (width, height). Any unit will do, if the particles have it too.
    families
        One Particles for each family. A later particle lies on top of an earlier one.
    method
        A record of how the particles were placed.
    overlaps
        "refuse" or "allow": whether particles may overlap, touch or lie inside each other.
    boundary
        "periodic": the cell repeats without end, and centres are wrapped into it. "mirror": the
        cell is a window on a larger material, and its border cuts the particles.
    snap
        A length. Where overlaps are allowed, corners and straight edges that are closer than this
        coincide. The default is 1e-7 of the longer side.

    Raises
    ------
    OverlapError
        If particles overlap or touch, and that is not allowed.
    InputError
        If a particle is far out of scale with the cell.

    Examples
    --------
    >>> cell = Cell(1.0, [Particles.ellipses([[0.0, 0.5, 0.25, 0.25, 0]])])
    >>> round(cell.volume_fraction, 4), round(cell.smallest_gap, 4)
    (0.1963, 0.5)
    >>> window = Cell(1.0, cell.families, boundary="mirror")  # its border cuts the disc in half
    >>> round(window.volume_fraction, 4)
    0.0982
    """

    size: Floats  # (2,)
    families: tuple[Particles, ...]
    method: str
    overlaps: str
    boundary: str
    snap: float | None
    seed: int | None = field(default=None, init=False)  # that made it, if one is recorded

    def __init__(
        self,
        size: ArrayLike,
        families: Sequence[Particles],
        method: str = "by hand",
        overlaps: str = "refuse",
        boundary: str = "periodic",
        snap: float | None = None,
    ) -> None:
        sides = checked_size(size)
        check_choice("overlaps", overlaps, OVERLAPS)
        check_choice("boundary", boundary, BOUNDARIES)
        _check_snap(snap, sides)
        if boundary == "periodic":
            # The second remainder is for tiny negative numbers, whose first rounds up to the side.
            families = [replace(f, centres=f.centres % sides % sides) for f in families]
        object.__setattr__(self, "size", sides)
        object.__setattr__(self, "families", tuple(families))
        object.__setattr__(self, "method", method)
        object.__setattr__(self, "overlaps", overlaps)
        object.__setattr__(self, "boundary", boundary)
        object.__setattr__(self, "snap", snap)
        for family in families:
            self._check_scale(family)
        if overlaps == "refuse":
            contact.refuse_overlaps(self.interfaces)

    def __repr__(self) -> str:
        return (
            f"<Cell {self.size[0]:.6g} × {self.size[1]:.6g}: {self.count} particles, "
            f"{self.volume_fraction:.2%}, {self.method}>"
        )

    def with_seed(self, seed: int) -> "Cell":
        """The same cell, with a record of the seed that made it. No particle moves.

        >>> Cell(1.0, []).with_seed(7).seed
        7
        """
        cell = copy.copy(self)
        object.__setattr__(cell, "seed", seed)
        return cell

    def plot(self, ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
        """Draw the particles as they are solved, with contacts. A notebook shows what this returns.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default there is a new figure.
        unit : str
            The cell's unit of length, such as "um", for the labels of the axes.

        Returns
        -------
        Axes

        Examples
        --------
        >>> Cell(1.0, [Particles.ellipses([[0, 0, 0.4, 0.2, 30]])]).plot().get_title("left")
        '1 particle, 25.1 %'
        """
        from microstructures.drawing import plot_cell

        particles = "1 particle" if self.count == 1 else f"{self.count:,} particles"
        return plot_cell(self, unit, ax, f"{particles}, {100 * self.volume_fraction:.3g} %")

    @property
    def count(self) -> int:
        """The number of particles, hidden ones included."""
        return sum(len(family) for family in self.families)

    @property
    def area(self) -> float:
        return float(self.size.prod())

    @property
    def volume_fraction(self) -> float:
        """The share of the cell that particles and their coatings cover, counted once."""
        if not (self._is_plain or self._overlay.region_map.has_matrix):
            return 1.0
        return float(sum(areas.sum() for areas in self.visible_areas) / self.area)

    @cached_property
    def visible_areas(self) -> tuple[Floats, ...]:
        """For each family, the area of each particle that is in the cell and below no other."""
        if self._is_plain:
            return tuple(family.areas for family in self.families)
        region_map = self._overlay.region_map
        areas = np.zeros(self.count)
        np.add.at(areas, region_map.regions.particle[1:], region_map.areas[1:])
        return tuple(np.split(areas, np.cumsum([len(family) for family in self.families]))[:-1])

    @cached_property
    def smallest_gap(self) -> float:
        """The shortest distance between two particles or periodic copies: 0 if any overlap."""
        gap = contact.smallest_gap(self.interfaces, self.overlaps == "allow")
        return 0.0 if self.overlaps == "allow" and gap < 1.001 * self.closed_gap else gap

    @property
    def closed_gap(self) -> float:
        """The widest gap between corners or edges that `snap` has closed, or 0."""
        return self._snapped.widest_gap

    @cached_property
    def interfaces(self) -> Interfaces:
        """The closed curves of all particles."""
        return Interfaces.of(self.size, self.families, self.boundary == "periodic")

    @cached_property
    def region_map(self) -> RegionMap:
        """The visible boundaries and the regions between them, which is what gets meshed."""
        for family in self.families:
            _refuse_thin_coating(family)
        if self._snapped.near_misses:
            logger.warning("%s", self._snapped.near_misses)
        if self._is_plain:
            return map_of_separate_particles(self.interfaces)
        if self._overlay.warning:
            logger.warning("%s", self._overlay.warning)
        return self._overlay.region_map

    @cached_property
    def _overlay(self) -> Overlay:
        return overlay(self._snapped.curves, self.interfaces.regions)

    @cached_property
    def _snapped(self) -> Snapped:
        curves = self.interfaces if self.boundary == "periodic" else self.interfaces.with_border()
        snap = DEFAULT_SNAP * self.size.max() if self.snap is None else self.snap
        return snapped(curves, snap if self.overlaps == "allow" else None)

    @property
    def _is_plain(self) -> bool:
        """Whether every particle is known to be whole."""
        return self.overlaps == "refuse" and self.boundary == "periodic"

    def _check_scale(self, family: Particles) -> None:
        """Refuse what is far out of scale with the cell, which mostly means a mix of units."""
        side = self.size.max()
        large = family.reach > (_LARGEST_PARTICLE * side)
        if self._is_plain:
            large |= family.areas >= self.area
        elif self.boundary == "periodic":
            large |= family.reach**2 > _MOST_COPIES * self.area
        faults = {
            "too small to mesh": family.radii < _SMALLEST_PARTICLE * side,
            "so large that its copies overlap" if self._is_plain else "too large": large,
        }
        if self.boundary == "mirror":
            faults["far outside"] = np.abs(family.hubs).max(axis=1) > _LARGEST_PARTICLE * side
        for fault, wrong in faults.items():
            if wrong.any():
                first = wrong.argmax()
                raise InputError(
                    f"Particle {first + 1}, of radius {family.radii[first]:.3g}, is {fault} in a "
                    f"cell of size {side:.3g}. Check that both are in the same unit."
                )


def checked_size(size: ArrayLike) -> Floats:
    sides = np.array(size, float).ravel()
    if len(sides) not in (1, 2) or not (np.isfinite(sides) & (sides > 0)).all():
        raise InputError(f"The cell's size is {size!r}: give one or two lengths above zero.")
    if sides.max() > _LONGEST_CELL * sides.min():
        raise InputError(
            f"The cell's size is {size!r}: the ratio of its sides must be at most 10,000."
        )
    return np.resize(sides, 2)


def check_choice(name: str, value: str, choices: tuple[str, str]) -> None:
    if value not in choices:
        raise InputError(f'{name} is {value!r}: give "{choices[0]}" or "{choices[1]}".')


def _check_snap(snap: float | None, size: Floats) -> None:
    if snap is not None and not 0 <= snap <= _LARGEST_SNAP * size.min():
        raise InputError(
            f"snap is {snap}: give a length from 0 to {_LARGEST_SNAP * size.min():.3g}, which is a "
            "tenth of the cell's shorter side."
        )


def _refuse_thin_coating(family: Particles) -> None:
    if family.coating and family.coating < _THINNEST_COATING * family.radii.max(initial=0):
        raise InputError(
            f"A coating of {family.coating:g} is too thin to mesh: it must be at least "
            f"{_THINNEST_COATING:g} of the radius. Replace it by an interface conductance, which "
            "is its conductivity divided by its thickness."
        )
