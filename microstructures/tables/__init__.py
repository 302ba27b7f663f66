"""Tables as users have them: from spreadsheets, image analysis and instruments.

    text                    bytes to text, in any usual encoding
    rows, columns, layout   text to a header and rows, whatever the separator and title
    numbers, units, table   cells to numbers, in the unit that is asked for
    particles               ellipses, in our columns or those of ImageJ and scikit-image
    outlines                the points of a shape, and the positions of its copies
    grading, percentiles    size distributions
    measurements            measured conductivities, beside the keys that varied

What is open to doubt raises TableError. How a table was understood is logged at level INFO.
"""

from microstructures.tables.grading import Grading, read_grading
from microstructures.tables.measurements import read_measurements
from microstructures.tables.outlines import read_outline, read_positions
from microstructures.tables.particles import read_particles, read_semi_axes
from microstructures.tables.percentiles import Percentiles
from microstructures.tables.text import TextFile
from microstructures.tables.units import METRES, Lengths

__all__ = [
    "METRES",
    "Grading",
    "Lengths",
    "Percentiles",
    "TextFile",
    "read_grading",
    "read_measurements",
    "read_outline",
    "read_particles",
    "read_positions",
    "read_semi_axes",
]
