"""Estimates and bounds as a table, without the components that are equal or zero."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from microstructures.arrays import Floats
from studies.case.geometry.base import OWN_ESTIMATES
from studies.mean_field.schemes import SCHEMES, broken_bounds
from studies.output.text_table import TextTable


def tabulate(
    schemes: Mapping[str, Floats], bounds: Mapping[str, Floats], accuracy: float
) -> TextTable:
    tensors = {**schemes, **bounds}
    columns = _components(np.array(list(tensors.values())), accuracy)
    digits = min(6, 1 - round(np.log10(accuracy)))
    rows = []
    for key, tensor in tensors.items():
        # Off the diagonal, what is below the accuracy is rounding.
        noise = accuracy * np.abs(tensor).max() * (1 - np.eye(len(tensor)))
        shown = np.where(np.abs(tensor) > noise, tensor, 0.0)
        is_scheme = key in schemes and key in SCHEMES
        outside = is_scheme and any(broken_bounds(tensor, bounds, accuracy).values())
        numbers = [
            f"{shown[index]:#.{digits}g}".rstrip(".") if shown[index] else "0"
            for index in columns.values()
        ]
        name = OWN_ESTIMATES.get(key) or SCHEMES[key].name
        rows.append((name, *numbers, "outside the bounds" if outside else ""))
    return TextTable(("W/(m K)", *columns, ""), tuple(rows))


def _components(tensors: Floats, accuracy: float) -> dict[str, tuple[int, int]]:
    """The columns' headings, and where in a tensor each is."""
    dimension = tensors.shape[-1]
    scaled = tensors / np.abs(tensors).max(axis=(1, 2), keepdims=True).clip(min=1e-300)
    if np.abs(scaled - scaled[:, :1, :1] * np.eye(dimension)).max() <= accuracy:
        return {"conductivity": (0, 0)}
    indices = [(i, i) for i in range(dimension)]
    for i, j in combinations(range(dimension), 2):
        if np.abs(scaled[:, i, j] - scaled[:, j, i]).max() > accuracy:
            indices += [(i, j), (j, i)]
        elif np.abs(scaled[:, i, j]).max() > accuracy:
            indices += [(i, j)]
    return {f"k_{'xyz'[i]}{'xyz'[j]}": (i, j) for i, j in indices}
