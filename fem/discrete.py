"""One solve of both problems, on one mesh and at one order."""

from dataclasses import dataclass

from fem import cholesky
from fem.bounds import Bounds, Errors, evaluate
from fem.capacity import memory_needed
from fem.elements import Elements, condense
from fem.materials import Medium
from fem.problems import Problem, problems
from fem.system import Field, System
from fem.threads import in_parallel, own_threads
from microstructures.meshing.mesh import Mesh

_SMALL = 1e9  # bytes; above this, the two problems take turns in the memory


@dataclass(frozen=True, eq=False)
class Discrete:
    """Each pair is the temperature problem's and the stream problem's."""

    elements: Elements
    medium: Medium
    problems: tuple[Problem, Problem]
    fields: tuple[Field, Field]
    bounds: Bounds
    errors: Errors


def solve_mesh(mesh: Mesh, medium: Medium, order: int) -> Discrete:
    with own_threads():
        return solve_elements(condense(mesh, medium.stretch, order), medium)


def solve_elements(elements: Elements, medium: Medium) -> Discrete:
    both = problems(elements, medium)
    temperature, stream = _solve_systems(elements, [problem.system for problem in both])
    fields = temperature, stream
    return Discrete(elements, medium, both, fields, *evaluate(elements, medium, both, fields))


def _solve_systems(elements: Elements, systems: list[System]) -> list[Field]:
    each = in_parallel if memory_needed(len(elements.mesh), elements.order) < _SMALL else map
    if cholesky.load_backend() is None:
        return list(each(lambda s: s.solve(cholesky.superlu(s.lower_triangle())), systems))
    factorize = cholesky.Cholmod()  # which would not let a second thread run
    matrices = iter(each(System.lower_triangle, systems))
    return [system.solve(factorize(next(matrices))) for system in systems]
