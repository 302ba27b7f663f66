"""The start that one problem gives the other, against a direct solve of that other."""

import numpy as np
import pytest

from fem import Material
from fem.materials import Phases
from fem.solver import solve_mesh
from fem.solver.conjugate import conjugate
from microstructures import Cell, Ellipse, mesh_cell, random_cell

CELL = random_cell(Ellipse(2), count=6, volume_fraction=0.35, seed=1)
WINDOW = Cell(1.0, CELL.families, boundary="mirror")


@pytest.mark.parametrize("solved", [0, 1], ids=["from the temperature", "from the stream function"])
@pytest.mark.parametrize(
    ("cell", "material", "orders"),
    [
        (CELL, Material(20.0), [6]),
        (CELL, Material(20.0, conductance=30.0), [5, 6, 7]),
        (CELL, Material([[30.0, 5.0], [5.0, 2.0]]), [7]),
        (CELL, Material(0.0), [6]),
        (CELL, Material(np.inf), [6]),
        (WINDOW, Material(0.1, conductance=30.0), [6]),
    ],
)
def test_the_start_is_about_as_good_as_one_order_less(cell, material, orders, solved):
    mesh, medium = mesh_cell(cell), Phases(cell).medium(1.0, material)
    orders = np.resize(orders, len(mesh))
    discrete, lower_order = solve_mesh(mesh, medium, orders), solve_mesh(mesh, medium, orders - 1)
    for loading, fields in zip(discrete.loadings, discrete.fields, strict=True):
        system, best = loading.problems[1 - solved].system, fields[1 - solved]
        start = conjugate(loading, solved, fields[solved])
        start.values[:, : system.vertex_count] = best.values[:, : system.vertex_count]
        excess = system.energy(start).diagonal() / system.energy(best).diagonal() - 1
        assert excess.max() < 5 * lower_order.gap < 0.01
