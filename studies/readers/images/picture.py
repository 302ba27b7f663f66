"""The stored values of one slice of an image, and the colours in which they are displayed."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from microstructures import InputError
from microstructures.arrays import Flags, Floats, Integers

logger = logging.getLogger(__name__)

SQUARE_ENOUGH = 0.01  # relative difference between the sides of a pixel
WHITE = 0xFFFFFF
_GREY = 0x010101
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Picture:
    """Row 0 is the top. A colour is one number, 0xRRGGBB.

    Add a field only at the end: a sweep's folder has a digest of the fields, in their order.
    """

    name: str
    values: np.ndarray  # (rows, columns) grey levels, labels, palette indices, or else colours
    is_colour: bool = False
    palette: Integers | None = None  # the colour of each value, if that is not its grey level
    is_inverted: bool = False  # whether 0 is displayed as white
    is_bilevel: bool = False  # whether the file has one bit a pixel, shown as 0 and 255
    transparent: Flags | None = None  # (rows, columns)
    pixel_metres: tuple[float, float] | None = None  # width and height, if the file has a scale
    calibrated_by: str = ""  # "ImageJ" or "OME", whose metadata give that scale
    pixel_aspect: float = 1.0  # height / width, which a file may give without a scale
    slices: int = 1  # in the file, of which this is one

    @classmethod
    def of_channels(cls, name: str, channels: np.ndarray) -> "Picture":
        """From an array (rows, columns, 1 to 4): grey or red, green and blue, and then alpha."""
        transparent = None
        if channels.shape[2] in (2, 4):
            channels, alpha = channels[..., :-1], channels[..., -1]
            transparent = _eight_bits(name, alpha) < 128
        if (channels == channels[..., :1]).all() or channels.shape[2] == 1:
            return cls(name, channels[..., 0], transparent=transparent)
        colours = packed(_eight_bits(name, channels))
        if channels.dtype == np.uint16:
            _tell_of_sixteen_bits(name, channels, colours)
        return cls(name, colours, True, transparent=transparent)

    @property
    def has_square_pixels(self) -> bool:
        return abs(self.pixel_aspect - 1) <= SQUARE_ENOUGH

    def cropped(self, left: int = 0, right: int = 0, top: int = 0, bottom: int = 0) -> "Picture":
        """The picture without these numbers of columns and rows."""
        height, width = self.values.shape
        if left + right >= width or top + bottom >= height:
            raise InputError(
                f"crop leaves nothing of {self.name}, which has {width} × {height} pixels. "
                "Give the number of pixels to remove from each side, such as { bottom = 60 }."
            )
        kept = np.s_[top : height - bottom, left : width - right]
        transparent = None if self.transparent is None else self.transparent[kept]
        picture = replace(self, values=self.values[kept], transparent=transparent)
        # A grey picture may have had a coloured scale bar.
        if self.is_colour and (picture.values == (picture.values & 0xFF) * _GREY).all():
            return replace(picture, values=picture.values.astype(np.uint8), is_colour=False)
        return picture

    @cached_property
    def histogram(self) -> tuple[np.ndarray, Floats]:
        """The values that occur, in rising order, and the share of the pixels that has each."""
        if self._has_small_values:
            counts = sum(np.bincount(rows.ravel(), minlength=2**16) for rows in self._bands)
            values = np.flatnonzero(counts)
            return values, np.asarray(counts)[values] / self.values.size
        values, counts = np.unique(self.values, return_counts=True)
        return values, counts / self.values.size

    def mapped(self, new: Integers) -> Integers:
        """The picture in which each value of the `histogram` is replaced."""
        values = self.histogram[0]
        if self._has_small_values:
            table = np.zeros(2**16, new.dtype)
            table[values] = new
            return np.concatenate([table[rows] for rows in self._bands])
        return np.concatenate([new[np.searchsorted(values, rows)] for rows in self._bands])

    def colours(self, values: np.ndarray) -> Integers:
        """The colours in which these values are displayed."""
        if self.is_colour:
            return values
        if self.palette is not None:
            return self.palette[np.minimum(values, len(self.palette) - 1)]
        if not self._has_small_values:
            raise InputError(
                f"{self.name} holds numbers, which have no fixed colour. Give pixels as numbers."
            )
        grey = (values >> _surplus_bits(self.values)) * _GREY
        return WHITE - grey if self.is_inverted else grey

    def spelled(self, value: float) -> str:
        """A stored value as a case file gives it."""
        if self.is_colour:
            return f'"#{int(value):06x}"'
        return str(self.values.dtype.type(value))

    def listing(self, which: Flags) -> str:
        """The commonest of some values of the `histogram`, with their shares."""
        values, shares = (column[which] for column in self.histogram)
        order = np.argsort(-shares, kind="stable")
        listed, others = np.sort(order[:_MOST_LISTED]), order[_MOST_LISTED:]
        text = ", ".join(f"{self.spelled(values[i])} ({100 * shares[i]:.3g} %)" for i in listed)
        if len(others):
            extent = f"{self.spelled(values[others].min())} to {self.spelled(values[others].max())}"
            text += f", and {len(others):,} more from {extent} ({100 * shares[others].sum():.3g} %)"
        return text

    @property
    def _has_small_values(self) -> bool:
        return self.values.dtype.kind == "u" and self.values.itemsize <= 2

    @property
    def _bands(self) -> list[np.ndarray]:
        """The rows in a few parts, because NumPy indexes with eight bytes a pixel."""
        return np.array_split(self.values, 1 + self.values.size // 2**20)


def packed(colours: np.ndarray) -> Integers:
    """The numbers 0xRRGGBB of colours (..., 3) with eight bits a channel."""
    red, green, blue = (colours[..., channel].astype(np.int32) for channel in range(3))
    return red << 16 | green << 8 | blue


def _surplus_bits(values: np.ndarray) -> int:
    """Of 8 or 16. Converting a mask to 16 bits often keeps its values, which would all be black."""
    return 8 if values.max() > 255 else 0


def _tell_of_sixteen_bits(name: str, channels: np.ndarray, colours: Integers) -> None:
    white = 65535 if _surplus_bits(channels) else 255
    logger.info('%s has 16 bits a channel. In a colour such as "#ff0000", ff is %d.', name, white)
    stored = len(np.unique(channels @ 2 ** np.array([32, 16, 0], np.int64)))
    if stored > (distinct := len(np.unique(colours))):
        logger.warning(
            "%s has %d colours, but only %d differ in 8 of their 16 bits. To tell the others "
            "apart, save it as a grey image.",
            *(name, stored, distinct),
        )


def _eight_bits(name: str, channels: np.ndarray) -> np.ndarray:
    if channels.dtype.kind == "u" and channels.itemsize <= 2:
        return channels >> _surplus_bits(channels)
    brightest = 255 if channels.dtype.kind in "iu" or channels.max() > 1 else 1
    if not (channels.min() >= 0 and channels.max() <= brightest):
        raise InputError(
            f"The colours of {name} are not from 0 to 1, or from 0 to 255. Save only one channel."
        )
    return np.rint(channels * (255 / brightest)).astype(np.uint8)
