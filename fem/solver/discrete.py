"""One solve of both problems, on one mesh and with one order for each element."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from fem.solver.bounds import Bounds, Errors, combined, evaluate, gaps
from fem.solver.capacity import check_capacity
from fem.solver.conjugate import conjugate
from fem.solver.elements import Elements, condense
from fem.solver.linear import minimise
from fem.solver.medium import Medium
from fem.solver.precision import precision_for
from fem.solver.problems import Loading, loadings
from fem.solver.system import Field
from fem.solver.threads import in_background, own_threads
from microstructures import Mesh
from microstructures.arrays import Floats, Integers

_LARGE = 400_000  # unknowns, above which the memory for two problems at once would matter


@dataclass(frozen=True, eq=False)
class Discrete:
    elements: Elements
    medium: Medium
    loadings: list[Loading]
    fields: list[tuple[Field, Field]]  # for each loading, the temperature and the stream function
    bounds: Bounds
    gap: float  # as that of the bounds, but also where an infinite part hides a finite one
    dissipation: Floats  # (parts, 2, 2) ∂K/∂ln θ, and 0 in a direction in which K is 0 or infinite
    errors: Errors

    @property
    def mesh(self) -> Mesh:
        return self.elements.mesh


def solve_mesh(
    mesh: Mesh, medium: Medium, order: int | Integers, accuracy: float = 0, double: bool = False
) -> Discrete:
    """`accuracy` is that of the linear solver, relative to the energy. 0 is a direct solve.

    The equations are in single precision where that is enough, unless `double` is set.
    """
    precision = np.float64 if double else precision_for(mesh, medium, accuracy)
    orders = np.broadcast_to(order, len(mesh))
    check_capacity(orders, precision)
    with own_threads():
        return solve_elements(condense(mesh, medium.stretch, orders, precision), medium, accuracy)


def solve_elements(elements: Elements, medium: Medium, accuracy: float) -> Discrete:
    all_loadings, fields, energies = loadings(elements, medium), [], []
    errors, gap = Errors.none(len(elements.mesh)), 0.0
    dissipation = np.zeros((medium.part_count, 2, 2))
    for loading in all_loadings:
        fields.append(solve_problems(loading, accuracy))
        if loading.directions.size:
            mean_energies, dissipated, own_errors = evaluate(elements, medium, loading, fields[-1])
            errors, gap = errors + own_errors, max(gap, float(gaps(mean_energies).max()))
            dissipation += dissipated
        else:
            mean_energies = np.zeros((2, 0, 0))
        energies.append(mean_energies)
    bounds = combined(all_loadings, energies)
    return Discrete(elements, medium, all_loadings, fields, bounds, gap, dissipation, errors)


def solve_problems(
    loading: Loading, accuracy: float, earlier: tuple[Field, Field] | None = None
) -> tuple[Field, Field]:
    """The temperature and the stream function.

    The problem with fewer unknowns is solved first, from its `earlier` field if there is one, and
    gives the other its start. The matrices of small problems are prepared side by side.
    """
    if not loading.directions.size:
        return loading.zeros(0), loading.zeros(1)
    systems = [problem.system for problem in loading.problems]
    first = int(np.argmin([system.count for system in systems]))
    second = 1 - first

    def start() -> Field:
        return loading.zeros(first) if earlier is None else deepcopy(earlier[first])

    solved = in_background(
        lambda: minimise(systems[first], start, accuracy), pays=systems[second].count <= _LARGE
    )
    other = minimise(systems[second], lambda: conjugate(loading, first, solved()), accuracy)
    return (other, solved()) if first else (solved(), other)
