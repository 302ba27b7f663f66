"""Where the heat is dissipated: in which material, and on which kind of interface.

K is a least energy, and that energy is linear in every conductivity and conductance θ. So the
fields need not be differentiated: ∂K/∂ln θ is the energy in the part of the cell that has this θ.
The parts are the materials of a medium, followed by its interfaces.
"""

from typing import NamedTuple

import numpy as np

from fem.solver.bounds import Bounds
from fem.solver.discrete import Discrete
from fem.solver.problems import Loading, Problem
from fem.solver.system import Field
from microstructures.arrays import Floats, Integers, chunks

_CHUNK = 4000  # pieces


class Solved(NamedTuple):
    bounds: Bounds
    dissipation: Floats  # (parts, 2, 2)


class Parts(NamedTuple):
    """The part to which each piece of a mesh belongs."""

    of_element: Integers  # (elements,)
    of_pair: Integers  # (pairs,) for `mesh.facing`
    number: int

    @classmethod
    def of(cls, discrete: Discrete) -> "Parts":
        mesh, medium = discrete.mesh, discrete.medium
        materials = len(medium.conductivities)
        return cls(
            of_element=medium.material_index[mesh.regions],
            of_pair=materials + medium.interfaces_in(mesh),
            number=materials + len(medium.conductances),
        )


def dissipation(discrete: Discrete) -> Floats:
    """∂K/∂ln θ of each part: (parts, 2, 2). It is 0 in a direction in which K is 0 or infinite."""
    parts = Parts.of(discrete)
    total = np.zeros((parts.number, 2, 2))
    for loading, fields in zip(discrete.loadings, discrete.fields, strict=True):
        temperature, stream = (
            _mean_energies(discrete, parts, problem, field)
            for problem, field in zip(loading.problems, fields, strict=True)
        )
        total += from_both_problems(loading, temperature, stream)
    return total


def from_both_problems(loading: Loading, temperature: Floats, stream: Floats) -> Floats:
    """∂K/∂ln θ (..., parts, 2, 2) from the mean energies (..., parts, loads, loads) of the parts.

    The temperature's energies add up to K, and the stream function's to K⁻¹. Each gives the
    derivative, and they err in opposite directions as the bounds do.
    """
    conductivity = np.linalg.inv(stream.sum(axis=-3, keepdims=True))
    along_loads = (temperature + conductivity @ stream @ conductivity) / 2
    return loading.directions @ along_loads @ loading.directions.T


def _mean_energies(discrete: Discrete, parts: Parts, problem: Problem, field: Field) -> Floats:
    """(parts, loads, loads)"""
    loads = len(field)
    energies = np.zeros((parts.number, loads, loads))
    owners = [parts.of_element[group.members] for group in discrete.elements.groups]
    owners.append(parts.of_pair[problem.interfaces])
    for term, owner in zip(problem.system.terms, owners, strict=True):
        for pieces in chunks(len(owner), _CHUNK) if loads else ():
            np.add.at(energies, owner[pieces], term[pieces].energies(field).T)
    return energies / discrete.mesh.size.prod()
