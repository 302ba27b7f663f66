"""What a figure is given, and what it gives back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from studies.output.report import Conclusion
from studies.output.text_table import TextTable
from studies.paper.data.settings import Settings
from studies.paper.data.simulations import Simulations
from studies.paper.presentation.specimens import Specimens


@dataclass(frozen=True)
class Inputs:
    settings: Settings
    simulations: Simulations
    specimens: Mapping[int, Specimens]  # the user's, by the number of their figure


@dataclass(frozen=True, eq=False)
class Plate:
    """A figure with its table and its text, in which symbols stand between dollar signs."""

    picture: Figure
    rows: Sequence[Mapping[str, Any]]  # all that the picture shows
    settings: Mapping[str, Any]
    caption: str
    conclusions: Sequence[Conclusion] = ()  # for the top of the report
    paragraphs: Sequence[str] = ()  # further findings
    tables: Sequence[TextTable] = ()


@dataclass(frozen=True)
class Recipe:
    """How a figure is drawn, and what must be solved first."""

    title: str
    draw: Callable[[Inputs], Plate]
    bonded: Collection[tuple[int, int]] = ()  # aspect ratio and contrast
    imperfect: bool = False
