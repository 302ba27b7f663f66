"""What the workers need to know of a job."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import fem
from microstructures import InputError, MeshError
from studies.sweep.records import Outcome, Record

EXPECTED_ERRORS = (InputError, MeshError, fem.ToleranceError)


@dataclass(frozen=True)
class Setup:
    """What all jobs of a study have in common. Only the worker opens the pickle."""

    study: bytes
    time_limit: float  # seconds for each outcome


@dataclass(frozen=True)
class Job(ABC):
    """Work that can be pickled, and yields one outcome for each of its points."""

    points: tuple[int, ...]

    @abstractmethod
    def run(self, study: Any) -> Iterator[Outcome]: ...

    @abstractmethod
    def failure(self, message: str) -> Record:
        """The record of a point at which the work failed."""

    def only(self, points: tuple[int, ...]) -> Self:
        """The same work for some of the points."""
        return replace(self, points=points)


def explained(error: Exception) -> str:
    """The error as a record's message."""
    return str(error) if isinstance(error, EXPECTED_ERRORS) else f"{type(error).__name__}: {error}"
