"""What a cell is made of. Other packages use only `__all__`, of which Phases is not public.

material         the conductivities and conductances of one family
sensitivities    how the effective conductivity depends on each of those
phases           a material for each region, and an interface for each pair of regions
"""

from fem.materials.material import Material, own_contact_conductance
from fem.materials.phases import Phases
from fem.materials.sensitivities import Homogenized, Sensitivities

__all__ = ["Homogenized", "Material", "Phases", "Sensitivities", "own_contact_conductance"]
