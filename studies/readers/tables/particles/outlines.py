"""The points of an outline, and the positions of a shape's copies."""

import numpy as np

from microstructures.arrays import Floats
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.particles.particle_table import (
    AXES,
    CENTRE,
    ParticleTable,
    read_particle_table,
)
from studies.readers.tables.particles.placement import (
    angles_of,
    centres_of,
    warn_unless_image_fills_cell,
)
from studies.readers.tables.particles.programs import KAPITZA
from studies.readers.text import TextFile
from studies.readers.units import NUMBER, Lengths

_SIZES = {"a", "b", "r", "radius", "diameter", "size", "major"}


def read_outline(file: TextFile, lengths: Lengths, naming: Naming = NO_NAMING) -> Floats:
    """The points (n, 2) in their order, with y up. A y that points down changes its sign."""
    table = read_particle_table(file, naming, CENTRE)
    particles = ParticleTable.of(table, naming, placed=True)
    if not particles.has(*CENTRE):
        raise particles.unclear("An outline needs the columns x and y.", *CENTRE)
    points = centres_of(particles, lengths, height=0.0)
    particles.say_how_it_was_read("an outline's points", [f"y {particles.y_axis}"], "x", lengths)
    return points


def read_positions(
    file: TextFile, lengths: Lengths, height: float, family: str = "1", naming: Naming = NO_NAMING
) -> Floats:
    """Rows of x, y, angle in degrees and scale, with y up in a cell of this height.

    The scale is NaN if the table has none.
    """
    table = read_particle_table(file, naming, (*CENTRE, "angle")).of_family(family)
    particles = ParticleTable.of(table, naming, placed=True)
    _refuse_doubt(particles)
    scales = np.full(len(table.rows), np.nan)
    if particles.has("scale"):
        scales = table.numbers(particles.indices["scale"], NUMBER)
        table.refuse(scales < 0, "scale is negative. Fix or remove the row.")
        particles, scales = particles.without_specks(scales == 0), scales[scales > 0]
    centres = centres_of(particles, lengths, height)
    particles.say_how_it_was_read("positions", [f"y {particles.y_axis}"], "x", lengths)
    warn_unless_image_fills_cell(particles, centres, height, lengths.unit)
    return np.column_stack([centres, angles_of(particles), scales])


def _refuse_doubt(particles: ParticleTable) -> None:
    """A column that we would pass over may be the angle or the size, by another name."""
    known = (*CENTRE, *(role for role in ("angle", "scale") if particles.has(role)))
    if not particles.has(*CENTRE):
        cause = "Positions need x and y. They may have an angle, and a scale if sizes differ."
        raise particles.unclear(cause, *known)
    if particles.naming.columns:
        return
    table, unread = particles.table, particles.unread(*known)
    axes = [particles.indices[role] for role in particles.size] if particles.size in AXES else []
    if sizes := [index for index in unread if table.names[index] in _SIZES or index in axes]:
        cause = (
            f"The key positions would ignore the size in the column {table.columns[sizes[0]]}. To "
            "use it, give particles in place of positions, or a factor on the shape as scale."
        )
        raise particles.unclear(cause, *known)
    may_be_angles = [
        index
        for index in unread
        if particles.program is KAPITZA or table.columns[index].says({"orientation"})
    ]
    if may_be_angles and not particles.has("angle"):
        cause = (
            f"{table.columns[may_be_angles[0]]} may be the angle. If no column is the angle, "
            "leave angle out."
        )
        raise particles.unclear(cause, *known, "angle")
