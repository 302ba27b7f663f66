"""What is computed from a shape's points: direction, corners, area, and checks of validity."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from microstructures.arrays import (
    Flags,
    Floats,
    Integers,
    cross,
    distance_between_segments,
    distance_to_segment,
    inside,
    norm,
    turned,
    turning,
)
from microstructures.errors import ShapeError
from microstructures.geometry import arcs as chain
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.neighbours import pairs_in_the_plane

_SAMPLES = 4096
_SMALLEST_CORNER_ANGLE = 1e-3  # radians


class Contour:
    """A shape's boundary, run anticlockwise.

    `joints` are the parameters where the curve may be less than smooth, 0 and 1 among them.
    `corners` are those where the tangent jumps. `arcs` are the coarsest that miss no feature.
    """

    def __init__(
        self,
        name: str,
        boundary: Callable[[Floats], tuple[ArrayLike, ArrayLike]],
        joints: Sequence[float] | Floats | None,
    ) -> None:
        self.name, self._boundary = name, boundary
        samples = self._evaluate(np.linspace(0, 1, _SAMPLES + 1))
        self._extent = float(np.ptp(samples, axis=0).max())
        self._check_closed(samples)
        self._reversed = bool(cross(samples[:-1] - samples[0], samples[1:] - samples[0]).sum() < 0)

        if joints is None:
            joints = self._find_corners()
        elif self._reversed:
            joints = 1 - np.asarray(joints, float)
        self.joints = np.unique(np.r_[0, np.asarray(joints, float) % 1, 1])
        before, after = self._chords(self.joints[:-1], step=1e-4 * np.diff(self.joints).min())
        self.corners = self.joints[:-1][turning(before, after) > _SMALLEST_CORNER_ANGLE]

        self._landmarks = np.union1d(
            np.linspace(0, 1, _SAMPLES + 1), (self.joints[1:] + self.joints[:-1]) / 2
        )
        breaks = np.unique(np.r_[0, self.corners, 1])
        arcs = chain.fit(self, np.zeros(len(breaks) - 1, int), breaks[:-1], breaks[1:])
        self.arcs = chain.refine(
            self, arcs, lambda a: (a.error > 1e-5 * self._extent) | (a.turn > chain.LARGEST_TURN)
        )
        self.check_simple(self.polygon, "crosses or touches itself")
        # The arcs that follow every sample closely show where the features are, with fewer points.
        if len(self._exact_arcs) < len(self._landmarks):
            self._landmarks = (self._exact_arcs.start + self._exact_arcs.stop) / 2

    def points(self, t: Floats) -> Floats:
        """The boundary (..., 2) at parameters of any array shape, with period 1."""
        t = -t if self._reversed else t
        return self._evaluate(t - np.floor(t))  # as t % 1, which takes ten times as long

    def tangents(self, t: Floats) -> Floats:
        """The derivative of `points`, by a fourth-order difference that straddles no joint."""
        piece = np.clip(np.searchsorted(self.joints, t, side="right"), 1, len(self.joints) - 1)
        start, stop = self.joints[piece - 1], self.joints[piece]
        step = np.minimum(5e-5, (stop - start) / 8) * np.where(2 * t < start + stop, 1, -1)
        stencil = self.points(t[..., None] + step[..., None] * np.arange(5))
        return np.array([-25, 48, -36, 16, -3]) @ stencil / (12 * step[..., None])

    def normals(self, t: Floats) -> Floats:
        """The outward unit normals."""
        tangents = self.tangents(t)
        return turned(tangents / norm(tangents)[..., None], -90)

    def trace(self, curve: Integers, t: Floats) -> Floats:
        """`points`, in the form that `geometry.arcs` asks of any set of curves."""
        return self.points(t)

    def landmarks(self, curve: Integers, start: Floats, stop: Floats) -> tuple[Integers, Floats]:
        """The parameters within each piece at which an arc is compared with the true curve."""
        return chain.within(self._landmarks, start, stop)

    def middle(self, curve: Integers, start: Floats, stop: Floats) -> Floats:
        """The joint nearest to the middle of each piece, or about the middle if it holds none.

        Beside a corner the cut lies a power of two away from it. So both sides of a sharp corner
        get nodes at equal distances, and do not split each other for ever (Ruppert 1995).
        """
        middle = (start + stop) / 2
        if len(self.corners):
            side = 1 * np.isin(start, self.corners) - np.isin(stop % 1, self.corners)
            half = np.maximum(norm(self.points(stop) - self.points(start)) / 2, 1e-300)
            middle += side * (2 ** np.round(np.log2(half)) / half - 1) * (stop - start) / 2
        nearest = self.joints[np.searchsorted((self.joints[1:] + self.joints[:-1]) / 2, middle)]
        # A junction may lie within rounding of a joint, and a cut there would leave no arc.
        is_inside = np.minimum(nearest - start, stop - nearest) > 1e-9
        return np.where(is_inside, nearest, middle)

    @cached_property
    def parameters(self) -> Floats:
        """Some hundred parameters whose polygon follows the boundary closely."""
        arcs = chain.refine(
            self, self.arcs, lambda a: (a.turn > 0.05) | (a.length > self._extent / 50)
        )
        return arcs.start

    @cached_property
    def polygon(self) -> Floats:
        """The points (n, 2) at `parameters`."""
        return self.points(self.parameters)

    @cached_property
    def edges(self) -> tuple[Floats, Flags, Flags]:
        """The parameter at which each edge starts, whether it is straight, and if that is a vertex.

        A vertex is a corner, or the end of a straight side. The first edge starts at 0 in any case.
        """
        start, stop = self.joints[:-1], self.joints[1:]
        points = self.points(start[:, None] + (stop - start)[:, None] * chain.NODES)
        bulge = distance_to_segment(points, points[:, :1], points[:, -1:]).max(axis=1)
        straight = bulge < 1e-12 * max(self._extent, np.abs(points).max())
        is_vertex = straight | np.roll(straight, 1) | np.isin(start, self.corners)
        kept = is_vertex | (start == 0)
        return start[kept], straight[kept], is_vertex[kept]

    @cached_property
    def area(self) -> float:
        points, tangents = self._quadrature
        return float((cross(points, tangents) @ chain.WEIGHTS).sum() / 2)

    @cached_property
    def perimeter(self) -> float:
        return float((norm(self._quadrature[1]) @ chain.WEIGHTS).sum())

    @cached_property
    def deep_point(self) -> Floats:
        """A point well inside."""
        inwards = turned(np.roll(self.polygon, -1, axis=0) - np.roll(self.polygon, 1, axis=0), 90)
        inwards /= norm(inwards)[:, None]
        some = slice(None, None, max(1, len(self.polygon) // 16))
        depths = self._extent / 2.0 ** np.arange(1, 31)[:, None, None]
        candidates = (self.polygon[some] + depths * inwards[some]).reshape(-1, 2)
        candidates = candidates[inside(candidates, self.polygon)]
        return candidates[cKDTree(self.polygon).query(candidates)[0].argmax()]

    def check_simple(self, polygon: Floats, fault: str) -> None:
        """Raise ShapeError if a polygon with a vertex for each of `parameters` meets itself."""
        start, stop = polygon, np.roll(polygon, -1, axis=0)
        i, j = pairs_in_the_plane((start + stop) / 2, 0.501 * norm(stop - start))
        apart = (j - i > 1) & (j - i < len(polygon) - 1)
        i, j = i[apart], j[apart]
        meets = distance_between_segments(start[i], stop[i], start[j], stop[j])
        if (bad := np.flatnonzero(meets <= 1e-14 * self._extent)).size:
            first, second = i[bad[0]], j[bad[0]]
            t = self.parameters[[first, second]]
            t = np.sort(1 - t if self._reversed else t)
            raise ShapeError(
                f"{self.name} {fault} near ({start[first, 0]:.4g}, {start[first, 1]:.4g}), at "
                f"t = {t[0]:.3f} and {t[1]:.3f}. A boundary must never meet itself."
            )

    def check_smooth(self) -> None:
        """Raise ShapeError unless there is a normal everywhere, as a coating needs."""
        t = self.parameters
        near, far = (norm(self.points(t + step) - self.points(t)) / step for step in (1e-9, 1e-7))
        if (uneven := (near > 2 * far) | (far > 2 * near)).any():
            raise ShapeError(
                f"{self.name}'s speed is zero or infinite at {self._location(t[uneven][0])}, so "
                "a coating cannot follow it. Let t run along the boundary at a more even speed."
            )
        if len(self.corners):
            raise ShapeError(
                f"{self.name} has a corner at {self._location(self.corners[0])}, and a coating "
                "needs a smooth shape. Round the corners, or leave the coating out."
            )

    def _location(self, t: float) -> str:
        x, y = self.points(np.array(t))
        return f"({x:.4g}, {y:.4g})"

    @cached_property
    def _exact_arcs(self) -> Arcs:
        """Arcs that give the area to rounding."""
        noise = 1e-15 * self._extent * max(self._extent, np.abs(self.polygon).max())
        return chain.refine(
            self, self.arcs, lambda a: (a.error * a.length > noise) | (a.turn > 0.3)
        )

    @property
    def _quadrature(self) -> tuple[Floats, Floats]:
        points = self._exact_arcs.points - self.polygon[0]
        return points, chain.SLOPES @ (points - points[:, :1])

    def _evaluate(self, t: Floats) -> Floats:
        flat = t.ravel()
        try:
            with np.errstate(all="ignore"):
                x, y = self._boundary(flat)
            points = np.stack([np.asarray(x, float), np.asarray(y, float)], axis=-1)
            points = points.reshape(*t.shape, 2)
        except Exception as error:
            raise ShapeError(
                f"{self.name}: boundary(t) failed with {error!r}. It takes an array t, "
                "and must return two arrays like it: x and y."
            ) from error
        if not np.isfinite(points).all():
            where = flat[~np.isfinite(points).all(axis=-1).ravel()][0]
            raise ShapeError(
                f"{self.name} is not finite at t = {where:.6g}. Fix its formula there."
            )
        return points

    def _check_closed(self, samples: Floats) -> None:
        if self._extent == 0:
            raise ShapeError(f"{self.name} is a single point. Its boundary must depend on t.")
        rounding = norm(samples[-1] - self._evaluate(np.array(1 - 1e-12))) + 1e-12 * self._extent
        if (gap := norm(samples[-1] - samples[0])) > rounding:
            raise ShapeError(
                f"{self.name} is not closed: it ends at t = 1, at ({samples[-1, 0]:.6g}, "
                f"{samples[-1, 1]:.6g}), {gap:.2g} from its start. The boundary must go around "
                "the shape once as t goes from 0 to 1."
            )

    def _chords(self, t: Floats, step: float) -> tuple[Floats, Floats]:
        """The short chords that arrive at and leave each parameter."""
        step = min(max(step, 1e-10), 1e-7)
        before, here, after = self.points(np.array([t - step, t, t + step]))
        return here - before, after - here

    def _find_corners(self) -> Floats:
        """Zoom in on each peak of turning. At a corner, the turning does not fade."""
        step = 1 / _SAMPLES
        t = np.arange(_SAMPLES) * step
        chords = np.diff(self.points(np.r_[1 - step, t, 1]), axis=0)
        turn = turning(chords[:-1], chords[1:])
        t = t[(turn > np.roll(turn, 1)) & (turn >= np.roll(turn, -1)) & (turn > 1e-4)]
        while step > 1e-15:
            step /= 2
            window = t[:, None] + step * np.arange(-3, 4)
            bend = norm(np.diff(self.points(window), n=2, axis=1))
            t = window[np.arange(len(t)), 1 + bend.argmax(axis=1)]
        t = np.round(t, 14) % 1
        t = np.unique(t[turning(*self._chords(t, step=1e-9)) > _SMALLEST_CORNER_ANGLE])
        return t[(np.diff(t, prepend=0) > 1e-9) & (t < 1 - 1e-9)]
