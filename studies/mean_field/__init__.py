"""From a case or a cell to the schemes of `mt`. Start at `schemes`, which is their table.

population         a family as kinds of particle, each with its share of the composite
array_families     a family with arrays in place of the keys that vary
numerical          concentration tensors by finite elements, where there is no closed form
interpolation      many particles from a few solves
composite          what every scheme takes: one case, or an array of its variants
formulas, bounds   the estimates and the bounds of a composite
conditions         where they apply
schemes            a row for each, and their values for a composite
scheme_error       where the true conductivity probably lies
packing            the warning for more particles than can be packed
mori_tanaka        one row alone, for a case or a cell
many_materials     the same for many materials in one geometry
along_fibres       the exact conductivity normal to the plane of a 2D case
measures           the Kapitza radius and k_corr of each family
table              the values of all schemes side by side

To add a scheme, write its formula in `mt.schemes`, and give it a row in `schemes.SCHEMES`.
"""

from studies.mean_field.along_fibres import conductivity_along_fibres
from studies.mean_field.mori_tanaka import mori_tanaka_of_case, mori_tanaka_of_cell

__all__ = ["conductivity_along_fibres", "mori_tanaka_of_case", "mori_tanaka_of_cell"]
