"""One module for each figure.

figure_2, figure_4, figure_5                         measurements beside estimates
figure_6, figure_7, figure_8, figure_9, figure_10    cells and finite elements
"""
