"""A segmented picture whose particles are replaced by circles or ellipses."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from microstructures.arrays import Flags, Floats, Integers
from microstructures.cells.cell import Cell
from microstructures.cells.particles import Particles
from microstructures.errors import InputError
from microstructures.geometry.regions import RegionMap
from microstructures.images.fitting.ellipses import CENTRE, RADIUS
from microstructures.images.fitting.least_squares import Fit, changed
from microstructures.images.fitting.moving_apart import moved_apart
from microstructures.images.fitting.particles import fitted_particles
from microstructures.images.fitting.underlay import underlaid
from microstructures.images.traced import TracedFamily, TracedImage, inner_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FITTED_SHAPES = ("circle", "ellipse")


class FittedImage:
    """A picture with circles or ellipses for particles, which `fem.homogenize` takes as a cell.

    Particles that the pixels join are split. Each gets the shape that fits its free boundary best,
    and shapes that overlap are moved 0.05 pixels apart. A region that its shape fits badly stays
    traced, and so do the families that have no shape.

    Parameters
    ----------
    image
        The picture.
    shapes
        "circle", "ellipse" or None for each family, or one of them for all.
    coatings
        The thickness of a layer around the fitted particles of each family, or of all.

    Attributes
    ----------
    image
        As given.
    cell
        A Cell of the fitted particles alone.
    rest
        A TracedImage of all else, or None if that is only matrix.

    Raises
    ------
    InputError
        If an argument is invalid, or a shape fits none of the particles of its family.

    Examples
    --------
    >>> y, x = np.mgrid[:30, :50]
    >>> fused = TracedImage(np.hypot(abs(x - 24.5) - 10, y - 14.5) < 10)
    >>> fitted = FittedImage(fused, "circle")
    >>> fused.count, fitted.count, fitted.cell.families[0].radii.round()
    (1, 2, array([10., 10.]))
    """

    method = "image"

    def __init__(
        self, image: TracedImage, shapes: str | Sequence[str | None], coatings: ArrayLike = 0.0
    ) -> None:
        self.image, self.size, self.area = image, image.size, image.area
        self.boundary, self.backdrop, grid = image.boundary, image.backdrop, image._grid
        self._shapes, self._coatings = _checked(shapes, coatings, len(image.names))
        self._is_fitted = np.array([shape is not None for shape in self._shapes], bool)
        is_circle = np.array([shape == "circle" for shape in self._shapes], bool)

        self._unit = float(np.sqrt(image.pixel_size.prod()))  # of the fit's lengths
        pixel = image.pixel_size / self._unit
        self._best, replaced = fitted_particles(grid, self._is_fitted, is_circle, pixel)
        for number in np.flatnonzero(self._is_fitted & (image.pixel_counts > 0)):
            if number not in self._best.family:
                raise InputError(
                    f'The shape "{self._shapes[number]}" fits none of the particles of '
                    f"{image.names[number] or f'family {number + 1}'}. Check that its pixels are "
                    "the particles and not the matrix. Otherwise give another shape, or split = "
                    "true in place of shape."
                )
        rest = _continued_beneath(grid.labels, replaced, grid.periodic)
        self.rest = image._redrawn(rest) if rest.any() else None
        self._place(self._best)

    def _place(self, fit: Fit) -> None:
        """Make the cell of these ellipses, moved apart."""
        size, periodic = self.size / self._unit, self.boundary == "periodic"
        self._fit = moved_apart(fit)
        ellipses, family = self._fit.ellipses, self._fit.family
        extents = ellipses.extents
        in_view = (np.abs(ellipses.values[:, CENTRE] - size / 2) < size / 2 + extents).all(axis=1)

        rows = ellipses.rows * np.r_[np.full(4, self._unit), 1]
        families = [
            Particles.ellipses(rows[(family == number) & (in_view | periodic)], coating, name)
            for number, (coating, name) in enumerate(
                zip(self._coatings, self.image.names, strict=True)
            )
        ]
        overlaps = "allow" if self._coatings.any() else "refuse"
        self.cell = Cell(self.size, families, "fitted", overlaps, self.boundary)

    def __repr__(self) -> str:
        height, width = self.labels.shape
        return (
            f"<FittedImage {width} × {height} pixels: {self.count} particles, "
            f"{self.volume_fraction:.2%}, {self.boundary}>"
        )

    @property
    def labels(self) -> Integers:
        """The picture that was fitted, with row 0 at the top."""
        return self.image.labels

    @property
    def family_of_label(self) -> Integers:
        """The family of each of the labels 1, 2, ..."""
        return self.image.family_of_label

    @property
    def count(self) -> int:
        """The number of particles, fitted or traced."""
        return int(self.counts.sum())

    @property
    def counts(self) -> Integers:
        """The number (families,) of particles in each family."""
        fitted = np.array([len(family) for family in self.cell.families], int)
        return fitted + (self.rest.counts if self.rest else 0)

    @property
    def unfitted(self) -> Integers:
        """The number (families,) of regions that keep their traced boundary in place of a shape."""
        return self._is_fitted * (self.rest.counts if self.rest else 0)

    @property
    def volume_fraction(self) -> float:
        """The share of the area that the particles and their coatings cover."""
        return sum(family.area for family in self.families) / self.area

    @cached_property
    def families(self) -> tuple[TracedFamily, ...]:
        """The `name`, the `count` of particles, the `area` and the `coating` of each family."""
        family, areas = self.region_map.regions.family, self.region_map.areas
        return tuple(
            TracedFamily(own.name, int(count), float(areas[family == number].sum()), own.coating)
            for number, (own, count) in enumerate(zip(self.cell.families, self.counts, strict=True))
        )

    @property
    def interface_length(self) -> float:
        """The length of all boundaries between two regions, without the border of a window."""
        return inner_length(self.region_map)

    @cached_property
    def region_map(self) -> RegionMap:
        """The fitted and the traced boundaries, as meshing takes them."""
        if self.rest is None:
            return self.cell.region_map
        return underlaid(self.cell.region_map, self.rest.region_map, self._unit)

    def plot(self, ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
        """Draw the pixels with the fitted boundaries. The arguments are those of `Cell.plot`."""
        from microstructures.drawing import plot_cell

        return plot_cell(self, unit, ax, f"Fitted image, {100 * self.volume_fraction:.3g} %")

    def ellipses(self) -> list[tuple[Particles, Floats]] | None:
        """As for a TracedImage: the fitted ellipses, and one for each body that is traced."""
        fitted = list(zip(self.cell.families, self.cell.visible_areas, strict=True))
        if self.rest is None:
            return [(particles, areas / self.area) for particles, areas in fitted]
        if (traced := self.rest.ellipses()) is None:
            return None
        both = []
        for (own, areas), (others, shares), family in zip(
            fitted, traced, self.families, strict=True
        ):
            rows = [np.c_[each.centres, each.scales, each.angles] for each in (own, others)]
            # Traced bodies go on beneath the fitted ones, where they do not count.
            visible = shares / (shares.sum() or 1) * max(family.area - areas.sum(), 0)
            particles = Particles.ellipses(np.concatenate(rows), own.coating, own.name)
            both.append((particles, np.r_[areas, visible] / self.area))
        return both

    def moved(self, strengths: ArrayLike) -> "FittedImage":
        """The picture with every boundary moved by its uncertainty.

        Each fitted particle grows or shrinks by the standard error of its radius, and traced
        boundaries move by half a pixel. The argument is that of `TracedImage.moved`.
        """
        strengths, best = np.asarray(strengths, float), self._best
        advances = np.ones(len(self._shapes))
        advances[self.family_of_label] = np.sign(strengths[1:] - strengths[0])
        with_radius = best.covariances[:, RADIUS] / np.sqrt(best.covariances[:, RADIUS, [RADIUS]])
        ellipses = changed(best.ellipses, advances[best.family, None] * with_radius)

        moved = copy.copy(self)
        for computed in ("families", "region_map"):
            vars(moved).pop(computed, None)
        moved.rest = self.rest and self.rest.moved(strengths)
        moved._place(replace(best, ellipses=ellipses))
        return moved


def _checked(
    shapes: str | Sequence[str | None], coatings: ArrayLike, count: int
) -> tuple[list[str | None], Floats]:
    each: list[str | None] = [shapes] * count if isinstance(shapes, str) else list(shapes)
    thicknesses = np.array(coatings, float).ravel()
    if len(each) != count or len(thicknesses) not in (1, count):
        raise InputError(f"Give one shape and one coating, or one for each of {count} families.")
    thicknesses = np.resize(thicknesses, count)
    for shape, thickness in zip(each, thicknesses, strict=True):
        if shape is not None and shape not in FITTED_SHAPES:
            raise InputError(
                f'The shape {shape!r} cannot be fitted to an image. Give "circle" or "ellipse".'
            )
        if shape is None and thickness:
            raise InputError("Only fitted particles can be coated. Give their family a shape.")
    return each, thicknesses


def _continued_beneath(labels: Integers, replaced: Flags, periodic: bool) -> Integers:
    """The picture in which each replaced pixel has the label of the nearest other pixel.

    So a pore that touches a fibre goes on beneath it, and the fitted shape is their boundary.
    """
    if not labels[~replaced].any():
        return np.zeros_like(labels)
    margins = np.array(labels.shape) // 2 * periodic
    wide, hidden = (np.pad(each, np.c_[margins, margins], "wrap") for each in (labels, replaced))
    nearest = ndimage.distance_transform_edt(hidden, return_distances=False, return_indices=True)
    (row, column), (height, width) = margins, labels.shape
    return wide[tuple(nearest[:, row : row + height, column : column + width])]
