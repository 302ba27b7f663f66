"""Particles or grains that have been placed, and the cell that holds them.

particles, centroids    one family of placed particles, and where their areas are centred
cell                    a cell of such families
interfaces              all their closed curves under one numbering
contact                 distances between particles, and overlaps
overlay                 the map of regions, where particles cross or hide each other
coincidence             corners and edges that particles share, or nearly share
separation              parting the boundaries that touch at a point
adjusted                the curves after both of these steps
polycrystal             grains that fill a cell
grain_boundaries        their map of regions
statistics              how random and how isotropic a cell is
"""
