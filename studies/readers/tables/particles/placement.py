"""The particles' centres and angles, converted from the conventions of their program."""

import numpy as np

from microstructures.arrays import Floats
from studies.readers.naming import TO_FILL_IN, UnclearTableError
from studies.readers.tables.parsing import Table
from studies.readers.tables.particles.particle_table import CENTRE, ParticleTable
from studies.readers.tables.particles.programs import KAPITZA, Program, is_numbered_like_imagej
from studies.readers.units import RADIANS, Lengths, known_unit, may_be_radians


def centres_of(particles: ParticleTable, lengths: Lengths, height: float) -> Floats:
    """The points (rows, 2), with y up. A y that points down is measured from this height."""
    _check_plane(particles)
    points = particles.table.lengths([particles.indices[role] for role in CENTRE], lengths)
    points -= _corner(particles, lengths)
    if particles.y_down:
        points[:, 1] = height - points[:, 1]
    return points


def angles_of(particles: ParticleTable) -> Floats:
    """In degrees, anticlockwise from x as seen."""
    table, naming, program = particles.table, particles.naming, particles.program
    if not particles.has("angle"):
        return np.zeros(len(table.rows))
    index = particles.indices["angle"]
    if naming.names("angle"):
        if not program.has_our_angles and [index] == program.columns(table).get("angle"):
            table.warn(
                f"a named angle is read in degrees, anticlockwise from x, but {program.name} "
                "measures it in another way. Leave angle out, and it is converted."
            )
        program = KAPITZA
    if naming.angle_unit:
        if table.columns[index].standard_unit not in ("", naming.angle_unit):
            raise table.error(f"{table.columns[index]} has its unit. Leave angle_unit out.")
        table = table.with_unit(index, naming.angle_unit)
    angles = table.numbers(index, program.angle_unit)
    if not table.stated_unit(index):
        _question_unit(particles, program, angles)
    if program.angle_offset:
        cause = f"the orientation is larger than a right angle, which {program.name} never writes."
        table.refuse(np.abs(angles) > 90.5, f"{cause} Check its unit.")
    return program.angle_offset + program.angle_sign * angles


def warn_unless_image_fills_cell(
    particles: ParticleTable, centres: Floats, height: float, unit: str
) -> None:
    """Particles that are spread over an image seldom leave its lower half empty."""
    depth = height - float(centres[:, 1].min())
    reach = max(depth / height, 0)
    if particles.y_down and (reach > 1 or (reach < 0.5 and reach ** len(centres) < 0.01)):
        particles.table.warn(
            f"the centres reach y = {depth:.6g} {unit}, in a cell of height {height:.6g} {unit}. "
            "Check pixel_size, and that cell.size is that of the image, in length_unit and not in "
            "pixels."
        )


def _question_unit(particles: ParticleTable, program: Program, angles: Floats) -> None:
    """The angles have no unit of their own, and were read in that of the program."""
    table, largest = particles.table, np.abs(angles).max()
    if program.angle_unit is RADIANS and largest > 90.5:
        raise UnclearTableError(
            f"{table.file}: {program.name} writes radians, but these angles exceed a right angle. "
            "They may be in degrees.",
            {"angle_unit": "deg"},
        )
    if program.once_wrote_radians and 0 < largest < 1.005 * np.pi / 2:
        raise UnclearTableError(
            f"{table.file}: every angle is within π/2 of 0, and some versions of {program.name} "
            'write radians. Give angle_unit as "rad", or as "deg" if they are degrees.',
            {"angle_unit": "rad"},
        )
    if program is KAPITZA and may_be_radians(angles):
        table.warn(
            "the angles are read in degrees, but are all below 2π. If they are radians, write "
            f'{particles.naming.line(angle_unit="rad")}. If not, give "deg" there.'
        )


def _corner(particles: ParticleTable, lengths: Lengths) -> Floats | float:
    """The coordinates that the table would give to the top left corner of its image."""
    table, naming, program = particles.table, particles.naming, particles.program
    pixels = program.corner + program.corner_in_window * lengths.in_window
    unit = table.stated_unit(particles.indices["x"])
    if naming.spacing:
        return pixels * np.resize(naming.spacing, 2)[::-1] * (lengths.quantity.factor(unit) or 1)
    if not pixels or naming.names("x"):
        return 0.0
    has_length_unit = known_unit(unit) not in (None, "px")
    if lengths.in_window:  # A periodic cell's result does not depend on a shift.
        _question_spacing(particles, lengths, has_length_unit)
    return 0.0 if has_length_unit else pixels * lengths.quantity.bare


def _question_spacing(particles: ParticleTable, lengths: Lengths, has_length_unit: bool) -> None:
    """To shift the centres by half a pixel, we must know whether the table is in pixels."""
    table = particles.table
    shift = f"The centres from {particles.program.name} must be shifted by half a pixel"
    areas, counts = _values(table, "area"), _values(table, "num")  # num_pixels has a "unit"
    has_counts = len(areas) == len(counts) and counts.sum() > 0
    if has_length_unit or (areas % 1).any() or (has_counts and (areas != counts).any()):
        side = float(f"{np.sqrt(areas.sum() / counts.sum()):.6g}") if has_counts else TO_FILL_IN
        raise UnclearTableError(
            f"{table.file} is not in pixels. {shift}, so give the side of a pixel as spacing, in "
            "the unit of the table. If its sides differ, give [height, width].",
            {"spacing": side},
        )
    if lengths.pixel_size is None and not has_counts:
        table.warn(
            f"a pixel is taken to be 1 {lengths.unit}. {shift}. If the table was measured with "
            f"another spacing, write {particles.naming.line(spacing=TO_FILL_IN)}."
        )


def _values(table: Table, name: str) -> Floats:
    numbers = table.parsed(table.names.index(name)) if table.has(name) else ()
    return np.array([number.value for number in numbers if number.is_moderate])


def _check_plane(particles: ParticleTable) -> None:
    """Refuse centres in 3D, and warn of a y that may point down or of several images."""
    table, naming = particles.table, particles.naming
    is_3d = table.has("centroid_0", "centroid_2") or table.has("centroid_3")
    if is_3d and not naming.names("x"):
        raise table.error("the centroids are in 3D. Measure one section.")
    is_image = particles.program.y_down or is_numbered_like_imagej(table)
    if is_image and not particles.y_down and not naming.y_axis:
        table.warn(
            "y is read as pointing up, but seems to be measured on an image. If it points down, "
            f'write {naming.line(y_axis="down")}. If not, give "up" there.'
        )
    for index, name in enumerate(table.names):
        if name in ("slice", "imagenumber") and len(set(table.texts(index))) > 1:
            table.warn(
                "there are particles of several images, which are all put into one cell. Keep the "
                "rows of one image, or use sample_from."
            )
