"""Seeded random pictures, and checks of their results that share no code with the tracer."""

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import studies
from microstructures.geometry.arcs import interpolation

KINDS = ("noise", "blobs", "noisy blobs", "grains", "lines", "blocks")


def disc(side=48, radius=14):
    y, x = np.mgrid[:side, :side] + 0.5 - side / 2
    return (np.hypot(x - 0.2, y + 0.3) < radius).astype(np.uint8)


def discs(size, *circles):
    """The mask of circles (x, y, radius), with y upwards."""
    x, y = np.meshgrid(np.arange(size[0]) + 0.5, np.arange(size[1], 0, -1) - 0.5)
    return np.any([np.hypot(x - a, y - b) < radius for a, b, radius in circles], axis=0)


def keys_for(image, cell=(), matrix=1.0, **family):
    return {
        "cell": {"image": image, **dict(cell)},
        "matrix": {"conductivity": matrix, "pixels": 0},
        "inclusions": [{"conductivity": 10.0, "pixels": "rest", **family}],
    }


def random_picture(seed, largest=28):
    """Labels, and the other arguments of `TracedImage`."""
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    shape = (
        random.integers(1, largest // 2, 2) if kind == "noise" else random.integers(8, largest, 2)
    )
    count = int(random.integers(2, 5))
    if kind == "noise":
        labels = random.integers(0, count, shape)
    elif kind == "grains":
        count = int(random.integers(3, 14))
        seeds = random.random((count, 1, 1, 2)) * shape
        labels = np.linalg.norm(np.moveaxis(np.indices(shape), 0, -1) - seeds, axis=-1).argmin(0)
    elif kind == "lines":
        labels, (y, x) = np.zeros(shape, int), np.indices(shape)
        for _ in range(5):
            angle, (y0, x0) = random.random() * np.pi, random.random(2) * shape
            distance = np.abs((x - x0) * np.sin(angle) - (y - y0) * np.cos(angle))
            labels[distance < random.uniform(0.3, 1)] = random.integers(1, count)
    elif kind == "blocks":
        side = random.integers(2, 8)
        labels = np.kron(random.integers(0, count, 1 + shape // side), np.ones((side, side), int))
    else:
        fields, width = random.normal(size=(count, *shape)), random.uniform(1, 4)
        labels = ndimage.gaussian_filter(fields, (0, width, width), mode="wrap").argmax(axis=0)
        if kind == "noisy blobs":
            labels = np.where(random.random(shape) < 0.06, random.integers(0, count, shape), labels)
    are_grains = kind == "grains" or random.random() < 0.2
    return labels, {
        "boundary": str(random.choice(["mirror", "periodic"])),
        "smoothing": float(random.choice([0, 0.5, 1, 1, 1, 1, 2, 5])),
        "family_of_label": np.arange(count - 1) * (not are_grains),
    }


def pixel_pieces(labels, family_of_label, squares):
    """The sorted (label, area) of the connected pieces of a window, by a search over its pixels."""
    number, family = (
        np.arange(labels.size).reshape(labels.shape),
        np.r_[-1, family_of_label][labels],
    )
    links = [(number[1:], number[:-1]), (number[:, 1:], number[:, :-1])]
    for n, f in [] if squares else [(number, family), (number[::-1], family[::-1])]:
        passes = f[1:, 1:] < np.minimum(f[1:, :-1], f[:-1, 1:])
        links.append((n[1:, 1:][passes], n[:-1, :-1][passes]))
    i, j = (np.concatenate([link[end].ravel() for link in links]) for end in (0, 1))
    same = labels.flat[i] == labels.flat[j]
    graph = coo_array((np.ones(same.sum()), (i[same], j[same])), shape=(labels.size,) * 2)
    piece = connected_components(graph, directed=False)[1]
    _, first, areas = np.unique(piece, return_index=True, return_counts=True)
    return sorted(zip(labels.flat[first].tolist(), areas.tolist(), strict=True))


def check_tracing(image):
    """No curves cross, each face is one region, and pieces and areas are those of the pixels."""
    region_map, labels = image.region_map, image.labels
    family = np.r_[-1, image.family_of_label]
    if not len(region_map.arcs):
        assert len(np.unique(labels)) == 1
        return
    points = interpolation(np.linspace(0, 1, 25)) @ region_map.arcs.points
    points += region_map.curves.centres[region_map.arcs.curve, None]
    points[:, [0, -1]] = region_map.end_points
    sides, cell = region_map.sides, shapely.box(0, 0, *image.size)
    if region_map.periodic:
        points, sides = _copies_near_the_cell(points, sides, image.size)
    lines = shapely.linestrings(np.round(points + 1e-8 / np.pi, 7))
    assert shapely.is_simple(shapely.multilinestrings(lines))

    frame = [cell.exterior] if region_map.periodic else []
    faces = shapely.get_parts(
        shapely.polygonize(shapely.get_parts(shapely.union_all([*lines, *frame])))
    )
    if not region_map.periodic:
        assert np.isclose(shapely.area(faces).sum(), image.area)

    # A point just beside each arc tells the region of the face there.
    left = (points[:, 13] - points[:, 12]) @ [[0, 1], [-1, 0]] / 100
    middles = (points[:, 13] + points[:, 12]) / 2
    probes = shapely.points(np.r_[middles + left, middles - left])
    probe, face = shapely.STRtree(faces).query(probes, "within")
    pairs = np.unique(np.c_[face, sides.T.ravel()[probe]], axis=0)
    assert len(pairs) == len(np.unique(pairs[:, 0])) and pairs[:, 1].min(initial=0) >= 0

    expected = np.bincount(family[labels].ravel() + 1, minlength=family.max() + 2)
    traced = np.bincount(region_map.regions.family + 1, region_map.areas, len(expected))
    assert np.allclose(traced, expected, rtol=0, atol=1e-5)
    if not region_map.periodic:
        pieces = pixel_pieces(labels, image.family_of_label, image.smoothing == 0)
        areas = shapely.area(faces[pairs[:, 0]])
        found = np.array(sorted(zip(region_map.regions.family[pairs[:, 1]], areas, strict=True)))
        wanted = np.array(sorted((family[label], area) for label, area in pieces))
        assert found[:, 0].tolist() == wanted[:, 0].tolist()
        assert np.allclose(found[:, 1], wanted[:, 1], rtol=0.02, atol=1)


def _copies_near_the_cell(points, sides, size):
    reach = np.ceil(np.abs(points).max(axis=(0, 1)) / size).astype(int) + 1
    shifts = np.indices(2 * reach + 1).reshape(2, -1).T - reach
    copies = (points + (shifts * size)[:, None, None]).reshape(-1, *points.shape[1:])
    near = ((copies.max(axis=1) > -1) & (copies.min(axis=1) < size + 1)).all(axis=1)
    return copies[near], np.tile(sides, (len(shifts), 1))[near]


def check_conductivity(seed, largest=28):
    """K turns and mirrors with the picture, to a tenth of its uncertainty or within its bounds."""
    labels, options = random_picture(seed, largest)
    random, family = np.random.default_rng([seed, 1]), np.r_[-1, options["family_of_label"]]
    families = [
        {
            "pixels": np.flatnonzero(family == number),
            "labels": True,
            "conductivity": random.choice([0, 0.1, 5, 30]),
            "interface_conductance": random.choice([np.inf, 0.5]),
        }
        for number in range(family.max() + 1)
    ]
    cell = {"pixel_size": 1, "boundary": options["boundary"], "smoothing": options["smoothing"]}
    keys = {"matrix": {"conductivity": 1, "pixels": 0}, "inclusions": families}
    case = studies.make_case(keys | {"cell": cell | {"image": labels}})
    result = studies.solve(case)
    assert result.gap <= 1e-3 and not np.isnan(result.half_pixel_uncertainty)

    allowed = 2e-3 + min(result.half_pixel_uncertainty, 0.1) / 10
    for picture, turn in [(np.rot90(labels), [[0, -1], [1, 0]]), (labels[::-1], [[1, 0], [0, -1]])]:
        other = studies.solve(case.with_values({"cell.image": picture, "solver.half_pixel": False}))
        expected = turn @ result.conductivity @ np.transpose(turn)
        assert np.abs(other.conductivity - expected).max() <= allowed * expected.max()
