"""The geometry of grains: from its families to a polycrystal."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np

from microstructures import Grains, Polycrystal, random_polycrystal
from microstructures.arrays import Floats
from studies.case.errors import CaseError, located
from studies.case.families.family import CaseFamily
from studies.case.families.orientations import draw_angles
from studies.case.families.placing import names_in_tables, positions_of
from studies.case.families.reading import Form, read_families
from studies.case.geometry.base import CaseGeometry, Media, OwnKeys, SavedTable, sides_of
from studies.case.geometry.grains.estimates import estimates_of_grains
from studies.case.geometry.sizing import random_stream
from studies.case.keys import CaseKeys, InclusionKeys
from studies.case.keys.validation import family_labels
from studies.case.keys.values import MOST_INCLUSIONS
from studies.case.source import Source
from studies.output.labels import counted
from studies.readers.tables import Lengths

logger = logging.getLogger(__name__)

_TABLE = "grains.csv"
_ANGLES = 1  # after a family's number, names the random stream of its angles
_AGREEMENT = 0.01  # in area: enough for a radius that is typed with three digits
_SAME_POINT = 1e-6  # of the cell: the radius by which a listed periodic copy is known
_ELEMENTS_PER_GRAIN = 40  # at most, about
_FAMILY_KEYS = (
    "conductivity",
    "contact_conductance",
    "count",
    "radius",
    "orientation",
    "positions",
)
_NO_MATRIX = "a polycrystal has no matrix"
_SERIES = (
    "The series formula is k / (1 + k / (h d)). Here k is the geometric mean of the grains' "
    "conductivities, h the conductance of their boundaries, and d the grain size: twice the area "
    "divided by the length of the boundaries.",
    "Reuss's lower bound includes the resistance of the boundaries. Voigt's upper bound does not.",
)


@dataclass(frozen=True, eq=False)
class GrainGeometry(CaseGeometry[Polycrystal]):
    placed: tuple[Grains, ...] = ()  # one for each family, if they have positions

    own_keys = OwnKeys({"packing": ("lloyd_steps",)}, "polycrystals", 'Set method = "voronoi"')
    when_no_estimate = _NO_MATRIX

    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.packing.method == "voronoi"

    @classmethod
    def with_defaults(cls, keys: CaseKeys) -> CaseKeys:
        for label, family in zip(family_labels(keys), keys.inclusions, strict=True):
            _check_family(label, family)
        return keys

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        families, size = read_families(keys, source, lambda *_: Form()), sides_of(keys)
        if placed := _placed_grains(keys, source):
            families = [replace(f, count=len(own)) for f, own in zip(families, placed, strict=True)]
        return cls(keys, source, _completed(families, size), size, placed)

    def cell(self) -> Polycrystal:
        settings, boundary = self.keys.packing, self.keys.cell.boundary
        with located(self.source.name):
            size = self._sides()
            if self.placed:
                return Polycrystal(size, self.placed, boundary)
            at_random = random_polycrystal(
                [family.count or 0 for family in self.families],
                size,
                lloyd_steps=settings.lloyd_steps,
                seed=settings.seed,
                boundary=boundary,
            )
            families = [self._oriented(*each) for each in enumerate(at_random.families)]
            return Polycrystal(size, families, boundary, settings.seed)

    def check(self) -> None:
        with located(self.source.name):
            self._sides()

    def method(self) -> str:
        return "voronoi"

    @property
    def elements(self) -> int:
        return _ELEMENTS_PER_GRAIN * sum(family.count or 0 for family in self.families)

    def describe(self, cell: Polycrystal) -> str:
        window = "a mirrored window of " * (cell.boundary == "mirror")
        (width, height), unit = cell.size, self.shown_unit
        return (
            f"{counted(cell.count, 'grain')} (voronoi) in {window}{width:.6g} × {height:.6g} "
            f"{unit}: grain size d = {cell.grain_size:.6g} {unit}."
        )

    def volume_fractions(self, cell: Polycrystal) -> list[float]:
        return [areas.sum() / cell.size.prod() for areas in cell.areas]

    def particles_of(self, cell: Polycrystal) -> NoReturn:
        raise CaseError("The pair correlation is for particles, and not for grains. Leave it out.")

    def record(self, cell: Polycrystal) -> dict[str, Any]:
        packing = self.keys.packing.model_dump(exclude={"min_gap"})
        return {"packing": packing, "grain_size": cell.grain_size}

    def saved_tables(self) -> dict[str, Callable[[Polycrystal], SavedTable]]:
        return {_TABLE: _grain_table}

    def saved_keys(self, cell: Polycrystal, file_named: Callable[[str], str]) -> dict[str, Any]:
        return {
            "cell": {"boundary": "mirror"} if cell.boundary == "mirror" else {},
            "packing": {"method": "voronoi"},
            "inclusions": [{"positions": file_named(_TABLE)} for _ in cell.families],
        }

    @property
    def is_isotropic(self) -> bool:
        return not self.placed and all(f.orientation == "random" for f in self.families)

    @property
    def why_no_estimate(self) -> str:
        return _NO_MATRIX

    @property
    def modelled(self) -> str:
        return "This is for a thin film, or for heat flow across columnar grains (2D)."

    def own_estimates(self, media: Media, cell: Polycrystal | None = None) -> dict[str, Floats]:
        return estimates_of_grains(cell or self.cell(), media[1])

    def notes_on_estimates(self) -> list[str]:
        return [
            self.modelled,
            f"These values are for one cell. {self.describe(self.cell())}",
            *_SERIES,
        ]

    def notes_on_estimate_of_cell(self) -> list[str]:
        return list(_SERIES)

    def notes_on_sweep(self, has_contacts: bool) -> list[str]:
        return list(_SERIES)

    def _sides(self) -> tuple[float, ...]:
        if uncounted := [family.label for family in self.families if not family.count]:
            raise CaseError(f"{uncounted[0]}.count is missing. Give the number of its grains.")
        if self.size:
            return self.size
        if radius := _radius(self.families):
            return (radius * math.sqrt(math.pi * sum(f.count or 0 for f in self.families)),) * 2
        if any(family.contacts_resist or family.size_matters for family in self.families):
            raise CaseError(
                "the grain boundaries resist, so the size of the grains matters. Give cell.size, "
                "or radius: that of the circle with the mean area of a grain."
            )
        return 1.0, 1.0

    def _oriented(self, index: int, grains: Grains) -> Grains:
        family = self.families[index]
        with located(family.label):
            random = random_stream(self, index, _ANGLES)
            angles = draw_angles(family.orientation, len(grains), random)
        return Grains(grains.points, grains.angles if angles is None else angles, family.name)


def _check_family(label: str, keys: InclusionKeys) -> None:
    allowed = (*_FAMILY_KEYS, "name", "interface_conductance", "axial_conductivity", "pixel_size")
    known = [name for name in InclusionKeys.model_fields if name not in allowed]
    if foreign := [*keys.given(*known), *keys.parameters]:
        raise CaseError(
            f'{label}.{foreign[0]} is not a key of grains. With method = "voronoi", give '
            f"{', '.join(_FAMILY_KEYS[:-1])} or {_FAMILY_KEYS[-1]}."
        )
    if keys.interface_conductance < math.inf:
        effect = "has no effect"
        if keys.contact_conductance is None:
            effect = "is halved, because each grain brings its own resistance to a boundary"
        message = "%s.interface_conductance %s. Give only contact_conductance."
        logger.warning(message, label, effect)


def _placed_grains(keys: CaseKeys, source: Source) -> tuple[Grains, ...]:
    have_positions = [bool(family.positions) for family in keys.inclusions]
    if not any(have_positions):
        return ()
    if not all(have_positions) or keys.packing.lloyd_steps:
        raise CaseError(
            "positions fixes the points of the grains. Give it for every family or for none, and "
            "leave out packing.lloyd_steps."
        )
    placed = []
    for index, (label, family) in enumerate(zip(family_labels(keys), keys.inclusions, strict=True)):
        with located(label):
            lengths = Lengths(
                keys.cell.length_unit, family.pixel_size, keys.cell.boundary == "mirror"
            )
            rows = positions_of(
                keys, index, lengths, source, _SAME_POINT * max(sides_of(keys) or [0])
            )
            if not np.isnan(rows[:, 3]).all():
                raise CaseError("positions has a column scale, but grains have none. Remove it.")
            placed.append(Grains(rows[:, :2], rows[:, 2], family.name))
    return tuple(placed)


def _radius(families: Sequence[CaseFamily]) -> float | None:
    radii = {family.sizes for family in families if isinstance(family.sizes, float)}
    if len(radii) > 1:
        raise CaseError(
            "the families differ in radius, but all grains are drawn alike. Give radius once: that "
            "of the circle with the mean area of all grains."
        )
    return radii.pop() if radii else None


def _completed(
    families: list[CaseFamily], size: tuple[float, ...] | None
) -> tuple[CaseFamily, ...]:
    """Of the cell's size, the count and the radius, two give the third."""
    radius, area = _radius(families), math.prod(size or (0,))
    if radius and area:
        fitting = area / (math.pi * radius**2)
        if len(families) == 1 and not families[0].count:
            families = [replace(families[0], count=max(1, round(fitting)))]
        elif all(f.count for f in families) and not math.isclose(
            fitting, sum(f.count or 0 for f in families), rel_tol=_AGREEMENT
        ):
            raise CaseError(
                f"cell.size and radius give {fitting:.5g} grains, which is not their count. Leave "
                "one of the three out."
            )
    count = sum(family.count or 0 for family in families)
    if count > MOST_INCLUSIONS:
        raise CaseError(
            f"there would be {count:.6g} grains, and the limit is {MOST_INCLUSIONS:,}. Lower count "
            "or cell.size, or check the unit of length."
        )
    if count and area:
        radius = math.sqrt(area / (math.pi * count))
    return tuple(
        replace(f, sizes=radius, volume_fraction=f.count / count if f.count else None)
        for f in families
    )


def _grain_table(cell: Polycrystal) -> SavedTable:
    columns = ["x", "y", "angle", *["family"] * (len(cell.families) > 1)]
    names = names_in_tables([grains.name for grains in cell.families])
    rows = (
        [x, y, angle, name][: len(columns)]
        for grains, name in zip(cell.families, names, strict=True)
        for (x, y), angle in zip(grains.points, grains.angles, strict=True)
    )
    return columns, rows
