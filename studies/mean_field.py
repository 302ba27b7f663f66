"""Mori-Tanaka for the very particles of a cell."""

import numpy as np

import mt
from microstructures import Cell, Particles
from microstructures.arrays import Floats
from studies.case import Case, Inclusions


def mori_tanaka_of_cell(case: Case, cell: Cell) -> Floats | None:
    """The estimate (2, 2) with each particle's own size and angle, if it has a closed form."""
    present = [pair for pair in zip(case.families, cell.families, strict=True) if len(pair[1])]
    if not present:
        return mt.isotropic(case.matrix, 2) if np.isscalar(case.matrix) else np.array(case.matrix)
    if not all(_has_closed_form(particles) for _, particles in present):
        return None
    tensors = [_concentration(case, family, particles) for family, particles in present]
    gradient, flux = (np.concatenate(parts) for parts in zip(*tensors, strict=True))
    fractions = np.concatenate([particles.areas for _, particles in present]) / cell.area
    return mt.mori_tanaka_from_tensors(case.matrix, fractions, (gradient, flux))


def _has_closed_form(particles: Particles) -> bool:
    a, b = particles.scales.T
    return particles.are_ellipses and (not particles.coating or bool((a == b).all()))


def _concentration(case: Case, family: Inclusions, particles: Particles) -> mt.Concentration:
    """T and χT, (particles, 2, 2)."""
    layer = family.coating
    each = mt.Family(
        family.conductivity,
        volume_fraction=0.0,
        axes=particles.scales,
        orientation=particles.angles,
        conductance=family.conductance,
        radius=particles.radii,
        coating=mt.Coating(layer.thickness, layer.conductivity) if layer else None,
    )
    return mt.concentration(case.matrix, each)
