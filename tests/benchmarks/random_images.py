"""Trace and solve 500 random label images, and count the failures.

    python tests/benchmarks/random_images.py
    python tests/benchmarks/random_images.py --start 417 --count 1     one seed again

The images are noise, blobs with and without noise, grains, thin lines and blocks. One fails if it
raises, loses its topology or an area, misses the tolerance, or if K does not turn and mirror with
it. The checks are those of the tests, in tests/images/pictures.py.
"""

import logging
import sys
from pathlib import Path

import seeds

from microstructures import TracedImage

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.helpers.pictures import check_conductivity, check_tracing, random_picture


def check(seed):
    logging.disable(logging.WARNING)  # Nearly all of these images are too coarse.
    labels, options = random_picture(seed)
    check_tracing(TracedImage(labels, **options))
    check_conductivity(seed)


if __name__ == "__main__":
    seeds.run(check, seeds.arguments(__doc__, count=500).parse_args())
