"""A family of inclusions as kinds of particle, each with its share of the composite."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

import mt
from microstructures import Box, Cell, Circle, Ellipse, Particles, Spheres, TracedImage
from microstructures.arrays import Floats
from studies.case import Case, CaseError, CaseFamily, Sample, located, media
from studies.case.families.family import placed_areas
from studies.case.families.sizes import by_number, scaled

# Sizes this much rarer than the commonest change no digit, and can be too extreme to coat or mesh.
_NEGLIGIBLE_ELLIPSES, _NEGLIGIBLE_SHAPES = 1e-10, 1e-6
_NO_MATRIX = 1e-12  # a share of the cell that is within the rounding of areas

_TENSOR_IS_NOT_ENOUGH = {
    2: "orientation.tensor does not determine the estimates in an anisotropic matrix. Give "
    "orientation = { mean = ..., spread = ... } instead.",
    3: "orientation.tensor needs an isotropic matrix, and spheroids (two equal axes) whose "
    'conductivity has the same axis. Otherwise give "random" or three Euler angles.',
}

AngleDistribution: TypeAlias = Literal["random"] | mt.NormalAngles | mt.OrientationTensor


class NoMatrixError(CaseError):
    """There is no conducting matrix, so mean-field estimates have no meaning."""


@dataclass(frozen=True, eq=False)
class Population:
    """In 2D, `particles` stand for the family's sizes and shapes. In 3D there are none, and
    the kinds are the family's placed spheres, if it has any."""

    family: CaseFamily
    particles: Particles | None
    fractions: Floats  # (kinds,) of the whole composite
    angle_distribution: AngleDistribution | None = None  # None if each kind has one angle

    @property
    def is_random(self) -> bool:
        """Whether all angles are equally likely."""
        return self.angle_distribution == "random"

    @property
    def core_fractions(self) -> Floats:
        """`fractions` without the coatings, in 2D."""
        assert self.particles is not None
        return self.fractions * self.particles.core_areas / self.particles.areas

    @cached_property
    def mt_family(self) -> mt.Family:
        """The particles if they have a closed form, and otherwise the circles of equal area."""
        family, particles = self.family, self.particles
        arguments: dict[str, Any]
        if particles is None:
            arguments = {
                "conductivity": family.conductivity,
                "volume_fraction": self.fractions.sum(),
                "axes": family.axes,
                "orientation": self.angle_distribution or family.orientation,
                "radius": family.sizes,
            }
            if family.placed:
                radii = family.placed.radii
                arguments.update(volume_fraction=self.fractions, radius=radii, individual=True)
        else:
            arguments = {
                "conductivity": family.conductivity_in_own_axes(particles.angles),
                "volume_fraction": self.fractions,
                "axes": particles.scales if self.has_closed_form else (1, 1),
                "orientation": self.angle_distribution or particles.angles,
                "radius": particles.radii,
                "individual": True,
            }
        coat = family.coating
        return mt.Family(
            conductance=family.conductance,
            coating=mt.Coating(coat.thickness, coat.conductivity) if coat else None,
            **arguments,
        )

    @property
    def is_round(self) -> bool:
        if self.particles is None:
            return len(set(self.family.axes or ())) == 1
        a, b = self.particles.scales.T
        return self.particles.are_ellipses and bool(np.all(a == b))

    @property
    def has_closed_form(self) -> bool:
        are_ellipsoids = self.particles is None or self.particles.are_ellipses
        return self.is_round or (are_ellipsoids and not self.family.coating)

    @property
    def is_approximate(self) -> bool:
        """Whether the closed form has to replace an interface by a conductivity per axis."""
        return self.has_closed_form and self.family.size_matters and not self.is_round

    def needs_elements(self, exact: bool = False) -> bool:
        """Whether the tensors come from finite elements, which are for 2D only."""
        wanted = not self.has_closed_form or (exact and self.is_approximate)
        return wanted and self.particles is not None

    @property
    def is_isotropic(self) -> bool:
        """Whether the family as a whole prefers no direction."""
        return self.is_random or (self.is_round and self.mt_family.is_isotropic)

    @property
    def is_plain_and_round(self) -> bool:
        """Whether the particles are uncoated circles or spheres of an isotropic material."""
        return self.is_round and not self.family.coating and np.ndim(self.family.conductivity) == 0

    @property
    def is_void(self) -> bool:
        return self.family.conductivity == 0 or self.family.conductance == 0

    @property
    def median_radius(self) -> float:
        """The radius that half of the volume lies below."""
        sizes = self.family.sizes
        if isinstance(sizes, mt.LogNormal):
            return float(np.asarray(sizes.median))
        if isinstance(sizes, mt.GradingCurve):
            return float(np.exp(np.interp(0.5, np.asarray(sizes.passing), np.log(sizes.radii))))
        if (listed := self.particles or self.family.placed) is None:
            return sizes if isinstance(sizes, float) else 1.0
        return float(np.quantile(listed.radii, 0.5, weights=self.fractions, method="inverted_cdf"))


def populations_of_case(case: Case, radius_scales: Floats | None = None) -> list[Population]:
    """Each family that takes up any volume, over its distribution of sizes and angles."""
    _refuse_without_matrix(case, sum(family.volume_fraction or 0 for family in case.families))
    populations = []
    scales = np.ones(len(case.families)) if radius_scales is None else radius_scales
    for family, scale in zip(case.families, scales, strict=True):
        if family.volume_fraction != 0:
            with located(case.source.name), located(family.label):
                populations.append(_with_usable_angles(_of_family(family, scale), case))
    return populations


def populations_of_cell(case: Case, cell: Cell | TracedImage | Box) -> list[Population]:
    """The very particles of a cell that was generated from the case."""
    families = case.geometry.families_in(cell, case.families)
    return populations_of_case(replace(case, families=tuple(families)))


def why_no_estimate(case: Case, volume_fraction: float) -> str:
    """The reason why mean-field estimates have no meaning for the case, or "" if they have one."""
    if not case.geometry.keys.has_matrix:
        return "there is no matrix"
    if case.matrix == 0:
        return "the matrix is a void, so heat flows only where particles meet"
    if volume_fraction > 1 - _NO_MATRIX:
        return "the particles cover the whole cell, so there is no matrix"
    return case.geometry.why_no_estimate


def estimates_without_matrix(case: Case) -> dict[str, Floats]:
    """The geometry's own tensors, if it has some in place of the schemes."""
    return case.geometry.own_estimates(media(case)) if case.geometry.why_no_estimate else {}


def _refuse_without_matrix(case: Case, volume_fraction: float) -> None:
    if reason := why_no_estimate(case, volume_fraction):
        with located(case.source.name):
            raise NoMatrixError(
                f"mean-field estimates have no meaning here, because {reason}. They describe "
                "separate particles in a conducting matrix. Use kapitza solve for a 2D cell."
            )


def _of_family(family: CaseFamily, radius_scale: float) -> Population:
    fraction = family.volume_fraction
    if fraction is None:
        raise CaseError("volume_fraction is missing. Give it, such as 0.3 for 30 %.")
    if placed := family.placed:
        areas = placed_areas(family)
        if isinstance(placed, Spheres):
            return Population(family, None, fraction * _shares(areas), "random")
        # Each particle keeps its whole shape, but has only the share of the cell that it shows.
        return Population(family, placed.subset(areas > 0), fraction * _shares(areas[areas > 0]))
    if family.sizes is None and family.size_matters:
        cause = "coating" if family.coating else "interface_conductance"
        raise CaseError(
            f"{cause} makes the result depend on the size. Give radius or sizes, in "
            "cell.length_unit."
        )

    distribution = _angle_distribution(family)
    if family.shape is None:
        if family.sizes and radius_scale != 1:
            family = replace(family, sizes=scaled(family.sizes, radius_scale))
        population = Population(family, None, np.array([fraction]), distribution)
        if not population.has_closed_form:
            raise CaseError("in 3D only spheres can have a coating. Leave out coating or axes.")
        return population

    radii, aspect_ratios, numbers = _kinds(family)
    scales = radius_scale * radii[:, None] * np.sqrt(np.pi / family.shape.area) * [1, 1]
    if aspect_ratios is not None:
        scales = scales * aspect_ratios[:, None] ** [0.5, -0.5]
    angle = family.orientation if isinstance(family.orientation, float) else 0.0
    particles = Particles(family.shape, 0 * scales, scales, angle, family.thickness)
    fractions = fraction * _shares(numbers * particles.areas)
    return Population(family, particles, fractions, distribution)


def _angle_distribution(family: CaseFamily) -> AngleDistribution | None:
    if isinstance(family.orientation, mt.NormalAngles | mt.OrientationTensor):
        return family.orientation
    return "random" if family.orientation == "random" else None


def _with_usable_angles(population: Population, case: Case) -> Population:
    """Drop a partial alignment that has no effect, and refuse one that leaves the result open."""
    if not isinstance(population.angle_distribution, mt.NormalAngles | mt.OrientationTensor):
        return population
    if population.is_isotropic:
        return replace(population, angle_distribution="random")
    if isinstance(population.angle_distribution, mt.OrientationTensor):
        try:
            mt.concentration(case.matrix, population.mt_family)
        except ValueError as error:
            raise CaseError(_TENSOR_IS_NOT_ENOUGH[case.dimension]) from error
    return population


def _kinds(family: CaseFamily) -> tuple[Floats, Floats | None, Floats]:
    """Radii, any aspect ratios, and the relative number of particles of each."""
    sizes = family.sizes
    if sizes is None or not (family.size_matters or isinstance(sizes, Sample)):
        sizes = 1.0
    radii, aspect_ratios, numbers = by_number(sizes)
    is_ellipse = isinstance(family.shape, Circle | Ellipse)
    negligible = _NEGLIGIBLE_ELLIPSES if is_ellipse else _NEGLIGIBLE_SHAPES
    shares = _shares(numbers * (radii + family.thickness) ** 2)
    kept = shares > negligible * shares.max()
    return radii[kept], None if aspect_ratios is None else aspect_ratios[kept], numbers[kept]


def _shares(amounts: Floats) -> Floats:
    return amounts / amounts.sum()
