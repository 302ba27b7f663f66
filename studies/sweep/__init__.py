"""Studies: one case with many values of its keys, on random cells or by estimates alone.

definition/    what a study is: its case, its swept keys and its settings
records        what it finds: a row for each cell, and a summary for each point
execution/     processes that do its jobs, on this machine or under Dask
drawing/       the panels and lines that its plots are made of
cells/         a sweep that solves cells
estimates/     a sweep of estimates alone
models         the table of those two, which is the one place where they differ
results        all that a study found
study_file     from a file to a checked study
folder/        the folder in which a study is kept and resumed
run            the whole run, from a study to its results
"""

from studies.sweep.definition.axes import Axis
from studies.sweep.definition.study import Study
from studies.sweep.records import Row, Summary, tidy
from studies.sweep.results import Results
from studies.sweep.run import run_study
from studies.sweep.study_file import load_study, make_study

__all__ = [
    "Axis",
    "Results",
    "Row",
    "Study",
    "Summary",
    "load_study",
    "make_study",
    "run_study",
    "tidy",
]
