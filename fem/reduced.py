"""Many sets of materials on one cell, for the cost of a few solves.

Each energy is a sum of fixed quadratic forms, weighted by the conductivities and conductances. So
the fields of a few solved points span a small space, in which every other point is a tiny system.
Any field gives a bound. A point is accepted only if its own bounds are close enough, and otherwise
it is solved in full and enlarges the space.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fem.bounds import Bounds, gaps
from fem.discrete import Discrete
from fem.elements import Elements
from fem.materials import Material, Medium
from fem.problems import weights
from fem.projection import Projection
from fem.refinement import Refinement, StuckError
from fem.solution import ToleranceError, check_settings, out_of_reach
from fem.threads import own_threads
from microstructures import Cell
from microstructures.arrays import Floats

Point = tuple[ArrayLike, Material | Sequence[Material]]
Outcome = tuple[int, Bounds | ToleranceError]
_SHARE = 0.6  # of the tolerance that a full solve aims for, which leaves the rest to the projection


def homogenize_many(
    cell: Cell,
    points: Sequence[Point],
    tolerance: float = 1e-4,
    order: int | None = None,
    mesh_size: float | None = None,
) -> Iterator[Outcome]:
    """Bounds for each (matrix, materials) of `points`, as `homogenize` would give them.

    Yields each point's index and its bounds, or the ToleranceError that it met, in the order in
    which they are finished. To scale the cell by s, scale its conductances by s.
    """
    check_settings(tolerance, order)
    alike: dict[bytes, dict[int, Medium]] = {}
    for index, point in enumerate(points):
        medium = Medium.of_cell(cell, *point)
        alike.setdefault(_form(medium, cell), {})[index] = medium
    for media in alike.values():
        yield from _solve_alike(Refinement(cell, tolerance, order, mesh_size), media)


def _form(medium: Medium, cell: Cell) -> bytes:
    """Equal for media that share their element matrices and their unknowns."""
    parts = [medium.stretch.round(14) + 0.0, medium.loose]
    for own in weights(medium, cell.size):
        parts += [own.bulk > 0, own.interface > 0, own.uniform, own.split]
    return b"".join(part.tobytes() for part in parts)


def _solve_alike(refinement: Refinement, media: dict[int, Medium]) -> Iterator[Outcome]:
    indices = np.array(list(media))
    factors = np.array([_factors(medium, refinement.cell) for medium in media.values()])
    reuse = len(media) > 3 and not refinement.fixed

    # The highest contrast goes first: it asks most of the mesh, and a new mesh empties the space.
    # After that, the most urgent point is the one with the widest gap.
    logs = np.log(factors[:, 0] / factors[:, :1, 0], where=factors[:, 0] > 0, out=0 * factors[:, 0])
    urgency = np.abs(logs).sum(axis=1)
    elements, projection = None, None
    while len(indices):
        chosen = urgency.argmax()
        index = int(indices[chosen])
        indices, factors, urgency = (
            np.delete(a, chosen, axis=0) for a in (indices, factors, urgency)
        )
        try:
            with own_threads():
                discrete = _solve_in_full(
                    refinement, media[index], elements, _SHARE if reuse else 1
                )
        except StuckError as stuck:
            yield index, out_of_reach(stuck, refinement)
            continue
        yield index, discrete.bounds
        elements = discrete.elements
        if not reuse or not len(indices):
            continue

        with own_threads():
            if projection is None or projection.elements is not elements:
                projection = Projection(discrete)
            else:
                projection.add(discrete)
            temperature, stream = projection.energies(factors)
        least, urgency = gaps(temperature, stream).T
        done = (least >= 0) & (urgency <= 0.999 * refinement.tolerance)
        for i in np.flatnonzero(done):
            yield int(indices[i]), Bounds.from_energies(temperature[i], stream[i])
        indices, factors, urgency = indices[~done], factors[~done], urgency[~done]


def _solve_in_full(
    refinement: Refinement, medium: Medium, elements: Elements | None, share: float
) -> Discrete:
    try:
        return replace(refinement, tolerance=share * refinement.tolerance).solve(medium, elements)
    except StuckError as stuck:
        if stuck.best is None or stuck.best.bounds.gap > refinement.tolerance:
            raise
        return stuck.best


def _factors(medium: Medium, cell: Cell) -> Floats:
    """The weights (problem, forms) of each layer's bulk, and then of each layer's interface."""
    one = np.unique(medium.layer, return_index=True)[1]
    return np.array([np.r_[w.bulk[one], w.interface[one]] for w in weights(medium, cell.size)])
