"""Packed boxes, with their gaps measured over all pairs and not by the code that placed them."""

import re
from itertools import product

import numpy as np
import pytest

from microstructures import InputError, PackingError, SphereFamily, Spheres, pack_spheres
from microstructures.packing import box_size

DENSEST = {"cubic": np.pi / 6, "body_centred": np.pi * 3**0.5 / 8, "face_centred": np.pi / 18**0.5}


def radii_for(fraction, count):
    """Of equal spheres in the unit cube."""
    return np.full(count, np.cbrt(fraction / count / (4 / 3 * np.pi)))


def gaps(box):
    """From each sphere to every other and to every copy nearby, in mean radii, smallest first."""
    shifts = np.array(list(product([-1, 0, 1], repeat=3))) * box.size
    distances = np.linalg.norm(box.centres[:, None, None] - box.centres[:, None] - shifts, axis=-1)
    radii = box.outer_radii
    between = np.where(distances > 0, distances - (radii[:, None] + radii)[..., None], np.inf)
    return np.sort(between.reshape(box.count, -1), axis=1) / radii.mean()


@pytest.mark.parametrize("seed", range(12))
def test_any_request_is_met_exactly(seed):
    random = np.random.default_rng(seed)
    families = [
        SphereFamily(random.uniform(1, 3, random.integers(10, 30)), coating) for coating in (0, 0.3)
    ]
    volume = sum(4 / 3 * np.pi * ((f.radii + f.coating) ** 3).sum() for f in families)
    fraction, min_gap, sides = random.uniform(0.05, 0.5), random.uniform(0, 0.1), [1.25, 1, 0.8]
    method = "equilibrium" if seed % 4 == 0 else None
    size = np.cbrt(volume / fraction) * random.permutation(sides)
    box = pack_spheres(size, families, seed=seed, min_gap=min_gap, method=method)
    assert box.volume_fraction == pytest.approx(fraction, rel=1e-12)
    assert gaps(box).min() >= min_gap
    assert all((a.radii == b.radii).all() for a, b in zip(box.families, families, strict=True))


@pytest.mark.parametrize("count", [20, 50, 150])
def test_equal_spheres_relax_to_sixty_percent(count):
    box = pack_spheres(1, [SphereFamily(radii_for(0.6, count))], min_gap=0.01)
    assert (box.method, box.volume_fraction) == ("relaxation", pytest.approx(0.6))
    assert 0.01 <= gaps(box).min() < 0.02


@pytest.mark.parametrize("seed", range(3))
def test_two_sizes_reach_sixty_five_percent(seed):
    families = [SphereFamily(radii_for(0.46, 6)), SphereFamily(radii_for(0.19, 150))]
    box = pack_spheres(1, families, min_gap=0.02, seed=seed)
    assert box.volume_fraction == pytest.approx(0.65)
    assert gaps(box).min() >= 0.02


@pytest.mark.parametrize(
    ("method", "fraction"), [("adsorption", 0.25), ("relaxation", 0.55), ("equilibrium", 0.35)]
)
def test_a_seed_fixes_the_box_in_any_unit(method, fraction):
    def centres(unit, seed):
        family = SphereFamily(unit * radii_for(fraction, 20))
        return pack_spheres(unit, [family], seed=seed, method=method).centres / unit

    first = centres(1.0, seed=3)
    assert centres(1.7e-9, seed=3) == pytest.approx(first, abs=1e-11)
    assert np.abs(centres(1.0, seed=4) - first).max() > 0.1


@pytest.mark.parametrize("method", ["adsorption", "relaxation", "equilibrium"])
def test_spheres_placed_by_hand_stay_and_are_avoided(method):
    fixed = Spheres([[0, 1, 2], [5, 5, 5]], [2, 3], name="fixed")
    box = pack_spheres(10, [SphereFamily([1] * 30), fixed], min_gap=0.1, method=method)
    assert box.families[1].centres.tolist() == fixed.centres.tolist()
    assert box.families[1].name == "fixed"
    assert gaps(box).min() * box.outer_radii.mean() >= 0.1


@pytest.mark.parametrize(
    ("method", "count", "neighbours"),
    [("cubic", 1, 6), ("cubic", 12, 6), ("body_centred", 16, 8), ("face_centred", 24, 12)],
)
def test_arrays_have_the_neighbours_of_their_lattice(method, count, neighbours):
    fraction = 0.99 * DENSEST[method]  # which leaves less than the gap of the random methods
    size = box_size(1.0, count, method)[[1, 2, 0]]
    between = gaps(pack_spheres(size, [SphereFamily(radii_for(fraction, count))], method=method))
    assert between[:, :neighbours] == pytest.approx(2 / np.cbrt(0.99) - 2)
    assert (between[:, neighbours] > 0.3).all()


def test_an_array_is_never_stretched_and_the_error_gives_a_size_that_fits():
    family = SphereFamily([0.1] * 8)
    with pytest.raises(PackingError, match="does not fill") as error:
        pack_spheres(1.0, [family], method="face_centred")
    size = np.array(re.search(r"\[(.*)\]", str(error.value))[1].split(","), float)
    assert size == pytest.approx(np.array([2, 1, 1]) / np.cbrt(2))
    assert pack_spheres(size, [family], method="face_centred").count == 8


@pytest.mark.parametrize(
    ("method", "count", "min_gap", "least", "most"),
    [
        # Spheres saturate at 0.384, and jam near 0.64.
        ("adsorption", 64, 0, 0.3, 0.42),
        ("relaxation", 64, 0, 0.58, 0.67),
        ("cubic", 8, 0.1, np.pi / 6 / 1.05**3 - 0.001, np.pi / 6 / 1.05**3 + 0.001),
        ("face_centred", 4, None, 0.739, 0.741),
    ],
)
def test_a_request_out_of_reach_says_what_was_reached(method, count, min_gap, least, most):
    with pytest.raises(PackingError, match=r"not the 0\.8 asked for") as error:
        pack_spheres(1, [SphereFamily(radii_for(0.8, count))], min_gap=min_gap, method=method)
    assert least < float(re.search(r"fraction of ([\d.]+),", str(error.value))[1]) < most
    assert "overlapping" not in str(error.value)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: pack_spheres(9, [SphereFamily([1])], method="square"), "face_centred"),
        (lambda: pack_spheres(9, [SphereFamily([1] * 3)], method="body_centred"), "count"),
        (lambda: pack_spheres(1e-6, [SphereFamily([1])]), "same unit"),
        (lambda: pack_spheres([1, 9, 9], [SphereFamily([1])]), "own periodic copy"),
        (lambda: pack_spheres(1, [SphereFamily(radii_for(0.55, 5))]), "higher count"),
        (lambda: SphereFamily([1, 0]), "radii"),
        (lambda: SphereFamily([1], coating=-1), "coating"),
    ],
)
def test_bad_requests_name_their_cause(request_, cause):
    with pytest.raises(InputError, match=cause):
        request_()
