import numpy as np
import pytest

import mt

CIRCLES = mt.Family(5.0, 0.3, (1, 1))
ALIGNED = mt.Family(5.0, 0.3, (3, 1), orientation=0)
SPREAD = mt.OrientationTensor(np.diag([0.5, 0.3, 0.2]))
LAYERED = np.diag([1.0, 2.0, 2.0])

REFUSED = {
    "0.4 for 40 %": lambda: mt.Family(5.0, 40, (1, 1)),
    "conductivity is -1": lambda: mt.Family([2, -1], 0.3, (1, 1)),
    "conductivity is nan": lambda: mt.Family(np.nan, 0.3, (1, 1)),
    "positive definite": lambda: mt.Family([[1, 2], [2, 1]], 0.3, (1, 1)),
    "grid of numbers": lambda: mt.Family([[1, 10], [1, 10]], 0.3, (1, 1)),
    "make them agree": lambda: mt.mori_tanaka(LAYERED, CIRCLES),
    "two lengths for an ellipse": lambda: mt.Family(5.0, 0.3, 3),
    "finite lengths": lambda: mt.Family(5.0, 0.3, (1, 1, np.inf)),
    "give a radius": lambda: mt.Family(5.0, 0.3, (1, 1), conductance=1e6),
    "three Euler angles": lambda: mt.Family(5.0, 0.3, (1, 1, 2), orientation=30),
    'give "random"': lambda: mt.Family(5.0, 0.3, (2, 1), orientation="aligned"),
    "only coated circles": lambda: mt.Family(5, 0.3, (2, 1), radius=1, coating=mt.Coating(1, 1)),
    "matrix conductivity is 0": lambda: mt.mori_tanaka(0.0, CIRCLES),
    "sum of the volume fractions": lambda: mt.mori_tanaka(1.0, [CIRCLES] * 4),
    "same number of axes": lambda: mt.mori_tanaka(1.0, [CIRCLES, mt.Family(5, 0.1, (1, 1, 1))]),
    "use wiener_bounds": lambda: mt.hashin_shtrikman_bounds(1.0, ALIGNED),
    "use mori_tanaka": lambda: mt.mori_tanaka_printed(1.0, ALIGNED),
    "needs an isotropic matrix": lambda: mt.k_corr(np.diag([1, 2]), 5.0, (3, 1)),
    "trace of 1": lambda: mt.OrientationTensor(np.eye(2)),
    "only spheroids": lambda: mt.dilute(1.0, mt.Family(5, 0.1, (1, 2, 3), orientation=SPREAD)),
    "anisotropic medium": lambda: mt.dilute(
        LAYERED, mt.Family(5, 0.1, (1, 1, 3), orientation=SPREAD)
    ),
    "do not broadcast": lambda: mt.Family([1, 2, 3], [0.1, 0.2], (1, 1)),
    "volume_fraction each": lambda: mt.Family([1, 2], 0.1, (1, 1), individual=True),
    "one of both": lambda: mt.mori_tanaka_from_tensors(1.0, [0.1, 0.2], (np.eye(2), np.eye(2))),
    "depends on their ratio": lambda: mt.relative_conductivity(0.3, np.inf, np.inf),
    "out of order": lambda: mt.LogNormal.from_percentiles(9.0, 2.0),
    "from 0 to 100": lambda: mt.GradingCurve([1, 2, 3], [0, 50, 100]),
    "do not vary": lambda: mt.correlation([1, 2], [3, 3]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_with_its_cause_or_mend(message):
    with pytest.raises(ValueError, match=message):
        REFUSED[message]()
