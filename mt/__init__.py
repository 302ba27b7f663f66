"""Mean-field estimates and bounds of effective conductivity, in 2D and 3D.

>>> import mt
>>> fibres = mt.Family(conductivity=20.0, volume_fraction=[0.2, 0.4], axes=(9, 1))
>>> mt.isotropic_part(mt.mori_tanaka(1.0, fibres)).round(4)
array([1.9049, 3.2357])

Every number may be an array, and arrays broadcast. A conductivity whose last two axes are (d, d) is
a tensor; any other holds isotropic values. Angles are in degrees, and units are any consistent set.

    family, sizes, coating, orientation     what the inclusions are
    eshelby, interface, inclusion           one inclusion in an infinite matrix
    shape_factor                            the apparent conductivity and k_corr
    schemes/                                estimates and bounds, one to a file
    agreement                               predictions against measurements
    size_classes, response, angle_integral  how sizes, limits and orientations are computed
    checks, tensors                         input, and the algebra of stacked tensors

To add a scheme, see the map of `mt.schemes`.

The theory is that of Stránský, Vorel, Zeman and Šejnoha, Micromachines 2 (2011) 129-149.
docs/theory.md maps its equations to these functions.
"""

from mt.agreement import correlation, relative_error
from mt.coating import Coating, coated_equivalent
from mt.eshelby import eshelby_tensor
from mt.family import Family
from mt.inclusion import Concentration, concentration, orientation_average
from mt.interface import bonded_equivalent, bonded_equivalent_per_axis, kapitza_radius
from mt.orientation import NormalAngles, OrientationTensor, rotation
from mt.schemes.constituents import Bounds
from mt.schemes.differential import differential
from mt.schemes.dilute import dilute
from mt.schemes.hashin_shtrikman import hashin_shtrikman_bounds
from mt.schemes.hasselman_johnson import hasselman_johnson
from mt.schemes.lewis_nielsen import lewis_nielsen
from mt.schemes.mori_tanaka import mori_tanaka, mori_tanaka_from_tensors
from mt.schemes.printed import mori_tanaka_printed, relative_conductivity
from mt.schemes.self_consistent import self_consistent
from mt.schemes.torquato_rintoul import torquato_rintoul_lower
from mt.schemes.wiener import wiener_bounds
from mt.shape_factor import apparent_conductivity, k_corr, k_corr_from_tensors
from mt.sizes import GradingCurve, LogNormal
from mt.tensors import isotropic, isotropic_part

__all__ = [
    "Bounds",
    "Coating",
    "Concentration",
    "Family",
    "GradingCurve",
    "LogNormal",
    "NormalAngles",
    "OrientationTensor",
    "apparent_conductivity",
    "bonded_equivalent",
    "bonded_equivalent_per_axis",
    "coated_equivalent",
    "concentration",
    "correlation",
    "differential",
    "dilute",
    "eshelby_tensor",
    "hashin_shtrikman_bounds",
    "hasselman_johnson",
    "isotropic",
    "isotropic_part",
    "k_corr",
    "k_corr_from_tensors",
    "kapitza_radius",
    "lewis_nielsen",
    "mori_tanaka",
    "mori_tanaka_from_tensors",
    "mori_tanaka_printed",
    "orientation_average",
    "relative_conductivity",
    "relative_error",
    "rotation",
    "self_consistent",
    "torquato_rintoul_lower",
    "wiener_bounds",
]
