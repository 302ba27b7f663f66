"""Shapes in a 2D cell, packed at random or placed by hand.

geometry       the kind of geometry
sizing         the size of the cell, and the radius and angle of each particle
placed_case    the tables and keys that place the particles of a cell by hand
"""
