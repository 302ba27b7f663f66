"""From the keys of one [[inclusions]] table to a family: which keys go together, and to what."""

import inspect
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from microstructures import Circle, Outline, Particles, Shape, Spheres
from microstructures.arrays import Floats
from studies.case.errors import CaseError, closest, located
from studies.case.families.family import CaseFamily
from studies.case.families.orientations import read_orientation
from studies.case.families.placing import name_in_tables, placed_particles
from studies.case.families.shapes import make_shape, parameters_of, with_parameters
from studies.case.families.sizes import Sample, Sizes, graded, log_normal
from studies.case.families.table_reading import is_file, read_file
from studies.case.families.user_shapes import shapes_by_name
from studies.case.keys.case_file import CaseKeys, InclusionKeys, LogNormalKeys
from studies.case.keys.validation import family_label, unknown_key
from studies.case.keys.values import PointRows
from studies.case.source import Source
from studies.readers import tables
from studies.readers.tables import METRES, Lengths, Naming, TextFile

MOST_OUTLINE_POINTS = 20_000

_SIZE_KEYS = ("radius", "sizes", "sample_from")
_TABLE_KEYS = ("particles", "positions", "outline", "sizes", "sample_from")
_PACKING_KEYS = (
    "count",
    "weight_fraction",
    "volume_fraction",
    "sizes",
    "sample_from",
    "orientation",
)
# A key, the keys that it leaves no room for, and why.
_EXCLUDES = (
    ("particles", (*_PACKING_KEYS, "radius", "outline", "positions"), "which places each particle"),
    ("positions", _PACKING_KEYS, "which places each particle"),
    ("outline", ("shape",), "which is the shape"),
    ("radius", ("sizes", "sample_from"), "which is that of every particle"),
    ("sizes", ("sample_from",), "which gives the radii"),
)


class Form(NamedTuple):
    """What the particles of a family look like."""

    shape: Shape | None = None  # in 2D
    axes: tuple[float, float, float] | None = None  # in 3D
    placed: Particles | Spheres | None = None


FormReader: TypeAlias = Callable[[CaseKeys, int, Lengths, Source], Form]


def read_families(case: CaseKeys, source: Source, read_form: FormReader) -> list[CaseFamily]:
    return [_read_family(case, index, source, read_form) for index in range(len(case.inclusions))]


def planar_form(case: CaseKeys, index: int, lengths: Lengths, source: Source) -> Form:
    keys = case.inclusions[index]
    if keys.axes or keys.shape in ("sphere", "ellipsoid"):
        raise CaseError(
            "spheres, ellipsoids and axes are for 3D. Put dimension = 3 at the top of the file, or "
            'use shape = "ellipse" with aspect_ratio.'
        )
    shape = _shape(keys, lengths, source)
    if not keys.given("particles", "positions"):
        return Form(shape)
    placed = placed_particles(case, index, shape, lengths, source)
    return Form(placed.shape, placed=placed)


def _read_family(case: CaseKeys, index: int, source: Source, read_form: FormReader) -> CaseFamily:
    keys = case.inclusions[index]
    label = family_label(keys.name, index, len(case.inclusions))
    lengths = Lengths(case.cell.length_unit, keys.pixel_size, case.cell.boundary == "mirror")
    _refuse_unknown_keys(keys, label, source)
    with located(label):
        _refuse_conflicts(keys, case.dimension)
        shape, axes, placed = read_form(case, index, lengths, source)
        orientation = read_orientation(keys, case.dimension)
    with located(f"{label}.{''.join(keys.given(*_SIZE_KEYS))}"):
        sizes = None if placed else _sizes(case, index, lengths, source)
    amounts = {"count": keys.count, "volume_fraction": keys.volume_fraction, "sizes": sizes}
    contact = keys.contact_conductance
    return CaseFamily(
        name=keys.name,
        label=label,
        conductivity=keys.conductivity,
        conductance=keys.interface_conductance * METRES[lengths.unit],
        coating=keys.coating,
        shape=shape,
        axes=axes,
        orientation=orientation,
        placed=placed,
        count=len(placed) if placed else keys.count,
        volume_fraction=keys.volume_fraction,
        sizes=sizes,
        given=frozenset(name for name, value in amounts.items() if value is not None),
        contact_conductance=None if contact is None else contact * METRES[lengths.unit],
        axial_conductivity=keys.axial_conductivity,
        max_packing=keys.max_packing,
        may_be_cut=case.packing.method == "overlapping"
        or (isinstance(placed, Particles) and (case.overlaps == "allow" or lengths.in_window)),
    )


def _refuse_unknown_keys(keys: InclusionKeys, label: str, source: Source) -> None:
    """Refuse keys that no shape has. `make_shape` refuses those that belong to another shape."""
    # Like a circle, the 3D shapes have no parameters.
    named: dict[str, type[Shape]] = {"sphere": Circle, "ellipsoid": Circle}
    named |= shapes_by_name(source.shapes)
    if not keys.parameters or (isinstance(keys.shape, str) and keys.shape not in named):
        return
    kinds = [*named.values(), *([type(keys.shape)] if isinstance(keys.shape, Shape) else [])]
    of_any_shape = [name for kind in kinds for name in parameters_of(kind)]
    own: type[Shape] = (
        named[keys.shape] if isinstance(keys.shape, str) else type(keys.shape or Circle())
    )
    of_any_shape += inspect.get_annotations(own)  # fields of a class that lacks its @dataclass
    choices = [*InclusionKeys.model_fields, *parameters_of(own)]
    for key in keys.parameters:
        if key not in of_any_shape:
            likely = closest(key, choices) or closest(key, of_any_shape)
            raise CaseError(unknown_key(f"{label}.{key}", [likely] if likely else choices))


def _refuse_conflicts(keys: InclusionKeys, dimension: int) -> None:
    for key, others, reason in _EXCLUDES:
        if keys.given(key) and (clash := keys.given(*others)):
            raise CaseError(
                f"{clash[0]} cannot be used with {key}, {reason}. Leave one of them out."
            )
    if keys.given("smooth") and not keys.outline:
        raise CaseError("smooth is for an outline. Give one, or leave smooth out.")
    if keys.pixel_size and not any(is_file(getattr(keys, key)) for key in _TABLE_KEYS):
        raise CaseError("pixel_size scales a table in a file. Name one, or leave pixel_size out.")
    if np.shape(keys.conductivity) not in ((), (dimension, dimension)):
        raise CaseError(f"conductivity has the wrong size. Give {dimension} rows of {dimension}.")


def _shape(keys: InclusionKeys, lengths: Lengths, source: Source) -> Shape:
    if not (keys.outline or keys.particles or _takes_measured_shapes(keys)):
        if isinstance(keys.shape, Shape):
            return with_parameters(keys.shape, keys.parameters)
        own = source.shapes if keys.shape else ()
        return source.once(make_shape, keys.shape or "circle", keys.parameters, own)
    if keys.parameters or keys.shape not in (None, "circle", "ellipse"):
        shape_key = keys.given("outline", "particles", "sample_from")[0]
        extra = next(iter(keys.parameters), "shape")
        raise CaseError(
            f"{extra} cannot be used with {shape_key}, which already gives the shape. Leave it out."
        )
    if not keys.outline:
        return Circle()  # measured ellipses are stretched circles
    if is_file(keys.outline):
        return read_file(source, "outline", keys.outline, _read_outline, lengths, keys.smooth)
    return source.once(_outline, keys.outline, keys.smooth)


def _takes_measured_shapes(keys: InclusionKeys) -> bool:
    unshaped = keys.shape is None or (keys.shape == "ellipse" and not keys.parameters)
    return bool(keys.sample_from) and unshaped and not keys.outline


def _read_outline(file: TextFile, lengths: Lengths, smooth: bool, naming: Naming) -> Outline:
    points = tables.read_outline(file, lengths, naming)
    with located(file.name):
        return _outline(points, smooth)


def _outline(points: Floats | PointRows, smooth: bool) -> Outline:
    if len(points) > MOST_OUTLINE_POINTS:
        raise CaseError(
            f"the outline has {len(points):,} points, and the limit is {MOST_OUTLINE_POINTS:,}. "
            "Remove some of them."
        )
    return Outline(points, smooth)


def _sizes(case: CaseKeys, index: int, lengths: Lengths, source: Source) -> Sizes | None:
    keys = case.inclusions[index]
    if keys.sample_from:
        owner = name_in_tables(case, index)
        semi_axes = read_file(
            source, "sample_from", keys.sample_from, tables.read_semi_axes, lengths, owner
        )
        return Sample.of(semi_axes, _takes_measured_shapes(keys))
    if isinstance(keys.sizes, LogNormalKeys):
        return log_normal(keys.sizes)
    if keys.sizes:
        curve = read_file(source, "sizes", keys.sizes, tables.read_grading, lengths, case.dimension)
        return graded(curve)
    return keys.radius
