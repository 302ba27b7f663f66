"""A generated cell as a table of its particles, or as a case file that places them by hand."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from microstructures import Cell
from studies.case.geometry.base import SavedTable
from studies.case.keys.case_file import FORMAT_VERSION
from studies.case.model import Case, with_seed
from studies.case.source import plain
from studies.output import files

_MATERIAL_KEYS = ("name", "conductivity", "interface_conductance", "contact_conductance", "coating")


def save_cell(path: str | Path, case: Case, cell: Cell) -> list[Path]:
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
        If a file cannot be written, or is an input of the case.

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
    # The text comes first and is written last, so that a failure leaves no case without tables.
    text = _as_toml(_placed_keys(path, case, cell)) if _is_case(path) else ""
    tables, settings = _tables(path, case), _beside(path, "settings.json")
    for target, table_of in tables.items():
        files.write_csv(target, *table_of(cell))
    files.write_json(settings, cell_record(case, cell) | {"case": case.source.keys})
    if text:
        files.write_text(path, text)
    return list(dict.fromkeys([path, *tables, settings]))


def check_destination(path: Path, case: Case) -> None:
    """Raise InputError if `save_cell` could not write here, or would replace the case's input."""
    tables = _tables(path, case)
    files.check_writable(path, (".csv", ".toml"))
    for target in (path, _beside(path, "settings.json"), *tables):
        files.check_writable(target, inputs=case.source.paths())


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
        "contacts": cell.region_map.contacts if case.overlaps == "allow" else 0,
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
    placed = case.geometry.saved_keys(cell, lambda ending: _beside(path, ending).name)
    families = [
        {key: keys[key] for key in _MATERIAL_KEYS if key in keys} | placing
        for keys, placing in zip(given["inclusions"], placed["inclusions"], strict=True)
    ]
    return {
        "format_version": FORMAT_VERSION,
        **placed,
        "cell": {"size": cell.size.tolist(), "length_unit": case.length_unit} | placed["cell"],
        "matrix": given["matrix"],
        "inclusions": families,
        "solver": case.solver.model_dump(exclude_none=True, exclude={"half_pixel"}),
    }


def _as_toml(keys: dict[str, Any]) -> str:
    """With [[inclusions]] as people write it, which tomli_w would fold into one line."""
    families = (tomli_w.dumps({"inclusions": family}) for family in keys["inclusions"])
    others = tomli_w.dumps({name: table for name, table in keys.items() if name != "inclusions"})
    return "\n".join([others, *(t.replace("[inclusions]", "[[inclusions]]", 1) for t in families)])
