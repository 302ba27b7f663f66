"""What colours look like: their brightness, their hue, and whether they are grey."""

import numpy as np

from microstructures.arrays import Flags, Floats, Integers

FEW_COLOURED = 0.01  # of the pixels of a picture that still counts as grey
_GREY_ENOUGH = 12  # levels between the channels, as compression or a camera leaves them


def channels(colours: Integers) -> np.ndarray:
    """Red, green and blue (..., 3) of the numbers 0xRRGGBB."""
    return np.stack([(colours >> bits).astype(np.uint8) for bits in (16, 8, 0)], axis=-1)


def brightness(colours: Integers) -> Integers:
    """The mean of the channels, which is how ImageJ turns a colour into grey."""
    return np.rint(channels(colours).mean(axis=-1)).astype(int)


def are_grey(colours: Integers) -> Flags:
    return np.ptp(channels(colours), axis=-1) <= _GREY_ENOUGH


def hues(colours: Integers) -> Floats:
    """In degrees: 0 is red, 120 green and 240 blue."""
    return np.degrees(np.angle(channels(colours) @ np.exp(2j * np.pi / 3 * np.arange(3)))) % 360
