"""A periodic box of spheres that keep apart."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats, Integers
from microstructures.boxes.spheres import Spheres
from microstructures.errors import InputError, OverlapError
from microstructures.geometry.neighbours import touching_pairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOUCHING = 1e-9  # of the box's longest side
_LONGEST_BOX = 1e3  # sides' ratio
_SMALLEST_SPHERE = 1e-6  # of the box's longest side


class SlightOverlapError(OverlapError):
    """Spheres overlap so little that multiplying their radii by `factor` is a fair remedy."""

    factor: float


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Box:
    """A box from the origin to `size` that repeats without end, and the spheres in it.

    Parameters
    ----------
    size
        One length for a cube, or three. Any unit will do, if the spheres have it too.
    families
        One Spheres for each family. Their centres are wrapped into the box.
    method
        A record of how the spheres were placed.

    Raises
    ------
    OverlapError
        If spheres overlap or touch. The message says by how much, and how to shrink them.
    InputError
        If a sphere is far out of scale with the box.

    Examples
    --------
    >>> box = Box(1.0, [Spheres([[0.5, 0.5, 0.5]], radii=0.4)])
    >>> round(box.volume_fraction, 4), round(box.smallest_gap, 4)
    (0.2681, 0.2)
    """

    size: Floats  # (3,)
    families: tuple[Spheres, ...]
    method: str
    seed: int | None = field(default=None, init=False)  # that made it, if one is recorded
    boundary: ClassVar[str] = "periodic"

    def __init__(
        self, size: ArrayLike, families: Sequence[Spheres], method: str = "by hand"
    ) -> None:
        sides = _checked_size(size)
        if not all(isinstance(family, Spheres) for family in families):
            raise InputError("A box holds spheres: give its families as a list of Spheres.")
        # The second remainder is for tiny negative numbers, whose first rounds up to the side.
        wrapped = [replace(f, centres=f.centres % sides % sides) for f in families]
        object.__setattr__(self, "size", sides)
        object.__setattr__(self, "families", tuple(wrapped))
        object.__setattr__(self, "method", method)
        self._check_scale()
        self._refuse_overlaps()

    def __repr__(self) -> str:
        sides = " × ".join(f"{side:.6g}" for side in self.size)
        return f"<Box {sides}: {self.count} spheres, {self.volume_fraction:.2%}, {self.method}>"

    def with_seed(self, seed: int) -> "Box":
        """The same box, with a record of the seed that made it. No sphere moves.

        >>> Box(1.0, []).with_seed(7).seed
        7
        """
        box = copy.copy(self)
        object.__setattr__(box, "seed", seed)
        return box

    def plot(self, ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
        """Draw the box as its faces cut the spheres. A notebook shows what this returns.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. They are plain axes, not 3D ones. By default there is a new figure.
        unit : str
            The box's unit of length, such as "um", for the labels.

        Returns
        -------
        Axes

        Examples
        --------
        >>> Box(1.0, [Spheres([[0, 0, 0]], radii=0.4)]).plot().get_title("left")
        '1 sphere, 26.8 %'
        """
        from microstructures.drawing import plot_box

        spheres = "1 sphere" if self.count == 1 else f"{self.count:,} spheres"
        title = f"{spheres}, {100 * self.volume_fraction:.3g} %"
        return plot_box(self.size, self.families, unit, ax, title)

    @property
    def count(self) -> int:
        """The number of spheres."""
        return sum(len(family) for family in self.families)

    @property
    def volume(self) -> float:
        return float(self.size.prod())

    @property
    def volume_fraction(self) -> float:
        """The share of the box that the spheres and their coatings fill."""
        return float(sum(family.volumes.sum() for family in self.families) / self.volume)

    @cached_property
    def centres(self) -> Floats:
        """The centres (spheres, 3) of all spheres, family after family."""
        return np.concatenate([np.zeros((0, 3)), *(family.centres for family in self.families)])

    @cached_property
    def outer_radii(self) -> Floats:
        """The radii (spheres,) of all spheres with their coatings, family after family."""
        return np.concatenate([np.zeros(0), *(family.outer_radii for family in self.families)])

    @cached_property
    def smallest_gap(self) -> float:
        """The shortest distance between two spheres or periodic copies: inf if there is none."""
        if not self.count:
            return np.inf
        limit = self.outer_radii.min() / 4
        while not len(gaps := self._pairs_within(limit)[2]):
            limit *= 2
        return float(gaps.min())

    def _pairs_within(self, limit: float) -> tuple[Integers, Integers, Floats]:
        """The spheres i and j whose gap is at most `limit`, and that gap. An overlap is below 0."""
        centres, radii = self.centres, self.outer_radii
        i, j, shift = touching_pairs(centres, radii + limit / 2, self.size)
        distances = np.linalg.norm(centres[j] + shift * self.size - centres[i], axis=1)
        return i, j, distances - radii[i] - radii[j]

    def _name(self, sphere: int) -> str:
        """What a message calls a sphere: its number in its family, and that family."""
        ends = np.cumsum([len(family) for family in self.families])
        index = int(np.searchsorted(ends, sphere, side="right"))
        family = self.families[index]
        name = f"sphere {sphere - ends[index] + len(family) + 1}"
        if len(self.families) == 1:
            return name
        return f'{name} of "{family.name}"' if family.name else f"{name} of family {index + 1}"

    def _check_scale(self) -> None:
        """Refuse what is far out of scale with the box, which mostly means a mix of units."""
        radii = self.outer_radii
        faults = {
            "too small": radii < _SMALLEST_SPHERE * self.size.max(),
            "so large that its copies overlap": radii > self.size.min(),
        }
        for fault, wrong in faults.items():
            if wrong.any():
                first = int(wrong.argmax())
                sides = " × ".join(f"{side:.3g}" for side in self.size)
                raise InputError(
                    f"With a radius of {radii[first]:.3g}, {self._name(first)} is {fault} in a "
                    f"box of size {sides}. Check that both are in the same unit."
                )

    def _refuse_overlaps(self) -> None:
        touching = _TOUCHING * self.size.max()
        i, j, gaps = self._pairs_within(touching)
        if not len(gaps):
            return
        cores = np.concatenate([family.radii for family in self.families])
        # A coating keeps its thickness, so the cores must give way by the whole overlap.
        shares = (2 * touching - gaps) / (cores[i] + cores[j])
        worst = shares.argmax()
        first = self._name(i[worst])
        second = "its own periodic copy" if i[worst] == j[worst] else self._name(j[worst])
        fact = f"{first} touches {second}"
        if (depth := -gaps[worst]) > touching:
            percent = 100 * depth / self.outer_radii[[i[worst], j[worst]]].mean()
            fact = f"{first} overlaps {second} by {depth:.3g}, or {percent:.3g} % of their radius"
        if len(gaps) > 1:
            fact = f"{len(gaps):,} pairs of spheres overlap or touch. At worst, {fact}"
        raise _with_advice(fact[0].upper() + fact[1:], shares[worst])


def _with_advice(fact: str, share: float) -> OverlapError:
    """For spheres that are apart once each core has lost this share of its radius."""
    if share > 0.2:
        return OverlapError(
            f"{fact}. That is too much for an error of rounding. Check the size of the box and "
            "the units, that the radii are not diameters, and that no sphere is listed twice."
        )
    # Smaller gaps are accepted, but conducting spheres then need harmonics of very high degree.
    factor = float(np.floor((1 - share) * 1000 - 0.5) / 1000)
    error = SlightOverlapError(
        f"{fact}. Spheres must keep apart. To shrink them, multiply every radius by {factor:g}, "
        f"which lowers their volume by {100 * (1 - factor**3):.2g} %."
    )
    error.factor = factor
    return error


def _checked_size(size: ArrayLike) -> Floats:
    sides = np.array(size, float).ravel()
    if len(sides) not in (1, 3) or not (np.isfinite(sides) & (sides > 0)).all():
        raise InputError(f"The box's size is {size!r}: give one or three lengths above zero.")
    if sides.max() > _LONGEST_BOX * sides.min():
        raise InputError(
            f"The box's size is {size!r}: the ratio of its sides must be at most 1,000."
        )
    return np.resize(sides, 3)
