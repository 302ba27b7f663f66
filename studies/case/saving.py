"""A generated cell as a table of its particles, or as a case file that places them by hand."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from microstructures import Box, Cell
from studies.case.families.materials import OTHER_PROPERTIES
from studies.case.generating import with_seed
from studies.case.geometry.base import SavedTable
from studies.case.keys.case_file import FORMAT_VERSION
from studies.case.model import Case
from studies.case.source import plain
from studies.output import files
from studies.output.inputs import protecting
from studies.output.warnings import distinct, so_far

_MATERIAL_KEYS = ("name", "conductivity", "interface_conductance", "contact_conductance", "coating")
# The reader of case files takes these for slips of a word processor, unless they are escaped.
_ESCAPED = {code: f"\\u{code:04x}" for code in (0x00A0, 0x2212, 0xFEFF)}


def save_cell(path: str | Path, case: Case, cell: Cell | Box) -> list[Path]:
    """Write the cell of a case without loss.

    Parameters
    ----------
    path
        `cell.csv` is a table of the particles. `cell.toml` is a case file, with its tables beside
        it, that solves to the same result. Versions and settings go to `cell.settings.json`, whose
        entry "case" holds the keys that generate this cell again.
    case
        The case from which the cell was generated. Lengths are written in its `length_unit`.
    cell
        From `generate`, with any seed.

    Returns
    -------
    list of Path
        All the files that were written.

    Raises
    ------
    InputError
        If a file cannot be written, is an input of the case, or lies beside `path` and was not
        written by kapitza.

    Examples
    --------
    >>> import tempfile
    >>> from studies import generate, make_case
    >>> fibres = {"conductivity": 5, "count": 10, "volume_fraction": 0.3}
    >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [fibres]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     written = save_cell(f"{folder}/cell.toml", case, generate(case, seed=7))
    >>> [path.name for path in written]
    ['cell.toml', 'cell.particles.csv', 'cell.settings.json']
    """
    path = Path(path)
    check_destination(path, case)
    case = _case_of(cell, case)
    tables, settings = _tables(path, case), _beside(path, "settings.json")
    record = cell_record(case, cell) | {
        "warnings": distinct(case.warnings, so_far()),
        "files": sorted({*_written_earlier(path), *(file.name for file in (*tables, settings))}),
        "case": case.source.keys,
    }
    # Old keys beside new tables would describe a cell that never was.
    with files.replacing_together() as scratch:
        if _is_case(path):
            files.write_text(scratch(path), _as_toml(_placed_keys(path, case, cell)))
        for target, table_of in tables.items():
            files.write_csv(scratch(target), *table_of(cell))
        files.write_json(scratch(settings), record)
    return list(dict.fromkeys([path, *tables, settings]))


def check_destination(path: Path, case: Case) -> None:
    """Raise InputError if `save_cell` could not write here, or would replace a file of the user."""
    settings = _beside(path, "settings.json")
    beside = [settings, *(table for table in _tables(path, case) if table != path)]
    with protecting(case.source.paths):
        files.check_writable(path, (".csv", ".toml"))
        for target in beside:
            files.check_writable(target)

    ours = _written_earlier(path)
    files.refuse_foreign(beside, lambda target: target.name in ours)


def _written_earlier(path: Path) -> list[str]:
    """The names of the files that were saved beside this one, as their settings list them."""
    settings = _beside(path, "settings.json")
    if not files.is_record(settings):
        return []
    with suppress(ValueError, KeyError, TypeError):
        return json.loads(settings.read_bytes())["files"]
    # The settings of 0.1.0 and 0.2.0 list no files, but the saved case names its tables.
    tables = (table.name for table in path.parent.glob("*.csv"))
    return [settings.name, *(name for name in tables if files.holds(path, os.fsencode(name)))]


def cell_record(case: Case, cell: Any) -> dict[str, Any]:
    """What to keep beside a result: the cell's statistics, and how it was made."""
    geometry = _case_of(cell, case).geometry
    fractions, scales = geometry.volume_fractions(cell), geometry.radius_scales(cell)
    families = zip(case.families, cell.families, fractions, scales, strict=True)
    return {
        "volume_fraction": cell.volume_fraction,
        "count": cell.count,
        "size": cell.size,
        "length_unit": case.length_unit,
        "overlaps": case.overlaps,
        "boundary": cell.boundary,
        "contacts": geometry.contacts(cell),
        "families": [
            {"name": f.label, "count": len(own), "volume_fraction": fraction, "radius_scale": scale}
            for f, own, fraction, scale in families
        ],
        **geometry.record(cell),
        "format_version": FORMAT_VERSION,
        "versions": files.versions(),
    }


def _case_of(cell: Any, case: Case) -> Case:
    """The case with the cell's own seed, which `generate` may have been given apart from it."""
    seed = getattr(cell, "seed", None)
    return case if seed == case.packing.seed else with_seed(case, seed)


def _is_case(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _tables(path: Path, case: Case) -> dict[Path, Callable[[Any], SavedTable]]:
    """All tables beside a case file, or else the one that lists the cell."""
    tables = {_beside(path, end): table for end, table in case.geometry.saved_tables().items()}
    return tables if _is_case(path) else {path: next(iter(tables.values()))}


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f"{path.stem}.{ending}")


def _placed_keys(path: Path, case: Case, cell: Any) -> dict[str, Any]:
    """The materials and settings of the case, around the keys that place this cell."""
    given = plain(case.source.keys)
    own_keys = case.geometry.own_keys.by_table.get("matrix", ())
    matrix = {key: value for key, value in given.get("matrix", {}).items() if key not in own_keys}
    placed = case.geometry.saved_keys(cell, lambda ending: _beside(path, ending).name)
    families = [
        {key: keys[key] for key in (*_MATERIAL_KEYS, *OTHER_PROPERTIES) if key in keys} | placing
        for keys, placing in zip(given["inclusions"], placed["inclusions"], strict=True)
    ]
    return {
        "format_version": FORMAT_VERSION,
        **placed,
        "cell": {"size": cell.size.tolist(), "length_unit": case.length_unit} | placed["cell"],
        **({"matrix": matrix} if matrix else {}),
        "inclusions": families,
        "solver": case.solver.model_dump(exclude_none=True, exclude={"half_pixel"}),
    }


def _as_toml(keys: dict[str, Any]) -> str:
    """With [[inclusions]] as people write it, which tomli_w would fold into one line."""
    families = (tomli_w.dumps({"inclusions": family}) for family in keys["inclusions"])
    others = tomli_w.dumps({name: table for name, table in keys.items() if name != "inclusions"})
    text = "\n".join([others, *(t.replace("[inclusions]", "[[inclusions]]", 1) for t in families)])
    return text.translate(_ESCAPED)
