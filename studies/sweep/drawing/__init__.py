"""What all plots of a sweep are made of. Importing these modules imports matplotlib.

arrangement    which key goes along x, which gets colours, and which get panels
panels         the panels, their lines and their legends
coinciding     keeping a curve visible when another is drawn on top of it
"""
