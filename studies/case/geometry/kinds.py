"""The table of all kinds of geometry."""

from typing import Any

from studies.case.errors import CaseError
from studies.case.families.shapes import with_parameters_marked
from studies.case.geometry.base import CaseGeometry, OwnKeys
from studies.case.geometry.grains.geometry import GrainGeometry
from studies.case.geometry.image.fitted import FittedGeometry
from studies.case.geometry.image.geometry import ImageGeometry
from studies.case.geometry.image.stack import StackGeometry
from studies.case.geometry.particles.geometry import ParticleGeometry
from studies.case.geometry.spheres import SphereGeometry
from studies.case.keys import CaseKeys
from studies.case.keys.conflicts import refuse_conflicts
from studies.case.keys.validation import family_labels, validated
from studies.case.keys.weights import with_volume_fractions
from studies.case.source import Source

# A case has the first of these that its keys choose.
GEOMETRIES: tuple[type[CaseGeometry[Any]], ...] = (
    StackGeometry,
    FittedGeometry,
    ImageGeometry,
    SphereGeometry,
    GrainGeometry,
    ParticleGeometry,
)

_OF_TABLES = " For a table in pixels, move it below [[inclusions]]."


def read_geometry(source: Source) -> CaseGeometry[Any]:
    keys = validated(with_parameters_marked(source.keys, source.shapes))
    chosen = next(kind for kind in GEOMETRIES if kind.is_chosen_by(keys))
    for other in GEOMETRIES:
        if other.own_keys is not chosen.own_keys:
            _refuse(other.own_keys, keys)
    keys = chosen.with_defaults(keys)
    refuse_conflicts(keys)
    return chosen.read(with_volume_fractions(keys), source)


def _refuse(foreign: OwnKeys, keys: CaseKeys) -> None:
    families = list(zip(family_labels(keys), keys.inclusions, strict=True))
    for heading, names in foreign.by_table.items():
        tables = families if heading == "inclusions" else [(heading, getattr(keys, heading))]
        for label, table in tables:
            if name := next((name for name in names if name in table.model_fields_set), None):
                raise CaseError(
                    f"{label}.{name} is for {foreign.are_for}. {foreign.fix}, or leave {name} out."
                    + _OF_TABLES * (name == "pixel_size")
                )
