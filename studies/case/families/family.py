"""One family of inclusions, with its shape built and its tables read."""

import math
from dataclasses import dataclass

import numpy as np

import mt
from microstructures import Particles, Shape, Spheres
from microstructures.arrays import Floats
from studies.case.families.orientations import Orientation
from studies.case.families.sizes import Sizes
from studies.case.keys.case_file import CoatingKeys
from studies.case.keys.values import Tensor


@dataclass(frozen=True, eq=False)
class CaseFamily:
    """What a case says of one family: geometry and material. Lengths are in its `length_unit`.

    `count`, `volume_fraction` and `sizes` are as given or as the others imply, and None where the
    case leaves them open. With a spread of sizes, an implied value is the expected one.
    """

    name: str
    label: str  # what the family goes by in keys and messages
    conductivity: float | Tensor
    conductance: float  # per length_unit, and so no longer in SI; inf if bonded
    coating: CoatingKeys | None
    shape: Shape | None  # None in 3D
    axes: tuple[float, float, float] | None  # ratios, in 3D only
    orientation: Orientation
    placed: Particles | Spheres | None  # if by hand
    count: int | None
    volume_fraction: float | None
    sizes: Sizes | None
    given: frozenset[str]  # which of "count", "volume_fraction" and "sizes" the case itself sets
    contact_conductance: float | None = None  # per length_unit; None for half of `conductance`
    may_be_cut: bool = False  # whether other particles or a window's border can hide a part
    visible_areas: Floats | None = None  # of the placed particles, if they may be cut
    is_in_image: bool = False
    axial_conductivity: float | None = None  # in 2D, along the fibres, if given
    max_packing: float | None = None  # for Lewis-Nielsen, if given

    @property
    def dimension(self) -> int:
        return 3 if self.axes else 2

    @property
    def thickness(self) -> float:
        return self.coating.thickness if self.coating else 0.0

    @property
    def size_matters(self) -> bool:
        """Whether the particles' effect depends on their radius."""
        resists = 0 < self.conductance < math.inf and self.conductivity != 0
        return resists or self.coating is not None

    @property
    def has_fixed_tensor(self) -> bool:
        """Whether the conductivity is a tensor in the cell's axes. Otherwise a tensor turns."""
        return self.is_in_image and np.ndim(self.conductivity) > 0

    def conductivity_in_own_axes(self, angles: Floats | float) -> float | Tensor | Floats:
        """The conductivity in the axes of particles at these angles, in degrees."""
        if not self.has_fixed_tensor:
            return self.conductivity
        rotation = mt.rotation(angles, 2)
        return rotation.swapaxes(-1, -2) @ np.array(self.conductivity) @ rotation

    @property
    def is_independent(self) -> bool:
        """Whether its particles get independent places, by the method "overlapping"."""
        return self.may_be_cut and not self.placed

    @property
    def contacts_resist(self) -> bool:
        """Whether contact_conductance is given, and makes the size matter where particles meet."""
        return 0 < (self.contact_conductance or 0) < math.inf and self.conductivity != 0


def placed_areas(family: CaseFamily) -> Floats:
    """What each placed particle shows of itself: its area, or in 3D its volume."""
    assert family.placed is not None
    if isinstance(family.placed, Spheres):
        return family.placed.volumes
    return family.placed.areas if family.visible_areas is None else family.visible_areas
