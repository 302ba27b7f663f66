"""Case files, from their text to a cell. Each part imports only those above it in this list.

errors          how a fault in a case is told
keys/           every key, and its checks
source          the keys as they were given, and the files that they name
families/       what each [[inclusions]] table says
geometry/       the kinds of geometry, each with its keys, its cell, what it saves, and its notes
model           Case, with its changed copies, its materials and its warnings
making          a case from a file or a dictionary
generating      the cell of a case, and the seeds of further cells
saving          a cell as a table, or as a case file with tables
sensitivities   what limits the conductivity of a solved cell, by key

To add a key, give it a field in `keys.case_file`, and a row in docs/case-files.md. Use it in the
geometry that it belongs to, or in `families.reading` if every family has it.
"""

from studies.case.errors import CaseError, located, suggestion
from studies.case.families.family import CaseFamily
from studies.case.families.materials import material_of
from studies.case.families.shapes import make_shape
from studies.case.families.sizes import Sample
from studies.case.families.user_shapes import load_shapes
from studies.case.generating import generate, realization_seed, with_seed
from studies.case.making import CaseLike, as_case, load_case, make_case
from studies.case.model import Case, media
from studies.case.saving import cell_record, save_cell
from studies.case.source import read_keys

__all__ = [
    "Case",
    "CaseError",
    "CaseFamily",
    "CaseLike",
    "Sample",
    "as_case",
    "cell_record",
    "generate",
    "load_case",
    "load_shapes",
    "located",
    "make_case",
    "make_shape",
    "material_of",
    "media",
    "read_keys",
    "realization_seed",
    "save_cell",
    "suggestion",
    "with_seed",
]
