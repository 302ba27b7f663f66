"""Tables that say where particles lie, and how large they are.

programs             each program's columns, and what it means by them. Add a program there
particle_table       the columns of centres, sizes and angles: as named, or as a program has them
placement            centres and angles, converted from the program's conventions
ellipses, outlines   ellipses and circles; a shape's points, and the positions of its copies
spheres              centres in 3D, with a radius or a diameter
"""
