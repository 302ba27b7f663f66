"""A family of inclusions as kinds of particle, each with its share of the composite."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import mt
from microstructures import Cell, Circle, Ellipse, Particles
from microstructures.arrays import Floats
from studies.case import Case, CaseError, Inclusions, Sample, located
from studies.case.sizes import by_number

# Sizes this much rarer than the commonest change no digit, and can be too extreme to coat or mesh.
_NEGLIGIBLE_ELLIPSES, _NEGLIGIBLE_SHAPES = 1e-10, 1e-6


@dataclass(frozen=True, eq=False)
class Population:
    """In 2D, `particles` stand for the family's sizes and shapes. In 3D there are none."""

    inclusions: Inclusions
    particles: Particles | None
    fractions: Floats  # (kinds,) of the whole composite
    is_random: bool  # whether each kind comes at all angles, and not only at its own

    @cached_property
    def family(self) -> mt.Family:
        """The particles if they have a closed form, and otherwise the circles of equal area."""
        inclusions, particles = self.inclusions, self.particles
        geometry: dict[str, Any]
        if particles is None:
            geometry = {
                "volume_fraction": self.fractions.sum(),
                "axes": inclusions.axes,
                "orientation": inclusions.orientation,
                "radius": inclusions.sizes,
            }
        else:
            geometry = {
                "volume_fraction": self.fractions,
                "axes": particles.scales if self.has_closed_form else (1, 1),
                "orientation": "random" if self.is_random else particles.angles,
                "radius": particles.radii,
                "individual": True,
            }
        coat = inclusions.coating
        return mt.Family(
            inclusions.conductivity,
            conductance=inclusions.conductance,
            coating=mt.Coating(coat.thickness, coat.conductivity) if coat else None,
            **geometry,
        )

    @property
    def is_round(self) -> bool:
        if self.particles is None:
            return len(set(self.inclusions.axes or ())) == 1
        a, b = self.particles.scales.T
        return self.particles.are_ellipses and bool(np.all(a == b))

    @property
    def has_closed_form(self) -> bool:
        are_ellipsoids = self.particles is None or self.particles.are_ellipses
        return self.is_round or (are_ellipsoids and not self.inclusions.coating)

    @property
    def is_approximate(self) -> bool:
        """Whether the closed form has to replace an interface by a conductivity per axis."""
        return self.has_closed_form and self.inclusions.size_matters and not self.is_round

    def needs_elements(self, exact: bool = False) -> bool:
        """Whether the tensors come from finite elements, which are for 2D only."""
        wanted = not self.has_closed_form or (exact and self.is_approximate)
        return wanted and self.particles is not None

    @property
    def is_isotropic(self) -> bool:
        """Whether the family as a whole prefers no direction."""
        return self.is_random or (self.is_round and self.family.is_isotropic)


def populations_of_case(case: Case, radius_scales: Floats | None = None) -> list[Population]:
    """Each family that takes up any volume, over its distribution of sizes and angles."""
    populations = []
    scales = np.ones(len(case.families)) if radius_scales is None else radius_scales
    for inclusions, scale in zip(case.families, scales, strict=True):
        if inclusions.volume_fraction != 0:
            with located(case.source.name), located(inclusions.label):
                populations.append(_of_inclusions(inclusions, scale))
    return populations


def populations_of_cell(case: Case, cell: Cell) -> list[Population]:
    """The very particles of a cell that was generated from the case."""
    return [
        Population(inclusions, particles, particles.areas / cell.area, is_random=False)
        for inclusions, particles in zip(case.families, cell.families, strict=True)
        if len(particles)
    ]


def _of_inclusions(inclusions: Inclusions, radius_scale: float) -> Population:
    fraction = inclusions.volume_fraction
    if fraction is None:
        raise CaseError("volume_fraction is missing. Give it, such as 0.3 for 30 %.")
    if placed := inclusions.placed:
        return Population(inclusions, placed, fraction * _shares(placed.areas), is_random=False)
    if inclusions.sizes is None and inclusions.size_matters:
        cause = "coating" if inclusions.coating else "interface_conductance"
        raise CaseError(f"{cause} makes size matter. Give radius or sizes, in cell.length_unit.")

    is_random = inclusions.orientation == "random"
    if inclusions.shape is None:
        population = Population(inclusions, None, np.array([fraction]), is_random)
        if not population.has_closed_form:
            raise CaseError("in 3D only spheres can have a coating. Leave out coating or axes.")
        return population

    radii, aspect_ratios, numbers = _kinds(inclusions)
    scales = radius_scale * radii[:, None] * np.sqrt(np.pi / inclusions.shape.area) * [1, 1]
    if aspect_ratios is not None:
        scales = scales * aspect_ratios[:, None] ** [0.5, -0.5]
    angle = 0.0 if is_random else inclusions.orientation
    particles = Particles(inclusions.shape, 0 * scales, scales, angle, inclusions.thickness)
    return Population(
        inclusions, particles, fraction * _shares(numbers * particles.areas), is_random
    )


def _kinds(inclusions: Inclusions) -> tuple[Floats, Floats | None, Floats]:
    """Radii, any aspect ratios, and the relative number of particles of each."""
    sizes = inclusions.sizes
    if sizes is None or not (inclusions.size_matters or isinstance(sizes, Sample)):
        sizes = 1.0
    radii, aspect_ratios, numbers = by_number(sizes)
    is_ellipse = isinstance(inclusions.shape, Circle | Ellipse)
    negligible = _NEGLIGIBLE_ELLIPSES if is_ellipse else _NEGLIGIBLE_SHAPES
    shares = _shares(numbers * (radii + inclusions.thickness) ** 2)
    kept = shares > negligible * shares.max()
    return radii[kept], None if aspect_ratios is None else aspect_ratios[kept], numbers[kept]


def _shares(amounts: Floats) -> Floats:
    return amounts / amounts.sum()
