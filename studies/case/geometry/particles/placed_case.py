"""The tables and keys that place the particles of a cell by hand."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from microstructures import Cell, Outline, Particles
from studies.case.families.family import CaseFamily
from studies.case.families.placing import names_in_tables
from studies.case.families.shapes import keys_of
from studies.case.families.user_shapes import shape_name
from studies.case.geometry.base import SavedTable
from studies.case.source import plain

_PARTICLES, _OUTLINE = "particles.csv", "outline{}.csv"


def tables(families: Sequence[CaseFamily]) -> dict[str, Callable[[Cell], SavedTable]]:
    outlines = {
        _OUTLINE.format(number): partial(_outline_table, family.shape)
        for number, family in enumerate(families, start=1)
        if isinstance(family.shape, Outline)
    }
    return {_PARTICLES: particle_table, **outlines}


def keys(cell: Cell, file_named: Callable[[str], str]) -> dict[str, Any]:
    of_cell = {"overlaps": cell.overlaps, "boundary": cell.boundary}
    unusual = {key: value for key, value in of_cell.items() if value in ("allow", "mirror")}
    return {
        "cell": unusual | ({} if cell.snap is None else {"snap": cell.snap}),
        "inclusions": [
            _placing(particles, file_named(_PARTICLES), file_named(_OUTLINE.format(number)))
            for number, particles in enumerate(cell.families, start=1)
        ],
    }


def _placing(particles: Particles, table: str, outline: str) -> dict[str, Any]:
    shape = particles.shape
    if not len(particles):
        return {"volume_fraction": 0}
    if particles.are_ellipses:
        return {"particles": table}
    if isinstance(shape, Outline):
        return {"outline": outline, "smooth": shape.smooth, "positions": table}
    return {"shape": shape_name(type(shape)), **plain(keys_of(shape)), "positions": table}


def _outline_table(outline: Outline, cell: Cell) -> SavedTable:
    return ("x", "y"), outline.points


def particle_table(cell: Cell) -> SavedTable:
    """Ellipses have a and b, other shapes a scale, and each row its family if there are several."""
    kinds = {particles.are_ellipses for particles in cell.families}
    columns = ["x", "y", *["a", "b"] * (True in kinds), "angle", *["scale"] * (False in kinds)]
    columns += ["family"] * (len(cell.families) > 1)
    return columns, ([row.get(name) for name in columns] for row in _rows(cell))


def _rows(cell: Cell) -> Iterator[dict[str, float | str]]:
    names = names_in_tables([particles.name for particles in cell.families])
    for name, particles in zip(names, cell.families, strict=True):
        rows = zip(particles.centres, particles.scales, particles.angles, strict=True)
        for (x, y), (a, b), angle in rows:
            size = {"a": a, "b": b} if particles.are_ellipses else {"scale": a}
            yield {"x": x, "y": y, "angle": angle, "family": name, **size}
