"""The geometry of a 3D case: spheres in a periodic box, or any ellipsoids for the estimates.

What a box cannot hold is refused only when one is made, since the estimates accept much more.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

import fem
from microstructures import Box, OverlapError, SphereFamily, Spheres, pack_spheres
from microstructures.arrays import Floats
from microstructures.boxes import SlightOverlapError
from microstructures.packing import CUBIC_LATTICES, SPHERE_METHODS, box_size, default_sphere_method
from studies.case.errors import CaseError, located, shown
from studies.case.families.amounts import completed, implied_area, refuse_overfilling
from studies.case.families.family import CaseFamily
from studies.case.families.placing import names_in_tables, placed_spheres
from studies.case.families.reading import Form, read_families
from studies.case.geometry.base import CaseGeometry, Media, Progress, SavedTable, sides_of
from studies.case.geometry.sizing import determined, report_scales, sized
from studies.case.keys import CaseKeys
from studies.case.source import Source
from studies.output.labels import counted
from studies.readers.tables import Lengths, Naming

_TOLERANCE = 1e-3
_TABLE = "particles.csv"


@dataclass(frozen=True, eq=False)
class SphereGeometry(CaseGeometry[Box]):
    why_no_mesh = (
        "dimension is 3: kapitza solve and kapitza estimate need no mesh there. To mesh the "
        "spheres in another program, write them with kapitza generate"
    )

    @staticmethod
    def is_chosen_by(keys: CaseKeys) -> bool:
        return keys.dimension == 3

    @classmethod
    def with_defaults(cls, keys: CaseKeys) -> CaseKeys:
        if "tolerance" in keys.solver.model_fields_set:
            return keys
        solver = keys.solver.model_copy(update={"tolerance": _TOLERANCE})
        return keys.model_copy(update={"solver": solver})

    @classmethod
    def read(cls, keys: CaseKeys, source: Source) -> Self:
        families, size = read_families(keys, source, _form), sides_of(keys)
        if _lists_spheres(keys):
            _refuse_flat_size(keys)
            if volume := implied_area(families, size):
                families = completed(families, volume)
        refuse_overfilling(families)
        return cls(keys, source, tuple(families), size)

    @property
    def why_no_cell(self) -> str:
        return "" if _lists_spheres(self.keys) else "dimension is 3 and no family has a count"

    def cell(self) -> Box:
        size, families, scales = self._sized_families()
        report_scales(self.families, scales)
        seed, method = self.keys.packing.seed, self.method()
        with located(self.source.name):
            try:
                box = pack_spheres(
                    size,
                    families,
                    seed=seed,
                    min_gap=self._min_gap,
                    method=None if method == "by hand" else method,
                )
            except OverlapError as error:
                lines = (
                    self._lines_that_shrink(error.factor)
                    if isinstance(error, SlightOverlapError)
                    else ()
                )
                estimate = (
                    "kapitza estimate accepts spheres that overlap, but ignores their contacts."
                )
                error.args = ("\n".join([f"{error} {estimate}", *lines]),)
                raise
        return box.with_seed(seed)

    def check(self) -> None:
        self._sized_families()

    def method(self) -> str:
        if all(family.placed for family in self.families):
            return "by hand"
        fraction = round(sum(family.volume_fraction or 0 for family in determined(self)[1]), 9)
        return self.keys.packing.method or default_sphere_method(fraction, self._min_gap)

    def solve(self, cell: Box, media: Media, progress: Progress | None) -> fem.BoxSolution:
        return fem.BoxSolver(cell, self.keys.solver.tolerance, progress).solve(*media)

    @property
    def memory(self) -> float:
        """About twice what the solver expects to need for 10 to 4,000 equal spheres."""
        digits = -math.log10(self.keys.solver.tolerance)
        count = sum(family.count or 0 for family in self.families)
        return 1e8 + (3e5 * count + 180 * count**2) * (digits / 3) ** 2

    def radius_scales(self, cell: Box | None = None) -> tuple[float, ...]:
        return sized(self).scales

    def families_in(self, cell: Box, families: Sequence[CaseFamily]) -> Sequence[CaseFamily]:
        found = zip(families, cell.families, self.volume_fractions(cell), strict=True)
        return [replace(f, placed=spheres, volume_fraction=share) for f, spheres, share in found]

    def describe(self, cell: Box) -> str:
        origin = "placed by hand" if cell.method == "by hand" else f"method {cell.method}"
        sides, unit = " × ".join(f"{side:.6g}" for side in cell.size), self.shown_unit
        gap = f", smallest gap {cell.smallest_gap:.3g} {unit}" if cell.count else ""
        return (
            f"{counted(cell.count, 'sphere')} ({origin}) in {sides} {unit}: volume fraction "
            f"{cell.volume_fraction:.6g}{gap}."
        )

    def volume_fractions(self, cell: Box) -> list[float]:
        return [float(spheres.volumes.sum() / cell.volume) for spheres in cell.families]

    def area_fractions(self, cell: Box) -> None:
        return None

    def record(self, cell: Box) -> dict[str, Any]:
        used = {"method": cell.method, "min_gap": self._min_gap}
        return {
            "dimension": 3,
            "packing": self.keys.packing.model_dump(include={"seed"}) | used,
            "smallest_gap": cell.smallest_gap if cell.count else None,
        }

    def saved_tables(self) -> dict[str, Callable[[Box], SavedTable]]:
        return {_TABLE: _table_of}

    def saved_keys(self, cell: Box, file_named: Callable[[str], str]) -> dict[str, Any]:
        placing, empty = {"particles": file_named(_TABLE)}, {"volume_fraction": 0}
        families = [placing if len(spheres) else empty for spheres in cell.families]
        return {"dimension": 3, "cell": {}, "inclusions": families}

    @property
    def is_isotropic(self) -> bool:
        is_array = self.keys.packing.method in CUBIC_LATTICES
        return not is_array and not any(family.placed for family in self.families)

    def notes_on_estimate_of_cell(self) -> list[str]:
        return [
            "Mori-Tanaka is for this cell's spheres. kapitza estimate gives it for the "
            "distribution of sizes."
        ]

    @property
    def _min_gap(self) -> float:
        """An array has no gap to keep unless one is given, since its fraction fixes its gaps."""
        packing = self.keys.packing
        is_left_out = "min_gap" not in packing.model_fields_set
        return 0.0 if is_left_out and packing.method in CUBIC_LATTICES else packing.min_gap

    def _sized_families(self) -> tuple[Floats, list[SphereFamily | Spheres], tuple[float, ...]]:
        """The box's size, the families at their final radii, and the factors on the given radii."""
        with located(self.source.name):
            _refuse_flat_size(self.keys)
            for fault, fix in _beyond_a_box(self.keys, self.families):
                raise CaseError(
                    f"{fault}. {fix}, or use kapitza estimate, which needs no box (in a study, "
                    "estimates_only = true)."
                )
        found = sized(self)
        families = [
            family.placed
            if isinstance(family.placed, Spheres)
            else SphereFamily(radii, family.thickness, family.name)
            for family, radii in zip(found.families, found.radii, strict=True)
        ]
        count = sum(map(len, families))
        with located(self.source.name):
            method = self.keys.packing.method if count else None
            size = np.array(self.size or box_size(found.area, count, method))
        return size, families, found.scales

    def _lines_that_shrink(self, factor: float) -> Iterator[str]:
        """For each family that has a table, its key with the factor on the radii."""
        for family, keys in zip(self.families, self.source.keys["inclusions"], strict=True):
            table = keys.get("particles")
            if isinstance(table, str | dict):
                table = {"file": table} if isinstance(table, str) else table
                table = table | {"radius_scale": round(factor * table.get("radius_scale", 1), 9)}
                yield f"To shrink them, give {family.label} this key:"
                yield Naming.of("particles", table).line()


def _form(case: CaseKeys, index: int, lengths: Lengths, source: Source) -> Form:
    keys = case.inclusions[index]
    if planar := keys.given("positions", "outline", "sample_from"):
        raise CaseError(f"{planar[0]} is for 2D cells. Leave it out, or leave out dimension = 3.")
    if keys.parameters or (keys.shape or "sphere") != ("ellipsoid" if keys.axes else "sphere"):
        found = next(iter(keys.parameters), "axes" if keys.axes else f"shape = {shown(keys.shape)}")
        raise CaseError(
            f'{found} is not valid here. With dimension = 3, give shape = "sphere" alone, or, for '
            'kapitza estimate and fit, shape = "ellipsoid" with axes = [1, 2, 5].'
        )
    if keys.particles and keys.axes:
        raise CaseError(
            "axes cannot be used with particles, which places spheres. Leave out shape and axes, "
            "or give volume_fraction in place of particles and use kapitza estimate."
        )
    placed = placed_spheres(case, index, lengths, source) if keys.particles else None
    return Form(axes=keys.axes or (1.0, 1.0, 1.0), placed=placed)


def _lists_spheres(keys: CaseKeys) -> bool:
    return any(family.given("count", "particles") for family in keys.inclusions)


def _refuse_flat_size(keys: CaseKeys) -> None:
    if len(sides_of(keys) or ()) == 2:
        raise CaseError("cell.size has two lengths. For a box, give one length or three.")


def _beyond_a_box(keys: CaseKeys, families: Sequence[CaseFamily]) -> Iterator[tuple[str, str]]:
    """Each key that a box cannot honour, and what to do about it."""
    if keys.packing.method not in (None, *SPHERE_METHODS):
        methods = ", ".join(f'"{method}"' for method in SPHERE_METHODS)
        yield f'packing.method = "{keys.packing.method}" is for 2D', f"Give one of {methods}"
    if keys.overlaps == "allow":
        yield 'cell.overlaps is "allow", but spheres that overlap cannot be solved', "Leave it out"
    if keys.cell.boundary == "mirror":
        yield 'cell.boundary is "mirror", but a box of spheres must be periodic', "Leave it out"
    if keys.cell.snap is not None:
        yield "cell.snap is for edges in 2D, and spheres have none", "Leave it out"
    no_tensors = "conductivity is a tensor, but a box of spheres is solved only with numbers"
    if np.ndim(keys.matrix.conductivity):
        yield f"matrix.{no_tensors}", "Give a number"
    for family in families:
        if len(set(family.axes or ())) > 1:
            fault = f'{family.label}.shape is "ellipsoid", but only spheres are solved in 3D'
            yield fault, "Leave out shape and axes"
        if np.ndim(family.conductivity):
            yield f"{family.label}.{no_tensors}", "Give a number"
    for key in ("order", "mesh_size"):
        if getattr(keys.solver, key):
            yield f"solver.{key} is for a mesh, and spheres have none", "Leave it out"


def _table_of(box: Box) -> SavedTable:
    """Each row has its family if there are several."""
    columns = ["x", "y", "z", "radius", "family"][: 4 + (len(box.families) > 1)]
    names = names_in_tables([spheres.name for spheres in box.families])
    rows = (
        [*centre, radius, name][: len(columns)]
        for name, spheres in zip(names, box.families, strict=True)
        for centre, radius in zip(spheres.centres, spheres.radii, strict=True)
    )
    return columns, rows
