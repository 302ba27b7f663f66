"""Both cell problems, restricted to the span of a few solved fields."""

import numpy as np

from fem.basis import rule
from fem.bounds import uncertainty
from fem.discrete import Discrete
from fem.elements import Elements
from fem.system import Field, Term
from fem.threads import chunks
from microstructures.arrays import Floats, Integers


class Projection:
    """The span of the fields of solves that share their elements and their unknowns.

    The first two fields of each problem carry the mean gradients. The rest are periodic.
    """

    def __init__(self, discrete: Discrete) -> None:
        self.elements, self._first = discrete.elements, discrete
        self._spans = list(discrete.fields)
        self._layer = np.unique(discrete.medium.layer, return_inverse=True)[1]
        self._uncertainty = np.array(uncertainty(self.elements.mesh, discrete.medium))
        self._fine = _finely_integrated(self.elements)

    def add(self, discrete: Discrete) -> None:
        for problem, (span, field) in enumerate(zip(self._spans, discrete.fields, strict=True)):
            periodic = np.c_[span.values[:, 2:], field.values - span.values[:, :2]]
            directions, sizes, _ = np.linalg.svd(periodic[:-1], full_matrices=False)
            directions = np.pad(directions[:, sizes > 1e-12 * sizes[0]], ((0, 1), (0, 0)))
            values = np.c_[span.values[:, :2], directions]
            self._spans[problem] = Field(values, np.eye(2, values.shape[1]))

    def energies(self, factors: Floats) -> tuple[Floats, Floats]:
        """Upper bounds (points, 2, 2) on both mean energies, widened as in a full solve.

        `factors` (points, problem, forms) weigh each layer's bulk, and then each layer's interface.
        """
        area = self.elements.mesh.size.prod()
        temperature, stream = (_least(self._forms(i), factors[:, i]) / area for i in (0, 1))
        return temperature, stream

    def _forms(self, number: int) -> Floats:
        """The quadratic forms (4, forms, fields, fields): fine, coarse, geometry and rounding."""
        problem, span = self._first.problems[number], self._spans[number]
        layer = self._layer[self.elements.mesh.regions]
        operator = problem.on_interface(rule(self.elements.order, fine=True))
        neighbours = problem.sides.T // 3
        count = self._layer.max() + 1
        bulk = _by_layer(problem.system.bulk, self._fine, span, layer, count, self._uncertainty)
        interface = _by_layer(
            problem.system.interface,
            operator.mT @ operator,
            span,
            layer[neighbours[0]],
            count,
            self._uncertainty[:, neighbours].mean(axis=1),
        )
        return np.concatenate([bulk, interface], axis=1)


def _by_layer(
    term: Term, fine: Floats, span: Field, layer: Integers, count: int, uncertain: Floats
) -> Floats:
    fields = span.values.shape[1]
    forms = np.zeros((4, count, fields * fields))
    for part in chunks(len(layer)):
        local = term.variations(span, part)
        exact = (local.mT @ (fine[part] @ local)).reshape(len(local), -1)
        coarse = (local.mT @ (term.matrices[part] @ local)).reshape(len(local), -1)
        member = 1.0 * (layer[part] == np.arange(count)[:, None])
        forms[:2] += member @ exact, member @ coarse
        forms[2:] += member * uncertain[:, None, part] @ exact
    return forms.reshape(4, count, fields, fields)


def _least(forms: Floats, factors: Floats) -> Floats:
    fine, coarse, geometry, rounding = forms
    energy = np.tensordot(factors, fine, axes=1)
    mixture = np.tile(np.eye(energy.shape[1], 2), (len(factors), 1, 1))
    mixture[:, 2:] = -np.linalg.pinv(energy[:, 2:, 2:], hermitian=True) @ energy[:, 2:, :2]

    widened = mixture.mT @ (energy + np.tensordot(factors, geometry, axes=1)) @ mixture
    changes, axes = np.linalg.eigh(mixture.mT[:, None] @ (fine - coarse) @ mixture[:, None])
    quadrature = (axes * (factors[..., None] * np.abs(changes))[:, :, None] @ axes.mT).sum(axis=1)
    # The fields' energies cancel at high contrast, but their rounding errors do not.
    noise = np.sqrt(factors @ np.abs(np.diagonal(rounding, axis1=1, axis2=2)))
    cancellation = (noise[:, None] @ np.abs(mixture)) ** 2 * np.eye(2)
    return widened + quadrature + 2 * cancellation


def _finely_integrated(elements: Elements) -> Floats:
    """The condensed element matrices by the fine rule."""
    fine = np.empty_like(elements.matrices)
    for part in chunks(len(fine)):
        identity = np.broadcast_to(np.eye(fine.shape[1]), fine[part].shape)
        extension = elements.complete(identity, part)
        full = elements.full_matrices(rule(elements.order, fine=True), part)
        fine[part] = extension.mT @ full @ extension
    return fine
