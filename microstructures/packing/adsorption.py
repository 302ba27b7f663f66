"""Random sequential adsorption: each particle tries random places until one is free, and stays.

Trials are drawn in batches, and accepted in the order drawn, so the statistics are those of the
process that makes one trial at a time (Feder 1980).
"""

import numpy as np

from microstructures.arrays import Flags, Floats, Integers
from microstructures.errors import PackingError
from microstructures.geometry.neighbours import close_pairs, periodic_tree
from microstructures.packing.bodies import Bodies, Discs

_SIMILAR_SIZE = 0.85  # bodies down to this share of the longest one waiting are tried with it
_TRIALS_PER_BODY = 10_000  # before a run is given up
_RUNS = 6  # at least; a run can jam by bad luck, and the more easily the smaller the cell
_BODIES_IN_ALL_RUNS = 200
_PROBES = 10  # discs of a trial that are screened, before all are checked


def adsorb(bodies: Bodies, random: np.random.Generator) -> tuple[Floats | None, float]:
    """Poses without overlap, or None if none were found, and the volume fraction reached."""
    _refuse_overlong(bodies)
    reached = 0.0
    for _ in range(max(_RUNS, _BODIES_IN_ALL_RUNS // len(bodies))):
        poses, placed = fill(bodies, random)
        if placed.all():
            return poses, bodies.volume_fraction
        reached = max(reached, float(bodies.volumes[placed].sum() / bodies.size.prod()))
        if (~placed).sum() > 2 + np.sqrt(len(bodies)):  # too many left over to be bad luck
            break
    return None, reached


def fill(
    bodies: Bodies, random: np.random.Generator, trials_per_body: int = _TRIALS_PER_BODY
) -> tuple[Floats, Flags]:
    """One run from an empty cell, longest bodies first: the poses, and which bodies found one."""
    poses, placed = bodies.poses.copy(), ~bodies.moves
    shuffled = random.permutation(len(bodies))
    order = shuffled[np.argsort(-bodies.reach[shuffled], kind="stable")]
    budget, trials_each = trials_per_body * len(bodies), 1.0
    while len(waiting := order[~placed[order]]):
        waiting = waiting[bodies.reach[waiting] >= _SIMILAR_SIZE * bodies.reach[waiting[0]]]
        if (needed := int(trials_each * len(waiting))) > budget:
            break
        which = np.resize(waiting, min(2 * needed + 50, 20_000 + 20 * len(bodies)))
        trials = random.random((len(which), 3)) * [*bodies.size, 360][:3]
        trials[:, 2] = np.where(bodies.is_free[which, 2], trials[:, 2], poses[which, 2])

        free = _free_trials(bodies, which, trials, bodies.place(placed.nonzero()[0], poses[placed]))
        first = np.sort(free[np.unique(which[free], return_index=True)[1]])
        accepted = first[_in_turn(bodies, which[first], trials[first])]
        poses[which[accepted]], placed[which[accepted]] = trials[accepted], True
        budget -= len(which)
        trials_each = len(which) / (len(free) - len(first) + len(accepted) + 1)
    return poses, placed


def _refuse_overlong(bodies: Bodies) -> None:
    """A body of fixed angle that meets its own copy does so wherever it is put."""
    long = np.flatnonzero(bodies.moves & ~bodies.turns & (2 * bodies.reach >= bodies.size.min()))
    if not all(_in_turn(bodies, body, bodies.poses[body]).all() for body in long[:, None]):
        turn = ", or another orientation" * (bodies.dimension == 2)
        raise PackingError(
            "Packing reached a volume fraction of 0: a particle is as long as the cell, and meets "
            f"its own periodic copy. Use more and smaller particles{turn}."
        )


def _free_trials(bodies: Bodies, which: Integers, trials: Floats, obstacles: Discs) -> Integers:
    """The indices of the trials that meet no obstacle."""
    free, size = np.arange(len(which)), bodies.size
    if not len(obstacles.radii):
        return free

    # Most trials fail, and most of those show it at one of a few discs spread over the body.
    tree = periodic_tree(obstacles.centres, size)
    for probe in range(min(_PROBES, bodies.counts[which].max())):
        body, along = which[free], (0.5 + 0.382 * probe) % 1
        disc = bodies.first[body] + (along * bodies.counts[body]).astype(int)
        distance, nearest = tree.query(bodies.centres(disc, trials.take(free, axis=0)), eps=0.5)
        free = free[distance > bodies.discs.radii[disc] + obstacles.radii[nearest]]

    discs = bodies.place(which[free], trials[free])
    hit = close_pairs(discs.centres, discs.radii, obstacles.centres, obstacles.radii, size)[0]
    return np.delete(free, discs.owner[hit])


def _in_turn(bodies: Bodies, which: Integers, trials: Floats) -> Flags:
    """Whether each trial is clear of its own copies, and of the trials accepted before it."""
    discs = bodies.place(which, trials)
    i, j, _ = discs.meeting(bodies.size)
    # Discs are numbered in the order of their owners, and i <= j.
    conflicts = np.unique(discs.owner[j] * len(which) + discs.owner[i])
    accepted = np.ones(len(which), bool)
    for later, earlier in zip(*np.divmod(conflicts, len(which)), strict=True):
        accepted[later] &= not accepted[earlier]
    return accepted
