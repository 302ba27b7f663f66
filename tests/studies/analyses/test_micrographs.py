"""Dense fibres, grains, stacks and first cases: what a real micrograph needs."""

import json
import logging
import tomllib

import numpy as np
import pytest
import tifffile
import tomli_w
from PIL import Image

import fem
import studies
from microstructures import InputError
from tests.helpers import FORMS, REFERENCE, table
from tests.helpers.pictures import disc, discs, keys_for

DENSE, TEMPLATES = REFERENCE / "dense_images", FORMS / "templates"
QUICK = {"solver.half_pixel": False}
PAIR = discs((70, 40), (20.3, 19.8, 13), (46.6, 20.4, 13))


def quick(keys):
    return studies.solve(studies.make_case(keys).with_values(QUICK))


# Dense fibres


@pytest.mark.parametrize("row", table(DENSE / "expected.csv"), ids=lambda row: row["case"])
def test_dense_fibres_conduct_as_the_true_ones(row):
    result = studies.solve(studies.load_case(DENSE / f"{row['case']}.toml").with_values(QUICK))
    expected = np.diag([float(row["k_xx"]), float(row["k_yy"])])
    assert np.abs(result.conductivity - expected).max() <= float(row["allowance"]) * expected.max()
    assert (result.contacts, result.warnings) == (0, [])


def test_fused_fibres_get_a_warning_that_names_both_keys():
    case = studies.load_case(DENSE / "fibres_40_bonded.toml")
    traced = case.with_values({"inclusions.shape": None})
    assert any("split" in warning and "shape" in warning for warning in traced.warnings)
    assert not any("fused" in w for w in traced.with_values({"inclusions.split": True}).warnings)


def test_split_puts_a_contact_between_fused_particles():
    record = quick(keys_for(discs((70, 40), (22, 20, 13), (45, 20, 13)), split=True)).record()
    assert (record["count"], record["contacts"]) == (2, 1)


def test_a_fitted_disc_has_a_fit_uncertainty_in_place_of_the_half_pixel_range():
    result = studies.solve(keys_for(disc(), {"boundary": "periodic"}, shape="circle"))
    record, share = result.record(), np.pi * 14**2 / 48**2 * 9 / 11
    assert record["half_pixel_range"] is None
    assert result.mori_tanaka[0, 0] == pytest.approx((1 + share) / (1 - share), rel=0.005)
    # Maxwell's formula, and the mean of 8 r points that scatter by a quarter of a pixel.
    expected = 2 * share / (1 - share**2) * 2 * 0.25 / np.sqrt(8 * 14) / 14
    assert record["fit_uncertainty"] == result.fit_uncertainty == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize("coating", [None, {"thickness": 0.05, "conductivity": 0.1}])
def test_fitted_particles_are_saved_as_a_case_with_the_same_result(kapitza, write, coating):
    Image.fromarray(PAIR).save("pair.png")
    keys = keys_for("pair.png", {"pixel_size": 0.5, "length_unit": "um"}, shape="ellipse")
    keys["inclusions"][0] |= {"coating": coating} if coating else {"interface_conductance": 1e6}
    write("case.toml", tomli_w.dumps(keys))
    pictures = "--plot", "cell.png", "--pair-correlation", "pairs.png"
    assert kapitza("generate", "case.toml", "-o", "saved.toml", *pictures).status == 0
    assert [float(row["x"]) for row in table("saved.particles.csv")] == pytest.approx(
        [10.15, 23.3], abs=0.1
    )
    fitted, saved = quick(keys), studies.solve("saved.toml")
    assert saved.conductivity == pytest.approx(fitted.conductivity, rel=1e-3)
    assert saved.mori_tanaka == pytest.approx(fitted.mori_tanaka, rel=1e-6)


def test_a_region_that_is_not_fitted_is_counted_and_is_never_saved_in_silence(kapitza, write):
    mask = np.r_[PAIR, np.pad(np.ones((8, 50), bool), 10)]
    Image.fromarray(mask).save("a.png")
    write("case.toml", tomli_w.dumps(keys_for("a.png", shape="circle")))
    status, out, _ = kapitza("solve", "case.toml", "--json", "--plot", "b.png", "--export", "a.vtu")
    record = json.loads(out)
    assert (status, record["count"], record["image"]["unfitted"]) == (0, 3, 1)
    assert record["volume_fraction"] == pytest.approx(mask.mean(), rel=0.01)
    assert any("1 region" in warning for warning in record["warnings"])
    assert kapitza("generate", "case.toml", "-o", "saved.toml").status == 2
    status, _, err = kapitza("generate", "case.toml", "-o", "saved.csv")
    assert status == 0 and "only the fitted" in err and len(table("saved.csv")) == 2


@pytest.mark.parametrize(
    ("mask", "keys", "words"),
    [
        (discs((90, 50), (30, 25, 20), (60, 25, 20)), {}, "overlapped by more than a pixel"),
        (np.pad(np.tile([[1, 0, 0], [0, 0, 0]], (6, 6)), 2), {}, "their pixels cover"),
        (PAIR, {"coating": {"thickness": 1, "conductivity": 2}}, "coatings overlap"),
        (PAIR, {"shape": "ellipse", "conductivity": [[9, 0], [0, 1]]}, "nearly round"),
    ],
)
def test_a_doubtful_fit_gets_a_warning(mask, keys, words):
    result = quick(keys_for(mask, {"pixel_size": 1}, **{"shape": "circle"} | keys))
    assert any(words in warning for warning in result.warnings)


def test_a_sweep_over_the_scale_of_fitted_fibres_agrees_with_a_solve(tmp_path):
    keys = keys_for(PAIR, {"pixel_size": 1}, shape="circle", interface_conductance=0.5)
    study = studies.make_study(keys | {"sweep": {"cell.pixel_size": [1, 3]}})
    row = studies.run_study(study, tmp_path, workers=1).rows[1]
    result = studies.solve(keys | {"cell": keys["cell"] | {"pixel_size": 3}})
    assert row.k_xx == pytest.approx(result.conductivity[0, 0], rel=2e-3)
    assert row.fit_uncertainty == pytest.approx(result.fit_uncertainty, rel=0.3)
    assert row.half_pixel_uncertainty is None


# Grains


def layers(write, rows="label,angle\n3,20\n7,-50\n", values=(3, 7)):
    image = np.repeat(values, [10, 30], axis=0)[:, None].repeat(16, axis=1)
    grains = {"pixels": "rest", "labels": True, "conductivity": [[9, 0], [0, 1]]}
    return {
        "cell": {"image": image.astype(np.uint8), "boundary": "periodic"},
        "inclusions": [grains | {"angles": str(write("grains.csv", rows))}],
    }


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("label,angle\n3,20\n7,-50\n9,0\n", (3, 7)),
        ("Angle (rad);Label\n-0,872664626;7\n0,349065850;3\n", (3, 7)),
        ("label,angle\nff0000,20\n#0000ff,-50\n", ([255, 0, 0], [0, 0, 255])),
    ],
)
def test_layers_of_rotated_tensors_equal_their_formula(write, rows, values):
    cos, sin = np.cos(np.radians([20, -50])), np.sin(np.radians([20, -50]))
    xx, xy, yy = 9 * cos**2 + sin**2, 8 * sin * cos, 9 * sin**2 + cos**2
    shares = np.array([0.25, 0.75])
    k_yy = 1 / (shares @ (1 / yy))
    k_xy = k_yy * (shares @ (xy / yy))
    k_xx = shares @ (xx - xy**2 / yy) + k_xy**2 / k_yy
    result = studies.solve(layers(write, rows, values) | {"solver": {"tolerance": 1e-8}})
    assert result.conductivity == pytest.approx(np.array([[k_xx, k_xy], [k_xy, k_yy]]), rel=1e-7)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("label,angle\n3,20\n", "no row for these labels of the image: 7"),
        ("label,angle\n3,20\n7,5\n3,21\n", "another angle"),
        ("grain,phi1\n3,20\n7,5\n", "label and angle"),
        ("label,angle\n3,20\n7,north\n", "Give a number"),
    ],
)
def test_a_faulty_table_of_angles_is_refused(write, rows, words):
    with pytest.raises(InputError, match=words):
        studies.make_case(layers(write, rows))


@pytest.mark.parametrize(("heading", "warned"), [("angle", True), ("angle (deg)", False)])
def test_angles_of_grains_that_look_like_radians_get_a_warning(write, heading, warned):
    case = studies.make_case(layers(write, f"label,{heading}\n3,0\n7,1.571\n"))
    assert ("angle (rad)" in " ".join(case.warnings)) == warned


# Stacks


def stack_of_layers():
    """In slice n, n quarters conduct 10."""
    return np.arange(16)[None, :, None] < 4 * np.arange(1, 4)[:, None, None] + np.zeros(16)


@pytest.mark.parametrize(("chosen", "numbers"), [("all", [1, 2, 3]), ([3, 1], [3, 1])])
def test_a_stack_gives_the_mean_and_the_spread_of_its_slices(kapitza, write, chosen, numbers):
    tifffile.imwrite("a.tif", stack_of_layers().astype(np.uint8), photometric="minisblack")
    write("case.toml", tomli_w.dumps(keys_for("a.tif", {"slice": chosen})))
    status, out, _ = kapitza("solve", "case.toml", "--json", "--plot", "slices.png")
    record, along = json.loads(out), 1 + 9 * np.array(numbers) / 4
    assert status == 0 and [each["slice"] for each in record["slices"]] == numbers
    assert [each["conductivity"][0][0] for each in record["slices"]] == pytest.approx(along)
    for key in ("conductivity", "lower", "upper"):
        assert record[key][0][0] == pytest.approx(along.mean())
    assert record["spread"][0][0] == pytest.approx(along.std(ddof=1))
    assert "not the conductivity of the 3D material" in kapitza("solve", "case.toml").out
    for command in (("mesh", "-o", "a.vtu"), ("solve", "--export", "a.vtu"), ("estimate",)):
        status, out, err = kapitza(command[0], "case.toml", *command[1:])
        assert (status, out) == (2, "") and "slice" in err


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"cell.slice": [1, 4]}, "has 3"),
        ({"cell.slice": [1, 1]}, "twice"),
        ({"cell.slice": []}, '"all"'),
        ({"cell.slice": "every"}, '"all"'),
        ({"inclusions.shape": "star"}, "cannot be fitted"),
        ({"inclusions.shape": "circle"}, "fits none"),
        ({"inclusions.shape": "ellipse", "inclusions.aspect_ratio": 2}, "aspect_ratio"),
        ({"inclusions.shape": "circle", "inclusions.split": False}, "split"),
        ({"inclusions.coating": {"thickness": 1, "conductivity": 1}}, "shape"),
        ({"inclusions.angles": "grains.csv"}, "labels = true"),
        ({"inclusions.split": True, "inclusions.contact_conductance": 1}, "no scale"),
    ],
)
def test_faults_are_refused_with_their_fix(values, words):
    with pytest.raises(InputError, match=words):
        studies.make_case(keys_for(stack_of_layers(), {"slice": 1})).with_values(values)


# The first case


def first_case(kapitza, path):
    status, text, err = kapitza("example", str(path))
    assert status == 0, err
    return studies.make_case(tomllib.loads(text)).with_values(QUICK)


@pytest.mark.parametrize("row", table(TEMPLATES / "templates.csv"), ids=lambda row: row["file"])
def test_the_first_case_has_the_right_phases(kapitza, write, row):
    case = first_case(kapitza, TEMPLATES / row["file"])
    if row["then"]:
        case = case.with_values({"cell.slice": int(row["then"])})
    record = studies.solve(case).record()
    fractions = sorted(family["volume_fraction"] for family in record["families"])
    assert fractions == pytest.approx(list(map(float, row["fractions"].split())), abs=1e-3)
    assert record["count"] == int(row["count"] or record["count"])


def grains(count, seed=0):
    points = np.random.default_rng(seed).random((count, 1, 1, 2)) * 96
    return np.linalg.norm(np.moveaxis(np.indices((96, 96)), 0, -1) - points, axis=-1).argmin(0)


SPOTS = discs((96, 96), (20, 20, 12), (60, 30, 14), (40, 70, 11))
TEXTURE = np.random.default_rng(0).integers(80, 120, (96, 96, 1)).repeat(3, axis=2)
PLY = np.asarray(Image.open(DENSE / "fibres_16.png")) > 0


@pytest.mark.parametrize(
    ("image", "fraction", "count"),
    [
        pytest.param(grains(20), 1, 20, id="grains from 0"),
        pytest.param(1 + grains(5), 1, 5, id="few grains"),
        pytest.param(7 + 11 * grains(15), 1, 15, id="grains with gaps in their numbers"),
        pytest.param(255 * ~SPOTS, SPOTS.mean(), 3, id="dark particles"),
        pytest.param(TEXTURE[..., 0] + 100 * ~SPOTS, SPOTS.mean(), 3, id="dark and noisy"),
        pytest.param(255 * PLY, PLY.mean(), None, id="dense ply"),
        pytest.param(TEXTURE + SPOTS[..., None] * [90, 0, 0], SPOTS.mean(), 3, id="thin paint"),
    ],
)
def test_the_first_case_is_right_for_other_pictures(kapitza, write, image, fraction, count):
    Image.fromarray(image.astype(np.uint8)).save("a.png")
    case = first_case(kapitza, "a.png")
    [family] = case.families
    assert family.volume_fraction == pytest.approx(fraction)
    assert family.count == (count or family.count)
    assert ("matrix" in case.source.keys) == (fraction < 1)


def test_a_colour_photograph_gets_no_first_case(kapitza, write):
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (50, 50, 3), np.uint8)).save("a.png")
    status, _, err = kapitza("example", "a.png")
    assert status == 2 and "segment it" in err


def test_a_slice_that_does_not_conduct_warns_that_the_material_may():
    result = quick(keys_for(TEMPLATES / "porous_stack.tif", {"slice": 1}, matrix=0.0))
    assert not result.conductivity.any()
    assert any("3D material may conduct" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["checkerboard", "checkerboard_shifted", "thin_crack"])
def test_pixels_that_meet_at_corners_get_a_warning(name):
    case = studies.make_case(keys_for(TEMPLATES / f"{name}.png", {"boundary": "periodic"}))
    assert any("diagonally" in warning and "corners" in warning for warning in case.warnings)
    assert not any("corners" in w for w in case.with_values({"cell.smoothing": 0}).warnings)


# Seeing and trusting the result


def test_a_noisy_image_gets_its_warning_before_it_is_solved(monkeypatch, caplog):
    monkeypatch.setattr(fem, "homogenize", lambda *_, **__: 1 / 0)
    noise = np.random.default_rng(0).random((200, 200)) < 0.1
    with caplog.at_level(logging.WARNING), pytest.raises(ZeroDivisionError):
        studies.solve(keys_for(noise))
    assert "min_area_pixels" in caplog.text


def test_the_plot_shows_the_picture_that_the_user_gave():
    grey = (TEXTURE[..., 0] + 100 * SPOTS).astype(np.uint8)
    keys = keys_for(grey, pixels={"from": 150, "to": 255})
    keys["matrix"]["pixels"] = "rest"
    [shown] = studies.generate(keys).plot().get_images()
    assert np.array_equal(shown.get_array(), grey)
