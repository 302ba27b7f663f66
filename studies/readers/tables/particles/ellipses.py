"""Tables of ellipses and circles: ours, and those of image analysis."""

import numpy as np

from microstructures.arrays import Floats
from studies.readers.naming import NO_NAMING, TO_FILL_IN, Naming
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
from studies.readers.tables.particles.programs import IMAGEJ, KAPITZA
from studies.readers.text import TextFile
from studies.readers.units import Lengths

_DEFAULT_NAMES = ("x", "y", "a", "b", "angle")
_DESCRIPTIONS = {
    "a": ("ellipses", "semi-axes"),
    "major": ("ellipses", "full axes"),
    "radius": ("circles", "radii"),
    "diameter": ("circles", "diameters"),
    "area": ("circles", "of the given areas"),
}
_NAME_THE_SIZE = (
    "A size is given by a and b (semi-axes), major and minor (full axes), radius, diameter or area."
)
# Words in the headings of measures that tell an elongated particle from a round one.
_OF_SHAPE = {"ar", "round", "circ", "feret", "minferet", "major", "minor", "eccentricity"}
# The minor axis of a line of pixels is zero, but for the square root of a rounding error.
_AS_GOOD_AS_ZERO = 1e-6


def read_particles(
    file: TextFile, lengths: Lengths, height: float, family: str = "1", naming: Naming = NO_NAMING
) -> Floats:
    """Rows of x, y, a, b and the angle of a in degrees, with y up in a cell of this height.

    >>> table = TextFile("Results.csv", "X,Y,Major,Minor,Angle\\n8,4,12,6,30")
    >>> read_particles(table, Lengths("um", pixel_size=0.5), height=10.0).tolist()
    [[4.0, 8.0, 3.0, 1.5, 30.0]]
    """
    table = read_particle_table(file, naming, _DEFAULT_NAMES).of_family(family)
    particles = ParticleTable.of(table, naming, placed=True)
    _refuse_doubt(particles, placed=True)
    particles, semi_axes = _semi_axes(particles, lengths)
    centres, size = centres_of(particles, lengths, height), particles.size
    size_quantity = lengths.area_quantity if size == ("area",) else lengths.quantity
    particles.table.refuse_partial_units(
        {particles.indices[role]: lengths.quantity for role in CENTRE}
        | {particles.indices[role]: size_quantity for role in size}
    )
    is_turned = size in AXES or naming.names("angle")
    angles = angles_of(particles) if is_turned else np.zeros(len(centres))
    shapes, sizes = _DESCRIPTIONS[size[0]]
    particles.say_how_it_was_read(shapes, [sizes, f"y {particles.y_axis}"], size[0], lengths)
    warn_unless_image_fills_cell(particles, centres, height, lengths.unit)
    return np.column_stack([centres, semi_axes, angles])


def read_semi_axes(
    file: TextFile, lengths: Lengths, family: str = "1", naming: Naming = NO_NAMING
) -> Floats:
    """The semi-axes (particles, 2) alone, from a table that need not say where particles lie."""
    table = read_particle_table(file, naming, _DEFAULT_NAMES)
    # A table of just one family is a sample for any.
    if table.has("family") and len(set(table.texts(table.index("family")))) > 1:
        table = table.of_family(family)
    particles = ParticleTable.of(table, naming, placed=False)
    _refuse_doubt(particles, placed=False)
    particles, semi_axes = _semi_axes(particles, lengths)
    shapes, sizes = _DESCRIPTIONS[particles.size[0]]
    particles.say_how_it_was_read(shapes, [sizes], particles.size[0], lengths)
    return semi_axes


def _refuse_doubt(particles: ParticleTable, placed: bool) -> None:
    """Ask for the columns to be named, unless every one that is needed is certain."""
    table, size = particles.table, particles.size or AXES[0]
    needed = (*CENTRE, *size, *["angle"] * (size in AXES)) if placed else size
    if not particles.has(*needed):
        missing = ", ".join(role for role in needed if not particles.has(role))
        cause = f"No column was recognised as {missing}. {'' if particles.size else _NAME_THE_SIZE}"
        raise particles.unclear(cause.strip(), *needed)
    if size in AXES or particles.naming.names(size[0]):
        return

    unread = [table.columns[i] for i in particles.unread(*CENTRE, *size, "area")]
    if particles.program is not KAPITZA:
        if any(column.says(_OF_SHAPE) for column in unread):
            table.warn(
                "with no major and minor axes, the particles are read as circles of the same "
                f"area. {IMAGEJ.advice * (particles.program is IMAGEJ)}"
            )
    elif unread:
        cause = (
            f"The particles may be circles, but the column {unread[0]} may describe another "
            f"shape. {_NAME_THE_SIZE}"
        ) + " For spheres, put dimension = 3 at the top of the case file." * table.has("z")
        error = particles.unclear(cause, *needed)
        if table.names[particles.indices[size[0]]] in ("r", "area"):  # too weak to propose
            del error.proposal[size[0]]
            error.proposal |= dict.fromkeys((*AXES[0], *["angle"] * placed), TO_FILL_IN)
        raise error
    elif placed and size == ("area",) and not particles.knows_y_axis:
        raise particles.unclear(
            'Set y_axis to "down" if the centres were measured on an image.', *needed
        )


def _semi_axes(particles: ParticleTable, lengths: Lengths) -> tuple[ParticleTable, Floats]:
    """The rows that are not specks, and their semi-axes (rows, 2)."""
    table, indices = particles.table, [particles.indices[role] for role in particles.size]
    if particles.size == ("area",):
        sizes = table.numbers(indices[0], lengths.area_quantity)[:, None]
    else:
        sizes = table.lengths(indices, lengths)
    table.refuse(sizes.min(axis=1) < 0, "the size is negative. Fix or remove the row.")
    if particles.size == ("area",):
        sizes = np.sqrt(sizes / np.pi)
    elif particles.size in (("major", "minor"), ("diameter",)):
        sizes = sizes / 2
    semi_axes = sizes * np.ones(2)

    rounding = _AS_GOOD_AS_ZERO if particles.program is not KAPITZA else 0.0
    is_speck = semi_axes.min(axis=1) <= rounding * semi_axes.max(axis=1)
    advice = "ImageJ writes 0 if its pixels are not square." * (particles.program is IMAGEJ)
    return particles.without_specks(is_speck, advice), semi_axes[~is_speck]
