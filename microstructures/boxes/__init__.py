"""Spheres that have been placed, and the periodic box that holds them. They need no mesh.

spheres    one family of placed spheres
box        a box of such families, and the refusal of spheres that overlap
"""

from microstructures.boxes.box import SlightOverlapError

__all__ = ["SlightOverlapError"]
