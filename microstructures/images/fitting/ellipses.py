"""Ellipses as five lengths, and the distances from them.

Points of the plane are complex numbers here. The ellipse with the centre c is the image of the unit
circle under u ↦ c + r u + e ū. Its semi-axes are r ± |e|, and the major one has half the angle of
e. Unlike an angle and two axes, e passes smoothly through the circle, where it is 0.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microstructures.arrays import Flags, Floats, Integers
from microstructures.geometry.neighbours import close_pairs, touching_pairs

Points = NDArray[np.complexfloating]

CENTRE, RADIUS, ELONGATION = slice(0, 2), 2, slice(3, 5)  # columns of `Ellipses.values`
_NEWTON_STEPS = 30
_LONGEST_TURN = 0.5  # radians in one step


@dataclass(frozen=True, eq=False)
class Ellipses:
    values: Floats  # (ellipses, 5) x, y, r, and the two parts of e

    @classmethod
    def of_rows(cls, rows: Floats) -> "Ellipses":
        """From rows of x, y, a, b and the angle in degrees."""
        x, y, a, b, angle = rows.T
        e = (a - b) / 2 * np.exp(2j * np.radians(angle))
        return cls(np.c_[x, y, (a + b) / 2, e.real, e.imag])

    @property
    def rows(self) -> Floats:
        angles = np.degrees(np.angle(self.e + 0.0)) / 2  # −0.0 has the angle π
        return np.c_[self.values[:, CENTRE], self.major, self.minor, angles]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Integers | Flags) -> "Ellipses":
        return Ellipses(self.values[which])

    @property
    def centres(self) -> Points:
        return as_complex(self.values[:, CENTRE])

    @property
    def r(self) -> Floats:
        return self.values[:, RADIUS]

    @property
    def e(self) -> Points:
        return as_complex(self.values[:, ELONGATION])

    @property
    def major(self) -> Floats:
        return self.r + np.abs(self.e)

    @property
    def minor(self) -> Floats:
        return self.r - np.abs(self.e)

    @property
    def extents(self) -> Floats:
        """Half the width and half the height (ellipses, 2)."""
        return np.c_[self.reach(1), self.reach(1j)]

    def reach(self, normals: Points | complex) -> Floats:
        """How far each extends from its centre along a unit normal: the support function."""
        return np.abs(self._stretched(normals))

    def chords(self, heights: Floats) -> tuple[Floats, Floats]:
        """The middle in x, and half the length, of each one's level chord at this height."""
        half_height, rise = self.reach(1j), heights - self.centres.imag
        shear = 2 * self.r * self.e.imag / half_height**2
        half_width = self.major * self.minor / half_height
        narrowing = np.sqrt(np.maximum(1 - (rise / half_height) ** 2, 0))
        return self.centres.real + shear * rise, half_width * narrowing

    def reach_gradient(self, normals: Points) -> Floats:
        """How far the tangent with this normal advances, for a unit change (ellipses, 5)."""
        u = _unit(self._stretched(normals))
        by_r, by_e = (u.conj() * normals).real, u * normals
        return np.c_[normals.real, normals.imag, by_r, by_e.real, by_e.imag]

    def distances(self, points: Floats, margin: float, period: Floats) -> "Gaps":
        """From the ellipses to at least those points that are within `margin` of them."""
        point, own, shift = close_pairs(
            points, np.zeros(len(points)), self.values[:, CENTRE], self.major + margin, period
        )
        return self.distances_to(points[point] - shift * period, own, point)

    def distances_to(self, places: Floats, own: Integers, point: Integers) -> "Gaps":
        """From each of the ellipses `own` to the point at its place."""
        apart = as_complex(places) - self.centres[own]
        return Gaps(own, point, *_widest_strip(apart, self[own]))

    def gaps(self, margin: float, period: Floats) -> "Gaps":
        """Between at least those pairs that are within `margin` of each other."""
        one, other, shift = touching_pairs(self.values[:, CENTRE], self.major + margin / 2, period)
        apart = self.centres[other] + as_complex(shift * period) - self.centres[one]
        return Gaps(one, other, *_widest_strip(apart, self[one], self[other]))

    def _stretched(self, u: Points | complex) -> Points:
        return self.r * u + self.e * np.conj(u)


@dataclass(frozen=True, eq=False)
class Gaps:
    """From ellipses to other ellipses, or to points."""

    one: Integers
    other: Integers
    widths: Floats  # negative where they overlap
    normals: Points  # of the first, towards the other

    def __getitem__(self, which: Integers | Flags) -> "Gaps":
        return Gaps(*(column[which] for column in vars(self).values()))

    def __add__(self, more: "Gaps") -> "Gaps":
        return Gaps(*map(np.append, vars(self).values(), vars(more).values()))


def as_complex(vectors: Floats) -> Points:
    return np.ascontiguousarray(vectors, float).view(complex)[..., 0]


def _unit(points: Points) -> Points:
    points = np.where(points == 0, 1, points)
    return points * (1 / np.abs(points))


def _widest_strip(apart: Points, *bodies: Ellipses) -> tuple[Floats, Points]:
    """The width and the normal of the widest empty strip between two convex bodies.

    That is their distance. Newton's method turns the normal n to the maximum of n · apart less the
    reaches. A body that is not given is a point. If it stops early, the width is too small.
    """
    if not any(body.values[:, ELONGATION].any() for body in bodies):  # circles
        return np.abs(apart) - sum(body.r for body in bodies), _unit(apart)
    inverse_of_sum = Ellipses(sum(body.values for body in bodies) * np.array([0, 0, 1, -1, -1]))
    normals = _unit(inverse_of_sum._stretched(inverse_of_sum._stretched(apart)))
    longest, turn = np.full(len(apart), _LONGEST_TURN), np.zeros(len(apart))
    for _ in range(_NEWTON_STEPS):
        between, curvature_radius = apart, np.zeros(len(apart))
        for body in bodies:
            between = between - body._stretched(_unit(body._stretched(normals)))
            curvature_radius += (body.major * body.minor) ** 2 / body.reach(normals) ** 3
        seen = between * normals.conj()
        width, slope = seen.real, seen.imag
        longest[slope * turn < 0] /= 2  # The last step went past the maximum.
        turn = slope / np.maximum(width + curvature_radius, 0.2 * curvature_radius)
        if np.abs(turn).max(initial=0) < 1e-4:
            break
        normals = normals * np.exp(1j * np.clip(turn, -longest, longest))
    return width, normals
