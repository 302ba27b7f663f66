"""An Abaqus input file for steady heat transfer. meshio has no element types for that."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from microstructures.arrays import Integers, norm
from studies.export.model import Model

# The share of an edge's length that belongs to each of its nodes: the trapezoid's and Simpson's.
_SHARES = {1: np.array([1, 1]) / 2, 2: np.array([1, 4, 1]) / 6}


def write_inp(path: Path, model: Model) -> None:
    parts = _nodes(model), _solids(model), _gaps(model), _equations(model), _step(model)
    path.write_text("".join(f"{line}\n" for part in parts for line in part), encoding="ascii")


def _nodes(model: Model) -> Iterator[str]:
    count = len(model.nodal.points)
    yield "*HEADING"
    yield f"Periodic cell from kapitza. Lengths in {model.unit}, conductivities in W/(m K)"
    yield "*NODE"
    for number, (x, y) in enumerate(model.nodal.points, start=1):
        yield f"{number}, {x:.12e}, {y:.12e}"
    yield "** The temperatures of these two nodes are the rises over one period."
    for number, name in enumerate(("RISE_X", "RISE_Y"), start=count + 1):
        yield from (f"*NODE, NSET={name}", f"{number}, 0., 0.")


def _solids(model: Model) -> Iterator[str]:
    """The elements, sets and materials. What no heat reaches is left out."""
    medium, triangles = model.medium, model.nodal.triangles
    kept = np.flatnonzero(~model.medium.cut_off[model.regions])
    for phase in np.unique(model.phases[kept]):
        name, elements = model.names[phase], kept[model.phases[kept] == phase]
        yield f"*ELEMENT, TYPE=DC2D{triangles.shape[1]}, ELSET={name}"
        yield from (_row(row + 1) for row in np.c_[elements, triangles[elements]])
        regions = np.unique(model.regions[elements])
        if medium.anisotropy[regions[0]] < 1 + 1e-12:
            # A perfect conductor's nodes are tied, so its conductivity is of no account.
            conductivity = np.nan_to_num(medium.conductivity[regions[0]], posinf=1)
            yield from _section(name, "*CONDUCTIVITY", f"{conductivity:.13g}")
            continue
        for region in regions:  # a tensor turns with each particle
            yield f"*ELSET, ELSET={name}_r{region}"
            yield from map(str, elements[model.regions[elements] == region] + 1)
            mean, inverse = medium.conductivity[region], np.linalg.inv(medium.stretch[region])
            (xx, xy), (_, yy) = mean * inverse @ inverse.T
            values = f"{xx:.13g}, {xy:.13g}, {yy:.13g}, 0., 0., {mean:.13g}"
            yield from _section(f"{name}_r{region}", "*CONDUCTIVITY, TYPE=ANISO", values)


def _section(name: str, keyword: str, values: str) -> Iterator[str]:
    yield from (f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", "1.")
    yield from (f"*MATERIAL, NAME={name}", keyword, values)


def _gaps(model: Model) -> Iterator[str]:
    """A gap element for each pair of interface nodes, with its share of the interface."""
    nodal, first = model.nodal, len(model.regions) + 1
    lengths = norm(np.diff(nodal.points[nodal.interface_elements[:, 0]], axis=1)).sum(axis=1)
    if nodal.order == 2:  # Huygens's formula for an arc, from its chord and its two half chords
        ends = nodal.points[nodal.interface_elements[:, 0, ::2]]
        lengths += (lengths - norm(ends[:, 1] - ends[:, 0])) / 3
    kept = ~model.medium.cut_off[model.interface_regions]
    for phase in np.unique(model.interface_phases[kept]):
        own = kept & (model.interface_phases == phase)
        pairs = nodal.interface_elements[own].transpose(0, 2, 1).reshape(-1, 2)
        pairs, pair = np.unique(pairs, axis=0, return_inverse=True)
        areas = np.bincount(pair.ravel(), np.outer(lengths[own], _SHARES[nodal.order]).ravel())
        conductance = model.medium.conductance[model.interface_regions[own][0]]
        for number, (nodes, area) in enumerate(zip(pairs, areas, strict=True), start=first):
            yield from (f"*ELEMENT, TYPE=DGAP, ELSET=GAP{number}", _row(np.r_[number, nodes + 1]))
            yield from (f"*GAP, ELSET=GAP{number}", f"0., , , , {area:.13g}")
            yield from ("*GAP CONDUCTANCE", f"{conductance:.13g}, 0.", f"{conductance:.13g}, 1.")
        yield f"*ELSET, ELSET={model.names[phase]}, GENERATE"
        yield f"{first}, {first + len(pairs) - 1}, 1"
        first += len(pairs)


def _equations(model: Model) -> Iterator[str]:
    """Periodic copies differ by the rises, and a perfect conductor has one temperature."""
    nodal, count = model.nodal, len(model.nodal.points)
    masters = nodal.masters.copy()
    for region in np.flatnonzero(np.isinf(model.medium.conductivity) & ~model.medium.cut_off):
        nodes = nodal.triangles[model.regions == region]
        masters[np.isin(masters, masters[nodes])] = masters[nodes].min()
    yield "*EQUATION"
    for node in np.flatnonzero(masters != np.arange(count)):
        terms = [(node, 1), (masters[node], -1), *enumerate(-nodal.shifts[node], start=count)]
        terms = [(number, factor) for number, factor in terms if factor]
        yield str(len(terms))
        yield ", ".join(f"{number + 1}, 11, {factor}." for number, factor in terms)
    matrix_node = masters[nodal.triangles[model.regions == 0][0, 0]]
    yield from ("*NSET, NSET=PINNED", str(matrix_node + 1))


def _step(model: Model) -> Iterator[str]:
    yield "** A unit mean gradient along x. The reaction at RISE_X is k_xx times the cell's height."
    yield from ("*STEP", "*HEAT TRANSFER, STEADY STATE", "1., 1.", "*BOUNDARY")
    yield from ("PINNED, 11, 11, 0.", f"RISE_X, 11, 11, {model.size[0]:.13g}", "RISE_Y, 11, 11, 0.")
    yield from ("*NODE PRINT, NSET=RISE_X", "RFL", "*NODE PRINT, NSET=RISE_Y", "RFL", "*END STEP")


def _row(numbers: Integers) -> str:
    return ", ".join(map(str, numbers))
