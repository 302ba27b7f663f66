"""Images of a microstructure, and which of their pixels belong to which phase.

picture      the stored values of one slice, and the colours in which they are displayed
colours      the brightness and hue of a colour, and whether it is grey
calibration  what a file says of the size and the shape of its pixels
formats      PNG, TIFF, BMP, PGM, JPEG and NumPy files, and arrays
phases       from the values that each phase takes, to labels
"""

from studies.readers.images.formats import read_image
from studies.readers.images.phases import Selection, label_pixels, parse_selection
from studies.readers.images.picture import SQUARE_ENOUGH, Picture
from studies.readers.text import IMAGE_SUFFIXES

__all__ = [
    "IMAGE_SUFFIXES",
    "SQUARE_ENOUGH",
    "Picture",
    "Selection",
    "label_pixels",
    "parse_selection",
    "read_image",
]
