"""Dense packing: particles are adsorbed small, then grow in stages and push each other aside."""

from itertools import islice

import numpy as np

from microstructures.arrays import Floats
from microstructures.packing.adsorption import fill
from microstructures.packing.bodies import Bodies
from microstructures.packing.minimise import descend
from microstructures.packing.overlap import OverlapEnergy

_FIRST_FRACTION = {2: 0.3, 3: 0.2}  # by dimension: where adsorption stops, unless it jams before
_GROWTH = 1.08  # of the volume, at each stage
_MOST_STEPS = 3000  # in a stage
_PATIENCE = 100  # steps, in which the energy must fall by a tenth
_DISCS_FOR_RESTARTS = 500  # small cells jam by bad luck, and are begun again
_MOST_RESTARTS = 10
_HOPELESS = 1.02  # the volume that the bodies need with their gaps, over that of the cell
_FEW_STEPS = 250  # in a stage that is still some percent short of the jam


def relax(bodies: Bodies, random: np.random.Generator) -> tuple[Floats | None, float]:
    """Poses without overlap, or None if none were found, and the volume fraction reached."""
    share = 0.0
    for _ in range(1 + min(_MOST_RESTARTS, _DISCS_FOR_RESTARTS // len(bodies.discs.owner))):
        poses, grown = _grow(bodies, random)
        if grown == 1:
            return poses, bodies.volume_fraction
        share = max(share, grown)
    return None, bodies.shrunk(share).volume_fraction


def _grow(bodies: Bodies, random: np.random.Generator) -> tuple[Floats, float]:
    """The last poses without overlap, and the share of their volume that the bodies had then."""
    share = min(1.0, _FIRST_FRACTION[bodies.dimension] / bodies.volume_fraction)
    while not (start := fill(bodies.shrunk(share), random, trials_per_body=100))[1].all():
        if (share := share / 2) < 1e-3:
            return start[0], 0.0

    poses, growth = start[0], _GROWTH
    # Where the goal is certainly out of reach, it is enough to learn about how far one can go.
    is_hopeless = bodies.shrunk(share).fraction_taken(poses) / share > _HOPELESS
    most_steps = _FEW_STEPS if is_hopeless else _MOST_STEPS
    while share < 1 and growth > 1.015:
        larger = min(1.0, share * growth)
        if (separated := _separate(bodies.shrunk(larger), poses, most_steps)) is not None:
            poses, share = separated, larger
        elif is_hopeless:
            break
        else:
            growth = (larger / share) ** 0.5
    return poses, share


def _separate(bodies: Bodies, poses: Floats, most_steps: int) -> Floats | None:
    """Poses nearby in which nothing overlaps, or None if the bodies are jammed."""
    energy = OverlapEnergy.of(bodies)
    states = descend(energy, poses * energy.state_per_pose, 0.3 * bodies.thickness[:, None])
    values = []
    for state, value in islice(states, most_steps):
        if energy.is_clear:
            return state / energy.state_per_pose
        values.append(value)
        if len(values) > _PATIENCE and value > 0.9 * values[-_PATIENCE]:
            break
    return None
