"""Sweeps over the materials of an image, and over a list of images."""

import csv
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from PIL import Image

import studies
from microstructures import InputError
from tests.helpers.pictures import disc, keys_for


def layers(rows):
    """Twelve rows, of which so many in the middle are filler."""
    return np.pad(np.ones((rows, 12), np.uint8), ((3, 9 - rows), (0, 0)))


def run(keys, sweep):
    return studies.run_study(keys | {"sweep": sweep}, workers=1)


def test_materials_and_scales_share_one_tracing_and_match_single_solves():
    keys = keys_for(disc(24, 7), {"pixel_size": 1}, interface_conductance=1.0)
    sweep = {"inclusions.conductivity": [0.2, 3, 10, 40], "cell.pixel_size": [0.1, 2]}
    results = run(keys, sweep)
    assert len(results.study.groups) == 1
    for point in (0, 3, 6):
        row, single = results.rows[point], studies.solve(results.study.case_at(point))
        assert row.k_xx == pytest.approx(single.conductivity[0, 0], rel=1e-3)
        assert row.mori_tanaka_cell == pytest.approx(single.mori_tanaka.trace() / 2, rel=1e-4)
        assert row.half_pixel_uncertainty == pytest.approx(single.half_pixel_uncertainty, abs=3e-3)


def test_a_list_of_arrays_gives_each_laminate_its_exact_value():
    results = run(keys_for(None), {"cell.image": [layers(2), layers(6)]})
    assert [row.k_xx for row in results.rows] == pytest.approx([1 + 9 * 2 / 12, 1 + 9 * 6 / 12])
    assert [row.spans_x for row in results.rows] == [1, 1]
    # Each of the two boundaries moves by half a row.
    assert results.summary[0].half_pixel_uncertainty == pytest.approx(9 / 12 / 2.5)
    assert "too coarse" in results.summary[0].message


def test_a_swept_threshold_of_the_matrix_changes_the_geometry():
    image = np.repeat([0, 1, 2], 4)[:, None] * np.ones(12, int)
    results = run(keys_for(image), {"matrix.pixels": [[0], [0, 1]]})
    assert [row.k_xx for row in results.rows] == pytest.approx([7, 4])


def test_a_sweep_takes_more_images_but_notices_an_edited_one(kapitza, write):
    def sweep(*names):
        keys = keys_for(names[0]) | {"sweep": {"cell.image": names}}
        write("study.toml", tomli_w.dumps(keys))
        return kapitza("sweep", "study.toml", "-o", "out", "--workers", "1")

    for name, rows in ("a.png", 2), ("b.png", 4):
        Image.fromarray(layers(rows)).save(name)
    assert sweep("a.png").status == 0
    Image.fromarray(layers(2)).save("a.png", compress_level=0)  # other bytes, the same pixels
    assert sweep("a.png", "b.png").status == 0
    with Path("out/results.csv").open(encoding="utf-8-sig") as table:
        found = {row["cell.image"]: float(row["k_xx"]) for row in csv.DictReader(table)}
    assert found == pytest.approx({"a.png": 2.5, "b.png": 4})

    Image.fromarray(layers(5)).save("b.png")
    status, _, err = sweep("a.png", "b.png")
    assert status == 2 and "b.png has changed" in err


def test_an_image_has_no_further_realizations():
    with pytest.raises(InputError, match="one cell"):
        studies.make_study(keys_for(disc()) | {"sweep": {"realizations": 4}})
