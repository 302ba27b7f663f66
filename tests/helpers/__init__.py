"""What several files of tests share. Fixtures are in `conftest.py`.

hard_spheres    the contact value of the pair correlation, measured and in theory
boxes           seeded boxes of spheres, and checks of their bounds
pictures        seeded random pictures, and checks of their results
plies           pictures of dense fibres whose true places are known
tilings         seeded random layers, walls and grains, with their exact conductivities
"""

import csv
from pathlib import Path

from studies import make_case

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "tests" / "reference"
FORMS = ROOT / "tests" / "forms"


def case_of(*families, matrix=1.0, size=None, shapes=(), **tables):
    """A case with these families, whose conductivity is 5 unless they give it, and other tables."""
    inclusions = [{"conductivity": 5} | family for family in families]
    keys = {"matrix": {"conductivity": matrix}, "inclusions": inclusions, **tables}
    return make_case(keys | {"cell": {"size": size} | tables.get("cell", {})}, shapes)


def table(path):
    """The rows of a CSV file, as dictionaries. A file that is not there yet has none."""
    if not Path(path).exists():
        return []
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))
