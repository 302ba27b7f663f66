"""Tables as users have them: from spreadsheets, image analysis and instruments.

parsing/       from text to a table: its separator, its header and its rows of data
particles/     ellipses, spheres, outlines and positions, as each program writes them
grading/       distributions of size
angles         the angle of each labelled grain of an image
measurements   measured conductivities, beside the keys that varied

A table that is open to doubt raises UnclearTableError, with a proposal of how to name its columns.
How a table was understood is logged at level INFO, and any row that is left out as a warning.
"""

from studies.readers.naming import TO_FILL_IN, Naming, UnclearTableError
from studies.readers.tables.angles import read_angles
from studies.readers.tables.grading.percentiles import Percentiles
from studies.readers.tables.grading.reading import Grading, read_grading
from studies.readers.tables.measurements import read_measurements
from studies.readers.tables.particles.ellipses import read_particles, read_semi_axes
from studies.readers.tables.particles.outlines import read_outline, read_positions
from studies.readers.tables.particles.spheres import read_spheres
from studies.readers.text import TextFile
from studies.readers.units import METRES, Lengths

__all__ = [
    "METRES",
    "TO_FILL_IN",
    "Grading",
    "Lengths",
    "Naming",
    "Percentiles",
    "TextFile",
    "UnclearTableError",
    "read_angles",
    "read_grading",
    "read_measurements",
    "read_outline",
    "read_particles",
    "read_positions",
    "read_semi_axes",
    "read_spheres",
]
