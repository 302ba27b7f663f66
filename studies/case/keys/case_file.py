"""The tables and keys of a case file, each checked on its own."""

import math
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, InstanceOf, StrictBool, StrictStr

from fem.solver import FINEST_TOLERANCE, HIGHEST_ORDER
from microstructures import PACKING_METHODS, Shape
from microstructures.images import MOST_SMOOTHING
from microstructures.packing import SPHERE_METHODS
from studies.case.keys.stored_images import ImageArray
from studies.case.keys.table_file import (
    GradingKeys,
    NameOrNumber,
    OutlineKeys,
    ParticleTableKeys,
    PositionKeys,
    TableKeys,
)
from studies.case.keys.values import (
    MOST_INCLUSIONS,
    FileName,
    Keys,
    MicrometresAsUm,
    Number,
    ParticleRows,
    PointRows,
    PositionRows,
    Positive,
    Tensor,
    Whole,
    ZeroToInfinity,
    give,
)

FORMAT_VERSION = 1
# A user's shape may have had a parameter with one of these names before it became a key. It keeps
# that meaning, and is told from the key by a prefix.
LATER_KEYS = ("density", "weight_fraction", "axial_conductivity", "max_packing", "split", "angles")
OF_THE_SHAPE = "of the shape: "
WIDEST_SPAN = 20
WIDEST_SPREAD = 10_000  # degrees; above 200 the angles are as good as random

METHODS_WITH_CONTACTS = ("overlapping", "voronoi")
_METHODS = tuple(dict.fromkeys([*PACKING_METHODS, *SPHERE_METHODS, "voronoi"]))
_LENGTH = "a length above zero, in cell.length_unit"
_TENSOR = "a symmetric, positive definite tensor such as [[4, 1], [1, 2]]"
_MARGIN = "the number of pixels to remove on that side"
_DENSITY = "a finite number, in the same unit for every phase"
_AXIAL = "a number from 0 to inf, in W/(m K)"
_PIXELS = "the values that the phase has in the image"
_Slice = Annotated[Whole, Field(ge=1)]


class CropKeys(Keys):
    left: Whole = give(_MARGIN, 0, ge=0)
    right: Whole = give(_MARGIN, 0, ge=0)
    top: Whole = give(_MARGIN, 0, ge=0)
    bottom: Whole = give(_MARGIN, 0, ge=0)


class CellKeys(Keys):
    size: Positive | Annotated[tuple[Positive, ...], Field(min_length=2, max_length=3)] | None = (
        give(
            "one length above zero for a square, or [width, height]; in 3D, one length or three",
            None,
        )
    )
    length_unit: Annotated[Literal["m", "mm", "um", "nm"], MicrometresAsUm] = give(
        '"m", "mm", "um" or "nm"', "m"
    )
    overlaps: Literal["refuse", "allow"] | None = give('"refuse" or "allow"', None)
    boundary: Literal["periodic", "mirror"] = give(
        '"periodic", or "mirror" for a window on a larger material', "periodic"
    )
    snap: Annotated[Number, Field(ge=0)] | None = give(
        "a length of zero or more, in cell.length_unit", None
    )

    image: FileName | InstanceOf[ImageArray] | None = give(
        'the name of an image file, such as "section.png", or from Python a NumPy array', None
    )
    pixel_size: Positive | tuple[Positive, Positive] | None = give(
        f"the side of a pixel, or [width, height]: {_LENGTH}", None
    )
    smoothing: Annotated[Number, Field(ge=0, le=MOST_SMOOTHING)] = give(
        f"a number of pixels from 0 to {MOST_SMOOTHING}", 1.0
    )
    slice: _Slice | Literal["all"] | Annotated[tuple[_Slice, ...], Field(min_length=1)] | None = (
        give('a whole number, counted from 1, a list of such numbers, or "all"', None)
    )
    crop: CropKeys | None = give(
        "the pixels to remove from left, right, top or bottom, such as { bottom = 60 }", None
    )
    min_area_pixels: Annotated[Number, Field(ge=0)] = give("a number of pixels, zero or more", 0)


class MatrixKeys(Keys):
    conductivity: Annotated[ZeroToInfinity, Field(lt=math.inf)] | Tensor = give(
        f"a finite number in W/(m K), which is 0 for a void, or {_TENSOR}"
    )
    axial_conductivity: ZeroToInfinity | None = give(_AXIAL, None)
    density: Positive | None = give(f"{_DENSITY}, above zero", None)
    pixels: Any = give(_PIXELS, None)


class CoatingKeys(Keys):
    thickness: Positive = give(_LENGTH)
    conductivity: ZeroToInfinity = give("a number from 0 to inf, in W/(m K)")


class LogNormalKeys(Keys):
    median: Positive | None = give(f"the median radius by volume: {_LENGTH}", None)
    span: Annotated[Number, Field(ge=0, le=WIDEST_SPAN)] | None = give(
        f"(a90 − a10) / median, from 0 to {WIDEST_SPAN}", None
    )
    a10: Positive | None = give(f"the radius below which 10 % of the volume lies: {_LENGTH}", None)
    a90: Positive | None = give(f"the radius below which 90 % of the volume lies: {_LENGTH}", None)


class OrientationKeys(Keys):
    mean: Number | None = give("the mean angle, in degrees anticlockwise from x", None)
    spread: Annotated[Number, Field(ge=0, le=WIDEST_SPREAD)] | None = give(
        f"the standard deviation of the angles, from 0 to {WIDEST_SPREAD} degrees", None
    )
    tensor: tuple[tuple[Number, ...], ...] | None = give(
        "an orientation tensor, such as [[0.8, 0], [0, 0.2]], or with three rows in 3D", None
    )


class AngleTableKeys(TableKeys):
    label: NameOrNumber | None = give("the heading or number of the column of labels", None)
    angle: NameOrNumber | None = give("the heading or number of the column of angles", None)


class InclusionKeys(Keys):
    """Any further key is a parameter of the shape."""

    model_config = ConfigDict(extra="allow")

    name: StrictStr = give("a name of one line, in quotes", "", pattern=r"^\P{Cc}{0,100}$")
    conductivity: ZeroToInfinity | Tensor = give(
        f"a number in W/(m K), from 0 for a void to inf for a perfect conductor, or {_TENSOR}"
    )
    interface_conductance: ZeroToInfinity = give(
        "a number in W/(m2 K), from 0 for insulated to inf for bonded", math.inf
    )
    contact_conductance: ZeroToInfinity | None = give(
        "a number in W/(m2 K), from 0 for insulated to inf for joined", None
    )
    coating: CoatingKeys | None = give("{ thickness = ..., conductivity = ... }", None)
    axial_conductivity: ZeroToInfinity | None = give(_AXIAL, None)
    density: Annotated[ZeroToInfinity, Field(lt=math.inf)] | None = give(_DENSITY, None)
    max_packing: Annotated[Positive, Field(le=1)] | None = give(
        "a fraction above 0 and up to 1, such as 0.637", None
    )

    shape: StrictStr | InstanceOf[Shape] | None = give('a name in quotes, such as "ellipse"', None)
    axes: tuple[Positive, Positive, Positive] | None = give("three ratios, as in [1, 2, 5]", None)
    outline: FileName | OutlineKeys | PointRows | None = give(
        'rows of [x, y], or a "file.csv"', None
    )
    smooth: StrictBool = give("true or false", False)

    count: Annotated[Whole, Field(ge=1, le=MOST_INCLUSIONS)] | None = give(
        f"a whole number from 1 to {MOST_INCLUSIONS:,}", None
    )
    volume_fraction: Annotated[ZeroToInfinity, Field(lt=1)] | None = give(
        "a fraction from 0 to below 1, such as 0.3 for 30 %", None
    )
    weight_fraction: Annotated[ZeroToInfinity, Field(lt=1)] | None = give(
        "a fraction from 0 to below 1, such as 0.3 for 30 wt%", None
    )
    radius: Positive | None = give(_LENGTH, None)
    sizes: LogNormalKeys | GradingKeys | FileName | None = give(
        '{ median = ..., span = ... }, or a grading curve as a "file.csv"', None
    )
    sample_from: FileName | ParticleTableKeys | None = give(
        'a table of particles, as a "file.csv"', None
    )
    orientation: Literal["random"] | Number | tuple[Number, Number, Number] | OrientationKeys = (
        give(
            '"random", an angle in degrees (in 3D, three Euler angles), '
            "{ mean = ..., spread = ... } or { tensor = [...] }",
            "random",
        )
    )

    particles: FileName | ParticleTableKeys | ParticleRows | None = give(
        'rows of [x, y, a, b, angle] with a and b above zero, or a "file.csv"; in 3D, a row is '
        "[x, y, z, radius]",
        None,
    )
    positions: FileName | PositionKeys | PositionRows | None = give(
        'rows of [x, y, angle], or a "file.csv"', None
    )
    pixel_size: Positive | None = give(f"the side of a pixel: {_LENGTH}", None)

    pixels: Any = give(_PIXELS, None)
    labels: StrictBool = give("true or false", False)
    split: StrictBool = give("true or false", False)
    angles: FileName | AngleTableKeys | None = give(
        'a table with the columns label and angle, as a "file.csv"', None
    )

    @property
    def parameters(self) -> dict[str, object]:
        return {key.removeprefix(OF_THE_SHAPE): v for key, v in (self.model_extra or {}).items()}

    def given(self, *names: str) -> list[str]:
        """Those of the keys that the case sets."""
        return [n for n in names if n in self.model_fields_set and getattr(self, n) is not None]


class PackingKeys(Keys):
    seed: Whole = give("a whole number, zero or more", 0, ge=0)
    min_gap: Annotated[Number, Field(ge=0, le=100)] = give(
        "a number from 0 to 100, as a multiple of the mean equal-area radius", 0.05
    )
    method: StrictStr | None = give(
        "one of " + ", ".join(f'"{method}"' for method in _METHODS),
        None,
        pattern=f"^({'|'.join(_METHODS)})$",
    )
    lloyd_steps: Whole = give("a whole number from 0 to 10,000", 0, ge=0, le=10_000)


class SolverKeys(Keys):
    tolerance: Annotated[Number, Field(ge=FINEST_TOLERANCE, lt=1)] = give(
        f"the relative width of the bounds, from {FINEST_TOLERANCE:g} to below 1", 1e-4
    )
    order: Annotated[Whole, Field(ge=1, le=HIGHEST_ORDER)] | None = give(
        f"a whole number from 1 to {HIGHEST_ORDER}", None
    )
    mesh_size: Positive | None = give(_LENGTH, None)
    half_pixel: StrictBool = give("true or false", True)


class CaseKeys(Keys):
    format_version: Whole = give(
        f"{FORMAT_VERSION}, or upgrade kapitza to read a later format",
        FORMAT_VERSION,
        ge=1,
        le=FORMAT_VERSION,
    )
    dimension: Whole = give("2 or 3", 2, ge=2, le=3)
    cell: CellKeys = give("a table [cell]", default_factory=CellKeys)
    matrix: MatrixKeys = give(
        "a table [matrix] with its conductivity", default_factory=lambda: MatrixKeys(conductivity=0)
    )
    inclusions: tuple[InclusionKeys, ...] = give(
        "a table [[inclusions]], in double brackets, for each of 1 to 1000 families",
        min_length=1,
        max_length=1000,
    )
    packing: PackingKeys = give("a table [packing]", default_factory=PackingKeys)
    solver: SolverKeys = give("a table [solver]", default_factory=SolverKeys)

    @property
    def overlaps(self) -> str:
        """The value of cell.overlaps, or else its default for the packing method."""
        needs_contacts = self.packing.method in METHODS_WITH_CONTACTS
        return self.cell.overlaps or ("allow" if needs_contacts else "refuse")

    @property
    def has_matrix(self) -> bool:
        """If [matrix] is left out, the inclusions must fill the cell."""
        return "matrix" in self.model_fields_set
