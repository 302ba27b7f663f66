"""Both cell problems, restricted to the span of a few solved fields."""

from dataclasses import dataclass

import numpy as np

from fem.solver.basis import rule
from fem.solver.bounds import uncertainty
from fem.solver.discrete import Discrete
from fem.solver.dissipation import Parts, from_both_problems
from fem.solver.elements import Elements
from fem.solver.problems import Loading, Problem
from fem.solver.system import Field, Term
from microstructures.arrays import Floats, Integers, chunks


@dataclass(frozen=True, eq=False)
class _Forms:
    """Quadratic forms (forms, fields, fields): one for each material, then for each interface."""

    fine: Floats
    coarse: Floats  # by the quadrature rule of the equations
    geometry: Floats  # the uncertainty of `fine`
    rounding: Floats


class Projection:
    """The span of the fields of solves that share their elements and their unknowns.

    The first fields of each problem carry the mean gradients. The rest are periodic.
    """

    def __init__(self, discrete: Discrete) -> None:
        self.elements, self.loadings = discrete.elements, discrete.loadings
        self._spans = [list(fields) for fields in discrete.fields]
        self._parts = Parts.of(discrete.mesh, discrete.medium)
        self._uncertainty = uncertainty(discrete.elements, discrete.medium)
        self._fine = _finely_integrated(self.elements)
        self._known_forms: dict[tuple[Loading, int], _Forms] = {}

    def add(self, discrete: Discrete) -> None:
        for spans, fields in zip(self._spans, discrete.fields, strict=True):
            spans[:] = [_enlarged(span, field) for span, field in zip(spans, fields, strict=True)]
        self._known_forms.clear()

    def solve(self, factors: Floats) -> tuple[list[Floats], Floats]:
        """Upper bounds (2, points, n, n) on each loading's mean energies, and the dissipation.

        `factors` (2, points, forms) weigh the forms of the two problems.
        """
        area, points = self.elements.mesh.size.prod(), factors.shape[1]
        energies, dissipation = [], np.zeros((points, self._parts.number, 2, 2))
        for loading, spans in zip(self.loadings, self._spans, strict=True):
            loads = loading.directions.shape[1]
            both = np.zeros((2, points, loads, loads))
            by_part = np.zeros((2, points, self._parts.number, loads, loads))
            for index, problem in enumerate(loading.problems if loads else ()):
                if (loading, index) not in self._known_forms:
                    self._known_forms[loading, index] = self._forms(problem, spans[index])
                forms = self._known_forms[loading, index]
                both[index], by_part[index] = _least(forms, factors[index], loads)
            energies.append(both / area)
            dissipation += from_both_problems(loading, *by_part / area)
        return energies, dissipation

    def _forms(self, problem: Problem, span: Field) -> _Forms:
        forms = np.zeros((4, self._parts.number, len(span), len(span)))
        groups = zip(self.elements.groups, problem.system.bulk, self._fine, strict=True)
        for group, term, fine in groups:
            form, uncertain = self._parts.of_element, self._uncertainty
            _add_term(forms, term, fine, span, form[group.members], uncertain[:, group.members])

        fine = problem.on_interface(rule(self.elements.highest_order, fine=True)).matrices()
        form = self._parts.of_pair[problem.interfaces]
        uncertain = self._uncertainty[:, problem.sides // 3].mean(axis=2)
        _add_term(forms, problem.system.interface, fine, span, form, uncertain)
        return _Forms(*forms)


def _enlarged(span: Field, field: Field) -> Field:
    loads = len(field)
    if not loads or field.values.shape[1] == 1:
        return span
    periodic = np.r_[span.values[loads:], field.values - span.values[:loads]]
    directions, sizes, _ = np.linalg.svd(periodic[:, :-1].T, full_matrices=False)
    directions = np.pad(directions.T[sizes > 1e-12 * sizes[0]], ((0, 0), (0, 1)))
    gradients = np.c_[field.gradients, np.zeros((2, len(directions)))]
    return Field(np.r_[span.values[:loads], directions], gradients)


def _add_term(
    forms: Floats, term: Term, fine: Floats, span: Field, form: Integers, uncertain: Floats
) -> None:
    """Add each piece of the term to its own form, in the four versions of `_Forms`."""
    totals = forms.reshape(*forms.shape[:2], -1)
    for part in chunks(len(form)):
        # A span has many fields, so here it pays to multiply the matrices of each piece.
        local = term.local[part].variations(span).T.copy()
        by_fine, by_coarse = (
            (local.mT @ (matrices[..., part].T.copy() @ local)).reshape(len(local), -1)
            for matrices in (fine, term.matrices)
        )
        member = 1.0 * (form[part] == np.arange(forms.shape[1])[:, None]) * (term.weights[part] > 0)
        totals[:2] += member @ by_fine, member @ by_coarse
        totals[2:] += member * uncertain[:, None, part] @ by_fine


def _least(forms: _Forms, factors: Floats, loads: int) -> tuple[Floats, Floats]:
    """The least energies (points, loads, loads) in the span, widened as in a full solve.

    With them come their parts (points, forms, loads, loads), which are not widened.
    """
    # 1. Each load keeps its own field, and takes the mixture of periodic ones that suits it best.
    energy = np.tensordot(factors, forms.fine, axes=1)
    stiffness, coupling = energy[:, loads:, loads:], energy[:, loads:, :loads]
    mixture = np.tile(np.eye(energy.shape[1], loads), (len(factors), 1, 1))
    mixture[:, loads:] = -np.linalg.pinv(stiffness, hermitian=True) @ coupling
    least = mixture.mT @ energy @ mixture
    by_form = factors[..., None, None] * (mixture.mT[:, None] @ forms.fine @ mixture[:, None])

    # 2. The geometry is uncertain by a share of each element's energy.
    geometry = mixture.mT @ np.tensordot(factors, forms.geometry, axes=1) @ mixture

    # 3. The two quadrature rules are compared form by form, so that differences do not cancel.
    differences = mixture.mT[:, None] @ (forms.fine - forms.coarse) @ mixture[:, None]
    values, axes = np.linalg.eigh(differences * factors[..., None, None])
    quadrature = (axes * np.abs(values)[..., None, :] @ axes.mT).sum(axis=1)

    # 4. The fields' energies cancel at high contrast, but their rounding errors do not.
    noise = np.sqrt(factors @ np.abs(np.diagonal(forms.rounding, axis1=1, axis2=2)))
    rounding = 2 * (noise[:, None] @ np.abs(mixture)) ** 2 * np.eye(loads)
    return least + geometry + quadrature + rounding, by_form


def _finely_integrated(elements: Elements) -> list[Floats]:
    """The condensed element matrices of each group, by the fine rule."""
    fine = [np.empty_like(group.matrices) for group in elements.groups]
    for number, part in elements.parts():
        group = elements.groups[number]
        _, full = elements.integrals(rule(group.order, fine=True), group.members[part])
        fine[number][..., part] = group.condensed(full, part)
    return fine
