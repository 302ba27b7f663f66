"""What a user first tries with a result in Python."""

import numpy as np
import pytest
from PIL import Image

import studies
from microstructures import InputError

LAYERS = {
    "cell": {"image": "layers.png"},
    "matrix": {"conductivity": 1, "pixels": 0},
    "inclusions": [{"conductivity": 3, "pixels": 255}],
}


@pytest.fixture
def layers(write):
    Image.fromarray(np.repeat(np.uint8([0, 255]), 8)[:, None].repeat(16, 1)).save("layers.png")
    return studies.solve(LAYERS)


def test_the_rows_of_the_table_are_attributes(layers):
    """Equal layers of 1 and 3 conduct 2 in parallel, and 1.5 in series."""
    assert (layers.k_xx, layers.k_yy, layers.k_xy) == pytest.approx((2, 1.5, 0))
    assert layers.mean_lower <= 1.75 <= layers.mean_upper
    assert (layers.mean, layers.volume_fraction) == pytest.approx((1.75, 0.5))
    assert f"{layers.unknowns:,} unknowns and orders up to {layers.order}" in str(layers)
    assert not hasattr(layers, "k_zz")


def test_mori_tanakas_error_is_that_of_the_mean():
    """Yan et al. (2016) give 6.336 for this array, and Mori-Tanaka is Maxwell's formula."""
    fibres = {"conductivity": 50, "count": 1, "volume_fraction": 0.7}
    keys = {"matrix": {"conductivity": 1}, "inclusions": [fibres], "packing": {"method": "square"}}
    result = studies.solve(keys)
    maxwell = (51 + 0.7 * 49) / (51 - 0.7 * 49)
    assert result.mori_tanaka_mean == pytest.approx(maxwell)
    assert result.mori_tanaka_error == pytest.approx(maxwell / 6.336 - 1, abs=2e-4)


def test_a_plot_is_saved_under_a_name_but_not_over_an_input(layers):
    layers.plot("cell.png", kind="flux")
    with Image.open("cell.png") as picture:
        assert picture.width > 1000
    with pytest.raises(InputError, match="is an input"):
        layers.plot("layers.png")


def test_the_type_of_a_sweeps_results_is_public():
    circles, sweep = {"conductivity": 3, "volume_fraction": 0.4}, {"estimates_only": True}
    keys = {"matrix": {"conductivity": 1}, "inclusions": [circles], "sweep": sweep}
    assert isinstance(studies.run_study(keys), studies.Results)
