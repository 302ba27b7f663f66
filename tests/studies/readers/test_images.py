"""Image files give the values that they store, and every pixel goes to one phase."""

import logging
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


def png(width, height, bits, rows, colour_type=0, *extra_chunks):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)
    chunks = [header, *extra_chunks, b"IDAT" + zlib.compress(rows), b"IEND"]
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
        assert read_image(source, 2).slices == 3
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
    [
        ("micron", 1e-6),
        ("\\u00B5m", 1e-6),
        ("\\u03BCm", 1e-6),
        ("nm", 1e-9),
        ("inch", None),
        ("pixel", None),
    ],
)
def test_imagej_calibration_is_read(tmp_path, unit, metres):
    path, values = tmp_path / "a.tif", MASK.astype(np.uint8)
    tifffile.imwrite(path, values, imagej=True, resolution=(4, 2), metadata={"unit": unit})
    assert read_image(path).pixel_metres == (metres and pytest.approx((metres / 4, metres / 2)))


@pytest.mark.parametrize(("unit", "metres"), [("um", 25e-8), ("cm", 25e-8), ("micron", None)])
def test_a_resolution_per_centimetre_is_used_only_as_imagej_uses_it(tmp_path, unit, metres):
    tags = {"resolution": (40_000, 40_000), "resolutionunit": "centimeter", "metadata": None}
    description = f"ImageJ=1.54f\nunit={unit}"
    tifffile.imwrite(
        path := tmp_path / "a.tif", MASK * np.uint8(1), description=description, **tags
    )
    assert read_image(path).pixel_metres == (
        metres and pytest.approx((metres, metres), rel=1e-12, abs=0)
    )


@pytest.mark.parametrize(
    ("metadata", "metres"),
    [
        ({"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}, (25e-8, 50e-8)),
        ({"PhysicalSizeX": 250, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.25}, (25e-8, 25e-8)),
        ({}, None),
    ],
)
def test_ome_calibration_is_read(tmp_path, metadata, metres):
    tifffile.imwrite(path := tmp_path / "a.ome.tif", MASK * np.uint8(1), metadata=metadata)
    assert read_image(path).pixel_metres == (metres and pytest.approx(metres, rel=1e-12, abs=0))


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


@pytest.mark.parametrize(
    ("bits", "colour_type", "row", "key"),
    [
        (1, 0, [0b10000000], [1]),
        (1, 0, [0b01000000], [0]),
        (2, 0, [0b10010000], [2]),
        (4, 0, [0x93], [9]),
        (8, 0, [255, 7], [255]),
        (16, 0, [1, 2, 1, 3], [258]),
        (8, 2, [255, 0, 0, 255, 0, 9], [255, 0, 0]),
        (16, 2, [255, 1, 0, 0, 0, 0, 0, 0, 255, 2, 0, 0], [0xFF01, 0, 0]),
    ],
)
def test_one_value_of_a_png_can_be_transparent(tmp_path, bits, colour_type, row, key):
    chunk = b"tRNS" + struct.pack(f">{len(key)}H", *key)
    (path := tmp_path / "a.png").write_bytes(png(2, 1, bits, bytes([0, *row]), colour_type, chunk))
    assert labels_of(read_image(path), "rest", "transparent").tolist() == [[1, 0]]


@pytest.mark.parametrize(("photometric", "samples"), [("minisblack", 1), ("rgb", 3)])
@pytest.mark.parametrize("extras", [["unspecified"], ["unspecified", "unassalpha"]])
def test_an_unspecified_sample_of_a_tiff_is_not_alpha(
    tmp_path, caplog, photometric, samples, extras
):
    planes = [MASK] * samples + [MASK[::-1], np.ones_like(MASK)][: len(extras)]
    channels = np.dstack(planes) * np.uint8(255)
    tags = {"photometric": photometric, "planarconfig": "contig", "extrasamples": extras}
    tifffile.imwrite(path := tmp_path / "a.tif", channels, **tags)
    assert np.array_equal(labels_of(read_image(path), 0, 255), MASK)
    assert "further channels" in caplog.text


@pytest.mark.parametrize("brightest", [255, 65535])
@pytest.mark.parametrize(("colour", "name"), [([1, 0, 0], "#ff0000"), ([1, 1, 1], "#ffffff")])
def test_colours_of_sixteen_bits_may_end_at_255(brightest, colour, name):
    channels = (MASK[..., None] * np.multiply(colour, brightest)).astype(np.uint16)
    assert np.array_equal(labels_of(read_image(channels), "#000000", name), MASK)


def test_colours_that_differ_only_in_their_low_bits_are_not_merged_in_silence(caplog):
    read_image(np.array([[[256, 0, 0], [300, 0, 0], [0, 0, 65535]]], np.uint16))
    assert "3 colours, but only 2" in caplog.text


def test_a_note_says_which_pixels_of_a_pbm_file_are_1(tmp_path, caplog):
    (path := tmp_path / "a.pbm").write_text("P1 3 1 0 1 1")
    with caplog.at_level(logging.INFO):
        assert labels_of(read_image(path), 0, 1).tolist() == [[1, 0, 0]]
    assert "pixels = 1 or 255 takes the white pixels" in caplog.text


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_one_bit_scans_are_read(tmp_path, compression):
    Image.fromarray(MASK).save(path := tmp_path / "a.tif", compression=compression)
    assert np.array_equal(labels_of(read_image(path), 0, 1), MASK)


@pytest.mark.parametrize("suffix", ["png", "gif", "bmp", "jpg"])
def test_pillow_does_not_warn_of_a_size_within_our_limit(tmp_path, monkeypatch, recwarn, suffix):
    Image.fromarray(MASK * np.uint8(255)).save(path := tmp_path / f"a.{suffix}")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", MASK.size - 1)
    assert read_image(path).values.shape == MASK.shape
    assert not recwarn.list
