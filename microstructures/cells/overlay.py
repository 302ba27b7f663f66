"""From particles that lie on top of each other to the map of the regions that are left visible.

1. Each curve is cut where others cross it. Between two cuts, nothing changes on either side of it.
2. One point of each piece tells which curves enclose it.
3. A piece that a higher curve encloses is hidden. Every other piece has its own region on the left,
   and on the right that of the highest curve that encloses it.
4. An edge that several curves share is taken once. A point on either side of it tells its regions.
"""

from dataclasses import dataclass

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, norm, turned
from microstructures.cells.adjusted import Adjusted
from microstructures.cells.contact import TOUCHING, describe_pairs
from microstructures.cells.interfaces import Interfaces, coarsest_arcs
from microstructures.cells.separation import separated
from microstructures.geometry.arcs import Arcs
from microstructures.geometry.crossings import Meetings
from microstructures.geometry.neighbours import close_pairs
from microstructures.geometry.regions import OUTSIDE, SAME_POINT, RegionMap, Regions
from microstructures.geometry.winding import encloses

_ANYWHERE = np.array([0.3183098862, 0.3678794412])  # of the cell: no round number, so on no curve
_BESIDE = SAME_POINT / 10  # of the cell: above rounding, and below every gap that is left


@dataclass(frozen=True)
class Overlay:
    region_map: RegionMap
    warning: str = ""  # names the particles that touched, if any


def map_of_separate_particles(curves: Interfaces) -> RegionMap:
    """Where no curves cross, each is one piece, and the regions beside it are known."""
    curve = curves.arcs.curve
    sides = np.c_[curve + 1, curves.surrounding[curve]]
    return RegionMap.of(curves.size, True, curves, curves.regions, curves.arcs, sides)


def overlay(snapped: Adjusted, regions: Regions) -> Overlay:
    """In a window, the curves must include its border, which has no region."""
    curves, crossings, touched = separated(snapped)
    typed = curves.typed

    curve, start, stop = _pieces(curves, crossings)
    sides, visible = _sides(curves, curve, start, stop)
    curve, start, stop, sides = curve[visible], start[visible], stop[visible], sides[visible]
    arcs = coarsest_arcs(curves, curve, start, stop)
    piece = _piece_of(arcs, curve, start)
    # If few arcs or none are visible, the region at any other point fills the rest.
    background = int(_highest_enclosing(curves, typed.size[None] * _ANYWHERE)[0][0])
    region_map = RegionMap.of(
        typed.size, typed.periodic, curves, regions, arcs, sides[piece], background
    )
    if not len(touched):
        return Overlay(region_map)
    return Overlay(
        region_map,
        f"{describe_pairs(typed, touched, 'touches')}. Where boundaries touch, they are solved as "
        f"{TOUCHING:g} of the cell apart. The result depends on this choice at high contrast, and "
        "with interface resistance. Particles that should be joined must overlap"
        + ("." if typed.periodic else ", and those that the border should cut must cross it."),
    )


def _pieces(curves: Adjusted, crossings: Meetings) -> tuple[Integers, Floats, Floats]:
    """The curve, start and stop of each piece between crossings and vertices, in order."""
    arcs, edges = curves.arcs, curves.edges
    corners = arcs[curves.is_corner(arcs.curve, arcs.start[:, None])[:, 0]]
    each = np.arange(len(curves.typed))
    curve = np.r_[each, each, corners.curve, edges.curve, crossings.curve]
    cuts = np.r_[0 * each, 0 * each + 1, corners.start, edges.start, crossings.parameter]
    order = np.lexsort((cuts, curve))
    curve, cuts = curve[order], cuts[order]
    is_piece = (curve[:-1] == curve[1:]) & (cuts[:-1] < cuts[1:])
    is_piece &= ~curves.is_needless(curve[:-1], cuts[:-1])
    return curve[:-1][is_piece], cuts[:-1][is_piece], cuts[1:][is_piece]


def _sides(
    curves: Adjusted, curve: Integers, start: Floats, stop: Floats
) -> tuple[Integers, Flags]:
    """The regions (pieces, 2) on the left and on the right, and whether each piece is visible."""
    typed, is_border = curves.typed, curves.typed.is_border(curve)
    t = start[:, None] + (stop - start)[:, None] * [0.49, 0.5, 0.51]
    before, middles, after = curves.trace(curve, t).swapaxes(0, 1) + curves.centres[curve]
    highest, in_window = _highest_enclosing(curves, middles, own=curve)
    sides = np.c_[np.where(is_border, highest, curve + 1), highest]
    visible = np.r_[-1, typed.height][highest] < typed.height[curve]

    if (shared := curves.is_shared(curve, start)).any():
        leftwards = turned((after - before)[shared], 90)
        leftwards *= _BESIDE * typed.size.max() / norm(leftwards)[:, None]
        sides[shared, 0] = _highest_enclosing(curves, middles[shared] + leftwards)[0]
        sides[shared, 1] = _highest_enclosing(curves, middles[shared] - leftwards)[0]
        visible[shared] = sides[shared, 0] != sides[shared, 1]
    sides[is_border, 1] = OUTSIDE
    return sides, is_border | (in_window & visible)


def _highest_enclosing(
    curves: Adjusted, points: Floats, own: Integers | None = None
) -> tuple[Integers, Flags]:
    """The top region at each point, without the curve `own` on which it lies, and if it is seen."""
    typed = curves.typed
    point, host, shift = close_pairs(
        points, np.zeros(len(points)), typed.hubs, curves.reach, typed.period
    )
    if own is not None:
        others = (host != own[point]) | shift.any(axis=1)
        point, host, shift = point[others], host[others], shift[others]
    relative = points[point] - shift * typed.period - curves.centres[host]
    enclosed = encloses(curves, curves.arcs, host, relative)
    point, host = point[enclosed], host[enclosed]

    by_border = typed.is_border(host)
    in_window = np.isin(np.arange(len(points)), point[by_border]) | typed.periodic
    point, host = point[~by_border], host[~by_border]
    highest = np.zeros(len(points), int)
    lowest_first = np.argsort(typed.height[host])
    highest[point[lowest_first]] = host[lowest_first] + 1  # the last one that is assigned stays
    return highest, in_window


def _piece_of(arcs: Arcs, curve: Integers, start: Floats) -> Integers:
    """The piece to which each arc belongs. Both are in order, and each piece starts an arc."""
    # Complex numbers are sorted by their real part first.
    return np.searchsorted(curve + 1j * start, arcs.curve + 1j * arcs.start, side="right") - 1
