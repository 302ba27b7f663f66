"""Mori-Tanaka alone, for a case or for one of its cells."""

from microstructures import Box, Cell, TracedImage
from microstructures.arrays import Floats
from studies.case import Case
from studies.mean_field.composite import Composite
from studies.mean_field.population import populations_of_case, populations_of_cell
from studies.mean_field.schemes import tensors_by


def mori_tanaka_of_case(
    case: Case, exact: bool = False, radius_scales: Floats | None = None
) -> Floats:
    """Mori-Tanaka for the case's distribution of sizes and angles.

    Parameters
    ----------
    case : Case
        The composite.
    exact : bool
        Give imperfect ellipses their tensors from finite elements, as other shapes get them.
    radius_scales : ndarray, optional
        A factor on the radii of each family.

    Returns
    -------
    ndarray
        The tensor (d, d), in W/(m K). It is not symmetrised.

    Examples
    --------
    >>> from studies.case import make_case
    >>> circles = {"conductivity": 3, "volume_fraction": 0.4}
    >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [circles]})
    >>> mori_tanaka_of_case(case).diagonal().round(9)
    array([1.5, 1.5])
    """
    return mori_tanaka(Composite(case, populations_of_case(case, radius_scales)), exact)[0]


def mori_tanaka_of_cell(case: Case, cell: Cell | TracedImage | Box, exact: bool = False) -> Floats:
    """Mori-Tanaka for the particles of one cell, each with its own size and angle.

    Parameters
    ----------
    case : Case
        The case, which gives the materials.
    cell : Cell
        A cell that was generated from it.
    exact : bool
        Give imperfect ellipses their tensors from finite elements, as other shapes get them.

    Returns
    -------
    ndarray
        The tensor (d, d), in W/(m K). It is not symmetrised.

    Examples
    --------
    >>> from studies.case import generate, make_case
    >>> circles = {"conductivity": 3, "volume_fraction": 0.4, "count": 4}
    >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [circles]})
    >>> mori_tanaka_of_cell(case, generate(case)).diagonal().round(9)
    array([1.5, 1.5])
    """
    return mori_tanaka(Composite(case, populations_of_cell(case, cell)), exact)[0]


def mori_tanaka(composite: Composite, exact: bool = False) -> Floats:
    """The tensors (cases, d, d)."""
    return tensors_by("mori_tanaka_exact" if exact else "mori_tanaka", composite)
