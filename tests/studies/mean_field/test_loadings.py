"""Loadings by weight, the conductivity along fibres, and how densely particles can be packed."""

from dataclasses import dataclass

import numpy as np
import pytest

from microstructures import InputError, Shape
from studies import estimate, generate, load_case, make_case, run_study, save_cell
from studies.mean_field.schemes import USUAL
from tests.helpers import case_of

ALUMINA = {"name": "alumina", "conductivity": 30, "density": 4.0, "weight_fraction": 0.5}
SILICA = {"name": "silica", "conductivity": 1.4, "density": 2.0, "weight_fraction": 0.2}
PORES = {"name": "pores", "conductivity": 0, "density": 0, "volume_fraction": 0.1}


def keys(*families, **tables):
    return {"matrix": {"conductivity": 0.2, "density": 1.2}, "inclusions": list(families), **tables}


def test_weights_become_volumes_and_pores_take_their_share_of_all():
    volumes = np.array([0.5 / 4, 0.2 / 2, 0.3 / 1.2])  # in one gram
    fractions = [f.volume_fraction for f in make_case(keys(ALUMINA, SILICA, PORES)).families]
    assert fractions == pytest.approx([*(0.9 * volumes / volumes.sum())[:2], 0.1])


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cell_is_packed_by_weight_and_can_be_saved(dimension, tmp_path):
    case = make_case(keys(ALUMINA | {"count": 4}, dimension=dimension))
    save_cell(tmp_path / "cell.toml", case, generate(case))
    assert generate(load_case(tmp_path / "cell.toml")).volume_fraction == pytest.approx(3 / 13)


@pytest.mark.parametrize("key", ["alumina.weight_fraction", "pores.volume_fraction"])
def test_a_sweep_of_one_loading_changes_the_volumes_of_all_families(key):
    given, values = keys(ALUMINA, SILICA, PORES, dimension=3), [0, 0.1, 0.3, 0.6]
    study = run_study(given | {"sweep": {key: values}}, progress=False)
    each = [estimate(make_case(given).with_values({key: v})).mori_tanaka[0, 0] for v in values]
    assert [point.mori_tanaka for point in study.summary] == pytest.approx(each)


@pytest.mark.parametrize(
    ("families", "message"),
    [
        ([ALUMINA | {"density": None}], "alumina.density"),
        ([ALUMINA | {"density": 0}], "alumina.density"),
        ([ALUMINA, PORES | {"density": None}], "pores.density"),
        ([ALUMINA | {"volume_fraction": 0.2}], "both"),
        ([ALUMINA | {"weight_fraction": 50}], "such as 0.3 for 30 wt%"),
        ([ALUMINA, SILICA | {"weight_fraction": 0.5}], "add up to 1"),
        ([ALUMINA, SILICA | {"weight_fraction": None}], "silica has no fraction"),
        ([ALUMINA | {"particles": [[0, 0, 1, 1, 0]]}], "weight_fraction cannot be used"),
    ],
)
def test_a_loading_by_weight_that_is_not_determined_is_refused(families, message):
    with pytest.raises(InputError, match=message):
        make_case(keys(*families))


def test_a_parameter_of_a_shape_keeps_a_name_that_is_now_a_key():
    @dataclass(frozen=True)
    class Wavy(Shape):
        density: int = 3
        split: float = 0.1

        def boundary(self, t):
            angle = 2 * np.pi * t
            radius = 1 + abs(self.split) * np.cos(self.density * angle)
            return radius * np.cos(angle), radius * np.sin(angle)

    for shape in "wavy", Wavy():
        family = {"shape": shape, "density": 5, "split": -0.05, "volume_fraction": 0.1}
        assert case_of(family, shapes=[Wavy]).families[0].shape == Wavy(5, -0.05)


def test_the_axial_conductivity_acts_only_along_the_fibres():
    fibres = {"conductivity": [[2, 0], [0, 3]], "volume_fraction": 0.6}
    plain = estimate(keys(fibres))
    found = estimate(keys(fibres | {"axial_conductivity": 10}))
    assert found.conductivity_along_fibres == pytest.approx(6.08)
    np.testing.assert_array_equal(found.mori_tanaka, plain.mori_tanaka)
    both = found.case.with_values({"matrix.axial_conductivity": 0.5})
    assert estimate(both).conductivity_along_fibres == pytest.approx(6.2)
    with pytest.raises(InputError, match="for fibres in 2D"):
        make_case(keys({"conductivity": 2, "axial_conductivity": 10}, dimension=3))


def test_lewis_nielsen_holds_below_the_maximum_packing():
    spheres = {"conductivity": np.inf, "volume_fraction": 0.5, "max_packing": 0.74}
    expected = 0.2 * 1.75 / (1 - 0.5 * (1 + 0.26 * 0.5 / 0.74**2))
    assert estimate(keys(spheres, dimension=3)).lewis_nielsen[0, 0] == pytest.approx(expected)
    sweep = {"inclusions.volume_fraction": [0.5, 0.74, 0.765]}
    study = run_study(keys(spheres, dimension=3, sweep=sweep), progress=False)
    np.testing.assert_allclose([p.lewis_nielsen for p in study.summary], [expected, np.nan, np.nan])
    assert ["cannot be packed" in p.warnings for p in study.summary] == [False, False, True]


@pytest.mark.parametrize(
    ("dimension", "changes", "warns"),
    [
        (3, {"volume_fraction": 0.765, "radius": 1}, True),
        (3, {"volume_fraction": 0.765, "sizes": {"median": 1, "span": 2}}, False),
        (2, {"volume_fraction": 0.765}, False),
        (2, {"volume_fraction": 0.91}, True),
    ],
)
def test_equal_particles_that_cannot_be_packed_get_a_warning(dimension, changes, warns):
    found = estimate(case_of(changes, dimension=dimension))
    assert any("cannot be packed" in warning for warning in found.warnings) == warns


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    "changes",
    [{"conductivity": np.inf}, {"interface_conductance": 2, "radius": 1}, {"volume_fraction": 0}],
)
def test_each_scheme_is_an_attribute_or_says_why_it_is_left_out(dimension, changes):
    found = estimate(case_of({"volume_fraction": 0.7} | changes, dimension=dimension))
    assert ("fibres (2D)" if dimension == 2 else "particles (3D)") in str(found)
    for key in USUAL:
        if key in dir(found):
            assert getattr(found, key) is found.record()[key]
        else:
            with pytest.raises(AttributeError, match=r"left out, because \w"):
                getattr(found, key)
