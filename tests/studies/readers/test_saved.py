"""Files as programs save them: each gives the result of its plain twin, or asks what is meant."""

import csv
import json
import shutil
import tomllib

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image

from studies import CaseError, make_case
from studies.case.keys.stored_images import StoredPicture
from studies.readers.images import read_image
from tests.helpers import FORMS

SAVED = FORMS / "saved"
EXPECTED = list(csv.DictReader((SAVED / "expected.csv").read_text(encoding="utf-8").splitlines()))
# Where the list allows us to ask, these do. The first three end with a line that is ready to use.
READY_TO_PASTE = ("cellprofiler_radians", "skimage_spacing", "size_classes")
ASKED = (*READY_TO_PASTE, "uncomputed_cells", "spaced_headings")


def assert_equals_its_twin(kapitza, expected, case):
    results = []
    for path in (case, SAVED / f"{expected['case']}.plain.toml"):
        status, out, err = kapitza(expected["command"], path, "--json")
        assert status == 0, err
        results.append(json.loads(out))
    key = "conductivity" if expected["command"] == "solve" else "mori_tanaka"
    # The tables have ten digits, and the images have the same pixels.
    assert_allclose(results[0][key], results[1][key], rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda row: row["case"])
def test_each_saved_file_has_its_expected_outcome(kapitza, tmp_path, expected):
    case = SAVED / f"{expected['case']}.toml"
    if expected["case"] not in ASKED:
        assert_equals_its_twin(kapitza, expected, case)
        return
    status, _, err = kapitza(expected["command"], case)
    assert status == 2 and expected["outcome"] == "read or ask"
    message = err.replace(str(SAVED / expected["case"]), "").replace(expected["case"], "")
    assert any(word.lower() in message.lower() for word in expected["message_contains"].split("|"))

    if expected["case"] in READY_TO_PASTE:
        line = err.splitlines()[-1]
        ((key, value),) = tomllib.loads(line).items()
        shutil.copy(SAVED / value["file"], tmp_path)
        text = case.read_text(encoding="utf-8").replace(f'{key} = "{value["file"]}"', line)
        (tmp_path / "case.toml").write_text(text, encoding="utf-8")
        assert_equals_its_twin(kapitza, expected, tmp_path / "case.toml")


def case_of_image(path, **cell):
    return make_case(
        {
            "cell": {"image": str(path), "length_unit": "um", **cell},
            "matrix": {"conductivity": 1, "pixels": 0},
            "inclusions": [{"conductivity": 5, "pixels": "rest"}],
        }
    )


@pytest.mark.parametrize("suffix", ["tif", "png", "bmp", "jpg"])
def test_pixels_that_are_not_square_need_their_size(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(np.eye(8, dtype=np.uint8) * 255).save(path, dpi=(200, 100))
    for cell in ({}, {"size": 8}):
        with pytest.raises(CaseError, match=r"not square.*pixel_size = \[1, 2(\.0+\d)?\]"):
            case_of_image(path, **cell)
    assert_allclose(case_of_image(path, pixel_size=[1, 2]).size, [8, 16])
    assert_allclose(case_of_image(path, pixel_size=1).size, [8, 8])
    assert_allclose(case_of_image(path, size=[4, 8]).size, [4, 8])


def test_the_first_case_for_pixels_that_are_not_square_solves(kapitza, write):
    write("a.tif", b"")
    tifffile.imwrite("a.tif", np.pad(np.ones((4, 6), np.uint8), 3), resolution=(4, 2))
    case = write("a.toml", kapitza("example", "a.tif").out)
    assert tomllib.loads(case.read_text())["cell"]["pixel_size"] == [1, 2]
    assert kapitza("solve", case).status == 0


def test_a_sweep_of_release_0_2_0_knows_an_image_whose_scale_it_did_not_read(tmp_path):
    values = np.eye(8, dtype=np.uint8)
    tifffile.imwrite(tmp_path / "bare.tif", values)
    sides = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.25}
    tifffile.imwrite(tmp_path / "a.ome.tif", values, metadata=sides)
    bare, calibrated = (
        StoredPicture.of(read_image(tmp_path / name)).digests for name in ("bare.tif", "a.ome.tif")
    )
    assert "6a4ede248bb9ce21" in calibrated  # what that release recorded
    assert not set(bare) <= set(calibrated)  # but from now on, a new scale is a change
