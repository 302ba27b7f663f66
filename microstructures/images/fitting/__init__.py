"""Circles and ellipses in place of the pixels of particles, which may be closer than a pixel.

ellipses         ellipses as five lengths, and the distances from them
least_squares    the ellipses that are nearest to the points of a boundary, with their covariances
moving_apart     the least change that leaves a gap between all of them
particles        from a picture to its ellipses, and to the regions that they do not fit
underlay         one map of regions from the ellipses and the traced regions beneath them

scikit-image's models of circles and ellipses take no weights and no prior, and give no covariance.
A fibre that the border cuts, or that its neighbours hide, needs all three.
"""
