"""The paper's two kinds of random cell, as cases and as studies."""

from collections.abc import Collection, Sequence
from typing import Any

from studies.case import Case, make_case
from studies.paper.data.settings import ASPECT_RATIOS, HIGHEST_FRACTION, PACKING, Settings, radii
from studies.sweep import Study, make_study

# Figures 9 and 10a.
MATRIX, INCLUSIONS = 10.0, 100.0  # W/(m K)
CONDUCTANCE = 60e6  # W/(m² K)
FRACTION = 0.4


def bonded_case(settings: Settings, aspect_ratio: float) -> Case:
    """The matrix has conductivity 1, so that of the inclusions is the contrast."""
    ellipses = {"aspect_ratio": aspect_ratio, "volume_fraction": HIGHEST_FRACTION}
    return _case(settings, 1.0, ellipses | {"conductivity": 1.0})


def imperfect_case(settings: Settings, aspect_ratio: float, radius: float) -> Case:
    """The radius, in µm, is that of the circle of equal area."""
    ellipses = {"aspect_ratio": aspect_ratio, "volume_fraction": FRACTION, "radius": radius}
    material = {"conductivity": INCLUSIONS, "interface_conductance": CONDUCTANCE}
    return _case(settings, MATRIX, ellipses | material)


def bonded_studies(settings: Settings, pairs: Collection[tuple[int, int]]) -> list[Study]:
    """These pairs of aspect ratio and contrast, and no others, against the volume fraction.

    An aspect ratio is in one study only, so that each of its cells is packed once.
    """
    alike: dict[tuple[int, ...], list[int]] = {}
    for ratio in sorted({ratio for ratio, _ in pairs}):
        contrasts = sorted({contrast for own, contrast in pairs if own == ratio})
        alike.setdefault(tuple(contrasts), []).append(ratio)
    return [
        _study(
            bonded_case(settings, ratios[0]),
            settings,
            aspect_ratio=ratios,
            conductivity=contrasts,
            volume_fraction=settings.volume_fractions,
        )
        for contrasts, ratios in alike.items()
    ]


def imperfect_study(settings: Settings) -> Study:
    """Against the radius. A cell is only scaled from one radius to the next."""
    case = imperfect_case(settings, aspect_ratio=1, radius=1.0)
    sizes = radii(settings.radii_per_decade)
    return _study(case, settings, aspect_ratio=ASPECT_RATIOS, radius=sizes)


def _case(settings: Settings, matrix: float, ellipses: dict[str, Any]) -> Case:
    return make_case(
        {
            "cell": {"length_unit": "um"},
            "matrix": {"conductivity": matrix},
            "inclusions": [{"shape": "ellipse", "count": settings.count, **ellipses}],
            "packing": PACKING,
            "solver": {"tolerance": settings.tolerance},
        }
    )


def _study(case: Case, settings: Settings, **swept: Sequence[float]) -> Study:
    sweep = {f"inclusions.{key}": values for key, values in swept.items()}
    return make_study(
        {**case.source.keys, "sweep": {"realizations": settings.realizations, **sweep}}
    )
