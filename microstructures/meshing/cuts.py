"""Where to cut an arc in two."""

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, norm
from microstructures.geometry.arcs import along, nearest_places
from microstructures.geometry.neighbours import points_in_discs
from microstructures.geometry.regions import OUTSIDE, RegionMap


def cuts(region_map: RegionMap, which: Flags) -> Floats:
    """The parameter for each of these arcs: opposite a node close to it, or else the middle.

    With nodes opposite each other, a narrow neck or a thin layer is spanned by a few long elements.
    Otherwise its edges are not Delaunay until they are as short as it is wide.
    """
    curves, arcs, nodes = region_map.curves, region_map.arcs[which], region_map.nodes
    parameters = curves.middle(arcs.curve, arcs.start, arcs.stop)
    origins, period = curves.centres[arcs.curve], region_map.period
    # Of two arcs that face each other, the later one also follows the earlier one's cut.
    planned = origins + curves.trace(arcs.curve, parameters[:, None])[:, 0]
    others = np.r_[nodes, planned]
    middles = origins + (arcs.points[:, 0] + arcs.points[:, -1]) / 2
    radii = norm(arcs.points[:, -1] - arcs.points[:, 0]) / 2
    other, arc = points_in_discs(others, middles, radii, period)
    shift = np.rint((middles[arc] - others[other]) / period)
    is_own_end = (other[:, None] == region_map.ends[which][arc]).any(axis=1)
    counts = (other < len(nodes) + arc) & ~is_own_end
    arc, targets = arc[counts], (others[other] + shift * period - origins[arc])[counts]
    places = nearest_places(arcs.points[arc], targets[:, None])
    s, distance = places[:, 0], norm(targets - along(arcs.points[arc], places)[:, 0])

    from_ends = np.minimum(s, 1 - s)
    facing = np.flatnonzero(distance < from_ends * arcs.length[arc] / 2)
    # The most central comes last, and so wins. But a window's side first takes a node that is there
    # already: until it has, the arcs at that node reach no triangle, and are halved in each round.
    is_urgent = (other[counts] < len(nodes)) & (region_map.sides[which][arc, 1] == OUTSIDE)
    rank = np.where(is_urgent, 2 - distance / arcs.length[arc], from_ends)
    best: Integers = facing[np.argsort(rank[facing], kind="stable")]
    parameters[arc[best]] = arcs.start[arc[best]] + s[best] * (arcs.stop - arcs.start)[arc[best]]
    return parameters
