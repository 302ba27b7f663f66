"""What is checked and noted at each point of a study."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from microstructures import InputError, Shape
from studies.case import Case
from studies.case.errors import shown
from studies.case.families.shapes import parameters_of
from studies.case.model import cautions
from studies.sweep.definition.axes import canonical_key
from studies.sweep.definition.shape_digests import form_digest, geometry_digest, is_built_in
from studies.sweep.definition.study import Study

logger = logging.getLogger(__name__)

_QUICKLY_CHECKED = 5000  # points


class Survey:
    """A visit to this many points, which gives each warning once and notes the shapes."""

    def __init__(self, study: Study, points: int) -> None:
        if points > _QUICKLY_CHECKED:
            logger.info("Checking %d points.", points)
        self._study = study
        self._warned = set(cautions(study.case))  # when the case was made
        self._shapes: set[tuple[type[Shape], str]] = set()
        self._geometries: dict[str, str] = {}

    @contextmanager
    def at(self, point: int) -> Iterator[Case]:
        """The case there. The message of any InputError gets the point's values."""
        try:
            yield (case := self._study.case_at(point))
        except InputError as error:
            values = ", ".join(f"{k} = {shown(v)}" for k, v in self._study.values(point).items())
            error.args = (f"{error}\nThis is at {values}." if values else str(error),)
            raise
        for caution in cautions(case):
            if caution not in self._warned:
                self._warned.add(caution)
                logger.warning("%s", caution)

    def note_shapes(self, case: Case) -> None:
        self._shapes |= _user_shapes(case)
        self._geometries |= _geometries(case)

    @property
    def study(self) -> Study:
        """The study with the shapes that were noted."""
        return replace(self._study, shapes=frozenset(self._shapes), geometries=self._geometries)


def _user_shapes(case: Case) -> set[tuple[type[Shape], str]]:
    """Each shape that is not built in, with the digest of its form."""
    shapes = [family.shape for family in case.families if family.shape]
    for shape in shapes:
        _ = shape.contour  # which checks the boundary
    return {(type(shape), form_digest(shape)) for shape in shapes if not is_built_in(shape)}


def _geometries(case: Case) -> dict[str, str]:
    """What each named shape looks like with its parameters. A later run must find the same."""
    found = {}
    for family, keys in zip(case.families, case.source.keys["inclusions"], strict=True):
        if family.shape is None or "shape" not in keys:
            continue
        name = f"{family.label} {canonical_key(keys['shape'])}"
        if is_built_in(family.shape):
            found[name] = "built in"
        else:
            parameters = {
                key: keys[key] for key in parameters_of(type(family.shape)) if key in keys
            }
            # Packing scales a shape to its radius, but one that is placed by hand keeps its size.
            digest = geometry_digest(family.shape, with_size=family.placed is not None)
            found[f"{name} {canonical_key(parameters)}"] = digest
    return found
