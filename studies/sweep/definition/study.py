"""A study: a case, the keys that are swept, and how its points are grouped."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microstructures import Shape
from studies.case import Case
from studies.output.labels import counted
from studies.sweep.definition.axes import Axis
from studies.sweep.definition.batches import Batch
from studies.sweep.definition.effort import Effort


@dataclass(frozen=True)
class SharedCells:
    """Points that differ only in materials or scale. Each realization is one cell for them all."""

    points: list[int]
    seed: int
    method: str
    count: int  # of inclusions
    memory: float  # a guess at the bytes that a cell needs


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A case with swept keys, checked at every point. `load_study` and `make_study` make it.

    A point is one combination of the axes' values. Points are numbered from 0 as nested loops would
    meet them, with the last axis innermost. `len(study)` is their number.

    Attributes
    ----------
    case : Case
        The case at the first point.
    axes : tuple of Axis
        The swept keys, with their values.
    effort
        The settings of [sweep] as attributes: `realizations`, `precision`, `max_realizations`,
        `time_limit` in seconds, and `estimates_only`.

    The other fields record what the checks found, for `run_study`.

    Examples
    --------
    >>> from studies import make_study
    >>> discs = {"count": 20, "volume_fraction": 0.3}
    >>> sweep = {"matrix.conductivity": [1, 2], "inclusions.conductivity": [10, 100]}
    >>> study = make_study({"inclusions": [discs], "sweep": sweep})
    >>> len(study), study.values(1)
    (4, {'matrix.conductivity': 1, 'inclusions.conductivity': 100})
    """

    case: Case  # at the first point
    axes: tuple[Axis, ...]
    effort: Effort
    groups: tuple[SharedCells, ...] = ()
    shapes: frozenset[tuple[type[Shape], str]] = frozenset()  # the user's, with their boundaries
    names_method: bool = True  # or else the packing method is the default
    geometries: Mapping[str, str] = field(default_factory=dict)  # a digest for each named shape
    batches: tuple[Batch, ...] = ()  # in place of groups, in a sweep of estimates
    warnings: tuple[str, ...] = ()  # from reading and checking it

    def __len__(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def __repr__(self) -> str:
        if self.estimates_only:
            return f"Estimates at {counted(len(self), 'point')}, with no cells"
        first, last = self.effort.stages[0], self.effort.stages[-1]

        def over_stages(each: int, noun: str) -> str:
            return f"{each * first:,} to " * (first < last) + counted(each * last, noun)

        return (
            f"{over_stages(1, 'realization')} of {counted(len(self), 'point')}: "
            f"{over_stages(len(self), 'row')} from {over_stages(len(self.groups), 'cell')} "
            f"({', '.join(self.methods)})"
        )

    @property
    def estimates_only(self) -> bool:
        """Whether the study has mean-field estimates alone, and no cells."""
        return self.effort.estimates_only

    @property
    def methods(self) -> list[str]:
        """The packing methods. There is only one, unless packing.method is itself swept."""
        return list(dict.fromkeys(group.method for group in self.groups))

    def values(self, point: int) -> dict[str, Any]:
        """The value of each swept key at the point with this number.

        Parameters
        ----------
        point : int
            From 0 to `len(study) - 1`. The last swept key changes fastest.

        Returns
        -------
        dict
            By the keys as they were typed, in the units of the study file.

        Examples
        --------
        >>> from studies import make_study
        >>> discs = {"conductivity": 10, "count": 20, "volume_fraction": 0.3}
        >>> study = make_study({"inclusions": [discs], "sweep": {"matrix.conductivity": [1, 2]}})
        >>> study.values(1)
        {'matrix.conductivity': 2}
        """
        places = np.unravel_index(point, [len(axis.values) for axis in self.axes])
        return {axis.key: axis.values[place] for axis, place in zip(self.axes, places, strict=True)}

    def case_at(self, point: int) -> Case:
        """The case at the point with this number, for `studies.solve` or `studies.estimate`.

        Parameters
        ----------
        point : int
            From 0 to `len(study) - 1`. The last swept key changes fastest.

        Returns
        -------
        Case
            It has the seed of the point's first cell.

        Examples
        --------
        >>> from studies import make_study
        >>> discs = {"conductivity": 10, "count": 20, "volume_fraction": 0.3}
        >>> study = make_study({"inclusions": [discs], "sweep": {"matrix.conductivity": [1, 2]}})
        >>> study.case_at(1).matrix
        2.0
        """
        return self.case.with_values(self.values(point))


def packed_by(study: Study, method: str) -> Study:
    return replace(
        study,
        case=study.case.with_values({"packing.method": method}),
        groups=tuple(replace(group, method=method) for group in study.groups),
    )
