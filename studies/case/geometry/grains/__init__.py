"""A polycrystal of Voronoi grains, which has no matrix.

estimates    the series formula, and the bounds of Reuss and Voigt
geometry     its keys, its cell, what it saves, and its notes
"""
