"""Plane geometry that knows no particle. Other packages use only the names in `__all__`.

arcs          curves as chains of polynomial arcs, each with a measured error
regions       the map of regions: arcs that meet at nodes, with a region on either side
neighbours    neighbour search in a periodic cell
segments      straight lines as the curves of a map
voronoi       the Voronoi cells of points
edges         closed curves as chains of straight and curved edges
snapping      making their corners and straight edges coincide
arc_pairs     arcs that may be close to each other
crossings     where curves cross or touch
winding       whether a curve encloses a point
clusters      the connected parts of a graph on a torus
"""

from microstructures.geometry.clusters import Clusters, clusters
from microstructures.geometry.neighbours import close_pairs, periodic_images, touching_pairs
from microstructures.geometry.regions import MATRIX, OUTSIDE, Geometry, RegionMap

__all__ = [
    "MATRIX",
    "OUTSIDE",
    "Clusters",
    "Geometry",
    "RegionMap",
    "close_pairs",
    "clusters",
    "periodic_images",
    "touching_pairs",
]
