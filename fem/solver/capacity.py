"""How much memory a solve takes, so that one that cannot fit is refused at once."""

import numpy as np

from fem.solver.machine import available_memory
from microstructures.arrays import Integers

_IN_SINGLE_PRECISION = 0.7  # of the memory; measured
_SURELY_FREE = 1e8  # bytes, as for importing SciPy: not worth asking the system


def memory_needed(elements: int, order: float) -> float:
    """An estimate of the peak, in bytes, with the equations in double precision."""
    return elements * (1500 + 170 * order**2 + 11 * order**3)


def check_capacity(orders: Integers, precision: type[np.floating] = np.float64) -> None:
    order = float(np.mean(orders**3.0) ** (1 / 3))
    share = _IN_SINGLE_PRECISION if precision is np.float32 else 1
    needed = share * memory_needed(len(orders), order)
    if needed > _SURELY_FREE and needed > (available := available_memory()):
        raise MemoryError(
            f"{len(orders):,} elements of about order {order:.0f} need about {needed / 1e9:.1f} GB "
            f"of memory, with {available / 1e9:.1f} free"
        )


def keep_freed_memory() -> None:
    """Let work arrays reuse their memory, which makes a solve about a tenth faster on Linux.

    glibc returns a freed block to the system unless it has once freed a larger one, of up to 32 MB
    (see M_MMAP_THRESHOLD in `man mallopt`). This array is never written, and so costs nothing.
    """
    np.empty(30_000_000, np.uint8)
