"""The keys of a case file as they are typed, before any table is read.

case_file, table_file, values    every key, those that say how to read a file, and what keys take
validation, conflicts            one clear message for a wrong key, or for keys that do not fit
paths, nesting                   dotted paths into the keys, and the limit on their depth
weights                          volume fractions from loadings by weight
stored_images                    images and arrays as a case keeps them
"""

from studies.case.keys.case_file import CaseKeys, CellKeys, InclusionKeys

__all__ = ["CaseKeys", "CellKeys", "InclusionKeys"]
