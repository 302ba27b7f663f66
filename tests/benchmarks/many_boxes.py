"""Solve hundreds of random boxes of spheres at the tolerance 1e-3, and count the failures.

    python tests/benchmarks/many_boxes.py [--against TOLERANCE]

A box has 1 to 100 spheres at 5 to 58 %, whose radii differ by up to 5. Every third has 50 to 58 %
and `min_gap = 0.01`. A box that cannot be packed is drawn again. It fails if the solver raises or
misses the tolerance, or if its bounds do not overlap those of a second solve.
"""

from functools import partial

import numpy as np
import seeds

import fem
import microstructures as ms

TOLERANCE = 1e-3


def draw_box(random, dense, coated):
    count = int(random.integers(1, 101))
    fraction = random.uniform(0.5 if dense else 0.05, 0.58)
    spread = random.choice([1, random.uniform(1, 5), 5])
    radii = spread ** random.choice([random.random(count), random.random(count) < 0.2]).astype(
        float
    )
    coating = random.uniform(0.05, 0.5) * radii.min() if coated else 0.0
    sides = random.choice([np.ones(3), random.uniform(0.8, 1.25, 3)])
    size = sides * np.cbrt(4 / 3 * np.pi * (radii**3).sum() / fraction / sides.prod())
    family = ms.SphereFamily(radii - coating, coating)
    seed, min_gap = int(random.integers(1000)), 0.01 if dense else 0.05
    return ms.pack_spheres(size, [family], seed=seed, min_gap=min_gap)


def draw(seed):
    random = np.random.default_rng(seed)
    contrast, conductance, coating = 10 ** random.uniform([-2, -1, -1], [3, 3, 2])
    material = [
        fem.Material(contrast),
        fem.Material(contrast, conductance),
        fem.Material(0.0),
        fem.Material(np.inf),
        fem.Material(np.inf, conductance),
        fem.Material(contrast, conductance, coating),
        fem.Material(0.0, coating=coating),
    ][seed % 7]
    while True:
        try:
            return draw_box(random, seed % 3 == 0, material.coating is not None), material
        except (ms.PackingError, ms.InputError):  # the second, if a sphere is larger than the box
            continue


def check(seed, against):
    box, material = draw(seed)
    one, other = (fem.homogenize(box, 1.0, material, t) for t in (TOLERANCE, against))
    overlaps = np.linalg.eigvalsh([one.upper - other.lower, other.upper - one.lower])
    if one.gap > TOLERANCE or overlaps.min() < 0:
        raise ArithmeticError(f"{one} and {other} disagree for {box}")


if __name__ == "__main__":
    parser = seeds.arguments(__doc__, count=300)
    parser.add_argument("--against", type=float, default=3e-2, help="the second tolerance")
    options = parser.parse_args()
    seeds.run(partial(check, against=options.against), options)
