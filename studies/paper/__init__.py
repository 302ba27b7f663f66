"""The figures of Stránský, Vorel, Zeman and Šejnoha, Micromachines 2 (2011) 129-149.

data/            the composites, and their curves from finite elements and from Mori-Tanaka
presentation/    what the figures are made of: panels, sentences and symbols
figures/         a module for each figure, with its curves, its picture, and what it shows
run, page        from the figures' numbers to their files, and the report
"""

from studies.paper.run import Figures, draw_figures

__all__ = ["Figures", "draw_figures"]
