"""Pictures. Importing a module of this package imports matplotlib, so do it only when drawing.

Cells and the shared style are in `microstructures.drawing`, and fields in `fem.drawing`.

saving              a figure to a file
words               keys and numbers, as the labels of plots spell them
shape               one shape, beside a cell of it
slices              the conductivity of each slice of a stack
pair_correlation    how random a cell is
fitted_curves, fit  measurements, with the fitted model and its reach
sweep               a study's plots as whole figures. They are drawn in `studies.sweep`
"""
