"""What is cut off from the interactions is smaller than its estimate."""

import numpy as np
import pytest

from fem import Material
from microstructures import Box, SphereFamily, Spheres, pack_spheres
from tests.helpers.boxes import used_share_of_margin

BOXES = {
    "dense": lambda: pack_spheres(5.6, [SphereFamily([1] * 20)]),
    "two sizes": lambda: pack_spheres(11, [SphereFamily([4] + [1] * 30)]),
    "array": lambda: pack_spheres(3, [SphereFamily([1] * 4)], method="face_centred"),
    "chain": lambda: Box([20, 20, 2.1], [Spheres([[0, 0, 0]], 1.0)]),
    "cluster": lambda: Box(40, [Spheres(2.6 * np.indices((3, 3, 2)).reshape(3, -1).T, 1.0)]),
}


@pytest.mark.parametrize("tolerance", [0.1, 1e-3])
@pytest.mark.parametrize("conductivity", [0, np.inf])
@pytest.mark.parametrize("name", BOXES)
def test_the_margins_cover_what_is_cut_off(name, conductivity, tolerance):
    assert used_share_of_margin(BOXES[name](), Material(conductivity), tolerance) < 1
