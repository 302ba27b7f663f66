"""Several slices of a stack. Each is a case of its own, and together they have no cell."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

from studies.case.errors import CaseError, located
from studies.case.geometry.base import CaseGeometry
from studies.case.geometry.image.geometry import ImageGeometry
from studies.case.geometry.image.keys import OWN_KEYS, with_image_defaults
from studies.case.geometry.image.reading import check_pixels
from studies.case.keys import CaseKeys
from studies.case.source import Source


@dataclass(frozen=True, eq=False)
class StackGeometry(CaseGeometry[None]):
    chosen: tuple[int, ...]

    own_keys = OWN_KEYS
    why_no_mesh = "cell.slice names several slices. Give it one number"
    why_one_cell = ImageGeometry.why_one_cell

    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.cell.image is not None and isinstance(keys.cell.slice, str | tuple)

    @classmethod
    def with_defaults(cls, keys: CaseKeys) -> CaseKeys:
        return with_image_defaults(keys)

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        """All slices are read and checked, so that none fails after hours of solving the others."""
        assert keys.cell.image is not None
        chosen = keys.cell.slice
        if not isinstance(chosen, tuple):
            chosen = tuple(range(1, source.picture(keys.cell.image, 1).slices + 1))
        if len(set(chosen)) < len(chosen):
            raise CaseError("cell.slice has a slice twice. List each one once.")
        first = ImageGeometry.read(_with_slice(keys, chosen[0]), source)
        for number in chosen[1:]:
            with located(f"slice {number}"):
                check_pixels(_with_slice(keys, number), first.families, source)
        return cls(keys, source, first.families, first.size, chosen)

    @property
    def slices(self) -> tuple[int, ...]:
        return self.chosen

    @property
    def why_no_estimate(self) -> str:
        return "cell.slice names several slices, each of which has its own particles"

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        with located(self.source.name):
            raise CaseError(
                "only kapitza solve takes several slices. Give cell.slice one number. For a row "
                'for each slice, write "cell.slice" = [1, 2, 3] below [sweep].'
            )

    cell = check = method = describe = volume_fractions = record = saved_tables = _refuse


def _with_slice(keys: CaseKeys, number: int) -> CaseKeys:
    return keys.model_copy(update={"cell": keys.cell.model_copy(update={"slice": number})})
