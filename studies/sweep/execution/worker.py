"""A process that does jobs, so that a crash or a hang costs one row and not the study.

The pools of multiprocessing, loky and Dask cannot serve. A job yields rows as it goes, each under
a time limit; a new process must not run the user's script again; and Dask's workers may not have
multiprocessing's children. So this is a plain subprocess that reads and writes pickles.
"""

import contextlib
import itertools
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, Any

import psutil

from studies.sweep.execution.job import Job, Setup, explained
from studies.sweep.records import Outcome

# Ctrl-C is for the parent to handle, and whatever is printed must stay out of the pipe.
_START = """
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
from studies.sweep.execution.worker import serve
serve(replies)
"""
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_LONGEST_START = 600  # seconds
_MOST_FAILURES_IN_A_ROW = 4


class _JobError(Exception):
    """The job ended early."""


class Worker:
    """The parent's end. The process starts when it is needed, and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, setup: Setup, job: Job) -> Iterator[Outcome]:
        """Exactly one outcome for each of the job's points, whatever happens to the process.

        If several points fail together, it is not known which is to blame. They are then tried one
        by one, until so many have failed in a row that the cell itself must be.
        """
        waiting, failures, message = dict.fromkeys(job.points), 0, ""
        points = job.points
        while waiting and failures < _MOST_FAILURES_IN_A_ROW:
            try:
                for point, record in self._attempt(setup, job.only(points)):
                    del waiting[point]
                    yield point, record
                failures = 0
            except _JobError as error:
                failures, message = failures + 1, str(error)
                if len(points) == 1:
                    del waiting[points[0]]
                    yield points[0], job.failure(message)
            points = tuple(itertools.islice(waiting, 1))
        for point in waiting:
            yield point, job.failure(f"Skipped, because the earlier points failed. {message}")

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        with self._lock:
            self._is_closed = True
            if self._process:
                self._process.kill()
                self._process.wait()

    def _attempt(self, setup: Setup, job: Job) -> Iterator[Outcome]:
        process = self._started()
        with contextlib.suppress(OSError):  # it has died, which the next read will show
            _send(process.stdin, (setup.study, job))
        for _ in job.points:
            reply = self._receive(process, setup.time_limit)
            if isinstance(reply, str):
                raise _JobError(reply)
            yield reply

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_closed:
                raise _JobError("The run was stopped.")
            if self._process and self._process.poll() is None:
                return self._process
            path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)  # noqa: PTH100
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
            )
        self._receive(process, _LONGEST_START)  # so that imports do not count against a row
        return process

    @staticmethod
    def _receive(process: subprocess.Popen[bytes], seconds: float) -> Any:
        is_late = threading.Event()

        def end() -> None:
            is_late.set()
            process.kill()

        alarm = threading.Timer(seconds, end)
        alarm.daemon = True
        alarm.start()
        try:
            assert process.stdout
            reply = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            reply = None
        alarm.cancel()
        alarm.join()
        if reply is not None and not is_late.is_set():
            return reply
        process.kill()
        process.communicate()
        if is_late.is_set():
            raise _JobError(f"No result within {seconds:g} s. Raise sweep.time_limit.")
        raise _JobError(
            f"The worker crashed, with exit status {process.returncode}. If it ran out of memory, "
            "use fewer workers."
        )


def serve(replies: IO[bytes]) -> None:
    """The worker's end: an outcome for each point, or the message of the error that ends a job.

    Standard input is read between jobs only. On Windows, loading a library that holds Fortran code,
    as gmsh does, can deadlock while another thread waits on that pipe (NumPy issue 24290).
    """
    logging.getLogger().addHandler(logging.NullHandler())  # Warnings travel in the records.
    parent, started_by = int(sys.argv[1]), os.getppid()
    threading.Thread(target=_end_with_parent, args=(parent, started_by), daemon=True).start()
    opened = lru_cache(maxsize=1)(pickle.loads)
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):  # the parent has gone
        _send(replies, True)
        while True:
            study, job = pickle.load(sys.stdin.buffer)
            try:
                for outcome in job.run(opened(study)):
                    _send(replies, outcome)
            except Exception as error:
                _send(replies, explained(error))
    os._exit(0)


def _end_with_parent(parent: int, started_by: int) -> None:
    """However the parent ends, this ends the worker, even in the middle of a solve."""
    try:
        if os.name == "nt":  # where a launcher may stand between the two
            psutil.Process(parent).wait()
        else:
            while os.getppid() == started_by:  # an orphan gets a new parent
                time.sleep(0.1)
    finally:
        os._exit(0)


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))
    pipe.flush()
