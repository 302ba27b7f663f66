"""Reading image files, with the values that they store. The content decides the format.

Pillow converts some values for display, and has no 64-bit or 16-bit colour modes. So tifffile reads
TIFF, imagecodecs reads PNG of 16 bits, and the rest is converted back here.
"""

import logging
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from microstructures import InputError
from microstructures.images import MOST_PIXELS
from studies.readers.images.calibration import with_resolution, with_tiff_calibration
from studies.readers.images.picture import Picture, packed
from studies.readers.text import first_bytes

logger = logging.getLogger(__name__)

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NUMPY_MARK = b"\x93NUMPY"
_ORIENTATION_TAG = 274


def read_image(source: Path | np.ndarray, slice: int | None = None) -> Picture:
    """One slice, counted from 1, of an image file or an array.

    Raises InputError if the file is missing, damaged or too large, or if a stack has no `slice`.
    """
    if isinstance(source, np.ndarray):
        return _from_array("the image", source, slice)
    start = first_bytes(source, len(_NUMPY_MARK))
    try:
        if start == _NUMPY_MARK:
            return _from_array(str(source), np.load(source, mmap_mode="r"), slice)
        return (_read_tiff if start.startswith(_TIFF_MARKS) else _read_with_pillow)(source, slice)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Decoders raise errors of all types for a damaged file.
        raise InputError(
            f"{source} is damaged, or is not an image that can be read ({error}). "
            "Save it again as PNG or TIFF."
        ) from None


def _from_array(name: str, array: np.ndarray, slice: int | None) -> Picture:
    if array.ndim not in (2, 3, 4) or array.dtype.kind not in "biuf":
        raise InputError(
            f"{name} is an array of {array.dtype} with the shape {array.shape}. Give a 2D array "
            "of numbers."
        )
    has_channels = array.ndim > 2 and array.shape[-1] in (1, 3, 4)
    if array.ndim == 4 and not has_channels:
        raise InputError(f"{name} has the shape {array.shape}. Give one slice of it.")
    stack = array if has_channels else array[..., None]
    stack = stack if stack.ndim == 4 else stack[None]
    _check_size(name, *stack.shape[1:3])
    native = np.uint8 if array.dtype == bool else array.dtype.newbyteorder("=")
    channels = np.array(stack[_slice_index(name, len(stack), slice)], native)
    if array.dtype == bool and has_channels and array.shape[-1] > 1:
        channels *= 255
    return replace(Picture.of_channels(name, channels), slices=len(stack))


def _read_tiff(path: Path, slice: int | None) -> Picture:
    import tifffile

    name = str(path)
    with tifffile.TiffFile(path) as file:
        pages = [page.aspage() for page in file.pages]
        pages = [page for page in pages if not page.is_reduced] or pages
        if (file.imagej_metadata or {}).get("images", 1) > len(pages):
            raise ValueError("the stack is incomplete, or larger than 4 GB")
        page = pages[_slice_index(name, len(pages), slice)]
        _check_size(name, page.imagelength, page.imagewidth)
        ends = np.add(page.dataoffsets, page.databytecounts)
        if ends.max() > file.filehandle.size or page.imagedepth > 1:
            raise ValueError("its pixels are incomplete, or in three dimensions")
        _warn_if_turned(name, page.tags.valueof(_ORIENTATION_TAG, 1))
        return with_tiff_calibration(replace(_tiff_values(name, page), slices=len(pages)), file)


def _tiff_values(name: str, page: Any) -> Picture:
    from tifffile import PHOTOMETRIC

    is_jpeg_colour = page.photometric == PHOTOMETRIC.YCBCR and page.compression == 7
    if page.photometric > PHOTOMETRIC.PALETTE and not is_jpeg_colour:
        raise ValueError("its colours are not grey or RGB")
    planes = page.asarray(squeeze=False)[:, 0]  # (samples, rows, columns, samples)
    channels = np.moveaxis(planes, 0, -1).reshape(*planes.shape[1:3], -1)
    channels = _without_unspecified(name, channels, page.extrasamples)

    is_grey = page.photometric not in (PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR)
    if channels.shape[2] > (2 if is_grey else 4) or channels.dtype.kind not in "biuf":
        raise ValueError(f"it has {channels.shape[2]} channels of {channels.dtype}")
    colormap = page.colormap
    is_bilevel = channels.dtype == bool and colormap is None
    if channels.dtype == bool:
        channels = channels * np.uint8(255 if is_bilevel else 1)
    is_inverted = page.photometric == PHOTOMETRIC.MINISWHITE
    palette = None
    if colormap is not None and channels.dtype == np.uint8:
        palette = packed(colormap.T >> (8 if colormap.max() > 255 else 0))
    elif is_grey and page.bitspersample in (2, 4):
        palette = _grey_palette(2**page.bitspersample - 1)[:: -1 if is_inverted else 1]
    picture = Picture.of_channels(name, channels)
    return replace(picture, palette=palette, is_inverted=is_inverted, is_bilevel=is_bilevel)


def _without_unspecified(name: str, channels: np.ndarray, extras: tuple[int, ...]) -> np.ndarray:
    """The last samples of a TIFF's pixel are alpha, unless their tag is 0, for unspecified."""
    first = channels.shape[2] - len(extras)
    unspecified = [place for place, kind in enumerate(extras, first) if not kind and first > 0]
    if not unspecified:
        return channels
    if (channels[..., unspecified] != channels[0, 0, unspecified]).any():
        logger.warning(
            "%s has further channels, which are not marked as colour or transparency. They are "
            "left out. If the phases are in one of them, save that channel alone.",
            name,
        )
    return np.delete(channels, unspecified, axis=2)


def _read_with_pillow(path: Path, slice: int | None) -> Picture:
    from PIL import Image

    name = str(path)
    with warnings.catch_warnings():
        # Pillow warns of sizes that are within our own limit, and of metadata that we do not read.
        warnings.filterwarnings("ignore", module="PIL")
        try:
            image = Image.open(path, formats=["PNG", "BMP", "PPM", "JPEG", "GIF"])
        except Image.DecompressionBombError:
            raise _too_large(name, "too many") from None
        with image:
            _check_size(name, image.height, image.width)
            frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
            if index := _slice_index(name, frames, slice):
                image.seek(index)
            decoder = image.tile[0] if image.tile else None
            if image.format == "PNG":
                with Image.open(path) as second:
                    second.verify()  # the checksums, which decoding does not read
            image.load()
            _warn_if_turned(name, image.getexif().get(_ORIENTATION_TAG, 1))
            picture = replace(_stored_values(path, image, decoder), slices=frames)
            return with_resolution(picture, image.info)


def _stored_values(path: Path, image: Any, decoder: Any) -> Picture:
    name = str(path)
    stored_mode = decoder.args if decoder and isinstance(decoder.args, str) else ""
    if image.format == "PNG" and stored_mode in ("RGB;16B", "RGBA;16B", "LA;16B"):
        from imagecodecs import png_decode

        return Picture.of_channels(name, png_decode(path.read_bytes()))
    key = image.info.get("transparency")  # the one stored value or colour that is transparent
    if image.mode == "1":
        if image.format == "PPM":
            logger.info(
                "%s is a PBM file, in which white is stored as 0. pixels = 1 or 255 takes the "
                "white pixels, and pixels = 0 the black ones.",
                name,
            )
        values = np.asarray(image.convert("L"))
        transparent = None if key is None else values == (255 if key else 0)
        return Picture(name, values, is_bilevel=True, transparent=transparent)
    if image.mode == "P":
        transparent = np.asarray(image.convert("RGBA"))[..., 3] < 128
        palette = packed(np.reshape(image.getpalette(), (-1, 3)))
        return Picture(name, np.asarray(image), palette=palette, transparent=transparent)

    channels = np.atleast_3d(np.asarray(image.convert("RGB") if image.mode == "CMYK" else image))
    if image.mode == "I":
        channels = channels.astype(np.uint16)

    # Pillow stretches grey levels of 2 or 4 bits, and those of a PGM file, to the full range.
    highest = {"L;2": 3, "L;4": 15}.get(stored_mode)
    if image.format == "PPM" and decoder.codec_name.startswith("ppm"):
        highest = decoder.args[-1]
    picture = Picture.of_channels(name, channels)
    if highest and not picture.is_colour:
        stretch = np.iinfo(channels.dtype).max / highest
        channels = np.rint(channels / stretch).astype(channels.dtype)
        picture = replace(picture, values=channels[..., 0], palette=_grey_palette(highest))
    return picture if key is None else replace(picture, transparent=(channels == key).all(axis=2))


def _grey_palette(highest: int) -> np.ndarray:
    return packed(np.rint(np.linspace([0, 0, 0], 255, highest + 1)))


def _slice_index(name: str, count: int, slice: int | None) -> int:
    if slice is None and count > 1:
        raise InputError(
            f"{name} is a stack of {count} slices. Choose one, with slice = 1 to {count} below "
            '[cell], or solve each with slice = "all".'
        )
    if slice is not None and not 1 <= slice <= count:
        raise InputError(f"slice is {slice}, but {name} has {count}. They are counted from 1.")
    return (slice or 1) - 1


def _check_size(name: str, height: int, width: int) -> None:
    if height * width > MOST_PIXELS:
        raise _too_large(name, f"{width:,} × {height:,}")
    if height * width == 0:
        raise InputError(f"{name} has no pixels. Give an image with rows and columns.")


def _too_large(name: str, pixels: str) -> InputError:
    return InputError(
        f"{name} has {pixels} pixels, and the limit is {MOST_PIXELS:,}. "
        "Save a part of it, or reduce its resolution."
    )


def _warn_if_turned(name: str, orientation: int) -> None:
    if orientation in range(2, 9):
        logger.warning(
            "%s asks viewers to turn or mirror it. It is read as it is stored, as ImageJ does: "
            "check the directions x and y in the plot.",
            name,
        )
