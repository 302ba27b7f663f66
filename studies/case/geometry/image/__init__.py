"""A segmented picture.

geometry      the kind of geometry
keys          the keys that go with an image, and the defaults that it changes
reading       the picture, with its scale, divided among the phases
half_pixel    how much the conductivity changes if the boundaries move
remarks       the notes and warnings on a solved image
template      a first case file for an image
"""
