"""A case: a composite and how to solve it, checked and with its tables read."""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studies.case.errors import located
from studies.case.families.cautions import on_metres, on_singular_contacts, on_what_has_no_effect
from studies.case.families.family import CaseFamily
from studies.case.families.materials import material_of
from studies.case.families.user_shapes import pickled_with
from studies.case.geometry.base import CaseGeometry, Media
from studies.case.geometry.image.reading import CaseImage
from studies.case.geometry.kinds import read_geometry
from studies.case.keys.case_file import PackingKeys, SolverKeys
from studies.case.keys.paths import get_value, set_value
from studies.case.keys.stored_images import with_image_arrays
from studies.case.keys.values import Tensor
from studies.case.source import Source, plain
from studies.output.warnings import collected, distinct


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A composite and how to solve it, checked and with its tables read.

    Make one with `load_case` or `make_case`, and a changed copy with `with_values`. It needs no
    file once it is made, and its pickle holds the code of the user's shapes.

    Attributes
    ----------
    dimension
        2 or 3.
    length_unit
        "m", "mm", "um" or "nm": the unit of every length in the case and in its cells.
    size
        The cell's sides, or None if they follow from the particles.
    matrix
        The matrix's conductivity in W/(m K): a number or a tensor. It is 0 if there is no matrix.
    families
        One for each [[inclusions]] table, with its `name`, `conductivity`, `shape`, `count`,
        `volume_fraction` and `sizes`. Its `conductance` is in W/(m K) per `length_unit`.
    packing, solver
        The keys of these two tables as attributes, with their defaults filled in.
    source
        The keys and tables as they were given.
    overlaps, boundary
        "refuse" or "allow", and "periodic" or "mirror", with their defaults filled in.
    image
        None, unless the case has `cell.image`. `generate` gives the traced picture.
    geometry
        Its kind of geometry, which makes the cell. Its own attributes are internal.

    Examples
    --------
    >>> from studies import make_case
    >>> fibres = {"conductivity": 5, "radius": 1, "count": 10}
    >>> keys = {"cell": {"size": 10}, "matrix": {"conductivity": 1}, "inclusions": [fibres]}
    >>> round(make_case(keys).families[0].volume_fraction, 4)
    0.3142
    """

    dimension: int
    length_unit: str
    size: tuple[float, ...] | None  # as given
    matrix: float | Tensor  # conductivity
    families: tuple[CaseFamily, ...]
    packing: PackingKeys
    solver: SolverKeys
    source: Source
    overlaps: str = "refuse"
    boundary: str = "periodic"
    image: CaseImage | None = None
    geometry: CaseGeometry[Any] = None  # type: ignore[assignment]
    _warnings_of_reading: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.geometry is None:
            object.__setattr__(self, "geometry", read_geometry(self.source))

    def __repr__(self) -> str:
        labels = ", ".join(family.label for family in self.families)
        return f"<Case {self.source.name or 'from Python'}: {self.dimension}D, with {labels}>"

    def __reduce__(self) -> tuple[Any, ...]:
        shapes = [*self.source.shapes, *(type(f.shape) for f in self.families if f.shape)]
        return _unpickled, (pickled_with(vars(self), shapes),)

    def value(self, key: str) -> Any:
        """Look up what the case sets a key to.

        Parameters
        ----------
        key
            A dotted key, such as "cell.size". Refer to a family by its name, by its place as
            "inclusions[2]", or by "inclusions" if it is alone.

        Returns
        -------
        Any
            The value as it was given, in the units of the case file. None if it was left out.

        Raises
        ------
        CaseError
            If the key starts with neither a table nor a family.

        Examples
        --------
        >>> from studies import make_case
        >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 5}]})
        >>> case.value("inclusions.conductivity"), case.value("cell.size")
        (5, None)
        """
        with located(self.source.name):
            return plain(get_value(dict(self.source.keys), self._labels, key))

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """Make a changed copy, which is checked again.

        Parameters
        ----------
        values
            Dotted keys, as for `value`, and their new values in the units of the case file. None
            takes a key out.

        Returns
        -------
        Case
            The copy. This case is left as it is.

        Raises
        ------
        InputError
            If the changed case is not valid.

        Examples
        --------
        >>> from studies import make_case
        >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [{"conductivity": 5}]})
        >>> case.with_values({"inclusions.conductivity": 20}).families[0].conductivity
        20.0
        """
        keys = plain(self.source.keys)
        with located(self.source.name):
            for key, value in values.items():
                set_value(keys, self._labels, key, plain(with_image_arrays(key, value)))
        return case_from(replace(self.source, keys=plain(keys)))

    @property
    def warnings(self) -> list[str]:
        """Every warning about the keys of the case, and about the files that they name."""
        return distinct(self._warnings_of_reading, cautions(self))

    @property
    def can_span(self) -> bool:
        """Whether particles can reach across the cell: by overlapping, or across a window."""
        return self.overlaps == "allow" or self.boundary == "mirror"

    @property
    def shown_unit(self) -> str:
        """The unit for labels: `length_unit`, or "pixels" for an image that has no scale."""
        return self.geometry.shown_unit

    @property
    def _labels(self) -> list[str]:
        return [family.label for family in self.families]


def media(case: Case) -> Media:
    """What the phases are made of, as the finite elements take it."""
    matrix = np.array(case.matrix) if case.geometry.keys.has_matrix else None
    return matrix, [material_of(family) for family in case.families]


def cautions(case: Case) -> Iterator[str]:
    """Warnings about keys that are valid, but are unlikely to do what the user wants."""
    has_matrix = sum(family.volume_fraction or 0 for family in case.families) < 1 - 1e-9
    for family in case.families:
        if case.geometry.assumes_metres:
            yield from on_metres(family, case.matrix, case.size)
        yield from on_what_has_no_effect(family, case.overlaps)
        if case.overlaps == "allow" and has_matrix:
            yield from on_singular_contacts(family, case.matrix)


def case_from(source: Source) -> Case:
    """Check the keys and read their files. The cautions are left for the caller to log."""
    with located(source.name), collected() as warnings:
        geometry = read_geometry(source)
    keys = geometry.keys
    return Case(
        keys.dimension,
        keys.cell.length_unit,
        geometry.size,
        keys.matrix.conductivity,
        geometry.families,
        keys.packing,
        keys.solver,
        source,
        keys.overlaps,
        keys.cell.boundary,
        getattr(geometry, "image", None),
        geometry,
        tuple(warnings),
    )


def _unpickled(state: bytes) -> Case:
    return Case(**pickle.loads(state))
