"""The sides of a 2D cell, and the radius and angle of each particle, before any is placed."""

from typing import Any

from microstructures import Circle, Family, Particles, cell_size
from studies.case.errors import located
from studies.case.families.orientations import draw_angles
from studies.case.geometry.base import CaseGeometry
from studies.case.geometry.sizing import random_stream, sized

_ANGLES = 1  # after a family's number, names the random stream of its angles


def sized_families(
    geometry: CaseGeometry[Any],
) -> tuple[tuple[float, ...], list[Family | Particles], tuple[float, ...]]:
    """The cell's size, the families at their final radii, and the factors on the given radii."""
    found = sized(geometry)
    count = sum(family.count or 0 for family in found.families)
    to_pack: list[Family | Particles] = []
    with located(geometry.source.name):
        method = geometry.keys.packing.method if count else None
        size = geometry.size or cell_size(found.area, count, method)
        for index, family in enumerate(found.families):
            if isinstance(family.placed, Particles):
                to_pack.append(family.placed)
                continue
            radii, ratios = found.radii[index], found.aspect_ratios[index]
            with located(family.label):
                random = random_stream(geometry, index, _ANGLES)
                angles = draw_angles(family.orientation, len(radii), random)
                shape = family.shape or Circle()
                to_pack.append(Family(shape, radii, angles, family.thickness, family.name, ratios))
    return size, to_pack, found.scales
