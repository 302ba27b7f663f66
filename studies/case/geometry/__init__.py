"""The kinds of geometry. A case has exactly one, and no other code asks which.

base          what every geometry answers, with the usual answers
sizing        the size of a cell and the radius of each particle, in 2D and 3D
particles/    shapes in a 2D cell, packed at random or placed by hand
spheres       spheres in a periodic box, and in 3D any ellipsoids for the estimates
grains/       a polycrystal of Voronoi grains
image/        a segmented picture
kinds         the table of all kinds, and the one that the keys of a case choose

To add a kind, derive it from `base.CaseGeometry` in a module here, and list it in `kinds`.
"""
