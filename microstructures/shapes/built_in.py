"""The shapes that a case file can name. An outline is given by its points instead."""

from collections.abc import Mapping
from types import MappingProxyType

from microstructures.shapes.ellipse import Circle, Ellipse
from microstructures.shapes.polygons import Capsule, Polygon, Rectangle
from microstructures.shapes.shape import Shape
from microstructures.shapes.star import Star
from microstructures.shapes.superellipse import Superellipse

BUILT_IN_SHAPES: Mapping[str, type[Shape]] = MappingProxyType(
    {
        "circle": Circle,
        "ellipse": Ellipse,
        "superellipse": Superellipse,
        "capsule": Capsule,
        "rectangle": Rectangle,
        "polygon": Polygon,
        "star": Star,
    }
)
