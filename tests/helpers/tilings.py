"""Seeded random layers, walls and grains, with conductivities that are known without kapitza."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import Voronoi

from fem import Material, homogenize
from microstructures import Cell, Grains, Outline, Particles, Polycrystal, random_polycrystal


@dataclass(frozen=True)
class Tiling:
    cell: Cell | Polycrystal
    materials: list[Material]
    matrix: float | None = None
    exact: np.ndarray | None = None  # the tensor
    determinant: float | None = None  # of the tensor
    accuracy: float = 1e-9  # of those, which is less for rounded coordinates

    def solved(self, tolerance):
        return homogenize(self.cell, self.matrix, self.materials, tolerance)

    def check(self, tolerance):
        """The solution, whose bounds must be close and must hold what is known."""
        solution = self.solved(tolerance)
        assert solution.gap <= tolerance
        if self.exact is not None:
            slack = self.accuracy * np.abs(self.exact).max()
            assert np.linalg.eigvalsh(self.exact - solution.lower).min() > -slack, self.exact
            assert np.linalg.eigvalsh(solution.upper - self.exact).min() > -slack, self.exact
        if self.determinant is not None:
            assert np.linalg.det(solution.lower) < self.determinant * (1 + self.accuracy)
            assert np.linalg.det(solution.upper) > self.determinant * (1 - self.accuracy)
        return solution


def log_uniform(random, low, high, size=None):
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def cell_of(polygons, materials, size, random, boundary="periodic", snap=None):
    """A family for each polygon, in any order, from any corner and in either direction."""
    order, families = random.permutation(len(polygons)), []
    origin = random.random(2) * size * (boundary == "periodic")
    for polygon in (np.array(polygons[number], float) for number in order):
        corners = np.roll(polygon[:: random.choice([1, -1])], random.integers(4), axis=0)
        families.append(Particles(Outline(corners - polygon[0]), [polygon[0] + origin]))
    cell = Cell(size, families, overlaps="allow", boundary=boundary, snap=snap)
    return cell, [materials[number] for number in order]


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def laminate(random):
    """Layers in any direction that the cell allows. They are in parallel and in series."""
    unit = 10.0 ** random.choice([-9, -6, 0, 0, 3])
    size, count = unit * random.uniform(0.5, 2, 2), random.integers(2, 7)
    boundary = random.choice(["periodic", "periodic", "mirror"])
    directions = [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (-1, 3)]
    period = size * directions[random.integers(6 if boundary == "periodic" else 2)]
    along = period / np.linalg.norm(period)
    across = np.array([-along[1], along[0]]) if boundary == "periodic" else along[::-1]
    spacing = size.prod() / np.linalg.norm(period)

    thicknesses = log_uniform(random, 1e-3, 1, count)
    thicknesses *= spacing / thicknesses.sum()
    conductivities = log_uniform(random, 1e-2, 1e2, count)
    interfaces, contacts = np.where(
        random.random((2, count)) < 0.3, np.inf, log_uniform(random, 0.1, 100, (2, count)) / unit
    )
    has_matrix = random.random() < 0.5  # which is then layer 0

    resistance = (thicknesses / conductivities).sum()
    for one in range(count - (boundary == "mirror")):
        pair = [one, (one + 1) % count]
        touches_matrix = has_matrix and 0 in pair
        resistance += 1 / interfaces[max(pair)] if touches_matrix else (1 / contacts[pair]).mean()
    exact = thicknesses @ conductivities / spacing * np.outer(along, along)
    exact += spacing / resistance * np.outer(across, across)

    polygons, materials = [], []
    for layer in range(int(has_matrix), count):
        # A layer may have slanted ends, and be longer than its period.
        slide, slant, length = random.random(), random.uniform(-1, 1), random.choice([1, 1, 1.3])
        if boundary == "mirror":
            slide, slant = 0, 0
        corner = thicknesses[:layer].sum() * across + slide * period
        end = thicknesses[layer] * (across + slant * along)
        polygons.append(corner + np.array([0 * end, length * period, length * period + end, end]))
        materials.append(Material(conductivities[layer], interfaces[layer], None, contacts[layer]))
    cell, materials = cell_of(polygons, materials, size, random, boundary)
    return Tiling(cell, materials, conductivities[0] if has_matrix else None, exact)


def regular_wall(random):
    """Perfectly conducting bricks, with every other row moved along by a part of a brick."""
    width, height = log_uniform(random, 0.3, 3, 2)
    columns, rows, conductance = (
        random.integers(2, 5),
        2 * random.integers(1, 3),
        random.random() + 1,
    )
    offset = width * random.choice([0, 0.5, random.random(), 1e-5])
    row, column = np.indices((rows, columns)).reshape(2, -1)
    size = np.array([columns * width, rows * height])
    corners = np.c_[column * width + offset * (row % 2), row * height] + random.random(2) * size
    bricks = Particles(Outline(box(0, 0, width, height)), random.permutation(corners))
    exact = conductance * np.diag([width + offset * (width - offset) / height, height])
    materials = [Material(np.inf, contact_conductance=conductance)]
    return Tiling(Cell(size, [bricks], overlaps="allow"), materials, exact=exact)


def stacked_blocks(random):
    """Unequal blocks in rows and columns. Their joints are in series with them."""
    size, counts = random.uniform(0.5, 2, 2), random.integers(2, 5, 2)
    boundary = random.choice(["periodic", "mirror"])
    x, y = (
        np.r_[0, np.sort(random.random(n - 1)), 1] * s for n, s in zip(counts, size, strict=True)
    )
    blocks = [box(x[i], y[j], x[i + 1], y[j + 1]) for i, j in np.ndindex(*counts)]
    conductivity, conductance = log_uniform(random, 0.1, 100, 2)
    materials = [Material(conductivity, contact_conductance=conductance)] * len(blocks)
    joints = counts - (boundary == "mirror")
    exact = np.diag(size / (size / conductivity + joints / conductance))
    return Tiling(*cell_of(blocks, materials, size, random, boundary), exact=exact)


def network(size, count, links):
    """The conductivity of resistors (from, to, periods to the second node's copy, conductance)."""
    incidence = np.zeros((len(links), count))
    for row, (one, other, _, _) in enumerate(links):
        incidence[row, one] -= 1
        incidence[row, other] += 1
    rises = np.array([periods * size for _, _, periods, _ in links])
    roots = np.sqrt([conductance for *_, conductance in links])[:, None]
    temperatures = np.linalg.lstsq(roots * incidence, -roots * rises)[0]
    drops = roots * (incidence @ temperatures + rises)
    return drops.T @ drops / size.prod()


def random_wall(random):
    """Perfectly conducting bricks of any lengths, as a network of resistors."""
    size, rows = random.uniform(0.5, 2, 2), random.integers(2, 5)
    y = np.r_[0, np.sort(random.random(rows - 1)), 1] * size[1]
    bricks, links = [], []  # each brick is its row, its left end and its right end
    for row in range(rows):
        x, first = np.sort(random.random(random.integers(2, 5))) * size[0], len(bricks)
        bricks += [(row, *ends) for ends in zip(x, np.r_[x[1:], x[0] + size[0]], strict=True)]
        for brick in range(len(x)):
            periods, following = divmod(brick + 1, len(x))
            links.append((first + brick, first + following, [periods, 0], y[row + 1] - y[row]))
    for one, other, periods in np.ndindex(len(bricks), len(bricks), 3):
        (row, left, right), (row_above, *above) = bricks[one], bricks[other]
        above = np.array(above) + (periods - 1) * size[0]
        if (
            row_above == (row + 1) % rows
            and (length := min(right, above[1]) - max(left, above[0])) > 0
        ):
            links.append((one, other, [periods - 1, (row + 1) // rows], length))
    polygons = [box(left, y[row], right, y[row + 1]) for row, left, right in bricks]
    materials = [Material(np.inf, contact_conductance=1.0)] * len(bricks)
    return Tiling(
        *cell_of(polygons, materials, size, random), exact=network(size, len(bricks), links)
    )


def voronoi_by_scipy(points, size):
    """The polygons of periodic points, and the conductivity of their network of boundaries."""
    shifts = np.array([(x, y) for x in (0, -1, 1, -2, 2) for y in (0, -1, 1, -2, 2)])
    plane = Voronoi((points + shifts[:, None] * size).reshape(-1, 2) / size.max())
    vertices, links = plane.vertices * size.max(), []
    for pair, ends in zip(np.sort(plane.ridge_points), plane.ridge_vertices, strict=True):
        copy, other = divmod(pair[1], len(points))
        if pair[0] < len(points):  # A boundary with another copy is seen from both of its grains.
            length = np.linalg.norm(np.diff(vertices[ends], axis=0))
            links.append((pair[0], other, shifts[copy], length / 2 if copy else length))
    polygons = [vertices[plane.regions[region]] for region in plane.point_region[: len(points)]]
    return polygons, network(size, len(points), links)


def random_points(random, size, most=30):
    """A third of the cells have 1 to 3 grains, and a third have boundaries that are very short."""
    kind = random.integers(3)
    if kind == 0:
        return random.random((random.integers(1, 4), 2)) * size
    if kind == 1:
        return random.random((random.integers(4, most), 2)) * size
    counts = random.integers(1, 5, 2)  # On a grid, four grains would meet at each corner.
    grid = (np.indices(counts).reshape(2, -1).T + 0.5) / counts
    return (grid + log_uniform(random, 1e-13, 1e-3) * random.normal(size=grid.shape)) * size


def conducting_grains(random):
    """Perfectly conducting grains are a network of resistors."""
    size = 10.0 ** random.choice([-9, 0, 0]) * random.uniform(0.5, 2, 2)
    points, conductance = random_points(random, size), 3 / size[0]
    exact = conductance * voronoi_by_scipy(points, size)[1]
    materials = [Material(np.inf, contact_conductance=conductance)]
    return Tiling(Polycrystal(size, [Grains(points)]), materials, exact=exact)


def typed_grains(random):
    """The same as outlines, half of them typed with few digits and closed by `snap`."""
    size = np.round(random.uniform(0.7, 1.4, 2), 1)
    while True:  # A particle would merge with its own copy, so each must be smaller than the cell.
        points = random.random((random.integers(8, 16), 2)) * size
        polygons, exact = voronoi_by_scipy(points, size)
        if all((np.ptp(polygon, axis=0) < 0.9 * size).all() for polygon in polygons):
            break
    snap, accuracy = None, 1e-9
    if random.random() < 0.5:
        digits = random.integers(4, 8)
        snap, accuracy = 3 * 10.0**-digits, 30 * 10.0**-digits
        polygons = [
            np.round(polygon + random.uniform(-0.5, 0.5, 2) * 10.0**-digits, digits)
            for polygon in polygons
        ]
        polygons = [p[(p != np.roll(p, 1, axis=0)).any(axis=1)] for p in polygons]
    materials = [Material(np.inf, contact_conductance=1.0)] * len(polygons)
    tiling = Tiling(*cell_of(polygons, materials, size, random, snap=snap), exact=exact)
    return replace(tiling, accuracy=accuracy)


def bonded_crystals(random):
    """Bonded grains of one tensor have its determinant (Keller 1964; Mendelson 1975)."""
    size = random.uniform(0.5, 2, 2)
    points, principal = random_points(random, size, 15), [1.0, log_uniform(random, 1.5, 10)]
    grains = Grains(points, random.uniform(0, 180, len(points)))
    materials = [Material(np.diag(principal))]
    return Tiling(Polycrystal(size, [grains]), materials, determinant=np.prod(principal))


def mixed_grains(random):
    """Several families with tensors and resistive boundaries. Their conductivity is not known."""
    counts = random.integers(1, 12, random.integers(1, 4)).tolist()
    polycrystal = random_polycrystal(
        counts,
        random.uniform(0.5, 2, 2),
        lloyd_steps=int(random.choice([0, 0, 3, 30])),
        seed=int(random.integers(2**31)),
        boundary=random.choice(["periodic", "mirror"]),
    )
    materials = [
        Material(
            np.diag(log_uniform(random, 1, 30, 2)),
            contact_conductance=log_uniform(random, 0.1, 1e4),
        )
        for _ in counts
    ]
    return Tiling(polycrystal, materials)


KINDS = (
    laminate,
    regular_wall,
    stacked_blocks,
    random_wall,
    conducting_grains,
    typed_grains,
    bonded_crystals,
    mixed_grains,
)
