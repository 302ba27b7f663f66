"""A segmented picture, with its boundaries traced as smooth curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats, Integers, norm
from microstructures.cells.particles import Particles
from microstructures.errors import InputError
from microstructures.geometry.arcs import SLOPES, WEIGHTS
from microstructures.geometry.regions import MATRIX, OUTSIDE, RegionMap, Regions
from microstructures.images.arguments import (
    MOST_PIECES,
    MOST_SMOOTHING,
    checked_each,
    checked_families,
    checked_labels,
    checked_pixel_size,
)
from microstructures.images.curves import BezierCurves
from microstructures.images.grid import Grid
from microstructures.images.moments import equivalent_ellipses
from microstructures.images.moving import moved_labels
from microstructures.images.pieces import Pieces
from microstructures.images.smoothing import trace
from microstructures.images.specks import without_specks
from microstructures.images.splitting import split_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_EDGES = 5_000_000
_SPECK_OF_MOVING = 3  # small pixels: less is an artefact of drawing the moved boundaries


@dataclass(frozen=True)
class TracedFamily:
    """One family of a picture. Areas are in the square of the picture's unit of length."""

    name: str
    count: int  # of particles
    area: float
    coating: float = 0.0

    def __len__(self) -> int:
        return self.count


def inner_length(region_map: RegionMap) -> float:
    points = region_map.arcs.points[region_map.sides[:, 1] != OUTSIDE]
    speeds = norm(SLOPES @ (points - points[:, :1]))
    return float((speeds @ WEIGHTS).sum())


class TracedImage:
    """A segmented picture with smooth boundaries, which `fem.homogenize` takes in place of a cell.

    The curves keep the topology of the pixels, and the area of every label. Where two
    phases cross at a pixel corner, the matrix passes between the particles, or else the earlier
    family between the later.

    Parameters
    ----------
    labels
        Whole numbers (rows, columns), with row 0 at the top. 0 is the matrix.
    pixel_size
        The side of a pixel, or its width and height, in any unit of length.
    boundary
        "mirror" for a window cut from a larger material, or "periodic".
    smoothing
        By about how many pixels a curve may leave the pixels' edges. 0 keeps the pixel squares.
    min_area_pixels
        Specks and holes of fewer pixels are given to their neighbours.
    family_of_label
        The family, from 0, of each of the labels 1, 2, ... Labels of one family are particles with
        contacts between them. By default, each label is a family of its own.
    names
        A name for each family.
    angles
        For each of the labels 1, 2, ..., the degrees by which its tensor of conductivity is turned,
        anticlockwise with y upwards.
    split
        For each family or for all, whether particles that are joined by a neck become separate
        ones, with a contact between them. The parts get new labels.
    backdrop
        The grey levels (rows, columns) or colours (rows, columns, 3) from which the labels were
        made, at any resolution. Plots then show the boundaries over them.

    Raises
    ------
    InputError
        If an argument is invalid, or the picture is beyond the limits on pixels and regions.

    Examples
    --------
    >>> y, x = np.mgrid[:40, :40]
    >>> disc = TracedImage(np.hypot(x - 19.5, y - 19.5) < 12, pixel_size=0.5)
    >>> disc
    <TracedImage 40 × 40 pixels: 1 particles, 28.00%, mirror>
    >>> round(disc.interface_length / (2 * np.pi * 6), 2)  # the staircase has 1.27
    1.0
    """

    method = "image"

    def __init__(
        self,
        labels: ArrayLike,
        pixel_size: ArrayLike = 1.0,
        *,
        boundary: str = "mirror",
        smoothing: float = 1.0,
        min_area_pixels: float = 0,
        family_of_label: ArrayLike | None = None,
        names: Sequence[str] = (),
        angles: ArrayLike = 0.0,
        split: bool | Sequence[bool] = False,
        backdrop: np.ndarray | None = None,
    ) -> None:
        picture = checked_labels(labels)
        family = checked_families(family_of_label, int(picture.max()))
        self.pixel_size = checked_pixel_size(pixel_size, picture.shape)
        if boundary not in ("mirror", "periodic"):
            raise InputError(f'boundary is {boundary!r}: give "mirror" or "periodic".')
        if not 0 <= smoothing <= MOST_SMOOTHING:
            raise InputError(f"smoothing is {smoothing}: give 0 to {MOST_SMOOTHING} pixels.")
        self.boundary, self.smoothing, self.backdrop = boundary, float(smoothing), backdrop
        self.names = [*names, *[""] * (family.max() + 1 - len(names))]

        upright = picture[::-1].astype(np.min_scalar_type(-len(family) - 1))
        grid = Grid(upright, family, boundary == "periodic", squares=smoothing == 0)
        self._angles = np.r_[0, checked_each(angles, len(family) - 1, "angle", "labels")]
        to_split = checked_each(split, len(self.names), "value of split", "families") != 0
        self._keep(grid, min_area_pixels)
        if to_split.any():
            grid, parents = split_labels(
                self._grid, np.r_[False, to_split[family[1:]]], self.pixel_size
            )
            self._pieces, self._angles = Pieces.of(grid), self._angles[parents]

    def _keep(self, grid: Grid, min_area_pixels: float) -> None:
        """Drop the specks, and refuse at once a picture that is too detailed to solve."""
        advice = "Crop the image, or remove its noise with a median filter"
        if (edges := grid.edge_count) > _MOST_EDGES * (4 if min_area_pixels else 1):
            raise InputError(
                f"The boundaries in the image are {edges:,} pixels long, and the limit is "
                f"{_MOST_EDGES:,}. {advice}."
            )
        self._pieces, self.dropped_specks = without_specks(Pieces.of(grid), min_area_pixels)
        self.dropped_pixels = int(np.count_nonzero(self._grid.labels != grid.labels))
        if len(self._pieces) > MOST_PIECES:
            raise InputError(
                f"The image has {len(self._pieces):,} separate regions, and the limit is "
                f"{MOST_PIECES:,}. {advice}, or with min_area_pixels."
            )

    def __repr__(self) -> str:
        height, width = self.labels.shape
        return (
            f"<TracedImage {width} × {height} pixels: {self.count} particles, "
            f"{self.volume_fraction:.2%}, {self.boundary}>"
        )

    @property
    def labels(self) -> Integers:
        """The picture that was traced, without its specks, and with row 0 at the top."""
        return self._grid.labels[::-1]

    @property
    def family_of_label(self) -> Integers:
        """The family of each of the labels 1, 2, ..."""
        return self._grid.family[1:]

    @property
    def size(self) -> Floats:
        """The width and the height."""
        return self._grid.size * self.pixel_size

    @property
    def area(self) -> float:
        return float(self.size.prod())

    @property
    def count(self) -> int:
        """The number of particles: labels, or separate bodies where a family has one label."""
        return int(self.counts.sum())

    @property
    def counts(self) -> Integers:
        """The number (families,) of particles in each family."""
        return np.bincount(self._regions[0].family[1:], minlength=len(self.names))

    @property
    def pixel_counts(self) -> Integers:
        """The number (families,) of pixels in each family."""
        phases = 1 + self._grid.family[self._pieces.labels]
        return np.bincount(phases, self._pieces.areas, 1 + len(self.names))[1:]

    @property
    def volume_fraction(self) -> float:
        """The share of the area that the traced particles cover."""
        return sum(family.area for family in self.families) / self.area

    @cached_property
    def families(self) -> tuple[TracedFamily, ...]:
        """The `name`, the `count` of particles and the traced `area` of each family."""
        family, areas = self.region_map.regions.family, self.region_map.areas
        return tuple(
            TracedFamily(name, int(self.counts[number]), float(areas[family == number].sum()))
            for number, name in enumerate(self.names)
        )

    @property
    def interface_length(self) -> float:
        """The length of all boundaries between two regions, without the border of a window."""
        return inner_length(self.region_map)

    @property
    def pixel_edges(self) -> int:
        """The number of pixel edges on all boundaries, with the border of a window."""
        return self._grid.edge_count

    @property
    def thin_share(self) -> float:
        """The share of the boundaries that lies along a feature or a gap one pixel wide."""
        return self._grid.thin_share

    @cached_property
    def region_map(self) -> RegionMap:
        """The traced geometry, as meshing takes it."""
        controls, pieces = self._spans
        regions, region_of_piece = self._regions
        curves = BezierCurves(controls * self.pixel_size, self.pixel_size, self.size)
        arcs = curves.arcs()
        sides = np.r_[region_of_piece, OUTSIDE][pieces[arcs.curve]]
        largest = int(np.bincount(region_of_piece, self._pieces.areas).argmax())
        periodic = self._grid.periodic
        return RegionMap.of(self.size, periodic, curves, regions, arcs, sides, largest)

    def plot(self, ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
        """Draw the pixels with the traced boundaries. The arguments are those of `Cell.plot`."""
        from microstructures.drawing import plot_cell

        return plot_cell(self, unit, ax, f"Traced image, {100 * self.volume_fraction:.3g} %")

    def ellipses(self) -> list[tuple[Particles, Floats]] | None:
        """An ellipse for each body, with its area and the shape of its second moments.

        Returns
        -------
        For each family, the ellipses and the share of the picture's area that each stands for. A
        body that the border cuts counts together with its mirror image. The result is None if a
        body spans the picture, or there is no matrix: those are not particles in a matrix.
        """
        rows, spans = equivalent_ellipses(self._pieces, self.pixel_size)
        family = self._grid.family[self._pieces.labels]
        if spans[family != MATRIX].any() or not (family == MATRIX).any():
            return None
        shares = self._pieces.areas / self.labels.size
        return [
            (Particles.ellipses(rows[family == number], name=name), shares[family == number])
            for number, name in enumerate(self.names)
        ]

    def moved(self, strengths: ArrayLike) -> "TracedImage":
        """The picture with every boundary moved by half a pixel, so that narrow gaps may close.

        Parameters
        ----------
        strengths
            A number for the matrix, and then one for each label. At each boundary, the side with
            the higher number advances.
        """
        grid = self._grid
        # Curves that are smoothed more would leave parts of the pixels behind as specks.
        controls, pieces = self._spans if self.smoothing <= 1 else trace(self._pieces, 1)
        sides = np.r_[self._pieces.labels, OUTSIDE][pieces]
        labels = moved_labels(grid, controls, sides, np.asarray(strengths, float))
        return self._redrawn(labels, finer=2, min_area_pixels=_SPECK_OF_MOVING)

    def _redrawn(self, labels: Integers, finer: int = 1, min_area_pixels: int = 0) -> "TracedImage":
        """Another picture of the same place and phases, with row 0 at the bottom."""
        other = object.__new__(TracedImage)
        other.pixel_size, other.smoothing = self.pixel_size / finer, finer * self.smoothing
        other.boundary, other.names, other._angles = self.boundary, self.names, self._angles
        other.backdrop = self.backdrop
        other._keep(replace(self._grid, labels=labels), min_area_pixels)
        return other

    @property
    def _grid(self) -> Grid:
        return self._pieces.grid

    @cached_property
    def _spans(self) -> tuple[Floats, Integers]:
        return trace(self._pieces, self.smoothing)

    @cached_property
    def _regions(self) -> tuple[Regions, Integers]:
        """The regions, and the region (pieces,) of each piece."""
        labels, family = self._pieces.labels, self._grid.family
        has_one_label = np.r_[False, np.bincount(family[1:])[family[1:]] == 1]
        body = np.where(has_one_label[labels], np.arange(len(labels)), 0)
        keys, region = np.unique(np.r_[0, labels * len(labels) + body], return_inverse=True)
        count = len(keys)
        regions = Regions(
            family[keys // len(labels)],
            np.arange(count) - 1,
            np.zeros(count, bool),
            self._angles[keys // len(labels)],
        )
        return regions, region[1:]
