"""How densely and how fast spheres are packed, and how near to equilibrium, as Markdown tables.

    python tests/benchmarks/sphere_packing.py [dense] [random] [equilibrium]

Times are CPU times. Without an argument, all three tables are made.
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))

from microstructures import PackingError, SphereFamily, pack_spheres
from tests.helpers.hard_spheres import contact_value, contact_value_in_theory

SEEDS = range(10)
# The count and the volume fraction of each family, and min_gap.
DENSE = [([(count, 0.6)], 0.01) for count in (12, 24, 100, 1000, 10_000)]
DENSE += [([(6, 0.46), (150, 0.19)], 0.02)]


def family_of(sizes, fraction):
    """Spheres of these relative sizes that fill a fraction of the unit cube."""
    return SphereFamily(sizes * np.cbrt(fraction / (4 / 3 * np.pi * (sizes**3).sum())))


def seconds_to_pack(families, min_gap, seed):
    """None if the spheres do not fit."""
    start = time.process_time()
    try:
        box = pack_spheres(1, families, min_gap=min_gap, seed=seed)
    except PackingError:
        return None
    assert box.smallest_gap >= min_gap * box.outer_radii.mean()
    return time.process_time() - start


def packed_and_times(times):
    packed = [seconds for seconds in times if seconds is not None]
    return f"{len(packed)} of {len(times)} | {np.median(packed):.2g} s, {max(packed):.2g} s"


def dense():
    print("| Spheres | `min_gap` | Packed | Median, longest |\n| --- | --- | --- | --- |")
    for amounts, min_gap in DENSE:
        families = [family_of(np.ones(count), fraction) for count, fraction in amounts]
        times = [seconds_to_pack(families, min_gap, seed) for seed in SEEDS]
        name = " and ".join(f"{count:,} at {fraction:.0%}" for count, fraction in amounts)
        print(f"| {name} | {min_gap} | {packed_and_times(times)} |", flush=True)


def random():
    """1 to 100 spheres at 5 to 58 %, with radii that differ by up to 5."""
    rng, times, refused = np.random.default_rng(0), [], []
    for seed in range(300):
        count, fraction = int(np.exp(rng.uniform(0, np.log(101)))), rng.uniform(0.05, 0.58)
        family = family_of(rng.uniform(1, 5) ** rng.random(count), fraction)
        times.append(seconds_to_pack([family], 0.02, seed))
        if times[-1] is None:
            refused.append(f"{count} at {fraction:.0%}")
    print(f"Random requests | {packed_and_times(times)}\nRefused: {', '.join(refused)}")


def equilibrium():
    print("| Dimension | Fraction | Contact value | Theory | By relaxation | Median time |")
    print("| --- | --- | --- | --- | --- | --- |")
    for dimension, fraction in [(2, 0.4), (2, 0.6), (3, 0.3), (3, 0.45)]:
        values, times = [], []
        for seed in SEEDS:
            start = time.process_time()
            values.append(contact_value(dimension, fraction, 1000, seed=seed))
            times.append(time.process_time() - start)
        error = np.std(values, ddof=1) / np.sqrt(len(values))
        print(
            f"| {dimension} | {fraction:.0%} | {np.mean(values):.2f} ± {error:.2f} | "
            f"{contact_value_in_theory(dimension, fraction):.2f} | "
            f"{contact_value(dimension, fraction, 1000, 'relaxation'):.2g} | "
            f"{np.median(times):.2g} s |",
            flush=True,
        )


if __name__ == "__main__":
    for table in (dense, random, equilibrium):
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            table()
