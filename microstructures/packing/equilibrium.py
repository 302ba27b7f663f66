"""Hard particles in equilibrium: every arrangement without an overlap is equally likely.

A relaxed packing is shaken by the method of Metropolis et al. (1953). In a sweep, each body in turn
tries a small random move, and takes it unless it would then overlap another. All moves of a sweep
are tested at once, with the outcome that they have one after the other.
"""

import logging

import numpy as np

from microstructures.arrays import Flags, Floats
from microstructures.packing.bodies import Bodies
from microstructures.packing.neighbour_list import NeighbourList, squared_lengths
from microstructures.packing.relaxation import relax

logger = logging.getLogger(__name__)

_ACCEPTED = 0.3  # the share of moves at which hard particles diffuse about fastest
_FIRST_STEP, _LONGEST_STEP = 0.1, 0.6  # along each axis, in units of a body's thickness
_SWEEPS_IN_A_ROUND = 50
_PATH = 4  # in its radii: how far the typical body would diffuse in each half, if it were alone
_MOST_SWEEPS = 5000  # in each half
_SKIN = 4  # in steps. It must be above 3, which is the farthest that a move can take a disc
_CAGE = 0.5  # in its radii: a body that gets no farther has kept its neighbours


def equilibrate(bodies: Bodies, random: np.random.Generator) -> tuple[Floats | None, float]:
    """Poses without overlap, or None if none were found, and the volume fraction reached."""
    start, reached = relax(bodies, random)
    if start is None:
        return None, reached

    poses, steps, sweeps = _tuned(bodies, start, random)
    # Steps that follow the poses would favour some of them, so the second half has fixed ones.
    poses, _ = shake(bodies, poses, steps, sweeps, random)
    _warn_if_caged(bodies, poses - start)
    return poses, reached


def _tuned(
    bodies: Bodies, poses: Floats, random: np.random.Generator
) -> tuple[Floats, Floats, int]:
    """The first half, which finds a step for each size of body: the poses, steps and sweeps."""
    sizes = np.round(2 * np.log(bodies.thickness))
    size_class = np.unique(np.where(bodies.moves, sizes, np.inf), return_inverse=True)[1]
    steps, sweeps = _FIRST_STEP * bodies.thickness, 0
    squared_paths = np.zeros(len(bodies))
    while (
        sweeps < _MOST_SWEEPS
        and np.median((squared_paths / _radii(bodies) ** 2)[bodies.moves]) < _PATH**2
    ):
        poses, taken = shake(bodies, poses, steps, _SWEEPS_IN_A_ROUND, random)
        sweeps += _SWEEPS_IN_A_ROUND
        squared_paths += _SWEEPS_IN_A_ROUND * _ACCEPTED * bodies.dimension * steps**2 / 3
        accepted = (np.bincount(size_class, taken) / np.bincount(size_class))[size_class]
        steps = np.minimum(steps * np.exp(accepted - _ACCEPTED), _LONGEST_STEP * bodies.thickness)
    return poses, steps, sweeps


def shake(
    bodies: Bodies, poses: Floats, steps: Floats, sweeps: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The poses after some sweeps, and the share of its moves that each body took.

    A body moves by up to its step along each axis, and a turn moves its tips by up to as much.
    """
    owner, every_disc = bodies.discs.owner, np.arange(len(bodies.discs.owner))
    longest = np.c_[steps, steps, steps] * bodies.is_free
    longest[:, bodies.dimension :] *= np.degrees(1 / bodies.reach)[:, None]
    near = NeighbourList(bodies, bodies.discs.radii, _SKIN * (steps * bodies.moves)[owner])
    centres, taken = bodies.centres(every_disc, poses[owner]), np.zeros(len(bodies))
    for _ in range(sweeps):
        trials = poses + longest * random.uniform(-1, 1, poses.shape)
        tried = bodies.centres(every_disc, trials.take(owner, axis=0))
        if not near.holds_at(tried):
            near.renew(centres)
        accepted = _in_turn(bodies, near, centres, tried - centres)
        poses = np.where(accepted[:, None], trials, poses)
        centres = np.where(accepted[owner, None], tried, centres)
        taken += accepted
    return poses, taken / sweeps


def _in_turn(bodies: Bodies, near: NeighbourList, centres: Floats, moves: Floats) -> Flags:
    """Which bodies take their move, if they try one after the other in the order of their index."""
    apart = near.apart(centres)
    first_move, second_move = moves.take(near.i, axis=0), moves.take(near.j, axis=0)
    after_first = apart - first_move
    if_first, if_second, if_both = (
        squared_lengths(vectors) < near.contact_squared
        for vectors in (after_first, apart + second_move, after_first + second_move)
    )
    meet = np.flatnonzero(if_first | if_second | if_both)
    if_first, if_second, if_both = if_first[meet], if_second[meet], if_both[meet]
    first, second = bodies.discs.owner[near.i[meet]], bodies.discs.owner[near.j[meet]]

    # The first body of a pair finds the second where it was, unless that is its own periodic copy.
    is_own_copy = first == second
    possible = np.ones(len(bodies), bool)
    possible[first[np.where(is_own_copy, if_both, if_first)]] = False

    # The second finds the first wherever that has ended up. Each pass settles at least one more.
    accepted = possible
    while True:
        blocked = np.where(accepted[first], if_both, if_second) & ~is_own_copy
        settled = possible.copy()
        settled[second[blocked]] = False
        if (settled == accepted).all():
            return accepted
        accepted = settled


def _warn_if_caged(bodies: Bodies, change: Floats) -> None:
    """Say so if most bodies still have the neighbours that relaxation gave them."""
    paths = change[bodies.moves, : bodies.dimension]
    if bodies.moves.all():  # a drift of all together changes nothing
        paths = paths - paths.mean(axis=0)
    travelled = np.median(np.sqrt(squared_lengths(paths)) / _radii(bodies)[bodies.moves])
    if len(paths) > 1 and travelled < _CAGE:
        logger.warning(
            "The particles are too crowded to pass each other, so they have not reached "
            'equilibrium: the method "equilibrium" only moved each about the place that '
            "relaxation gave it. Lower the volume fraction or min_gap to reach equilibrium."
        )


def _radii(bodies: Bodies) -> Floats:
    """About the equal-area radius of each body. For a disc or a sphere, it is its radius."""
    return np.sqrt(bodies.thickness * bodies.reach)
