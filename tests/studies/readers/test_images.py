"""Image files give the values that they store, and every pixel goes to one phase."""

import struct
import zlib
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from microstructures import InputError
from studies.readers.images import label_pixels, parse_selection, read_image

MASK = np.random.default_rng(0).random((12, 17)) < 0.4


def labels_of(picture, *pixels, has_labels=False):
    phases = [
        replace(parse_selection(value), name=f"phase {number}", has_labels=has_labels)
        for number, value in enumerate(pixels)
    ]
    return label_pixels(picture, phases)[0]


@pytest.mark.parametrize(
    ("kind", "value"),
    [("u1", 7), ("i1", -5), (">u2", 999), ("i2", -999), ("u4", 2**32 - 2), ("i8", 70_000),
     ("f2", 0.3), ("f4", 0.93), ("f8", 0.1)],
)  # fmt: skip
def test_tiff_and_numpy_files_keep_every_type_of_number(tmp_path, kind, value):
    values = np.where(MASK, value, 0).astype(kind)
    tifffile.imwrite(tmp_path / "a.tif", values, compression="lzw")
    np.save(tmp_path / "a.npy", np.asfortranarray(values))
    for source in (tmp_path / "a.tif", tmp_path / "a.npy", values):
        assert np.array_equal(labels_of(read_image(source), 0, value), MASK)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "pbm"])
@pytest.mark.parametrize("pixels", [1, 255, "#ffffff", {"from": 128, "to": 255}])
def test_the_set_bit_of_a_one_bit_image_is_1_and_255_and_white(tmp_path, suffix, pixels):
    Image.fromarray(MASK).save(path := tmp_path / f"a.{suffix}")
    assert np.array_equal(labels_of(read_image(path), {"from": 0, "to": 0.5}, pixels), MASK)


def test_an_inverted_lookup_table_changes_the_colours_and_not_the_values(tmp_path):
    tifffile.imwrite(path := tmp_path / "a.tif", MASK * np.uint8(255), photometric="miniswhite")
    assert np.array_equal(labels_of(read_image(path), 0, 255), MASK)
    assert np.array_equal(labels_of(read_image(path), "#ffffff", "#000000"), MASK)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])
def test_a_palette_gives_indices_and_colours(tmp_path, suffix):
    image = Image.fromarray(MASK * np.uint8(2))
    image.putpalette([9, 9, 9, 0, 0, 0, 255, 128, 0])
    image.save(path := tmp_path / f"a.{suffix}")
    assert np.array_equal(labels_of(read_image(path), "#090909", 2), MASK)
    assert np.array_equal(labels_of(read_image(path), 0, "#FF8000"), MASK)


@pytest.mark.parametrize("highest", [1, 3, 100, 255, 4095, 65535])
def test_pgm_values_are_not_stretched(tmp_path, highest):
    values, header = MASK * highest, f"17 12\n{highest}\n"
    binary = values.astype(">u2" if highest > 255 else "u1").tobytes()
    (tmp_path / "binary.pgm").write_bytes(f"P5\n{header}".encode() + binary)
    (tmp_path / "text.pgm").write_text(
        f"P2\n# a comment\n{header}" + " ".join(map(str, values.flat))
    )
    for name in ("binary.pgm", "text.pgm"):
        assert np.array_equal(read_image(tmp_path / name).values, values)


def png(width, height, bits, rows):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, bits, 0, 0, 0, 0)
    chunks = [header, b"IDAT" + zlib.compress(rows), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def test_grey_levels_of_two_bits_are_not_stretched(tmp_path):
    (path := tmp_path / "a.png").write_bytes(png(4, 1, 2, bytes([0, 0b00011011])))
    assert read_image(path).values.tolist() == [[0, 1, 2, 3]]


def test_equal_channels_of_sixteen_bits_count_as_grey(tmp_path):
    channels = np.repeat(MASK[..., None] * np.uint16(3), 3, axis=2)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(channels))
    planes = np.moveaxis(channels, 2, 0)
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate")
    for name in ("a.png", "a.tif"):
        assert np.array_equal(labels_of(read_image(tmp_path / name), 0, 3), MASK)


def test_a_mask_in_the_alpha_channel_must_be_asked_for(tmp_path):
    channels = np.zeros((*MASK.shape, 4), np.uint8)
    channels[MASK, 3] = 255
    Image.fromarray(channels).save(path := tmp_path / "a.png")
    assert np.array_equal(labels_of(read_image(path), "transparent", 0), MASK)
    with pytest.raises(InputError, match='"transparent"'):
        labels_of(read_image(path), 0, "rest")


def test_a_stack_needs_a_slice(tmp_path):
    stack = np.array([~MASK, MASK, ~MASK], np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata={"axes": "ZYX"})
    for source in (tmp_path / "a.tif", stack):
        assert np.array_equal(read_image(source, 2).values, MASK)
        with pytest.raises(InputError, match="slice = 1 to 3"):
            read_image(source)
        with pytest.raises(InputError, match="counted from 1"):
            read_image(source, 4)


def test_cropping_removes_a_coloured_scale_bar():
    channels = np.repeat(MASK[..., None] * np.uint8(255), 3, axis=2)
    channels[-2:, 3:9] = [255, 0, 0]
    picture = read_image(channels).cropped(bottom=2, left=1)
    assert np.array_equal(labels_of(picture, 0, 255), MASK[:-2, 1:])


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("micron", 1e-6), ("\\u00B5m", 1e-6), ("nm", 1e-9), ("inch", None), ("pixel", None)],
)
def test_imagej_calibration_is_read(tmp_path, unit, metres):
    path, values = tmp_path / "a.tif", MASK.astype(np.uint8)
    tifffile.imwrite(path, values, imagej=True, resolution=(4, 2), metadata={"unit": unit})
    assert read_image(path).pixel_metres == (metres and pytest.approx((metres / 4, metres / 2)))


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "jpg"])
def test_dots_per_inch_are_no_scale(tmp_path, suffix):
    Image.fromarray(MASK * np.uint8(255)).save(path := tmp_path / f"a.{suffix}", dpi=(300, 300))
    assert read_image(path).pixel_metres is None


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "jpg", "pgm", "npy"])
@pytest.mark.parametrize("share", [0, 0.1, 0.8])
def test_a_file_that_is_cut_short_is_refused(tmp_path, suffix, share):
    path = tmp_path / f"a.{suffix}"
    values = np.random.default_rng(0).integers(0, 255, (60, 60), np.uint8)
    np.save(path, values) if suffix == "npy" else Image.fromarray(values).save(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="damaged"):
        read_image(path)


@pytest.mark.parametrize("side", [11_000, 100_000])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, side):
    (path := tmp_path / "a.png").write_bytes(png(side, side, 8, b""))
    with pytest.raises(InputError, match="limit is 100,000,000"):
        read_image(path)


def test_labels_number_the_values_of_a_family():
    picture = read_image(np.array([[0, 70_000, 5], [5, 0, 9]]))
    assert labels_of(picture, 0, "rest", has_labels=True).tolist() == [[0, 3, 1], [1, 0, 2]]


@pytest.mark.parametrize(
    ("pixels", "message"),
    [
        ((0, 255), r"No phase takes .* 7.0 \(25 %\), nan \(25 %\)"),
        (({"from": 0, "to": 7}, [7, "rest"]), r"Both phase 0 and phase 1 .* 7.0 \(25 %\)"),
        (("rest", "rest"), "Only one phase"),
        (("#000000", "rest"), "no fixed colour"),
        (("white", 0), "Give a number"),
        (({"from": 9, "to": 1}, 0), "lower one first"),
    ],
)
def test_every_pixel_is_taken_exactly_once(pixels, message):
    with pytest.raises(InputError, match=message):
        labels_of(read_image(np.array([[0, 7], [255, np.nan]])), *pixels)
