"""Heat conduction in a periodic cell, by finite elements, with a lower and an upper bound.

Start at `problems`, which states the two variational problems. One solve runs

    materials → elements (on `basis`) → problems (with `numbering`) → system → bounds

and is gathered in `discrete`. `refinement` repeats it until the bounds are close, and `solution`
hands the result, with its `fields` and `averages`, to the user. `lone_inclusion` applies it to
one particle, and `reduced`, with `projection`, to many materials at once. `cholesky`, `threads`
and `capacity` deal with the machine.
"""

from fem.averages import PhaseAverages
from fem.bounds import Bounds
from fem.fields import Fields
from fem.lone_inclusion import concentration
from fem.materials import Material
from fem.reduced import homogenize_many
from fem.solution import Solution, ToleranceError, homogenize

__all__ = [
    "Bounds",
    "Fields",
    "Material",
    "PhaseAverages",
    "Solution",
    "ToleranceError",
    "concentration",
    "homogenize",
    "homogenize_many",
]
