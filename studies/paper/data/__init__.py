"""The numbers behind the figures.

settings, composites      our choices for the cells, and the studies that follow from them
simulations, estimates    curves from finite elements, and from Mori-Tanaka
curves                    a curve, or a cell, as rows of a table
"""
