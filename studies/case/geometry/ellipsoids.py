"""Spheres and ellipsoids in 3D, as a distribution for the estimates. They have no cell."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

from studies.case.errors import CaseError, located, shown
from studies.case.families.amounts import refuse_overfilling
from studies.case.families.reading import Form, read_families
from studies.case.geometry.base import CaseGeometry, sides_of
from studies.case.keys import CaseKeys
from studies.case.source import Source
from studies.readers.tables import Lengths


@dataclass(frozen=True, eq=False)
class EllipsoidGeometry(CaseGeometry[None]):
    why_no_cell = "dimension is 3, but cells are 2D"

    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.dimension == 3

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        families = read_families(keys, source, _form)
        refuse_overfilling(families)
        return cls(keys, source, tuple(families), sides_of(keys))

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        with located(self.source.name):
            raise CaseError(f"{self.why_no_cell}. Use kapitza estimate or fit for 3D.")

    cell = check = method = describe = volume_fractions = record = saved_tables = _refuse


def _form(case: CaseKeys, index: int, lengths: Lengths, source: Source) -> Form:
    keys = case.inclusions[index]
    if planar := keys.given("particles", "positions", "outline", "sample_from", "count"):
        raise CaseError(f"{planar[0]} is for 2D cells. Leave it out, or leave out dimension = 3.")
    if keys.parameters or (keys.shape or "sphere") != ("ellipsoid" if keys.axes else "sphere"):
        found = next(iter(keys.parameters), "axes" if keys.axes else f"shape = {shown(keys.shape)}")
        raise CaseError(
            f'{found} is not valid here. With dimension = 3, give shape = "sphere" alone, or '
            'shape = "ellipsoid" with axes = [1, 2, 5].'
        )
    return Form(axes=keys.axes or (1.0, 1.0, 1.0))
