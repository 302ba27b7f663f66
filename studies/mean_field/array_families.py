"""One `mt.Family` for many cases that differ only in some numbers, which it holds as arrays."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import mt
from microstructures import Ellipse
from microstructures.arrays import Floats
from studies.case import Case, CaseFamily, Sample
from studies.case.families.materials import CONDUCTANCE_KEYS, MATERIAL_KEYS
from studies.case.keys.weights import is_by_weight, volume_fractions
from studies.mean_field.population import Population
from studies.readers.tables import METRES

ANGLE_KEYS = ("orientation", "orientation.mean")


def as_in_families(case: Case, key: str, value: Any) -> Any:
    """A case file's value, with a conductance per the case's unit of length."""
    return value * METRES[case.length_unit] if key in CONDUCTANCE_KEYS else value


def array_keys(case: Case, family: CaseFamily) -> set[str]:
    """The keys of a family that `array_family` can take as arrays: nothing depends on them."""
    keys = set(MATERIAL_KEYS)
    if _lists_its_particles(family) or not _amounts_are_independent(case):
        return keys
    keys |= {"radius", "coating.thickness", *ANGLE_KEYS, "orientation.spread"}
    # With a loading by weight, one family's fraction changes those of the others.
    if not (is_by_weight(case.geometry.keys) and any(map(_lists_its_particles, case.families))):
        keys |= {"volume_fraction", "weight_fraction"}
    if type(family.shape) is Ellipse:
        keys.add("aspect_ratio")
    sizes = case.source.keys["inclusions"][case.families.index(family)].get("sizes")
    if isinstance(sizes, Mapping) and sizes.keys() == {"median", "span"}:
        keys |= {"sizes.median", "sizes.span"}
    return keys


def by_volume(
    case: Case, arrays: Mapping[tuple[str, str], Floats]
) -> dict[tuple[str, str], Floats]:
    """The arrays by family and key, with volume fractions in place of loadings by weight."""
    others = {name: values for name, values in arrays.items() if not name[1].endswith("_fraction")}
    if len(others) == len(arrays) or not is_by_weight(case.geometry.keys):
        return dict(arrays)
    fractions = volume_fractions(case.geometry.keys, arrays).items()
    return others | {(label, "volume_fraction"): c for label, c in fractions if np.ndim(c)}


def array_family(population: Population, arrays: Mapping[str, Floats]) -> mt.Family:
    """The population, which has a closed form, with arrays (cases,) in place of some of its keys.

    An array for interface_conductance is per the case's unit of length.
    """
    if not arrays:
        return population.mt_family
    if arrays.keys() <= set(MATERIAL_KEYS):
        family = population.mt_family
    else:
        family = _with_geometry(_as_distribution(population), arrays)
    if family.individual:
        arrays = {key: values[:, None] for key, values in arrays.items()}
    coating = family.coating and mt.Coating(
        family.coating.thickness, arrays.get("coating.conductivity", family.coating.conductivity)
    )
    return replace(
        family,
        conductivity=arrays.get("conductivity", family.conductivity),
        conductance=arrays.get("interface_conductance", family.conductance),
        coating=coating,
    )


def kinds_of_particle(population: Population) -> int:
    """How many particles `mt` evaluates for one case, apart from averages over angles."""
    sizes = population.family.sizes
    if population.particles is None and isinstance(sizes, mt.LogNormal | mt.GradingCurve):
        return len(sizes.quadrature()[1]) if population.family.size_matters else 1
    return len(population.fractions)


def _lists_its_particles(family: CaseFamily) -> bool:
    return family.placed is not None or isinstance(family.sizes, Sample)


def _amounts_are_independent(case: Case) -> bool:
    """Whether no fraction or radius is computed from other keys, or must agree with them."""
    given = [family.given for family in case.families]
    sources_of_area = bool(case.size) + sum(len(keys) == 3 for keys in given)
    wanted = {"volume_fraction", "sizes"} if sources_of_area else {"volume_fraction"}
    return sources_of_area <= 1 and all(wanted <= keys for keys in given)


def _as_distribution(population: Population) -> mt.Family:
    """The family with one shape and its distribution of sizes, in place of a list of particles."""
    family, particles, sizes = population.mt_family, population.particles, population.family.sizes
    if particles is None:
        return family
    assert not isinstance(sizes, Sample)
    has_one_angle = isinstance(family.orientation, np.ndarray)
    return replace(
        family,
        volume_fraction=population.fractions.sum(),
        axes=particles.scales[0],
        orientation=particles.angles[0] if has_one_angle else family.orientation,
        radius=sizes,
        individual=False,
    )


def _with_geometry(family: mt.Family, arrays: Mapping[str, Floats]) -> mt.Family:
    changes: dict[str, Any] = {
        key: arrays[key] for key in ("volume_fraction", "radius", "orientation") if key in arrays
    }
    if "aspect_ratio" in arrays:
        changes["axes"] = np.stack(np.broadcast_arrays(arrays["aspect_ratio"], 1.0), axis=-1)
    if isinstance(family.orientation, mt.NormalAngles):
        changes["orientation"] = replace(family.orientation, **_table("orientation", arrays))
    elif "orientation.mean" in arrays:  # with no spread, or of circles
        changes["orientation"] = arrays["orientation.mean"]
    if isinstance(family.radius, mt.LogNormal):
        changes["radius"] = replace(family.radius, **_table("sizes", arrays))
    if family.coating and "coating.thickness" in arrays:
        changes["coating"] = replace(family.coating, thickness=arrays["coating.thickness"])
    return replace(family, **changes)


def _table(name: str, arrays: Mapping[str, Floats]) -> dict[str, Floats]:
    """The keys inside one table. They are also the fields of the class for it in `mt`."""
    return {key.partition(".")[2]: arrays[key] for key in arrays if key.startswith(f"{name}.")}
