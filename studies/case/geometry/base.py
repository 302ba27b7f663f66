"""What every kind of geometry answers, with the answers that suit most kinds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

import fem
from fem.solver import memory_needed
from microstructures.arrays import Floats
from microstructures.geometry import MATRIX
from studies.case.families.family import CaseFamily
from studies.case.keys import CaseKeys
from studies.case.source import Source
from studies.output.labels import MODELLED, counted

Made = TypeVar("Made")  # the type of a geometry's cell
# Of the matrix, if there is one, and of each family.
Media: TypeAlias = tuple[ArrayLike | None, Sequence[fem.Material]]
SavedTable: TypeAlias = tuple[Sequence[str], Iterable[Sequence[Any]]]  # its columns and rows
Progress: TypeAlias = Callable[[str], None]  # takes a short line on what is being done

NO_MATRIX = "there is no conducting matrix"
# By their keys in JSON and in sweeps: an estimate that needs no matrix, and two bounds.
OWN_ESTIMATES = {"series": "Series formula", "reuss": "Reuss, lower", "voigt": "Voigt, upper"}
_ELEMENTS_PER_PARTICLE = 150  # at most, about


class OwnKeys(NamedTuple):
    """Keys that are refused in a case with another geometry."""

    by_table: Mapping[str, Sequence[str]]
    are_for: str = ""  # completes "KEY is for ..."
    fix: str = ""  # how a case gets this geometry


@dataclass(frozen=True)
class Assessment:
    """How well one solved cell stands for the real material."""

    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)  # by their names in JSON


@dataclass(frozen=True, eq=False)
class CaseGeometry(ABC, Generic[Made]):
    """Where the phases of a case lie. A sweep changes the materials and keeps this, so whatever
    depends on materials takes them as an argument."""

    keys: CaseKeys  # with this geometry's defaults
    source: Source
    families: tuple[CaseFamily, ...]
    size: tuple[float, ...] | None  # None if it follows from the particles

    own_keys: ClassVar[OwnKeys] = OwnKeys({})
    why_no_mesh: ClassVar[str] = ""  # completes "There is no mesh to write, because ..."
    why_one_cell: ClassVar[str] = ""  # the refusal of further realizations, if there are none
    when_no_estimate: ClassVar[str] = NO_MATRIX  # all the reasons why a point may have none

    # Its keys

    @staticmethod
    @abstractmethod
    def is_chosen_by(keys: CaseKeys) -> bool: ...

    @classmethod
    def with_defaults(cls, keys: CaseKeys) -> CaseKeys:
        """The keys with this geometry's defaults. Raises CaseError for any that it cannot use."""
        return keys

    @classmethod
    @abstractmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        """Read the families and files. Nothing is packed or traced yet."""

    @property
    def shown_unit(self) -> str:
        return self.keys.cell.length_unit

    @property
    def assumes_metres(self) -> bool:
        """Whether lengths are in metres only because the case names no unit."""
        return "length_unit" not in self.keys.cell.model_fields_set

    # Its cell

    @property
    def why_no_cell(self) -> str:
        """Why a study of this case is one of estimates alone, or else ""."""
        return ""

    @property
    def slices(self) -> tuple[int, ...]:
        """The values of cell.slice that are solved one by one, if it has no single cell."""
        return ()

    @abstractmethod
    def cell(self) -> Made:
        """What `fem.homogenize` takes, for the case's seed."""

    def check(self) -> None:
        """Raise InputError unless the case determines a cell. This is quick, unlike `cell`."""

    @abstractmethod
    def method(self) -> str:
        """How its cells are made, whatever the seed."""

    @property
    def elements(self) -> int:
        """A guess at the size of the mesh, for the memory that a cell needs."""
        return _ELEMENTS_PER_PARTICLE * sum(family.count or 0 for family in self.families)

    @property
    def memory(self) -> float:
        """A guess at the bytes that it takes to solve one cell."""
        return memory_needed(self.elements, math.ceil(-math.log10(self.keys.solver.tolerance)))

    def solve(self, cell: Any, media: Media, progress: Progress | None) -> Any:
        """The cell's bounds and fields, to the case's tolerance."""
        settings = self.keys.solver
        return fem.homogenize(cell, *media, settings.tolerance, settings.order, settings.mesh_size)

    def radius_scales(self, cell: Made | None = None) -> tuple[float, ...]:
        """For each family, the factor on its given radii with which it meets its fraction."""
        return (1.0,) * len(self.families)

    def families_in(self, cell: Made, families: Sequence[CaseFamily]) -> Sequence[CaseFamily]:
        """The families with the very particles of this cell, for the estimate beside it."""
        return families

    # What is saved and recorded

    @abstractmethod
    def describe(self, cell: Made) -> str:
        """The cell in one line."""

    @abstractmethod
    def volume_fractions(self, cell: Made) -> list[float]:
        """The share of the cell that each family shows."""

    def area_fractions(self, cell: Any) -> Floats | None:
        """The shares (families, 2) of a plane cell that each family's cores and coatings cover."""
        regions, areas = cell.region_map.regions, cell.region_map.areas
        fractions = np.zeros((len(cell.families), 2))
        own = regions.family != MATRIX
        np.add.at(fractions, (regions.family[own], regions.is_coating[own].astype(int)), areas[own])
        return fractions / cell.size.prod()

    def particles_of(self, cell: Any) -> Any:
        """The placed particles of the cell, for their statistics."""
        return cell

    def contacts(self, cell: Any) -> int:
        """The number of pairs of particles that share a boundary."""
        return cell.region_map.contacts if self.keys.overlaps == "allow" else 0

    @abstractmethod
    def record(self, cell: Made) -> dict[str, Any]:
        """How the cell was made, and statistics of its own, for JSON."""

    @abstractmethod
    def saved_tables(self) -> dict[str, Callable[[Made], SavedTable]]:
        """The tables of a saved cell, by the endings of their names. The first lists the cell."""

    def saved_keys(self, cell: Made, file_named: Callable[[str], str]) -> dict[str, Any]:
        """The keys that make this cell from its tables: [cell], [[inclusions]] and so on."""
        raise NotImplementedError

    # Its notes

    @property
    def is_isotropic(self) -> bool:
        """Whether the arrangement prefers no direction, so that a large cell is isotropic."""
        return False

    @property
    def why_no_estimate(self) -> str:
        """Why this geometry is not one of particles in a matrix, or else ""."""
        return ""

    def own_estimates(self, media: Media, cell: Made | None = None) -> dict[str, Floats]:
        """The tensors of OWN_ESTIMATES, if this geometry has them in place of the schemes."""
        return {}

    @property
    def modelled(self) -> str:
        """A sentence on the kind of material that a result stands for."""
        return MODELLED[self.keys.dimension]

    def notes_on_cell(self, cell: Made) -> list[str]:
        """How the cell differs from what the case says."""
        return []

    def notes_on_estimates(self) -> list[str]:
        """What the schemes of `kapitza estimate` stand for."""
        if any(family.placed for family in self.families):
            return ["Particles that are placed by hand enter with their own sizes and angles."]
        return [
            "These values are for the distribution of sizes and angles, and not for one cell's "
            "particles."
        ]

    def notes_on_estimate_of_cell(self) -> list[str]:
        """What Mori-Tanaka stands for beside a solved cell."""
        return [
            "Mori-Tanaka is for this cell's particles. kapitza estimate gives it for the "
            "distribution of sizes and angles."
        ]

    def notes_on_sweep(self, has_contacts: bool) -> list[str]:
        """The same for a sweep."""
        overlap = (
            "Particles overlap. Mori-Tanaka ignores their contacts, and treats them as separate."
        )
        return [overlap] if has_contacts else []

    def moved_conductivities(self, media: Sequence[Media]) -> Floats:
        """k_xx and k_yy (media, 2, 2) at both ends of the geometry's own uncertainty, or NaN."""
        return np.full((len(media), 2, 2), np.nan)

    def assess(self, media: Media, conductivity: Floats, moved: Floats) -> Assessment:
        """For one solution, and its entry of `moved_conductivities`."""
        return Assessment()


def sides_of(keys: CaseKeys) -> tuple[float, ...] | None:
    """The sides that cell.size gives, if any."""
    size = keys.cell.size
    return (size,) * keys.dimension if isinstance(size, float) else size


def one_line(cell: Any, origin: str, unit: str, has_contacts: bool, *more_facts: str) -> str:
    """The usual description of a cell."""
    window = "a mirrored window of " * (cell.boundary == "mirror")
    sides = " × ".join(f"{side:.6g}" for side in cell.size)
    facts = [f"volume fraction {cell.volume_fraction:.6g}"]
    if has_contacts:
        facts.append(counted(cell.region_map.contacts, "contact"))
    return (
        f"{counted(cell.count, 'particle')} ({origin}) in {window}{sides} {unit}: "
        f"{', '.join([*facts, *more_facts])}."
    )
