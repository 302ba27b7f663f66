import math

import pytest

import studies


def test_radii_that_were_scaled_are_reported_and_reach_mori_tanaka():
    # Either radius rounds to one circle, which fills 40 % at the radius √(40/π).
    circles = {"conductivity": 100, "interface_conductance": 1e6, "volume_fraction": 0.4}
    keys = {
        "cell": {"size": 10, "length_unit": "um"},
        "matrix": {"conductivity": 1},
        "inclusions": [circles],
        "sweep": {"inclusions.radius": [3.0, 4.5]},
    }
    results = studies.run_study(studies.make_study(keys), workers=1, progress=False)
    radius = math.sqrt(40 / math.pi)
    equivalent = 1 / (1 / 100 + 1 / radius)
    maxwell = 0.4 * (equivalent - 1) / (equivalent + 1)
    assert [row.radius_scale for row in results.rows] == pytest.approx([radius / 3, radius / 4.5])
    for point in results.summary:
        assert point.mori_tanaka == pytest.approx((1 + maxwell) / (1 - maxwell))
        assert "Radii were scaled" in point.message
