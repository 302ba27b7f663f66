"""Temperature, heat flux and interface jump at points of the elements."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fem.basis import edge_basis, triangle_basis
from fem.bounds import ROTATION
from fem.discrete import Discrete
from microstructures.arrays import Floats
from microstructures.meshing import bezier


@dataclass(frozen=True, eq=False, repr=False)
class Fields:
    """Values at `points`, element by element. They are as accurate as about √gap, in the mean.

    The temperature is NaN where no heat reaches, as in a void, and the flux is NaN in a perfect
    conductor: the problem does not determine them there. The flux is that of the stream function,
    so it balances exactly.
    """

    points: Floats  # (elements, n, 2)
    temperature: Floats  # (elements, n)
    flux: Floats  # (elements, n, 2) −χ∇u
    interface_points: Floats  # (interface elements, m, 2)
    jump: Floats  # (interface elements, m) the temperature inside, less that outside


def sample(discrete: Discrete, gradient: Floats, degree: int) -> Fields:
    elements, (heat, stream) = discrete.elements, discrete.problems
    mesh, lattice = elements.mesh, bezier.lattice(degree)
    u = discrete.fields[0] @ gradient[:, None]
    psi = discrete.fields[1] @ (ROTATION.T @ discrete.bounds.conductivity @ gradient[:, None])
    basis = partial(triangle_basis, elements.order)
    cut_off = discrete.medium.cut_off[mesh.regions]

    temperature = elements.complete(heat.system.bulk.coefficients(u))[..., 0] @ basis(lattice).T
    temperature[cut_off] = np.nan

    # R∇ψ = J R∇̂ψ / det J, in terms of the gradient on the reference triangle.
    coefficients = elements.complete(stream.system.bulk.variations(psi))[..., 0]
    along, across = coefficients @ bezier.gradient(basis, lattice).transpose(0, 2, 1)
    jacobian = bezier.jacobians(mesh.controls(), bezier.slopes_on_lattice(degree))
    flux = (jacobian[:, 0] * across - jacobian[:, 1] * along) / bezier.determinants(jacobian)
    flux[:, ((stream.weights.bulk == 0) & ~stream.weights.uniform)[mesh.regions]] = np.nan

    s = np.linspace(0, 1, degree + 1)
    sides = heat.system.interface.coefficients(u)[..., 0]
    jump = (sides[:, 0::2] - sides[:, 1::2]) @ edge_basis(elements.order, s).T
    jump[cut_off[heat.sides[:, 0] // 3]] = np.nan
    return Fields(
        mesh.points(lattice),
        temperature,
        flux.transpose(1, 2, 0),
        mesh.side_points(heat.sides[:, 0], s),
        jump,
    )
