"""The cell of a case, and the seeds of the further cells of a sweep or a fit."""

import numpy as np

from microstructures import Box, Cell, TracedImage
from studies.case.making import CaseLike, as_case
from studies.case.model import Case


def generate(case: CaseLike, seed: int | None = None) -> Cell | TracedImage | Box:
    """Make the cell of particles that a case describes, or trace its image.

    Parameters
    ----------
    case
        A Case, the path of a case file, or a dictionary of its keys.
    seed
        A whole number, zero or more, in place of the case's `packing.seed`. The same seed always
        gives the same cell.

    Returns
    -------
    microstructures.Cell, microstructures.TracedImage or, in 3D, microstructures.Box
        With one entry of `families` for each of the case's, and lengths in `case.length_unit`.

    Raises
    ------
    CaseError
        If the case does not determine a cell.
    PackingError, OverlapError
        If the particles do not fit, or those placed by hand overlap and may not.

    Examples
    --------
    >>> fibres = {"conductivity": 5, "count": 10, "volume_fraction": 0.3}
    >>> generate({"matrix": {"conductivity": 1}, "inclusions": [fibres]}, seed=7)
    <Cell 1 × 1: 10 particles, 30.00%, adsorption>
    """
    return with_seed(as_case(case), seed).geometry.cell()


def with_seed(case: Case, seed: int | None) -> Case:
    """The case with this seed, if one is given."""
    return case if seed is None else case.with_values({"packing.seed": seed})


def realization_seed(seed: int, realization: int) -> int:
    """The first cell is the case's own. Later seeds have few enough digits for a spreadsheet."""
    if realization == 0:
        return seed
    state = np.random.SeedSequence(seed, spawn_key=(realization,)).generate_state(1, np.uint64)
    return int(state[0]) >> 16
