"""Geometry: shapes, periodic cells of particles, and their meshes."""

from microstructures.cell import Cell
from microstructures.errors import (
    InputError,
    MeshError,
    OverlapError,
    PackingError,
    ShapeError,
    TableError,
)
from microstructures.particles import Particles
from microstructures.shapes.ellipse import Circle, Ellipse
from microstructures.shapes.shape import Shape

__all__ = [
    "Cell",
    "Circle",
    "Ellipse",
    "InputError",
    "MeshError",
    "OverlapError",
    "PackingError",
    "Particles",
    "Shape",
    "ShapeError",
    "TableError",
]
