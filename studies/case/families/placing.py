"""The particles of a family that is placed by hand, from rows in the case or from a table."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from microstructures import BUILT_IN_SHAPES, Cell, Circle, Ellipse, Particles, Shape, Spheres
from microstructures.arrays import Floats
from studies.case.errors import CaseError
from studies.case.families.family import CaseFamily
from studies.case.families.periodic_copies import first_listings
from studies.case.families.table_reading import is_file, read_file
from studies.case.keys.case_file import CaseKeys, CellKeys, InclusionKeys
from studies.case.source import Source
from studies.readers import tables
from studies.readers.tables import Lengths, Naming, TextFile


def names_in_tables(names: Sequence[str]) -> list[str]:
    """What a table's column "family" calls each family: its name, or else its number.

    Where a reader could not tell that from another family's, it is the family's place.

    >>> names_in_tables(["fibres", ""]), names_in_tables(["2", ""])
    (['fibres', '2'], ['2', 'inclusions[2]'])
    """
    found, taken = list(names), {""}
    for index in sorted(range(len(names)), key=lambda index: not names[index]):
        name = names[index] or str(index + 1)
        if not name.isprintable() or _as_read(name) in taken:
            name = f"inclusions[{index + 1}]"
            while _as_read(name) in taken or _as_read(name) in map(_as_read, names):
                name += "*"
        found[index] = name
        taken.add(_as_read(name))
    return found


def name_in_tables(case: CaseKeys, index: int) -> str:
    return names_in_tables([family.name for family in case.inclusions])[index]


def _as_read(name: str) -> str:
    """Letter case, spaces, and the apostrophe that guards against a formula do not count."""
    return " ".join(name.split()).lstrip("' ").casefold()


def placed_particles(
    case: CaseKeys, index: int, shape: Shape, lengths: Lengths, source: Source
) -> Particles:
    keys = case.inclusions[index]
    common = (lengths, _cell_size(case), name_in_tables(case, index))
    thickness = keys.coating.thickness if keys.coating else 0.0

    if keys.positions:
        radius = keys.radius or float(np.sqrt(shape.area / np.pi))
        rows = positions_of(case, index, lengths, source, radius)
        scales = _scales(keys, shape, rows[:, 3])
        return Particles(shape, rows[:, :2], scales, rows[:, 2], thickness, keys.name)

    if is_file(keys.particles):
        rows = read_file(source, "particles", keys.particles, _read_ellipses, *common)
    else:
        rows = np.array(keys.particles)
    if keys.shape == "circle" and (rows[:, 2] != rows[:, 3]).any():
        raise CaseError('shape is "circle", but the particles are ellipses. Leave shape out.')
    return Particles.ellipses(rows, thickness, keys.name)


def positions_of(
    case: CaseKeys, index: int, lengths: Lengths, source: Source, radius: float
) -> Floats:
    """Rows of x, y, angle and scale, which may be NaN. `radius` tells which rows are copies."""
    positions = case.inclusions[index].positions
    common = (lengths, _cell_size(case), name_in_tables(case, index))
    if is_file(positions):
        return read_file(source, "positions", positions, _read_positions, *common, radius)
    return np.pad(np.array(positions), [(0, 0), (0, 1)], constant_values=np.nan)


def placed_spheres(case: CaseKeys, index: int, lengths: Lengths, source: Source) -> Spheres:
    keys, size = case.inclusions[index], _cell_size(case)
    if is_file(keys.particles):
        owner = name_in_tables(case, index)
        rows = read_file(source, "particles", keys.particles, _read_spheres, lengths, size, owner)
    else:
        rows = np.array(keys.particles)
    radii = rows[:, 3] * (getattr(keys.particles, "radius_scale", None) or 1.0)
    return Spheres(rows[:, :3], radii, keys.coating.thickness if keys.coating else 0.0, keys.name)


def _cell_size(case: CaseKeys) -> tuple[float, ...]:
    if case.cell.size is None:
        raise CaseError("particles that are placed by hand need a cell. Give cell.size.")
    return tuple(np.resize(case.cell.size, case.dimension).tolist())


def with_visible_areas(
    families: Sequence[CaseFamily], size: tuple[float, ...], keys: CellKeys, source: Source
) -> list[CaseFamily]:
    """The families, with the area of each placed particle that is in the cell and below no other.

    The areas are remembered, because a sweep makes many cases that differ in materials alone.
    """
    placed = [family.placed for family in families if isinstance(family.placed, Particles)]
    outlines = [hashlib.sha256(particles.polygons().tobytes()).hexdigest() for particles in placed]
    key = (with_visible_areas, repr((size, keys.boundary, keys.snap, outlines)))
    if key not in source.results:
        cell = Cell(size, placed, overlaps="allow", boundary=keys.boundary, snap=keys.snap)
        source.results[key] = cell.visible_areas
    areas = iter(source.results[key])
    return [replace(f, visible_areas=next(areas)) if f.placed else f for f in families]


def _read_ellipses(
    file: TextFile, lengths: Lengths, cell_size: tuple[float, float], owner: str, naming: Naming
) -> Floats:
    rows = tables.read_particles(file, lengths, cell_size[1], owner, naming)
    if lengths.in_window:  # which has no periodic copies
        return rows
    # Half a turn gives the same ellipse, so it is the doubled angles that must agree.
    return rows[first_listings(file.name, cell_size, rows[:, :2], rows[:, 2:4], 2 * rows[:, 4])]


def _read_spheres(
    file: TextFile, lengths: Lengths, size: tuple[float, ...], owner: str, naming: Naming
) -> Floats:
    rows = tables.read_spheres(file, lengths, size[1], owner, naming)
    return rows[first_listings(file.name, size, rows[:, :3], rows[:, 3:], np.zeros(len(rows)))]


def _read_positions(
    file: TextFile,
    lengths: Lengths,
    cell_size: tuple[float, float],
    owner: str,
    radius: float,
    naming: Naming,
) -> Floats:
    rows = tables.read_positions(file, lengths, cell_size[1], owner, naming)
    if lengths.in_window:
        return rows
    radii = radius * np.nan_to_num(rows[:, [3, 3]], nan=1.0)
    return rows[first_listings(file.name, cell_size, rows[:, :2], radii, rows[:, 2])]


def _scales(keys: InclusionKeys, shape: Shape, from_table: Floats) -> Floats | float:
    """The factors on a placed shape: from its table, from `radius`, or else its own scale."""
    if not np.isnan(from_table).all():
        if keys.radius:
            raise CaseError("radius cannot be used with the table's column scale. Leave one out.")
        return from_table
    if keys.radius:
        is_ellipse = type(shape) in (Circle, Ellipse)
        return keys.radius * (1.0 if is_ellipse else float(np.sqrt(np.pi / shape.area)))
    if type(shape) in BUILT_IN_SHAPES.values():
        raise CaseError("radius is missing. Give it for a built-in shape that has positions.")
    return 1.0
