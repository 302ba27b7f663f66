"""Delaunay refinement of a map, until its curved elements are sound and its sizes are graded.

Each round splits the arcs that are not yet edges or that distort an element, and adds a point
in the circumcircle of each triangle that is large for its neighbourhood. Narrow necks so get
elements about √(gap × radius) long, and tips about one radius of curvature. The thin triangle
in a wedge between two arcs is left alone, as only large angles do harm.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, chunks, distinct, norm
from microstructures.errors import InputError, MeshError
from microstructures.geometry.neighbours import periodic_tree, points_in_discs
from microstructures.geometry.regions import OUTSIDE, Geometry, RegionMap
from microstructures.meshing import bezier
from microstructures.meshing.curved import Curved, finish
from microstructures.meshing.draft import Draft
from microstructures.meshing.mesh import Mesh
from microstructures.meshing.triangulation import circumcircles

_GRADING = 2.2  # largest circumradius, over the smallest spacing at the triangle's vertices
_WORST_GRADING = 4.2  # above which that alone is worth another round
_JACOBIAN_RATIO = 0.2  # least determinant in an element, over the greatest
_CLEARANCE = 0.55  # of a free point from the middle of a chord, in chord lengths
_LARGEST_CIRCLE = 1000  # that gives a free point: its radius, over the size of its triangle
_SHORTEST_ARC = 1e-12  # of the cell
_ROUNDS = 200
_MOST_POINTS = 5_000_000


def mesh_cell(cell: Geometry, mesh_size: float | None = None, accuracy: float = 1e-9) -> Mesh:
    """A mesh of curved triangles whose edges follow the particles, with no element folded.

    Parameters
    ----------
    cell
        A Cell, or a traced image.
    mesh_size
        The longest edge, in the cell's unit of length. By default the elements are as large as the
        geometry allows, which suits high orders.
    accuracy
        About the largest distance of an edge from the true curve, over the particle's radius.

    Returns
    -------
    Mesh

    Raises
    ------
    InputError
        If `mesh_size` is too small.
    MeshError
        If no valid mesh is found, as for a cusp.

    Examples
    --------
    >>> from microstructures import Cell, Circle, Particles
    >>> mesh = mesh_cell(Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], 0.3)]), mesh_size=0.1)
    >>> sorted(set(mesh.regions.tolist()))  # the matrix and the disc
    [0, 1]
    """
    return mesh_map(cell.region_map, mesh_size, accuracy)


def mesh_map(
    region_map: RegionMap, mesh_size: float | None, accuracy: float, coarseness: float = 1
) -> Mesh:
    """As `mesh_cell`. Away from short arcs, the elements grow `coarseness` times as fast."""
    longest = _longest_edge(region_map.size, mesh_size)
    largest_slivers = max(accuracy, 1e-14) * region_map.curves.radii**2
    region_map = region_map.refined(
        lambda arcs: (
            (arcs.length > 0.8 * longest) | (arcs.error * arcs.length > largest_slivers[arcs.curve])
        )
    )
    return _refine(Draft(region_map, longest), longest, accuracy, coarseness)


def _longest_edge(size: Floats, mesh_size: float | None) -> float:
    # Below half the cell, no two edges can join the same pair of vertices.
    longest = 0.45 * size.min()
    if mesh_size is None:
        return longest
    least = 2 * np.sqrt(size.prod() / _MOST_POINTS)
    if not mesh_size >= least:
        raise InputError(f"mesh_size is {mesh_size:g}: give at least {least:.2g} for this cell.")
    return min(longest, mesh_size)


@dataclass(frozen=True)
class _Sizes:
    """An empty circle for each triangle, and how the triangle compares with its neighbourhood."""

    triangles: Integers  # which ones these are, in rising order
    centres: Floats
    radii: Floats
    large: Flags  # it would do better with a point inside
    too_large: Flags  # it must have one
    too_long: Flags  # its edges may exceed the longest that is allowed

    @classmethod
    def of(cls, draft: Draft, triangles: Integers, longest: float, coarseness: float) -> "_Sizes":
        triangulation = draft.triangulation
        corners = triangulation.corners(triangles)
        spacings = coarseness * draft.spacing()[triangulation.triangles[triangles]]
        finest = np.arange(len(triangles)), spacings.argmin(axis=1)
        centres, radii = circumcircles(corners)
        clear_radii = np.minimum(radii, _largest_radii(corners, spacings[finest]))
        # A smaller circle through the same corner, within the circumcircle, is just as empty.
        centres = corners[finest] + (centres - corners[finest]) * (clear_radii / radii)[:, None]
        if not draft.map.periodic:  # A centre beyond the border asks for a node on it.
            centres -= triangulation.shifts[triangles, 0] * triangulation.period
            centres = np.clip(centres, 0, draft.map.size)
        grading = radii / spacings[finest]
        too_long = radii > longest / 2
        large, too_large = (too_long | (grading > limit) for limit in (_GRADING, _WORST_GRADING))
        return cls(triangles, centres, clear_radii, large, too_large, too_long)


def _largest_radii(corners: Floats, spacings: Floats) -> Floats:
    """A new point stays near the finest corner, which saves rounds and points (Üngör 2004).

    It also stays near a tiny flat triangle, whose circumcentre rounding can put anywhere.
    """
    sizes = norm(corners[:, 1] - corners[:, 0]) + norm(corners[:, 2] - corners[:, 0])
    return np.minimum(_GRADING * spacings, _LARGEST_CIRCLE * sizes)


def _refine(draft: Draft, longest: float, accuracy: float, coarseness: float) -> Mesh:
    most_points = min(_MOST_POINTS, 100_000 + 100 * len(draft))
    shortest = _SHORTEST_ARC * draft.map.size.max()
    triangulation = draft.triangulation
    sizes_of = partial(_Sizes.of, draft, longest=longest, coarseness=coarseness)
    # Only the triangles around these vertices can have a fault. Late rounds have few of them.
    watched = np.ones(len(draft), bool)
    suspect = np.ones(len(draft), bool)  # the vertices that are new, or in a distorted element
    for _ in range(_ROUNDS):
        in_cell = draft.in_cell()
        triangles = np.flatnonzero(triangulation.around(watched) & in_cell)
        curved, sizes = Curved.among(draft, triangles), sizes_of(triangles)
        unfit = _unfit_arcs(draft, curved, watched)
        ratios = curved.sampled_jacobian_ratios(triangulation.around(suspect)[curved.elements])
        distorted = curved.elements[ratios < _JACOBIAN_RATIO]

        if not (unfit.any() or sizes.too_large.any() or len(distorted)):
            mesh, elements = finish(draft, in_cell, accuracy)
            proven = _proven_jacobian_ratios(mesh, len(elements))
            distorted = elements[proven < _JACOBIAN_RATIO / 10]
            if not len(distorted):
                return mesh
            triangles = np.union1d(triangles, distorted)
            curved, sizes = Curved.among(draft, triangles), sizes_of(triangles)

        is_distorted = np.isin(curved.elements, distorted)
        to_split, chosen = _next_points(draft.map, curved, sizes, unfit, is_distorted)
        near = triangulation.triangles[triangles[chosen], 0]
        of_distorted = triangulation.triangles[distorted]
        of_large = triangulation.triangles[triangles[sizes.large]]
        of_split, known = draft.vertex_of_node[draft.map.ends[to_split]], len(draft)
        draft.refine(to_split, sizes.centres[chosen], sizes.radii[chosen], near)

        suspect = np.arange(len(draft)) >= known
        suspect[of_distorted] = True
        watched = suspect.copy()
        watched[triangulation.triangles[triangulation.around(suspect)]] = True
        watched[of_large] = watched[of_split] = True
        if len(draft) > most_points or draft.map.arcs.length.min(initial=np.inf) < shortest:
            break

    arcs, curves = draft.map.arcs, draft.map.curves
    names = dict.fromkeys(map(curves.name, arcs.curve[np.argsort(arcs.length)[:10]]))
    where = f" near {' and '.join(list(names)[:3])}" if names else ""
    raise MeshError(
        f"No valid mesh was found{where}. Round any cusp, and widen the narrowest gap. Where "
        "boundaries touch, move the particles apart or let them overlap more."
    )


def _unfit_arcs(draft: Draft, curved: Curved, watched: Flags) -> Flags:
    """The arcs at watched vertices whose chord is no edge, or faces a nearly flat angle."""
    is_watched = watched[draft.vertex_of_node[draft.map.ends.T]].any(axis=0)
    sides_needed = 1 + (draft.map.sides[:, 1] != OUTSIDE)
    return is_watched & (curved.fitting_sides() < sides_needed)


def _proven_jacobian_ratios(mesh: Mesh, count: int) -> Floats:
    """Those of the first elements."""
    ratios = np.empty(count)
    for part in chunks(count):
        ratios[part] = bezier.proven_jacobian_ratio(mesh.controls(part)[: len(ratios[part])])
    return ratios


def _next_points(
    region_map: RegionMap, curved: Curved, sizes: _Sizes, unfit: Flags, distorted: Flags
) -> tuple[Flags, Integers]:
    """Which arcs to split, and which of the `sizes` give their centres as new points."""
    starts, stops = region_map.end_points.swapaxes(0, 1)
    chords = norm(stops - starts)

    # 1. Large triangles want a point. So do distorted ears, which have two sides on arcs: where
    # those meet smoothly the element is flat, however short they are.
    own_arcs = curved.arcs[distorted]
    places = np.searchsorted(sizes.triangles, curved.elements[distorted])
    ears = places[(own_arcs >= 0).sum(axis=1) > 1]
    wanting = distinct(np.r_[np.flatnonzero(sizes.large), ears])

    # 2. A point must keep clear of the chords.
    point, blocking_arc = points_in_discs(
        sizes.centres[wanting], (starts + stops) / 2, _CLEARANCE * chords, region_map.period
    )
    blocked = wanting[point]
    unblocked = np.delete(wanting, point)

    # 3. An arc that blocks a point is split in its place, if the arc is too long for that spot
    # or the point cannot be done without.
    gives_way = (chords[blocking_arc] > 1.5 * sizes.radii[blocked]) | sizes.too_long[blocked]
    gives_way |= np.isin(blocked, ears)
    to_split = unfit.copy()
    to_split[blocking_arc[gives_way]] = True

    # 4. A distorted element that none of this replaces has its longest arc split.
    own_arcs = own_arcs[~np.isin(places, np.r_[unblocked, blocked[gives_way]])]
    longest = np.where(own_arcs >= 0, chords[own_arcs], 0).argmax(axis=1)
    to_split[own_arcs[np.arange(len(own_arcs)), longest]] = True

    # 5. If nothing at all would change, the blocking arcs give way after all.
    if not (to_split.any() or len(unblocked)):
        to_split[blocking_arc] = True
    spread = _spread_out(sizes.centres[unblocked], sizes.radii[unblocked], region_map.period)
    return to_split, unblocked[spread]


def _spread_out(points: Floats, radii: Floats, period: Floats) -> Integers:
    """A choice of the points, the larger circles first, with none far inside another's circle."""
    chosen = np.argsort(-radii, kind="stable")
    is_open = np.ones(len(chosen), bool)  # whether it may still lie in another's circle
    while is_open.any():
        rank = np.flatnonzero(is_open)
        tree, asking = periodic_tree(points[chosen], period), chosen[rank]
        distance, other = tree.query(points[asking], k=8)
        is_close = distance < 0.8 * radii[asking, None]
        crowded = rank[(is_close & (other < rank[:, None])).any(axis=1)]
        is_open[rank] = is_close[:, -1] & (len(crowded) > 0)  # more may be close than were found
        chosen, is_open = np.delete(chosen, crowded), np.delete(is_open, crowded)
    return chosen
