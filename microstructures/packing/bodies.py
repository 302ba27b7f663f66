"""Particles as the random methods see them: rigid clusters of discs that must not overlap.

In 3D, a body is one sphere, which is called a disc here too. A pose is always three numbers: in 2D
the x and y of the centroid and the angle in degrees, and in 3D the x, y and z of the centre.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, norm, turned
from microstructures.boxes.spheres import Spheres
from microstructures.cells.centroids import centroid, centroids
from microstructures.cells.particles import Particles
from microstructures.geometry.neighbours import close_pairs, pairs_between_bodies
from microstructures.packing.cover import cover_contour, cover_ellipse
from microstructures.packing.family import Family, particles_of, takes_random_angles
from microstructures.packing.sphere_family import SphereFamily, spheres_of

_POINTS = 20_000
_STRIDES = [(1 + 5**0.5) / 2, 2**0.5]  # along y and z; these numbers spread points evenly


@dataclass(frozen=True)
class Discs:
    """Discs that are not wrapped into the cell, so each body's stay together."""

    owner: Integers  # (discs,)
    centres: Floats  # (discs, dimension)
    radii: Floats  # (discs,)

    def meeting(self, size: Floats) -> tuple[Integers, Integers, Integers]:
        """The discs i and j that meet, with j moved by `shift * size`, unless they are one body."""
        return pairs_between_bodies(self.centres, self.radii, self.owner, size)


@dataclass(frozen=True)
class Bodies:
    """Particles with their coatings and half the gap, in a cell, in units of the mean radius."""

    size: Floats  # (dimension,)
    discs: Discs  # from each body's centroid, before it is turned; in the order of the bodies
    volumes: Floats  # (bodies,) of the particles themselves; in 2D, their areas
    poses: Floats  # (bodies, 3)
    moves: Flags  # (bodies,)
    turns: Flags  # (bodies,)

    @classmethod
    def of(cls, size: Floats, families: Sequence[Family | Particles], min_gap: float) -> "Bodies":
        groups = [particles_of(family) for family in families]
        counts = [len(family) for family in families]
        unit = mean_radius(families)
        covers = [cover for group in groups for cover in _covers(group, unit)]
        owner = np.repeat(np.arange(len(covers)), [len(cover) for cover in covers])
        cell = _rounded(size / unit)
        poses = [np.c_[centroids(group) % size / unit, group.angles % 360] for group in groups]
        return cls(
            cell,
            _with_gaps(owner, np.concatenate(covers), cell, min_gap),
            volumes=_rounded(np.concatenate([group.areas for group in groups]) / unit**2),
            poses=_rounded(np.concatenate(poses)),
            moves=np.repeat([isinstance(f, Family) for f in families], counts),
            turns=np.repeat([takes_random_angles(f) for f in families], counts),
        )

    @classmethod
    def of_spheres(
        cls, size: Floats, families: Sequence[SphereFamily | Spheres], min_gap: float
    ) -> "Bodies":
        groups = [spheres_of(family) for family in families]
        moves = np.repeat([isinstance(f, SphereFamily) for f in families], list(map(len, groups)))
        radii = np.concatenate([group.outer_radii for group in groups])
        unit = radii[moves].mean()
        cell, radii = _rounded(size / unit), _rounded(radii / unit)
        table = np.c_[np.zeros((len(radii), 3)), radii]
        return cls(
            cell,
            _with_gaps(np.arange(len(radii)), table, cell, min_gap),
            volumes=4 / 3 * np.pi * radii**3,
            poses=_rounded(np.concatenate([group.centres for group in groups]) % size / unit),
            moves=moves,
            turns=np.zeros_like(moves),
        )

    def __len__(self) -> int:
        return len(self.volumes)

    @property
    def dimension(self) -> int:
        return len(self.size)

    @property
    def volume_fraction(self) -> float:
        return float(self.volumes.sum() / self.size.prod())

    @cached_property
    def counts(self) -> Integers:
        """How many discs each body has."""
        return np.bincount(self.discs.owner)

    @cached_property
    def first(self) -> Integers:
        """The index of each body's first disc."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def reach(self) -> Floats:
        """How far each body extends from its centroid."""
        return np.maximum.reduceat(norm(self.discs.centres) + self.discs.radii, self.first)

    @cached_property
    def thickness(self) -> Floats:
        """The radius of each body's largest disc."""
        return np.maximum.reduceat(self.discs.radii, self.first)

    @cached_property
    def is_free(self) -> Flags:
        """Which numbers (bodies, 3) of the poses a method may choose."""
        return np.c_[self.moves, self.moves, self.turns if self.dimension == 2 else self.moves]

    def centres(self, discs: Integers, poses: Floats) -> Floats:
        """Where some discs are, given a pose of its body for each."""
        if self.dimension == 3:
            return poses
        return poses[:, :2] + turned(self.discs.centres[discs], poses[:, 2])

    def place(self, which: Integers, poses: Floats) -> Discs:
        """The discs of the bodies `which` in the given poses. Their owners index these two."""
        counts = self.counts[which]
        owner = np.repeat(np.arange(len(which)), counts)
        disc = np.arange(len(owner)) + (self.first[which] - np.cumsum(counts) + counts)[owner]
        return Discs(owner, self.centres(disc, poses.take(owner, axis=0)), self.discs.radii[disc])

    def fraction_taken(self, poses: Floats) -> float:
        """About how much of the cell the discs of the moving bodies cover, by counting points."""
        discs = self.place(np.flatnonzero(self.moves), poses[self.moves])
        steps = np.arange(_POINTS)
        points = (
            np.c_[steps / _POINTS, np.outer(steps, _STRIDES) % 1][:, : self.dimension] * self.size
        )
        covered = close_pairs(points, np.zeros(_POINTS), discs.centres, discs.radii, self.size)[0]
        return len(np.unique(covered)) / _POINTS

    def shrunk(self, share: float) -> "Bodies":
        """The same bodies, with those that move at a share of their volume."""
        shares = np.where(self.moves, share, 1.0)
        scales = (np.sqrt if self.dimension == 2 else np.cbrt)(shares)[self.discs.owner]
        centres, radii = self.discs.centres * scales[:, None], self.discs.radii * scales
        return replace(
            self, discs=Discs(self.discs.owner, centres, radii), volumes=self.volumes * shares
        )


def mean_radius(families: Sequence[Family | Particles]) -> float:
    """The mean equal-area radius of the particles to place, with their coatings."""
    areas = [family.at_origin().areas for family in families if isinstance(family, Family)]
    return float(np.sqrt(np.concatenate(areas) / np.pi).mean())


def _with_gaps(owner: Integers, table: Floats, cell: Floats, min_gap: float) -> Discs:
    """Discs from rows of a centre and a radius, grown by half the gap and by what is rounded."""
    rounding = 3e-7 * (cell.max() + np.abs(table).max())
    return Discs(owner, table[:, :-1], table[:, -1] + min_gap / 2 + rounding)


def _covers(particles: Particles, unit: float) -> list[Floats]:
    radii, coating = _rounded(particles.radii / unit), _rounded(np.array(particles.coating / unit))
    if particles.are_ellipses:
        ratios = _rounded(particles.scales[:, 0] / particles.scales[:, 1])
        covers = [
            cover_ellipse(ratio) if ratio >= 1 else cover_ellipse(1 / ratio)[:, [1, 0, 2]]
            for ratio in ratios.tolist()
        ]
    else:
        contour = particles.shape.contour
        cover = cover_contour(contour) - [*centroid(contour), 0]
        covers = [cover / np.sqrt(contour.area / np.pi)] * len(particles)
    layer = np.array([0, 0, coating])
    return [radius * cover + layer for radius, cover in zip(radii, covers, strict=True)]


def _rounded(values: Floats) -> Floats:
    """Single precision. Packing is chaotic, and would amplify the last bit of a change of unit."""
    return values.astype(np.float32).astype(float)
