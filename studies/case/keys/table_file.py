"""The keys that may stand in place of a file's name, and say how to read that file."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictStr

from studies.case.keys.values import FileName, Keys, Positive, Whole, give

NameOrNumber = Annotated[StrictStr, Field(min_length=1)] | Annotated[Whole, Field(ge=1)]


def _column(of: str) -> Any:
    return give(f"the column of {of}: its heading in quotes, or its number from 1", None)


class TableKeys(Keys):
    file: FileName = give('the name of a file in quotes, such as "table.csv"')
    sheet: NameOrNumber | None = give("a sheet's name in quotes, or its number from 1", None)


class OutlineKeys(TableKeys):
    x: NameOrNumber | None = _column("x")
    y: NameOrNumber | None = _column("y")
    y_axis: Literal["up", "down"] | None = give('"up", or "down" as in an image', None)
    spacing: Positive | tuple[Positive, Positive] | None = give(
        "the side of a pixel in the unit of the table, or [height, width]", None
    )


class _TurnedKeys(OutlineKeys):
    angle: NameOrNumber | None = _column("angles, anticlockwise as seen")
    angle_unit: Literal["deg", "rad"] | None = give('"deg" or "rad"', None)


class PositionKeys(_TurnedKeys):
    scale: NameOrNumber | None = _column("factors on the shape")


class ParticleTableKeys(_TurnedKeys):
    a: NameOrNumber | None = _column("the semi-axes along the angle")
    b: NameOrNumber | None = _column("the other semi-axes")
    major: NameOrNumber | None = _column("the full major axes")
    minor: NameOrNumber | None = _column("the full minor axes")
    radius: NameOrNumber | None = _column("radii")
    diameter: NameOrNumber | None = _column("diameters")
    area: NameOrNumber | None = _column("areas")
    z: NameOrNumber | None = _column("z")
    radius_scale: Positive | None = give("a factor on the spheres' radii, such as 0.999", None)


class GradingKeys(TableKeys):
    diameter: NameOrNumber | None = _column("diameters")
    radius: NameOrNumber | None = _column("radii")
    passing: NameOrNumber | None = _column("the shares that are finer than each size")
    retained: NameOrNumber | None = _column("the shares between each size and the next larger")
    centred: NameOrNumber | None = _column("the shares in a class around each size")
    by: Literal["volume", "number"] | None = give('"volume" or "number"', None)
