"""A segmented picture.

geometry         the kind of geometry whose boundaries are traced
fitted           the kind whose particles are replaced by circles or ellipses
stack            the kind with several slices, each of which is one of those two
keys             the keys that go with an image, and the defaults that it changes
reading          the picture, with its scale, divided among the phases
angles           the angle of each grain, from a table
flaws            the warnings about a picture, before it is solved
half_pixel       how much the conductivity changes if the boundaries move
remarks          the notes and warnings on a solved image
template         a first case file for an image
likely_phases    its guess at which pixels are the matrix, the particles or the grains
"""
