"""Curves from finite elements: means over random cells, with their 95 % intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studies.paper.data.composites import FRACTION, INCLUSIONS, MATRIX
from studies.paper.data.curves import Columns, Curve
from studies.sweep import Results, Row, Summary


@dataclass(frozen=True)
class Simulations:
    """The results of the studies in `composites`, which all figures share."""

    studies: Sequence[Results]

    @property
    def failures(self) -> list[Row]:
        return [row for results in self.studies for row in results.failures]

    def against_fraction(self, aspect_ratio: int, contrast: int) -> Curve:
        points = self._along("volume_fraction", aspect_ratio=aspect_ratio, conductivity=contrast)
        columns: Columns = {
            "aspect_ratio": aspect_ratio,
            "contrast": contrast,
            "volume_fraction": [point.values["inclusions.volume_fraction"] for point in points],
        }
        return _curve("volume_fraction", columns, points, matrix=1.0)

    def against_radius(self, aspect_ratio: int) -> Curve:
        points = self._along("radius", aspect_ratio=aspect_ratio)
        columns: Columns = {
            "aspect_ratio": aspect_ratio,
            "contrast": INCLUSIONS / MATRIX,
            "volume_fraction": FRACTION,
            "radius_um": [point.values["inclusions.radius"] for point in points],
        }
        return _curve("radius_um", columns, points, MATRIX)

    def _along(self, varied: str, **fixed: float) -> list[Summary]:
        return [
            point
            for results in self.studies
            for point in results.summary
            if f"inclusions.{varied}" in point.values
            and all(point.values[f"inclusions.{key}"] == value for key, value in fixed.items())
        ]


def _curve(x: str, columns: Columns, points: Sequence[Summary], matrix: float) -> Curve:
    found: Columns = {
        "relative_conductivity": np.divide([point.mean for point in points], matrix),
        "ci_low": np.divide([point.ci_low for point in points], matrix),
        "ci_high": np.divide([point.ci_high for point in points], matrix),
        "scatter": np.divide([point.scatter for point in points], matrix),
        "discretisation": np.divide([point.discretisation for point in points], matrix),
        "anisotropy": [point.anisotropy for point in points],
        "realizations": [point.realizations for point in points],
        "failed": [point.failed for point in points],
    }
    return Curve("finite_elements", x, "relative_conductivity", {**columns, **found})
