"""Where the heat is dissipated: in which material, and on which kind of interface.

K is a least energy, and that energy is linear in every conductivity and conductance θ. So the
fields need not be differentiated: ∂K/∂ln θ is the energy in the part of the cell that has this θ.
The parts are the materials of a medium, followed by its interfaces.
"""

from typing import NamedTuple

import numpy as np

from fem.solver.medium import Medium
from fem.solver.problems import Loading
from microstructures import Mesh
from microstructures.arrays import Floats, Integers


class Parts(NamedTuple):
    """The part to which each piece of a mesh belongs."""

    of_element: Integers  # (elements,)
    of_pair: Integers  # (pairs,) for `mesh.facing`
    number: int

    @classmethod
    def of(cls, mesh: Mesh, medium: Medium) -> "Parts":
        materials = len(medium.conductivities)
        return cls(
            of_element=medium.material_index[mesh.regions],
            of_pair=materials + medium.interfaces_in(mesh),
            number=medium.part_count,
        )


def from_both_problems(loading: Loading, temperature: Floats, stream: Floats) -> Floats:
    """∂K/∂ln θ (..., parts, 2, 2) from the mean energies (..., parts, loads, loads) of the parts.

    The temperature's energies add up to K, and the stream function's to K⁻¹. Each gives the
    derivative, and they err in opposite directions as the bounds do.
    """
    conductivity = np.linalg.inv(stream.sum(axis=-3, keepdims=True))
    along_loads = (temperature + conductivity @ stream @ conductivity) / 2
    return loading.directions @ along_loads @ loading.directions.T
