"""The series formula for a polycrystal, and the bounds of Reuss and Voigt."""

from collections.abc import Callable, Sequence

import numpy as np

from fem import Material
from fem.materials import own_contact_conductance
from microstructures import Polycrystal
from microstructures.arrays import Floats, norm, turned
from microstructures.geometry import OUTSIDE
from mt import rotation


def estimates_of_grains(
    polycrystal: Polycrystal, materials: Sequence[Material]
) -> dict[str, Floats]:
    """Tensors (2, 2), with NaN for a series formula that has no meaning.

    Voigt's upper bound takes the gradient as uniform, and Reuss's lower bound the flux. That flux
    also crosses the boundaries, whose resistances so add to the mean resistivity of the grains.

    The series formula is 1/K = 1/k + 1/(h d), for the conductance h and the grain size d. If grains
    differ, k is the geometric mean of their tensors, and 1/h the mean along the boundaries.
    """

    def mean_of(function: Callable[[Floats], Floats]) -> Floats:
        return _as_in_cell(polycrystal, _mean_over_grains(polycrystal, materials, function))

    of_boundaries = _as_in_cell(polycrystal, _resistivity_of_boundaries(polycrystal, materials))
    with np.errstate(divide="ignore", invalid="ignore"):
        voigt, of_grains = mean_of(np.asarray), mean_of(np.reciprocal)
        if np.isfinite(logarithm := mean_of(np.log)).all():
            values, axes = np.linalg.eigh(logarithm)
            in_bulk = axes * np.exp(-values) @ axes.T
        else:  # A geometric mean says nothing of a mixture with voids or perfect conductors.
            in_bulk = np.full((2, 2), np.nan) if of_grains.any() else of_grains
        return {
            "series": _inverse(in_bulk + np.diag([of_boundaries.trace() / 2] * 2)),
            "reuss": _inverse(of_grains + of_boundaries),
            "voigt": voigt,
        }


def _mean_over_grains(
    polycrystal: Polycrystal, materials: Sequence[Material], function: Callable[[Floats], Floats]
) -> Floats:
    """The mean by area of a function of the conductivity, which acts on its principal values."""
    total = np.zeros((2, 2))
    for grains, areas, material in zip(
        polycrystal.families, polycrystal.areas, materials, strict=True
    ):
        conductivity = np.asarray(material.conductivity, float)
        if conductivity.ndim:
            values, axes = np.linalg.eigh(conductivity)
            turned_axes = rotation(grains.angles, 2) @ axes
            total += np.tensordot(areas, turned_axes * function(values) @ turned_axes.mT, 1)
        elif len(grains):
            total += np.diag([areas.sum() * function(conductivity)] * 2)
    return total / polycrystal.size.prod()


def _resistivity_of_boundaries(polycrystal: Polycrystal, materials: Sequence[Material]) -> Floats:
    """Σ L n ⊗ n / h over the cell's area. Each grain brings half of its own resistance."""
    sides, counts = polycrystal.voronoi, [len(grains) for grains in polycrystal.families]
    is_boundary = sides.neighbour != OUTSIDE
    conductances = np.repeat(list(map(own_contact_conductance, materials)), counts)
    conductances = conductances[sides.cell[is_boundary]]
    if (conductances == 0).any():
        return np.diag([np.inf, np.inf])
    chords = (sides.stops - sides.starts)[is_boundary]
    normals = turned(chords, 90) / norm(chords)[:, None]
    resistances = norm(chords) / (2 * conductances)
    return np.einsum("s,si,sj->ij", resistances, normals, normals) / polycrystal.size.prod()


def _as_in_cell(polycrystal: Polycrystal, tensor: Floats) -> Floats:
    """In a window, the reflected grains cancel the entries off the diagonal."""
    return np.diag(tensor.diagonal()) if polycrystal.boundary == "mirror" else tensor


def _inverse(tensor: Floats) -> Floats:
    """An entry of the diagonal may be 0 or inf."""
    diagonal = tensor.diagonal()
    is_regular = ((diagonal > 0) & (diagonal < np.inf)).all()
    return np.linalg.inv(tensor) if is_regular else np.diag(1 / diagonal) + 0 * np.sign(tensor)
