"""Which points of a study can share their cells: those that differ in materials or scale alone."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from studies.case import Case
from studies.case.families.materials import MATERIAL_KEYS
from studies.case.keys.paths import owner_and_path
from studies.case.source import plain
from studies.sweep.definition.axes import canonical_key

_LENGTHS = ("radius", "sizes.median", "sizes.a10", "sizes.a90", "coating.thickness")
_OF_THE_CELL = ("cell.snap", "solver.mesh_size")  # which are lengths too


def geometry_key(case: Case) -> str:
    """What decides the case's cell and mesh, apart from their scale.

    Every key counts unless it is known not to, so a key that is new here is never wrongly shared.
    """
    keys = plain(case.source.keys)
    keys.get("matrix", {}).pop("conductivity", None)
    for table, key in _found(keys["inclusions"], MATERIAL_KEYS):
        del table[key]

    if not any(map(_has_lengths_of_its_own, keys["inclusions"])):
        scale = length_scale(case)
        keys.setdefault("cell", {}).pop("length_unit", None)
        keys["cell"].pop("pixel_size", None)  # which the size stands for
        keys["cell"]["size"] = list(case.size or ())
        lengths = [(keys["cell"]["size"], side) for side in range(len(case.size or ()))]
        lengths += [*_found(keys["inclusions"], _LENGTHS), *_found([keys], _OF_THE_CELL)]
        for table, key in lengths:
            table[key] = f"{table[key] / scale:.13g}"
    return canonical_key([keys, [family.count for family in case.families]])


def length_scale(case: Case) -> float:
    """One length of the case. Among cases of one geometry, all lengths are in proportion to it."""
    families = case.source.keys["inclusions"]
    if any(map(_has_lengths_of_its_own, families)):
        return 1.0
    if case.size:
        return case.size[0]
    return next((table[key] for table, key in _found(families, _LENGTHS)), 1.0)


def is_material(key: str, labels: Sequence[str]) -> bool:
    """Whether a dotted key is a conductivity or a conductance."""
    owner, path = owner_and_path(key, labels)
    return owner in ("matrix", *labels) and path in MATERIAL_KEYS


def _has_lengths_of_its_own(family: dict[str, Any]) -> bool:
    """Lengths in a table stay as they are when the other lengths change."""
    tabled = {"particles", "positions", "sample_from"} & family.keys()
    sizes = family.get("sizes", {})
    return bool(tabled) or isinstance(sizes, str) or "file" in sizes


def _found(tables: list[Any], paths: Iterable[str]) -> Iterator[tuple[Any, Any]]:
    """The innermost table and key of each path that is set."""
    for outer in tables:
        for path in paths:
            parent, _, key = path.rpartition(".")
            table = outer.get(parent) if parent else outer
            if isinstance(table, dict) and key in table:
                yield table, key
