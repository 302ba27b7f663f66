"""Every mean-field estimate and bound that applies to a case, side by side."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from microstructures.arrays import Floats
from studies.case import Case, CaseError, CaseLike, as_case, located
from studies.mean_field import conductivity_along_fibres
from studies.mean_field.composite import Composite
from studies.mean_field.measures import kapitza_radii, shape_factors
from studies.mean_field.numerical import accuracy_of
from studies.mean_field.packing import TOO_DENSE, is_too_dense
from studies.mean_field.population import estimates_without_matrix, populations_of_case
from studies.mean_field.schemes import (
    SCHEMES,
    USUAL,
    broken_bounds,
    evaluate,
    left_out_in_words,
    skew,
)
from studies.mean_field.table import tabulate
from studies.output.labels import MODELLED
from studies.output.text_table import PrintsAsTable, TextTable
from studies.output.warnings import distinct

logger = logging.getLogger(__name__)

_NO_CONTACTS = "These schemes ignore contacts. For particles that overlap, use kapitza solve."
_NO_WINDOW = "These values are for the larger material. In its mirrored window, k_xy is 0."
_THREE_POINT = (
    "The three-point bound holds for equal spheres that are arranged at random, like hard spheres",
    "in equilibrium. Other arrangements, and Mori-Tanaka, can lie below it.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Estimates(PrintsAsTable):
    """What `estimate` found. It prints as a table.

    Attributes
    ----------
    case : Case
        The composite.
    schemes, bounds : mapping
        A tensor (d, d) in W/(m K) for each estimate or bound that applies, under names such as
        "mori_tanaka" and "wiener_lower". Each is also an attribute.
    left_out : mapping
        For each scheme that does not apply, the reason.
    kapitza_radius : mapping
        For each family with an imperfect interface, the radius at which it has no effect, in the
        case's `length_unit`. It is inf if there is no such radius.
    k_corr : mapping
        For each family that is not round, the paper's correction factor for its shape.
    accuracy : float
        The relative numerical error of the tensors. It is not the error of the schemes.
    conductivity_along_fibres : float or None
        The exact conductivity normal to the plane of a 2D case, in W/(m K). It is None in 3D, and
        if a phase has a tensor conductivity and no `axial_conductivity`.

    Examples
    --------
    >>> circles = {"conductivity": 3, "volume_fraction": 0.5}
    >>> found = estimate({"matrix": {"conductivity": 1}, "inclusions": [circles]})
    >>> found.bounds["wiener_upper"].diagonal()
    array([2., 2.])
    """

    case: Case
    schemes: Mapping[str, Floats]
    bounds: Mapping[str, Floats]
    left_out: Mapping[str, str]
    kapitza_radius: Mapping[str, float]
    k_corr: Mapping[str, float]
    accuracy: float
    conductivity_along_fibres: float | None = None
    _is_too_dense: bool = False

    @property
    def mori_tanaka(self) -> Floats:
        """The Mori-Tanaka tensor (d, d) for the distribution of particles, in W/(m K)."""
        return self.schemes.get("mori_tanaka", np.full((2, 2), np.nan))  # a polycrystal has none

    def __getattr__(self, name: str) -> Floats:
        """Each scheme and bound is also an attribute, such as `differential`."""
        if not name.startswith("_") and name not in self.__dataclass_fields__:
            if name in (tensors := {**self.schemes, **self.bounds}):
                return tensors[name]
            if name in self.left_out:
                raise AttributeError(f"{name} is left out, because {self.left_out[name]}.")
        raise AttributeError(f"These estimates have no {name!r}.")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.schemes, *self.bounds})

    @property
    def warnings(self) -> list[str]:
        """Every warning about the case, and the known faults of the schemes that show in it."""
        return distinct(self.case.warnings, self._faults())

    def _faults(self) -> list[str]:
        found = [TOO_DENSE[self.case.dimension]] if self._is_too_dense else []
        for key in {"mori_tanaka", "mori_tanaka_exact"} & set(self.schemes):
            name, tensor = SCHEMES[key].name, self.schemes[key]
            if amount := skew(tensor, self.accuracy):
                found.append(
                    f"{name} is unsymmetric, by {amount:.3g} W/(m K), but a real conductivity "
                    "tensor is symmetric. This happens when particles differ in conductivity, and "
                    "also in shape or angle."
                )
            bounds = broken_bounds(tensor, self.bounds, self.accuracy)
            if broken := [bound for bound in bounds if bounds[bound]]:
                found.append(
                    f"{name} is outside the bounds ({SCHEMES[broken[0]].name}), so no real "
                    "composite has this conductivity."
                )
        return sorted(found)

    @property
    def summary(self) -> TextTable:
        """The table that is printed."""
        return replace(tabulate(self.schemes, self.bounds, self.accuracy), notes=self._notes())

    def record(self) -> dict[str, Any]:
        """Collect the estimates as `kapitza estimate --json` prints them.

        Returns
        -------
        dict
            Arrays and plain values, in the units of the attributes.

        Examples
        --------
        >>> circles = {"conductivity": 3, "volume_fraction": 0.4}
        >>> record = estimate({"matrix": {"conductivity": 1}, "inclusions": [circles]}).record()
        >>> print(f"{record['mori_tanaka'][0, 0]:.2f} {record['conductivity_along_fibres']:.2f}")
        1.50 1.80
        """
        along = self.conductivity_along_fibres
        return {
            **self.schemes,
            **self.bounds,
            **({} if along is None else {"conductivity_along_fibres": along}),
            "dimension": self.case.dimension,
            "volume_fraction": sum(family.volume_fraction or 0.0 for family in self.case.families),
            "kapitza_radius": self.kapitza_radius,
            "length_unit": self.case.length_unit,
            "k_corr": self.k_corr,
            "left_out": self.left_out,
            "warnings": self.warnings,
        }

    def _notes(self) -> tuple[str, ...]:
        if "mori_tanaka" not in self.schemes:
            return tuple(self.case.geometry.notes_on_estimates())
        notes = [MODELLED[self.case.dimension], *self.case.geometry.notes_on_estimates()]
        if self.case.overlaps == "allow":
            notes.append(_NO_CONTACTS)
        has_k_xy = abs(self.mori_tanaka[0, 1]) > self.accuracy * self.mori_tanaka.trace()
        if self.case.boundary == "mirror" and has_k_xy:
            notes.append(_NO_WINDOW)
        if "torquato_rintoul_lower" in self.bounds:
            notes += _THREE_POINT
        if (along := self.conductivity_along_fibres) is not None:
            notes.append(f"Along the fibres (normal to the plane, exact): {along:.6g} W/(m K).")
        notes += [
            f"{label}: Kapitza radius {radius:.5g} {self.case.length_unit}."
            if radius < np.inf
            else f"{label}: no Kapitza radius, because they conduct no better than the matrix."
            for label, radius in self.kapitza_radius.items()
        ]
        notes += [f"{label}: k_corr {value:.5g}." for label, value in self.k_corr.items()]
        return (*notes, *left_out_in_words(self.left_out))


def estimate(case: CaseLike, exact: bool = False) -> Estimates:
    """Mean-field estimates and bounds for the case's distribution of particles, in 2D or 3D.

    Shapes with no closed form get their concentration tensors from finite elements.

    Parameters
    ----------
    case : Case, str, Path or dict
        The composite: a case, the path of its file, or its keys. It needs a `volume_fraction` for
        each family, and no cell.
    exact : bool
        Add the scheme `mori_tanaka_exact`, in which imperfect ellipses get their tensors from
        finite elements. This is for 2D only.

    Returns
    -------
    Estimates
        Every estimate and bound that applies, in W/(m K).

    Raises
    ------
    InputError
        If the case lacks a key that the estimates need.

    Examples
    --------
    >>> needles = dict(conductivity=20, volume_fraction=0.4, shape="ellipse", aspect_ratio=9)
    >>> found = estimate({"matrix": {"conductivity": 1}, "inclusions": [needles]})
    >>> print(f"{found.mori_tanaka[0, 0]:.4f} {found.schemes['mori_tanaka_printed'][0, 0]:.4f}")
    3.2357 2.1343
    """
    case = as_case(case)
    own = estimates_without_matrix(case)
    if finite := {key: tensor for key, tensor in own.items() if np.isfinite(tensor).all()}:
        schemes = {"series": finite.pop("series")} if "series" in finite else {}
        return Estimates(case, schemes, finite, {}, {}, {}, accuracy_of(False))
    populations = populations_of_case(case)
    composite = Composite(case, populations)
    with located(case.source.name):
        if exact and any(p.is_approximate and not p.needs_elements(exact) for p in populations):
            raise CaseError(
                "exact tensors need finite elements, which are 2D only. Leave out --exact."
            )
        tensors, left_out = evaluate(composite, SCHEMES if exact else USUAL)
    found = {key: tensor for key, [tensor] in tensors.items() if not np.isnan(tensor).any()}
    percolating = {
        key: "the perfect conductors percolate in it" for key in tensors if key not in found
    }
    best = composite.exact_concentrations if exact else composite.concentrations
    estimates = Estimates(
        case,
        schemes={key: found[key] for key in found if SCHEMES[key].kind == "estimate"},
        bounds={key: found[key] for key in found if SCHEMES[key].kind != "estimate"},
        left_out=left_out | percolating,
        kapitza_radius=kapitza_radii(composite.matrix, populations),
        k_corr=shape_factors(composite.matrix, populations, best),
        accuracy=accuracy_of(any(p.needs_elements(exact) for p in populations)),
        conductivity_along_fibres=conductivity_along_fibres(case),
        _is_too_dense=bool(is_too_dense(composite).any()),
    )
    for warning in estimates._faults():
        logger.warning("%s", warning)
    return estimates
