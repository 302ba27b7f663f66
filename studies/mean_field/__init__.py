"""From a case or a cell to the arrays that `mt` takes.

population       a family as kinds of particle, each with its share of the composite
tensors          their concentration tensors, and Mori-Tanaka from those
numerical        the tensors by finite elements, where there is no closed form
interpolation    many particles from a few solves
schemes          the other estimates, each where it applies
bounds           Wiener's and Hashin and Shtrikman's bounds for any shape
table            all of them side by side
"""

from studies.mean_field.tensors import mori_tanaka_of_case, mori_tanaka_of_cell

__all__ = ["mori_tanaka_of_case", "mori_tanaka_of_cell"]
