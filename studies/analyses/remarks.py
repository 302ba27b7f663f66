"""What a reader of a solved cell should know beside its numbers."""

import numpy as np

from microstructures.arrays import Flags, Floats
from studies.case import Case
from studies.mean_field.composite import matrix_tensor
from studies.mean_field.numerical import is_isotropic

_FAR_FROM_ISOTROPIC = 1.2  # the ratio of the principal conductivities
_DIRECTIONS = {(True, True): "along x and y", (True, False): "along x", (False, True): "along y"}


def on_spanning(case: Case, spanning: Flags) -> list[str]:
    """Which families reach across the cell, if any can."""
    if not case.can_span:
        return []
    return [
        f"{family.label}: the particles span the cell {_DIRECTIONS[x, y]}."
        for family, (x, y) in zip(case.families, spanning.tolist(), strict=True)
        if x or y
    ] or ["No family spans the cell by itself."]


def on_mori_tanaka(case: Case, left_out: str) -> list[str]:
    """What the estimate beside a solution stands for, or why there is none."""
    if left_out:
        return [f"There is no Mori-Tanaka estimate, because {left_out}."]
    return case.geometry.notes_on_estimate_of_cell()


def on_isotropy(case: Case, conductivity: Floats) -> list[str]:
    """A remark if the case describes an isotropic material, but this cell is far from it."""
    if not (case.geometry.is_isotropic and is_isotropic(matrix_tensor(case))):
        return []
    if np.isinf(conductivity).any():
        low, *_, high = np.sort(conductivity.diagonal())
    else:
        low, *_, high = np.linalg.eigvalsh(conductivity).clip(0)
    if high <= _FAR_FROM_ISOTROPIC * low:
        return []
    return [
        f"This cell is far from isotropic: its principal conductivities are {low:.3g} and "
        f"{high:.3g} W/(m K).",
        "It is too small to represent random particles. Raise count, or take the mean of many "
        "cells with kapitza sweep.",
    ]
