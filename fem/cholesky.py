"""Sparse direct solution: by CHOLMOD if the extra "fast" is installed, and otherwise by SciPy."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csc_array, triu
from scipy.sparse.linalg import splu

from microstructures.arrays import Floats

Solver = Callable[[Floats], Floats]


@cache
def load_backend() -> Any:
    """cvxopt with its CHOLMOD, or None."""
    try:
        import cvxopt.cholmod
    except ImportError:
        return None
    return cvxopt


def factorize(lower: csc_array) -> Solver:
    """The solver of a positive definite matrix, given by its lower triangle.

    Raises ArithmeticError if rounding has made the matrix singular.
    """
    cvxopt = load_backend()
    return _superlu(lower) if cvxopt is None else _cholmod(cvxopt, lower)


def _cholmod(cvxopt: Any, lower: csc_array) -> Solver:
    entries = lower.tocoo()
    rows, columns = (cvxopt.matrix(index.astype(np.int64)) for index in entries.coords)
    matrix = cvxopt.spmatrix(cvxopt.matrix(entries.data), rows, columns, lower.shape)
    del entries, rows, columns
    factor = cvxopt.cholmod.symbolic(matrix)
    cvxopt.cholmod.numeric(matrix, factor)

    def solve(loads: Floats) -> Floats:
        solution = cvxopt.matrix(loads)
        cvxopt.cholmod.solve(factor, solution)
        return np.array(solution)

    return solve


def _superlu(lower: csc_array) -> Solver:
    # No pivoting and no relaxed supernodes: SuperLU's defaults are over ten times as slow here.
    try:
        return splu(
            csc_array(lower + triu(lower.T, k=1)),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True},
        ).solve
    except RuntimeError as error:
        raise ArithmeticError(str(error)) from error
