"""Tables of spheres: the centre's x, y and z, and a radius or a diameter."""

import numpy as np

from microstructures.arrays import Floats
from studies.readers.naming import NO_NAMING, Naming
from studies.readers.tables.particles.particle_table import ParticleTable, read_particle_table
from studies.readers.tables.particles.programs import KAPITZA
from studies.readers.text import TextFile
from studies.readers.units import Lengths

_CENTRE = ("x", "y", "z")


def read_spheres(
    file: TextFile, lengths: Lengths, height: float, family: str = "1", naming: Naming = NO_NAMING
) -> Floats:
    """Rows of x, y, z and radius, with y up in a box of this height.

    >>> read_spheres(TextFile("beads.csv", "x,y,z,diameter\\n1,2,3,4"), Lengths(), 9.0).tolist()
    [[1.0, 2.0, 3.0, 2.0]]
    """
    table = read_particle_table(file, naming, (*_CENTRE, "radius")).of_family(family)
    # The image programs that we know measure sections, so their conventions do not apply.
    spheres = ParticleTable.of(table, naming, placed=True, program=KAPITZA)
    size = "diameter" if spheres.has("diameter") and not spheres.has("radius") else "radius"
    _refuse_doubt(spheres, size)

    rows = table.lengths([spheres.indices[role] for role in (*_CENTRE, size)], lengths)
    table.refuse(rows[:, 3] < 0, "the size is negative. Fix or remove the row.")
    spheres, rows = spheres.without_specks(rows[:, 3] == 0), rows[rows[:, 3] > 0]
    x, y, z, sizes = rows.T
    details = ["radii" if size == "radius" else "diameters", *["y down"] * spheres.y_down]
    spheres.say_how_it_was_read("spheres", details, size, lengths)
    radii = sizes if size == "radius" else sizes / 2
    return np.column_stack([x, height - y if spheres.y_down else y, z, radii])


def _refuse_doubt(spheres: ParticleTable, size: str) -> None:
    """Ask for the columns to be named, unless every one that is needed is certain."""
    table, needed = spheres.table, (*_CENTRE, size)
    if missing := [role for role in needed if not spheres.has(role)]:
        cause = (
            f"No column was recognised as {', '.join(missing)}. A sphere needs x, y, z, and "
            "radius or diameter."
        )
    elif (unread := spheres.unread(*needed)) and not spheres.naming.names(size):
        cause = (
            f"The particles may be spheres, but the column {table.columns[unread[0]]} may "
            "describe another shape, size or material."
        )
    else:
        return
    raise table.unclear(cause, {role: spheres.indices.get(role) for role in needed})
