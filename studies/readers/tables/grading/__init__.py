"""Size distributions, from laser diffraction, sieves or counts.

percentiles, mastersizer   D10, D50 and D90; curves that run along a row
grading_table              the columns of sizes and shares: as named, or by their words
shares, histogram          shares as fractions; the classes' edges; from numbers to volumes
reading                    the steps above in order
"""
