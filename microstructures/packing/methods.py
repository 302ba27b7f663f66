"""From families of particles to a cell, by the method asked for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from microstructures.arrays import Floats
from microstructures.cells.cell import Cell
from microstructures.cells.particles import Particles
from microstructures.errors import InputError
from microstructures.packing.at_random import check_settings, random_poses, refuse_overfull
from microstructures.packing.bodies import Bodies, mean_radius
from microstructures.packing.default import default_method
from microstructures.packing.family import Family, particles_of, posed
from microstructures.packing.independent import place_independently
from microstructures.packing.lattices import LATTICES, keeping_the_gap, sites
from microstructures.packing.window import cut_out
from microstructures.shapes.ellipse import Ellipse
from microstructures.shapes.shape import Shape

PACKING_METHODS = ("adsorption", "relaxation", *LATTICES, "overlapping", "equilibrium")


def pack(
    size: ArrayLike,
    families: Sequence[Family | Particles],
    *,
    seed: int = 0,
    min_gap: float = 0.05,
    method: str | None = None,
    overlaps: str | None = None,
    boundary: str = "periodic",
    volume_fractions: Sequence[float | None] | None = None,
    fit_size_to: int | None = None,
) -> Cell:
    """A cell in which each Family has been placed, beside any Particles that are placed already.

    Parameters
    ----------
    size : float or (float, float)
        The cell's side, or its width and height, in the particles' unit of length.
    families : sequence of Family or Particles
        They keep their order. Where particles overlap, the later one lies on top.
    seed : int
        The same seed gives the same cell, in any unit of length.
    min_gap : float
        The smallest distance from a packed particle to any other, in mean equal-area radii of the
        particles to place, coatings included. The method "overlapping" ignores it.
    method : str, optional
        One of `PACKING_METHODS`. By default it is that of `default_method`.
    overlaps : str, optional
        "allow" lets the Particles that are given overlap each other. The default is "refuse",
        except with the method "overlapping".
    boundary : str
        With "mirror", a window is cut from the periodic packing. A particle that crosses the
        border is then listed once for each side on which it is seen.
    volume_fractions : sequence of float or None, optional
        For the method "overlapping": the fraction of the cell that each Family is to show. Its
        radii are scaled to meet that. An entry None leaves a family as it is.
    fit_size_to : int, optional
        The index of a Family that keeps its radii. The cell is scaled to meet its fraction.

    Returns
    -------
    Cell

    Raises
    ------
    PackingError
        If the particles do not fit. The message says what fraction was reached.
    InputError
        For a bad argument.

    Examples
    --------
    >>> from microstructures import Circle
    >>> pack([30, 20], [Family(Circle(), [2] * 10), Family(Ellipse(5), [1] * 20)], seed=1)
    <Cell 30 × 20: 30 particles, 31.42%, adsorption>
    >>> pack(10, [Family(Circle(), [1] * 30)], method="overlapping", volume_fractions=[0.6])
    <Cell 10 × 10: 30 particles, 60.00%, overlapping>
    """
    _check_settings(seed, min_gap, method, overlaps)
    if volume_fractions is not None or fit_size_to is not None:
        _check_fractions(families, method, volume_fractions, fit_size_to)
    overlaps = overlaps or ("allow" if method == "overlapping" else "refuse")
    are_packed = [isinstance(family, Family) for family in families]
    placed = [
        particles_of(family).subset(np.arange(0 if is_packed else len(family)))
        for family, is_packed in zip(families, are_packed, strict=True)
    ]
    given = Cell(size, placed, overlaps=overlaps, boundary=boundary)
    if given.count == sum(map(len, families)):
        return given

    sides, random = given.size, np.random.default_rng(seed)
    if method == "overlapping":
        fractions = [None] * len(families) if volume_fractions is None else volume_fractions
        sides, groups = place_independently(
            sides, families, boundary, fractions, fit_size_to, random
        )
    else:
        method = _method_for_separate(given, families, method, min_gap)
        arrange = _in_an_array if method in LATTICES else _at_random
        groups = arrange(sides, families, method, min_gap, random)
    if boundary == "mirror":
        return cut_out(sides, groups, are_packed, method, overlaps)
    return Cell(sides, groups, method, overlaps)


def _method_for_separate(
    given: Cell, families: Sequence[Family | Particles], method: str | None, min_gap: float
) -> str:
    """The method that is named, or else the default. Refuses what no method could pack."""
    to_place = [family for family in families if isinstance(family, Family)]
    fraction = given.volume_fraction + sum(f.at_origin().areas.sum() for f in to_place) / given.area
    refuse_overfull(fraction)
    if method:
        return method
    shapes = [_longest_shape(particles_of(family)) for family in families]
    aligned = any(isinstance(family.orientation, np.ndarray) for family in to_place)
    return default_method(shapes, round(fraction, 9), min_gap, partly_aligned=aligned)


def _at_random(
    size: Floats,
    families: Sequence[Family | Particles],
    method: str,
    min_gap: float,
    random: np.random.Generator,
) -> list[Particles]:
    bodies = Bodies.of(size, families, min_gap)
    return _posed(families, random_poses(bodies, size, method, min_gap, random))


def _in_an_array(
    size: Floats,
    families: Sequence[Family | Particles],
    method: str,
    min_gap: float,
    random: np.random.Generator,
) -> list[Particles]:
    """Particles that differ take their sites at random."""
    count = sum(map(len, families))
    by_hand = sum(isinstance(family, Particles) for family in families)
    centres = random.permutation(sites(method, count, size, by_hand))
    poses = np.c_[centres, random.uniform(0, 360, count)]
    fraction = sum(particles_of(family).areas.sum() for family in families) / size.prod()

    def cell_at(scale: float) -> Cell:
        return Cell(size / scale, _posed(families, poses / [scale, scale, 1]), method)

    return list(keeping_the_gap(cell_at, method, fraction, min_gap, mean_radius(families)).families)


def _posed(families: Sequence[Family | Particles], poses: Floats) -> list[Particles]:
    shares = np.split(poses, np.cumsum([len(family) for family in families])[:-1])
    return list(map(posed, families, shares))


def _longest_shape(group: Particles) -> Shape:
    if not group.are_ellipses:
        return group.shape
    ratios = group.scales.max(axis=1) / group.scales.min(axis=1)
    return Ellipse(min(round(float(ratios.max(initial=1)), 9), 1000))


def _check_settings(seed: int, min_gap: float, method: str | None, overlaps: str | None) -> None:
    check_settings(seed, min_gap, method, PACKING_METHODS)
    if method == "overlapping" and overlaps == "refuse":
        raise InputError('The method "overlapping" needs overlaps = "allow". Leave overlaps out.')


def _check_fractions(
    families: Sequence[Family | Particles],
    method: str | None,
    fractions: Sequence[float | None] | None,
    fit_size_to: int | None,
) -> None:
    if method != "overlapping":
        raise InputError(
            'volume_fractions and fit_size_to are for the method "overlapping". With any other, '
            "the radii give the fractions."
        )
    if fractions is None or np.shape(np.array(fractions, object)) != (len(families),):
        raise InputError("Give volume_fractions as a list with a number or None for each family.")
    given = {index: each for index, each in enumerate(fractions) if each is not None}
    if not (all(each > 0 for each in given.values()) and sum(given.values()) < 1):
        raise InputError(f"volume_fractions is {fractions}: give them above 0, with a sum below 1.")
    if not all(isinstance(families[index], Family) and len(families[index]) for index in given):
        raise InputError("In volume_fractions, give None for a family that is placed or is empty.")
    if fit_size_to is not None and (
        fit_size_to not in given or any(isinstance(family, Particles) for family in families)
    ):
        raise InputError(
            f"fit_size_to is {fit_size_to!r}: give the index of a Family that has a volume "
            "fraction. No particles may be placed by hand, because they fix the cell's size."
        )
