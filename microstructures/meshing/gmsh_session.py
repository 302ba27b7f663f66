"""Borrowing gmsh, whose state belongs to the whole process, and leaving no trace of it."""

import ctypes
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from microstructures.arrays import Floats, Integers
from microstructures.errors import MeshError

Triangulator = Callable[[Floats], Integers]

_LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 "
    "libxinerama1 libgomp1"
)
_LOCK = threading.Lock()


@contextmanager
def triangulator() -> Iterator[Triangulator]:
    """gmsh's Delaunay triangulation of points (n, 2), as indices (triangles, 3) in any direction.

    The caller must check it: among very thin triangles, gmsh leaves points out or gives up.
    It touches no model, so a session that the user has open stays as it is.
    """
    gmsh = _import_gmsh()

    def join(points: Floats) -> Integers:
        try:
            return gmsh.algorithm.triangulate(points.ravel()).astype(int).reshape(-1, 3) - 1
        except Exception:  # gmsh raises nothing more specific
            return np.zeros((0, 3), int)

    with _LOCK:
        if gmsh.isInitialized():
            yield join
            return
        with _process_state_kept():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            gmsh.model.mesh.generate(1)  # of nothing: this seeds gmsh's random perturbations
            yield join
        finally:
            with _process_state_kept():
                gmsh.finalize()


def _import_gmsh() -> Any:
    try:
        import gmsh
    except OSError as error:
        raise MeshError(
            f"gmsh cannot load a system library ({error}). On Debian or Ubuntu, run: "
            f"sudo apt-get install {_LIBRARIES}"
        ) from error
    return gmsh


@contextmanager
def _process_state_kept() -> Iterator[None]:
    """Undo what gmsh changes behind Python's back.

    It makes a broken pipe fatal, and lengthens the search paths at every start until no process
    can be spawned. The signal module cannot mend the first from a thread; Python's C API can.
    """
    prototype = ctypes.PYFUNCTYPE
    get = prototype(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = prototype(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
        ("PyOS_setsig", ctypes.pythonapi)
    )
    handlers = {number: get(number) for number in signal.Signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if get(number) != handler:
                put(number, handler)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)
