"""Geometry: shapes, cells of particles, and their meshes. Nothing here knows a file or a unit.

Each part imports only those above it in this list.

errors, arrays    the exceptions, and small functions of arrays
geometry/         arcs, crossings, neighbours, and the map of regions
meshing/          from that map to a mesh of curved triangles
drawing/          from that map to a picture, and the look of all pictures
shapes/           the interface that every shape has, and the built-in ones. Add a shape there
boxes/            placed spheres, and the periodic box that holds them
cells/            placed particles or grains, the cell that holds them, and its map of regions
images/           segmented pictures, and tracing their boundaries
packing/          placing particles at random or in arrays
"""

from microstructures.boxes.box import Box
from microstructures.boxes.spheres import Spheres
from microstructures.cells.cell import Cell
from microstructures.cells.particles import Particles
from microstructures.cells.polycrystal import Grains, Polycrystal, random_polycrystal
from microstructures.cells.statistics import orientation_tensor, pair_correlation
from microstructures.errors import (
    InputError,
    MeshError,
    OverlapError,
    PackingError,
    ShapeError,
    TableError,
)
from microstructures.images import FittedImage, TracedImage
from microstructures.meshing.mesh import Mesh
from microstructures.meshing.mesher import mesh_cell
from microstructures.packing.default import default_method
from microstructures.packing.equal_particles import random_cell
from microstructures.packing.family import Family
from microstructures.packing.lattices import cell_size
from microstructures.packing.methods import PACKING_METHODS, pack
from microstructures.packing.sphere_family import SphereFamily
from microstructures.packing.spheres import pack_spheres
from microstructures.shapes.built_in import BUILT_IN_SHAPES
from microstructures.shapes.ellipse import Circle, Ellipse
from microstructures.shapes.outline import Outline
from microstructures.shapes.polygons import Capsule, Polygon, Rectangle
from microstructures.shapes.shape import Shape
from microstructures.shapes.star import Star
from microstructures.shapes.superellipse import Superellipse

__all__ = [
    "BUILT_IN_SHAPES",
    "PACKING_METHODS",
    "Box",
    "Capsule",
    "Cell",
    "Circle",
    "Ellipse",
    "Family",
    "FittedImage",
    "Grains",
    "InputError",
    "Mesh",
    "MeshError",
    "Outline",
    "OverlapError",
    "PackingError",
    "Particles",
    "Polycrystal",
    "Polygon",
    "Rectangle",
    "Shape",
    "ShapeError",
    "SphereFamily",
    "Spheres",
    "Star",
    "Superellipse",
    "TableError",
    "TracedImage",
    "cell_size",
    "default_method",
    "mesh_cell",
    "orientation_tensor",
    "pack",
    "pack_spheres",
    "pair_correlation",
    "random_cell",
    "random_polycrystal",
]
