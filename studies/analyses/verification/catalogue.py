"""Exact solutions, published values and convergence rates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import mt
from fem import Bounds, Material, concentration, homogenize
from fem.materials import Phases
from fem.solver import solve_mesh
from microstructures import (
    Cell,
    Circle,
    Ellipse,
    Particles,
    Rectangle,
    SphereFamily,
    mesh_cell,
    pack_spheres,
    random_cell,
)
from microstructures.meshing import bisect

TOLERANCE = 1e-8
Interval = tuple[float, float]


@dataclass(frozen=True)
class Check:
    """A known value, good to `accuracy`, and a way to compute an interval that must meet it."""

    name: str
    source: str
    expected: float
    compute: Callable[[], Interval]
    accuracy: float = 0.0

    def passes(self, interval: Interval) -> bool:
        lower, upper = interval
        narrow = upper - lower <= 4 * TOLERANCE * abs(self.expected)
        return narrow and lower - self.accuracy <= self.expected <= upper + self.accuracy


def _along(bounds: Bounds, axis: int = 0) -> Interval:
    return bounds.lower[axis, axis], bounds.upper[axis, axis]


def _laminate(axis: int, conductance: float) -> Interval:
    layer = Particles(Rectangle(12), [[0.5, 0.4]], 0.125)  # longer than the window
    window = Cell(1.0, [layer], boundary="mirror")
    return _along(homogenize(window, 1.0, Material(10.0, conductance), TOLERANCE), axis)


def _squares(contrast: float) -> Interval:
    square = Rectangle(1.0)
    cell = Cell(1.0, [Particles(square, [[0.5, 0.5]], np.sqrt(0.25 / square.area))])
    return _along(homogenize(cell, 1.0, Material(contrast), TOLERANCE))


def _window(*families: Particles) -> Cell:
    return Cell(1.0, families, overlaps="allow", boundary="mirror")


def _layers_in_contact() -> Interval:
    """Layers 0.25 and 0.2 thick are seen, since the second lies on top of the first."""
    layers = (Particles(Rectangle(12), [[0.5, y]], half) for y, half in ((0.3, 0.15), (0.5, 0.1)))
    materials = [Material(k, 4.0, contact_conductance=2.0) for k in (5.0, 2.0)]
    return _along(homogenize(_window(*layers), 1.0, materials, TOLERANCE), axis=1)


def _square_cut_by_a_window() -> Interval:
    """The window's reflections make this quarter of a square a whole one."""
    window = _window(Particles(Rectangle(), [[0, 0]], 0.5))
    return _along(homogenize(window, 1.0, Material(10.0), TOLERANCE))


def _crossed_bars(matrix: float, vertical: float, horizontal: float) -> Interval:
    """One bar covers the right half of a window, and another on top of it the upper half."""
    bars = Particles(Rectangle(2), [[1, 0.4]], 0.5, 90), Particles(Rectangle(2), [[0.4, 1]], 0.5)
    materials = [Material(vertical), Material(horizontal)]
    return _along(homogenize(_window(*bars), matrix, materials, TOLERANCE))


def _checkerboard(a: float, b: float, c: float, d: float) -> float:
    """k_xx of a checkerboard of four phases, with a and b in one row, and c and d above them.

    Mortola and Steffé conjectured this. Craster and Obnosov, and Milton, proved it in 2001.
    """
    columns_over_rows = (a + c) * (b + d) / ((a + b) * (c + d))
    return np.sqrt(
        columns_over_rows * a * b * c * d * (1 / a + 1 / b + 1 / c + 1 / d) / (a + b + c + d)
    )


def _brick_wall() -> Interval:
    """Perfect conductors, 20 long and 8 high. Each corner lies on the edge of another brick."""
    bricks = Particles(Rectangle(2.5), [[0, 0], [20, 0], [10, 8], [30, 8]], 4)
    wall = Cell([40, 16], [bricks], overlaps="allow")
    return _along(homogenize(wall, None, Material(np.inf, contact_conductance=0.2), TOLERANCE))


def _square_grains() -> Interval:
    squares = Particles(Rectangle(), np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) / 2, 0.25)
    cell = Cell(1.0, [squares], overlaps="allow")
    return _along(homogenize(cell, 1.0, Material(10.0, contact_conductance=5.0), TOLERANCE))


def _neutral() -> Interval:
    cell = random_cell(Circle(), count=20, volume_fraction=0.4, seed=1)
    conductance = 20 / (20 - 1) / cell.families[0].radii[0]
    return _along(homogenize(cell, 1.0, Material(20.0, conductance), TOLERANCE))


def _neutral_coated() -> Interval:
    # A void that fills half of a coated circle leaves it a third of the coat's conductivity.
    fibre = Particles(Circle(), [[0.3, 0.9]], 0.4 / np.sqrt(2), coating=0.4 - 0.4 / np.sqrt(2))
    return _along(homogenize(Cell(1.0, [fibre]), 1.0, Material(0.0, coating=3.0), TOLERANCE))


def _keller(count: int, volume_fraction: float, method: str | None = None) -> Interval:
    cell = random_cell(Ellipse(3), count, volume_fraction, seed=1, method=method)
    one, other = (homogenize(cell, 1.0, Material(alpha), TOLERANCE / 2) for alpha in (20, 1 / 20))
    lower = np.sqrt(np.linalg.det(one.lower @ other.lower))
    return lower, np.sqrt(np.linalg.det(one.upper @ other.upper))


def _array(lattice: str, fraction: float, contrast: float, biot: float = np.inf) -> Interval:
    """Circles on a lattice. The Biot number is k a / χm."""
    size = np.array([1, np.sqrt(3) if lattice == "hexagonal" else 1])
    centres = np.outer([0, 0.5] if lattice == "hexagonal" else [0], size)
    radius = np.sqrt(fraction * size.prod() / len(centres) / np.pi)
    cell = Cell(size, [Particles(Circle(), centres, radius)])
    return _along(homogenize(cell, 1.0, Material(contrast, biot / radius), TOLERANCE))


def _spheres(lattice: str, count: int, fraction: float, contrast: float) -> Interval:
    radius = np.cbrt(fraction / count / (4 / 3 * np.pi))
    box = pack_spheres(1.0, [SphereFamily([radius] * count)], method=lattice)
    return _along(homogenize(box, 1.0, Material(contrast), TOLERANCE))


def _lone_ellipse() -> Interval:
    gradient, _ = concentration(Particles(Ellipse(3), [[0, 0]]), 1.0, Material(10.0), 1e-6)
    return gradient[0, 0, 0], gradient[0, 0, 0]


def _al_sic() -> Interval:
    sizes = mt.LogNormal((7e-6 - 2.4e-6) / 1.05, 1.05)
    particles = mt.Family(252.5, 0.53, axes=(1, 1, 1), radius=sizes, conductance=72.5e6)
    estimate = float(mt.isotropic_part(mt.mori_tanaka(187.0, particles)))
    return estimate, estimate


def _rate(order: int) -> Interval:
    """The power of the element size with which the energy error falls, on a resistive array."""
    cell = Cell(1.0, [Particles(Circle(), [[0.5, 0.5]], 0.3)])
    medium = Phases(cell).medium(1.0, Material(10.0, conductance=8.0))
    mesh, errors = mesh_cell(cell, accuracy=1e-14), []
    for _ in range(3):
        mesh, _ = bisect(mesh, np.ones((len(mesh), 3), bool))
        errors.append(solve_mesh(mesh, medium, order).errors.flux.sum())
    # The measured rate nears its limit in proportion to the element size, so extrapolate.
    coarse, fine = -np.diff(np.log2(errors))
    return 2 * fine - coarse, 2 * fine - coarse


_YAN = "Yan et al. 2016"
_TOUCHING = np.pi * 0.4999997499999375**2
CATALOGUE = (
    Check("laminate, along", "Σ c χ", 0.75 + 0.25 * 10, partial(_laminate, 0, 4.0)),
    Check("laminate, across", "1 / Σ c/χ", 1 / (0.75 + 0.25 / 10), partial(_laminate, 1, np.inf)),
    Check(
        "resistive laminate", "series resistances", 1 / (0.775 + 2 / 4), partial(_laminate, 1, 4.0)
    ),
    Check("squares, α = 10", "exact (Obnosov)", np.sqrt(31 / 13), partial(_squares, 10.0)),
    Check("square holes", "exact (Obnosov)", np.sqrt(1 / 3), partial(_squares, 0.0)),
    Check("circles of the Kapitza radius", "neutral inclusions", 1.0, _neutral),
    Check("neutral hollow fibre", "neutral inclusions", 1.0, _neutral_coated),
    Check("√det K(α) K(1/α), random ellipses", "Keller's theorem", 1.0, partial(_keller, 10, 0.35)),
    Check(
        "the same, overlapping", "Keller's theorem", 1.0, partial(_keller, 3, 0.5, "overlapping")
    ),
    Check(
        "two layers with a resistive contact",
        "series resistances",
        1 / (0.55 + 0.25 / 5 + 0.2 / 2 + 2 / 4 + 1 / 2),
        _layers_in_contact,
    ),
    Check("square cut by a window", "exact (Obnosov)", np.sqrt(31 / 13), _square_cut_by_a_window),
    Check(
        "crossed bars in a void", "exact (Obnosov)", np.sqrt(1 / 3), partial(_crossed_bars, 0, 1, 1)
    ),
    Check(
        "crossed bars of two materials",
        "exact (Mortola, Steffé)",
        _checkerboard(1, 20, 5, 5),
        partial(_crossed_bars, 1, 20, 5),
    ),
    Check("square grains", "series resistances", 1 / (1 / 10 + 1 / (5 * 0.5)), _square_grains),
    Check("brick wall", "network of resistors", 0.2 * (20 + 20**2 / (4 * 8)), _brick_wall),
    Check("square array, 70 %", _YAN, 6.33592, partial(_array, "square", 0.7, 50), 5e-6),
    Check(
        "resistive square array, 75 %", _YAN, 2.89478, partial(_array, "square", 0.75, 50, 5), 5e-6
    ),
    Check("hexagonal array, 80 %", _YAN, 8.26001, partial(_array, "hexagonal", 0.8, 50), 5e-6),
    Check(
        "resistive hexagonal array, 80 %",
        _YAN,
        8.87231,
        partial(_array, "hexagonal", 0.8, 1001, 100.1),
        5e-6,
    ),
    Check(
        "discs 5e-7 apart",
        "Helsing, in Barnett's BIE2D",
        243.00597813,
        partial(_array, "square", _TOUCHING, 1000),
        3e-7,
    ),
    Check(
        "cubic array of spheres, 30 %",
        "Kushch 2013",
        2.333,
        partial(_spheres, "cubic", 1, 0.3, np.inf),
        5e-4,
    ),
    Check(
        "face-centred spheres, 70 %",
        "Kushch 2013",
        9.577,
        partial(_spheres, "face_centred", 4, 0.7, 100),
        5e-4,
    ),
    Check("T of one ellipse", "Eshelby's solution", 1 / (1 + 9 / 4), _lone_ellipse, 1e-6),
    Check("Al/SiC sample 7, Mori-Tanaka", "converged integral", 160.53, _al_sic, 0.02),
    *(
        Check(f"convergence rate of order {p}", "2 p", 2.0 * p, partial(_rate, p), 0.5)
        for p in range(1, 9)
    ),
)
