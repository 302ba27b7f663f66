"""orientation = { mean, spread } and { tensor }, in estimates and in cells."""

import numpy as np
import pytest
from scipy import stats

import mt
from microstructures import Ellipse, Family, InputError, PackingError, pack
from studies import estimate, fit, generate, load_case, save_cell
from tests.helpers import case_of

NEEDLES = {"conductivity": 20, "volume_fraction": 0.3, "shape": "ellipse", "aspect_ratio": 5}
PLATELETS = {"conductivity": 20, "volume_fraction": 0.3, "shape": "ellipsoid", "axes": [9, 9, 1]}
UPRIGHT = {"mean": 90, "spread": 25}
FLAT = {"tensor": np.diag([0.1, 0.1, 0.8])}


def oriented(family, orientation, matrix=1.0, **keys):
    keys = {"dimension": 3 if "axes" in family else 2} | keys
    return case_of(family | {"orientation": orientation}, matrix=matrix, **keys)


def by_hand(along, across, alignments):
    """Mori-Tanaka of the families above, from two depolarization factors and diag ⟨p ⊗ p⟩."""
    alignments = np.array(alignments)
    gradient = alignments / (1 + 19 * along) + (1 - alignments) / (1 + 19 * across)
    return np.diag((0.7 + 0.3 * 20 * gradient) / (0.7 + 0.3 * gradient))


def test_normal_angles_and_their_tensor_give_the_same_estimate():
    along_x = stats.norm(90, 25).expect(lambda angle: np.cos(np.radians(angle)) ** 2)
    expected = by_hand(1 / 6, 5 / 6, [along_x, 1 - along_x])
    for orientation in (UPRIGHT, {"tensor": np.diag([along_x, 1 - along_x])}):
        found = estimate(oriented(NEEDLES, orientation))
        np.testing.assert_allclose(found.mori_tanaka, expected, atol=1e-8)
        assert not found.warnings
        assert "hashin_shtrikman_upper" not in found.bounds
    assert "does not determine" in found.left_out["differential"]


@pytest.mark.parametrize("axes", [[9, 9, 1], [1, 9, 9]])
def test_the_tensor_of_platelets_describes_their_normals(axes):
    e = np.sqrt(9**2 - 1)
    normal = (1 + e**2) / e**3 * (e - np.arctan(e))  # of an oblate spheroid
    found = estimate(oriented(PLATELETS | {"axes": axes}, FLAT)).mori_tanaka
    np.testing.assert_allclose(
        found, by_hand(normal, (1 - normal) / 2, [0.1, 0.1, 0.8]), atol=1e-12
    )


def test_a_rounded_isotropic_tensor_is_random():
    rounded, random = (oriented(PLATELETS, o) for o in ({"tensor": 0.33 * np.eye(3)}, "random"))
    np.testing.assert_allclose(estimate(rounded).mori_tanaka, estimate(random).mori_tanaka)


def test_the_implicit_schemes_take_normal_angles():
    found = estimate(oriented(NEEDLES, UPRIGHT))
    family = mt.Family(20, 0.3, (5, 1), orientation=mt.NormalAngles(90, 25))
    for scheme in (mt.self_consistent, mt.differential):
        np.testing.assert_allclose(found.schemes[scheme.__name__], scheme(1, family), atol=1e-8)


def test_the_alignment_of_plain_circles_has_no_effect():
    circles, layered = NEEDLES | {"aspect_ratio": 1}, [[2, 0], [0, 1]]
    aligned = estimate(oriented(circles, {"tensor": np.diag([1, 0])}, layered))
    np.testing.assert_equal(aligned.schemes, estimate(oriented(circles, "random", layered)).schemes)


def test_a_fit_reads_the_spread_of_each_specimen(write):
    along_x = (1 - np.exp(-2 * 0.5**2)) / 2
    measured = by_hand(1 / 6, 5 / 6, [along_x, 1 - along_x]).trace() / 2
    table = write("a.csv", f"inclusions.orientation.spread (rad),measured\n0.5,{measured}\n")
    assert fit(oriented(NEEDLES, UPRIGHT), table).predicted == pytest.approx([measured])


@pytest.mark.parametrize("method", ["adsorption", "relaxation", "square"])
def test_packing_keeps_the_angle_of_each_particle(method):
    angles = np.linspace(-40, 200, 25)
    cell = pack([20, 20], [Family(Ellipse(3), np.ones(25), angles)], method=method)
    np.testing.assert_array_equal(cell.families[0].angles, angles)
    assert cell.smallest_gap >= 0.05


def test_the_angles_of_a_cell_are_normal_and_do_not_depend_on_the_packing():
    family = NEEDLES | {"aspect_ratio": 2, "count": 400}
    loose, dense = (
        generate(oriented(family | {"volume_fraction": c}, UPRIGHT)).families[0].angles
        for c in (0.1, 0.55)
    )
    assert stats.kstest(dense, stats.norm(90, 25).cdf).pvalue > 0.01
    np.testing.assert_array_equal(loose, dense)


def test_the_default_method_packs_slender_particles_that_cannot_turn():
    family = NEEDLES | {"aspect_ratio": 9, "count": 50, "volume_fraction": 0.4}
    cell = generate(oriented(family, {"mean": 0, "spread": 90}))
    assert (cell.method, cell.volume_fraction) == ("relaxation", pytest.approx(0.4))


def test_no_spread_is_one_angle_and_a_saved_cell_keeps_its_angles(tmp_path):
    family = NEEDLES | {"count": 12}
    none, fixed = (generate(oriented(family, o)) for o in ({"mean": 30, "spread": 0}, 30))
    np.testing.assert_array_equal(none.families[0].centres, fixed.families[0].centres)

    case = oriented(family, UPRIGHT)
    save_cell(tmp_path / "cell.toml", case, cell := generate(case))
    again = generate(load_case(tmp_path / "cell.toml"))
    np.testing.assert_array_equal(again.families[0].angles, cell.families[0].angles)


def test_one_angle_that_meets_its_own_copy_is_refused_at_once():
    with pytest.raises(PackingError, match="its own periodic copy"):
        pack([20, 3], [Family(Ellipse(4), [1, 1, 1], [0, 90, 0])], method="adsorption")


@pytest.mark.parametrize("angles", [[0, 1, 2], [0, np.nan], "random", [[0, 1]], ["a", "b"]])
def test_angles_that_do_not_fit_the_particles_are_refused(angles):
    with pytest.raises(InputError, match="orientation"):
        Family(Ellipse(2), [1, 1], angles)


@pytest.mark.parametrize(
    ("family", "orientation", "matrix", "message"),
    [
        (NEEDLES, {"mean": 90}, 1, "orientation.spread is missing"),
        (NEEDLES, {"mean": 90, "spread": -1}, 1, "orientation.spread is -1"),
        (NEEDLES, {"mean": 90, "sprad": 1}, 1, "Did you mean spread"),
        (NEEDLES, UPRIGHT | FLAT, 1, "cannot be used with"),
        (NEEDLES, FLAT, 1, "2 rows of 2"),
        (NEEDLES, {"tensor": [[1, 0], [0]]}, 1, "2 rows of 2"),
        (NEEDLES, {"tensor": [[80, 0], [0, 20]]}, 1, "adds up to 100"),
        (NEEDLES, {"tensor": [[0.5, 0.6], [0.6, 0.5]]}, 1, "no negative eigenvalue"),
        (NEEDLES, {"tensor": np.eye(2) / 2}, [[2, 0], [0, 1]], "anisotropic matrix"),
        (PLATELETS, UPRIGHT, 1, "in 2D only"),
        (PLATELETS | {"axes": [1, 2, 3]}, FLAT, 1, "two equal axes"),
    ],
)
def test_what_leaves_the_angles_open_is_refused(family, orientation, matrix, message):
    with pytest.raises(InputError, match=message):
        estimate(oriented(family, orientation, matrix))


def test_a_tensor_makes_no_cell():
    with pytest.raises(InputError, match="for estimates only"):
        generate(oriented(NEEDLES | {"count": 5}, {"tensor": np.eye(2) / 2}))
