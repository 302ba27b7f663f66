"""Studies: one case, many values of its keys, and many random cells for each.

study, axes, effort    the study file: what is swept, and how many cells each point gets
sharing                which points can use the same cells
run, progress          the whole run, from a study to its results
plan, jobs             what is still missing, as work that can be sent to another process
worker                 that process, which may crash or hang without harm
local, cluster         workers on this machine, or under Dask
records, statistics    a row for each cell, and a summary for each point
results                all of them together
folder, manifest       keeping rows safe on disk, and knowing which study they belong to
page                   the plots and the report
"""

from studies.sweep.axes import Axis
from studies.sweep.records import Row, Summary, tidy
from studies.sweep.results import Results
from studies.sweep.run import run_study
from studies.sweep.study import Study, load_study, make_study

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
