"""Keys of a case from measured conductivities. Start at `run`.

specimens              the measurements, and the case of each
free_keys              the keys that are fitted, and the values that they can take
model                  what a fit asks of a model
by_scheme, by_cells    the two models
least_squares          the best values
intervals              how well the data determine them
reach                  the conductivities that any values can give
cautions               the warnings
curves                 the fitted model between the specimens, for a plot
result                 what a fit found, and how it is printed
run                    all of these in turn
"""

from studies.analyses.fitting.result import Fit
from studies.analyses.fitting.run import fit
from studies.analyses.fitting.specimens import read_specimens

__all__ = ["Fit", "fit", "read_specimens"]
