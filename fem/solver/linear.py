"""The field of least energy, by preconditioned conjugate gradients.

The bounds hold for any field. So the equations need only be solved until what is left of their
error is a small part of the tolerance, in energy.

The preconditioner divides by the diagonal for the modes of the edges, and then solves exactly for
the vertices (deflation; Tang et al. 2009). The number of steps then depends neither on the size of
the cell nor on its contrast. The diagonal serves badly in thin elements and on stiff interfaces, so
their modes are solved exactly too. If the iteration stalls all the same, everything is.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from fem.solver.stiffness import Stiffness
from fem.solver.system import Field, System, Term
from fem.solver.threads import in_parallel
from microstructures.arrays import Flags, Floats, Integers

_SMALL = 1500  # unknowns, for which a direct solve is faster
_FOR_THREADS = 15_000  # unknowns, from which a thread for each load pays
_THIN = 10  # the sum of the cotangents of a triangle's angles, which is 1.7 if they are equal
_STIFF = 3  # an interface's share of a diagonal entry, over that of the elements
_SMOOTHEST = 1.6  # by which the diagonal overrates the stiffness of the quadratic modes; measured
_MOST_STEPS = 150
_MOST_RUNS = 4
_NEGLIGIBLE = 0.01  # of the accuracy; such a residual needs no step at all
_WINDOW = 2  # steps over which the rate of convergence is measured
_FASTEST = 0.4  # rate that lasts: the first steps from a good start gain more than later ones


class _StallError(ArithmeticError):
    """Rounding has defeated the iteration, or the factors."""


def minimise(system: System, start: Callable[[], Field], accuracy: float) -> Field:
    """Fields with the mean gradients of the start, and an energy within `accuracy` of the least.

    `start` makes new fields, and is called only once the matrix is ready. An accuracy of 0 asks
    for a direct solve. Raises ArithmeticError if rounding has made the equations singular.
    """
    if not system.count:
        return start()
    stiffness = Stiffness(system)
    if accuracy and system.count > _SMALL:
        with suppress(_StallError):
            hard = _hard_unknowns(system, stiffness)
            return _iterate(system, _Deflated(system, stiffness, hard), start(), accuracy)
    everything = np.arange(system.count + 1) < system.count
    return _solve_directly(system, _Deflated(system, stiffness, everything), start())


def _hard_unknowns(system: System, stiffness: Stiffness) -> Flags:
    """The unknowns that the diagonal serves badly, and that are therefore solved exactly."""
    hard = np.arange(system.count + 1) < system.vertex_count
    for term in system.bulk:
        hard[_of_thin_elements(term)] = True
    if system.interface.local.vertices > 2:  # the vertices of both sides: the field jumps
        hard[_of_stiff_interfaces(system, stiffness)] = True
    hard[-1] = False  # It stands for zero.
    return hard


def _of_thin_elements(term: Term) -> Integers:
    (of_second, mixed), (_, of_third) = term.matrices[:2, :2]  # the functions of two vertices
    sum_of_cotangents = 2 * (of_second + mixed + of_third)
    return term.local.unknowns[:, (sum_of_cotangents > _THIN) & (term.weights > 0)]


def _of_stiff_interfaces(system: System, stiffness: Stiffness) -> Integers:
    """The modes of the two sides that a high conductance ties together."""
    interface = system.interface
    unknowns = interface.local.unknowns  # (coefficients, interfaces), inside and outside in turn
    from_interface = interface.diagonals
    from_elements = stiffness.diagonal[unknowns] - from_interface
    is_stiff = (from_interface > _STIFF * from_elements) & (unknowns < system.count)
    inside, outside = np.s_[0::2], np.s_[1::2]
    are_tied = is_stiff[inside] & is_stiff[outside]
    return np.concatenate([unknowns[inside][are_tied], unknowns[outside][are_tied]])


class _Deflated:
    """The matrix A, with the factors of its block A_ee for the exact unknowns e.

    SuperLU's factors must be freed in the thread that made them, and must not outlive it.
    """

    def __init__(self, system: System, stiffness: Stiffness, exact: Flags) -> None:
        self.stiffness, self._exact = stiffness, np.flatnonzero(exact)
        self._rows = stiffness.rows(exact)  # A_e, the rows of the exact unknowns
        diagonal = stiffness.diagonal
        self._inverse_diagonal = 1 / np.where(exact | (diagonal <= 0), np.inf, diagonal)
        self._inverse_diagonal[system.quadratic_modes] *= _SMOOTHEST
        # About the rounding error of a product, relative to the energy that it stands for.
        self.drift = 1e-15 * float(diagonal.max() / diagonal[diagonal > 0].min())
        # No pivoting and no relaxed supernodes: SuperLU's defaults are over ten times as slow here.
        try:
            self._factors = splu(
                csc_array(self._block(system).T),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                relax=1,
                panel_size=4,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise _StallError(str(error)) from error

    def _block(self, system: System) -> csr_array:
        """A_ee in double precision, with a diagonal that gives a uniform field no energy.

        Equal particles have equal rounding errors. In a large cell those would add up to more than
        the energy of its smoothest fields.
        """
        block = self._rows[:, self._exact].astype(float)
        uniform = (np.arange(system.count + 1) < system.vertex_count).astype(self._rows.dtype)
        error = block @ uniform[self._exact] - (self.stiffness @ uniform)[self._exact]
        block.setdiag(block.diagonal() - error * uniform[self._exact])
        return block

    def relax(self, values: Floats, forces: Floats) -> Floats:
        """Remove the forces on the exact unknowns by changing those alone: x_e ← x_e − A_ee⁻¹ f_e.

        Returns the fall in energy for each load.
        """
        on_exact = forces[:, self._exact]
        change = self._solve(on_exact.T).T
        values[:, self._exact] -= change
        return np.vecdot(change, on_exact)

    def precondition(self, residual: Floats) -> Floats:
        """z = M⁻¹ r: first z = r / diag A for the other unknowns, then z_e = A_ee⁻¹ (r − A z)_e."""
        change = self._inverse_diagonal * residual
        remaining = residual[self._exact] - self._rows @ change
        change[self._exact] = self._solve(remaining)
        return change

    def _solve(self, forces: Floats) -> Floats:
        """A_ee is symmetric, and SuperLU solves with the transpose almost twice as fast."""
        return self._factors.solve(forces, trans="T")


def _solve_directly(system: System, matrix: _Deflated, field: Field) -> Field:
    # At high contrast the factors lose digits, and repeating the step wins them back.
    for _ in range(3):
        forces, energy = system.forces_and_energy(field)
        fall_in_energy = np.abs(matrix.relax(field.values, forces))
        if (fall_in_energy < 1e-14 * energy.diagonal()).all():
            break
    return field


def _iterate(system: System, matrix: _Deflated, field: Field, accuracy: float) -> Field:
    """At high contrast the updated residual drifts, so the run is repeated from a true one."""
    if not any(_run(system, matrix, field, accuracy) for _ in range(_MOST_RUNS)):
        raise _StallError
    return field


def _run(system: System, matrix: _Deflated, field: Field, accuracy: float) -> bool:
    """Improve the field, and say whether the drift was too small to matter."""
    # The change of the exact unknowns is by far the largest, so the residual is found after it.
    matrix.relax(field.values, system.forces_and_energy(field)[0])
    forces, energy = system.forces_and_energy(field)  # (loads, unknowns) and (loads, loads)
    residuals = np.negative(forces, dtype=matrix.stiffness.precision)
    del forces

    # If the two loads give nearly the same field, what tells them apart must be accurate too.
    wanted = accuracy * _independence(energy)

    def correct(load: int) -> float:
        values, residual = field.values[load], residuals[load]
        return _conjugate_gradients(matrix, values, residual, abs(energy[load, load]), wanted)

    energy_at_end = np.array(in_parallel(correct, range(len(energy)), system.count > _FOR_THREADS))
    drift = matrix.drift * np.abs(energy.diagonal() - energy_at_end)
    return bool((drift < wanted * energy_at_end).all())


def _independence(energy: Floats) -> float:
    """1 − |cos θ|, with θ the angle between the fields of the loads, measured in energy."""
    norms = np.sqrt(np.abs(energy.diagonal()))
    cosines = energy / np.outer(norms, norms)
    return float(abs(np.linalg.eigvalsh(cosines).min()))


def _conjugate_gradients(
    matrix: _Deflated, values: Floats, residual: Floats, energy: float, accuracy: float
) -> float:
    """Change the values x so that the residual r nearly vanishes. Returns the energy after that.

    Each step works in place, and lowers the energy by α ρ:

        z = M⁻¹ r      ρ = r·z        p ← z + (ρ / previous ρ) p
        α = ρ / p·A p  x ← x + α p    r ← r − α A p
    """
    direction, previous_rho = np.zeros_like(residual), np.inf
    falls: list[float] = []
    while True:
        preconditioned = matrix.precondition(residual)
        rho = float(residual @ preconditioned)
        if not abs(rho) > _NEGLIGIBLE * accuracy * energy:
            return energy
        if len(falls) == _MOST_STEPS:
            raise _StallError
        direction *= rho / previous_rho
        direction += preconditioned
        del preconditioned  # The product with A is the peak of memory.

        force = matrix.stiffness @ direction
        curvature = float(direction @ force)
        if not curvature > 0:
            raise _StallError
        step = rho / curvature
        values += step * direction
        residual -= step * force
        del force

        falls.append(step * rho)
        energy -= falls[-1]
        if _still_to_fall(falls) < accuracy * energy:
            return energy
        previous_rho = rho


def _still_to_fall(falls: list[float]) -> float:
    """The energy's error, if its falls go on shrinking as they have (Hestenes and Stiefel 1952)."""
    if len(falls) < 2 * _WINDOW:
        return np.inf
    latest, before = sum(falls[-_WINDOW:]), sum(falls[-2 * _WINDOW : -_WINDOW])
    if not latest < before:
        return np.inf
    ratio = max(latest / before, _FASTEST)
    return latest * ratio / (1 - ratio)  # the rest of a geometric series
