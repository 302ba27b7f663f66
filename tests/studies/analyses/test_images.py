"""Images from case files: known answers, the uncertainty, and what the user is told."""

import csv
import json
import pickle
import tomllib

import meshio
import numpy as np
import pytest
import tifffile
import tomli_w
from PIL import Image

import studies
from microstructures import InputError
from tests.helpers import ROOT
from tests.helpers.pictures import check_conductivity, disc, keys_for

TESTS = ROOT / "tests"
with (TESTS / "reference/images/expected.csv").open(encoding="utf-8") as table:
    REFERENCE = list(csv.DictReader(table))
FORMS = sorted((TESTS / "forms/images").glob("*.toml"))
QUICK = {"solver.half_pixel": False}


def tensor(k_xx, k_xy, k_yy):
    return np.array([[k_xx, k_xy], [k_xy, k_yy]], float)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["case"])
def test_reference_images(row):
    case = studies.load_case(TESTS / f"reference/images/{row['case']}.toml")
    result = studies.solve(case.with_values(QUICK))
    expected, allowance = tensor(row["k_xx"], row["k_xy"], row["k_yy"]), float(row["allowance"])
    assert result.gap <= case.solver.tolerance == 1e-3
    if allowance > 1e-6:
        assert np.abs(result.conductivity - expected).max() <= allowance * expected.max()
    else:
        assert np.linalg.eigvalsh(expected - result.lower).min() >= -allowance * expected.max()
        assert np.linalg.eigvalsh(result.upper - expected).min() >= -allowance * expected.max()
        assert (result.upper.diagonal()[expected.diagonal() == 0] == 0).all()


def test_every_format_gives_one_picture_and_the_conductivity_of_its_ellipses():
    cases = [studies.load_case(path) for path in FORMS]
    assert len(cases) == 14
    for case in cases:
        assert case.size == pytest.approx((1000, 750))
        assert np.array_equal(
            studies.generate(case).labels, np.load(TESTS / "forms/images/array.npy")
        )
    result = studies.solve(cases[0].with_values(QUICK))
    expected = tensor(1.181328, 0.152908, 1.165217)
    assert np.abs(result.conductivity - expected).max() <= 0.005 * expected.max()


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_conductivity_turns_and_mirrors_with_a_random_picture(seed):
    check_conductivity(seed, largest=16)


def test_the_uncertainty_is_the_change_between_discs_half_a_pixel_apart():
    image = disc(80, 25)
    result = studies.solve(keys_for(image, {"boundary": "periodic"}))
    radius = np.sqrt(image.sum() / np.pi)
    for change, found in zip((-0.5, 0.5), result.half_pixel_range[0], strict=True):
        particle = {
            "conductivity": 10,
            "particles": [[40, 40, radius + change, radius + change, 0]],
        }
        keys = {"cell": {"size": 80}, "matrix": {"conductivity": 1}, "inclusions": [particle]}
        exact = studies.solve(keys).conductivity[0, 0] - result.conductivity[0, 0]
        assert found - result.conductivity[0, 0] == pytest.approx(exact, rel=0.1)
    assert result.warnings == []

    # Maxwell's formula, which is Mori-Tanaka for discs.
    share = image.mean() * 9 / 11
    assert result.mori_tanaka.diagonal() == pytest.approx([(1 + share) / (1 - share)] * 2, rel=1e-3)


def test_the_changes_of_pores_and_fillers_add_up():
    image = np.repeat([0, 1, 0, 2, 0], 6)[:, None] * np.ones(30, int)
    keys = keys_for(image, matrix=2.0, pixels=1, conductivity=3.0)
    keys["inclusions"].append({"pixels": 2, "conductivity": 1.0})
    assert studies.solve(keys).half_pixel_range[0] == pytest.approx([2 - 2 / 30, 2 + 2 / 30])


def test_a_crack_of_one_pixel_is_completely_uncertain(kapitza, write):
    image = np.zeros((11, 11), np.uint8)
    image[5] = 255
    Image.fromarray(image).save("crack.png")
    write("case.toml", tomli_w.dumps(keys_for("crack.png", conductivity=0)))
    status, out, err = kapitza("solve", "case.toml", "--json")
    record = json.loads(out)
    assert (status, record["conductivity"][1][1], record["mori_tanaka"]) == (0, 0, None)
    assert record["half_pixel_uncertainty"] == "inf"
    assert record["half_pixel_range"][1] == pytest.approx([0, 1])
    assert "half a pixel" in err and "one pixel wide" in err


def test_a_staircase_with_interface_resistance_gets_a_warning():
    keys = keys_for(disc(12, 4), {"smoothing": 0, "pixel_size": 1}, interface_conductance=1.0)
    assert any("4/π" in warning for warning in studies.solve(keys).warnings)


def test_dropped_specks_are_reported():
    image = disc()
    image[2, 2:4] = 1
    result = studies.solve(keys_for(image, {"min_area_pixels": 3}))
    assert result.cell.volume_fraction == pytest.approx(disc().mean())
    assert "Specks removed: 1, with 2 pixels" in str(result)


def test_every_way_to_give_the_scale_agrees(tmp_path):
    image = np.repeat([0, 1, 0], 8)[:, None] * np.ones(40, np.uint8)
    with_bar = np.pad(image, ((0, 5), (0, 0)), constant_values=7).astype(np.uint8)
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, with_bar, imagej=True, resolution=(2, 2), metadata={"unit": "micron"})
    for picture, cell in [
        (image, {"pixel_size": 0.5e-6}),
        (image, {"size": 20, "length_unit": "um"}),
        (image, {"size": [0.02, 0.012], "length_unit": "mm"}),
        (path, {"crop": {"bottom": 5}}),
    ]:
        result = studies.solve(keys_for(picture, cell, pixels=1, interface_conductance=1e5))
        assert result.conductivity[1, 1] == pytest.approx(12e-6 / (8e-6 + 4e-6 / 10 + 2 / 1e5))
    assert "ImageJ" in str(result)


def test_a_case_needs_no_file_once_it_is_made(tmp_path):
    Image.fromarray(disc()).save(path := tmp_path / "a.png")
    case = pickle.loads(pickle.dumps(studies.make_case(keys_for(path))))
    path.unlink()
    assert studies.generate(case.with_values({"cell.smoothing": 2})).count == 1
    assert studies.generate(case.with_values({"cell.image": np.tile(disc(), 2)})).count == 2


def test_estimates_take_the_ellipses_of_an_image():
    estimates = studies.estimate(keys_for(disc(), conductivity=0.0))
    share = disc().mean()
    expected = [(1 - share) / (1 + share)] * 2
    assert estimates.schemes["mori_tanaka"].diagonal() == pytest.approx(expected, rel=0.005)
    with pytest.raises(InputError, match="spans the image"):
        studies.estimate(keys_for(1 - disc()))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"inclusions.interface_conductance": 1e6}, "cell.pixel_size"),
        ({"inclusions.contact_conductance": 1e6, "inclusions.labels": True}, "cell.pixel_size"),
        ({"inclusions.pixels": None}, "pixels is missing"),
        ({"matrix.pixels": None, "inclusions.pixels": 1}, "No phase takes"),
        ({"inclusions.radius": 3}, "radius cannot be used with cell.image"),
        ({"inclusions.pixel_size": 3}, r"below \[cell\]"),
        ({"packing.method": "square"}, "packing.method"),
        ({"cell.image": None}, "is for an image"),
        ({"cell.image": "missing.png"}, "cannot be read"),
        ({"cell.image": 5}, "name of an image file"),
        ({"cell.size": 10, "cell.pixel_size": 1}, "Leave one of the two"),
        ({"cell.crop": {"top": 48}}, "leaves nothing"),
        ({"cell.crop": [0, 0, 5, 5]}, "bottom = 60"),
        ({"cell.smoothing": -1}, "from 0 to 10"),
        ({"dimension": 3}, "2D"),
    ],
)
def test_faults_are_refused_with_their_fix(values, message):
    with pytest.raises(InputError, match=message):
        studies.make_case(keys_for(disc())).with_values(values)


def noisy(image):
    return np.clip(image * 150 + np.random.default_rng(0).normal(50, 8, image.shape), 0, 255)


@pytest.mark.parametrize(
    ("name", "image", "particles"),
    [
        ("mask.png", disc() * 255, 1),
        ("mask.jpg", disc() * 255, 1),
        ("grey scan.tif", noisy(disc()), 1),
        ("colour.bmp", np.where(disc()[..., None], [200, 0, 0], [250, 250, 255]), 1),
        ("alpha.png", disc()[..., None] * [0, 0, 0, 255], 1),
        ("labels.png", disc() * (1 + np.arange(48) // 16 + 3 * (np.arange(48)[:, None] // 16)), 9),
    ],
)
def test_the_example_for_an_image_describes_it(kapitza, write, name, image, particles):
    Image.fromarray(image.astype(np.uint8)).save(name)
    status, text, _ = kapitza("example", name)
    assert status == 0 and f"{100 * disc().mean():.3g} %" in text
    traced = studies.generate(tomllib.loads(text))
    assert traced.count == particles
    assert np.array_equal(traced.labels > 0, disc())


def test_the_example_does_not_take_a_few_dark_pores_for_the_matrix(kapitza, write):
    image = 100 + 100 * disc()
    image[:3, :3] = 0
    Image.fromarray(image).save("a.png")
    assert tomllib.loads(kapitza("example", "a.png").out)["matrix"]["pixels"] == 100


def test_the_command_plots_and_exports_an_image(kapitza, write):
    Image.fromarray(disc() * 255).save("a.png")
    write("case.toml", kapitza("example", "a.png").out)
    status, out, _ = kapitza("solve", "case.toml", "--plot", "plot.png", "--export", "a.vtu")
    assert status == 0 and "48 × 48 pixels" in out
    assert Image.open("plot.png").width > 1000
    assert meshio.read("a.vtu").points.max() == pytest.approx(48)
    assert kapitza("mesh", "case.toml", "-o", "a.inp").status == 0
    for arguments, word in [
        (("generate", "case.toml", "-o", "a.csv"), "no table of particles"),
        (("solve", "a.png"), "kapitza example"),
    ]:
        status, _, err = kapitza(*arguments)
        assert status == 2 and word in err


def slanted_ellipse():
    """Its long axis rises to the right at 45°."""
    row, column = np.mgrid[:80, :80] - 39.5
    return np.hypot((column - row) / 16, (column + row) / 6) < 1


def test_particles_with_the_tensor_of_the_matrix_change_no_estimate():
    same = [[4.0, 1.0], [1.0, 2.0]]
    keys = keys_for(slanted_ellipse(), {"boundary": "periodic"}, same, conductivity=same)
    estimates = studies.estimate(keys)
    for found in {**estimates.schemes, **estimates.bounds}.values():
        assert found == pytest.approx(np.array(same))


@pytest.mark.parametrize(("conductance", "scheme"), [(np.inf, ""), (1.0, "_exact")])
def test_estimates_keep_a_tensor_in_the_axes_of_the_image(conductance, scheme):
    cell = {"boundary": "periodic", "pixel_size": 1}
    material = {"conductivity": [[10, 0], [0, 0.1]], "interface_conductance": conductance}
    case = studies.make_case(keys_for(slanted_ellipse(), cell, **material)).with_values(QUICK)
    estimate = studies.estimate(case, exact=True).schemes[f"mori_tanaka{scheme}"]
    # The particle covers 2 % of the cell, and Mori-Tanaka is exact in the dilute limit.
    change = studies.solve(case).conductivity - np.eye(2)
    assert estimate - np.eye(2) == pytest.approx(change, abs=0.05 * np.abs(change).max())


def test_estimates_say_why_they_have_a_k_xy_that_the_window_lacks():
    assert "mirrored window" in str(studies.estimate(keys_for(slanted_ellipse())))
    assert "mirrored window" not in str(studies.estimate(keys_for(np.pad(np.ones((4, 8)), 4))))
