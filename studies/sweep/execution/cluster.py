"""Running jobs under a Dask scheduler. A job carries all that it needs, so no disk is shared.

Each of Dask's threads hands its jobs to a `Worker`, as a local run does. So crashes, time limits
and threads of BLAS are dealt with in the same way, and a bad cell never takes Dask's worker down.
"""

import logging
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial

from microstructures import InputError
from studies.output.files import versions
from studies.sweep.execution.job import Job, Setup
from studies.sweep.execution.worker import Worker
from studies.sweep.records import Outcome

logger = logging.getLogger(__name__)

_CONNECTION_SECONDS = 15
_SECONDS_TO_FETCH = 10  # a finished result
_JOBS_PER_THREAD = 3  # in flight: enough to keep it busy, and few enough to keep Dask small
_SECONDS_WITHOUT_WORKERS = 60  # long enough for Dask to restart one
_DASK_LOG = logging.getLogger("distributed.client")
_own = threading.local()


class _WorkersLostError(ConnectionError):
    """The scheduler still runs, but all its workers have gone."""


class ClusterRunner:
    def __init__(self, setup: Setup, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. In a clone of kapitza, run: pip install ".[cluster]"'
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Start one, and give its "
                "address, such as tcp://127.0.0.1:8786."
            ) from None
        _DASK_LOG.addFilter(_has_no_traceback)
        self._setup, self._address = setup, address
        self._last_saw_workers: float | None = None
        if not self._threads():
            logger.warning("The scheduler has no workers yet. Waiting for them.")

    def run(self, jobs: Sequence[Job]) -> Iterator[list[Outcome]]:
        """The outcomes of each job, when it is finished."""
        try:
            yield from self._outcomes(deque(jobs))
        except _WorkersLostError:
            raise
        except (CancelledError, OSError) as error:
            raise ConnectionError(
                f"The work at {self._address} was interrupted. Check that the scheduler is "
                "running, and run the study again to finish it."
            ) from error

    def close(self) -> None:
        try:
            self._client.close()
        finally:
            _DASK_LOG.removeFilter(_has_no_traceback)

    def _outcomes(self, waiting: deque[Job]) -> Iterator[list[Outcome]]:
        from distributed import Future, KilledWorker

        version = versions()["kapitza"]
        running: dict[Future, Job] = {}
        finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        while waiting or running:
            if self._client.status != "running":
                raise CancelledError
            most_in_flight = _JOBS_PER_THREAD * max(1, self._threads())
            while waiting and len(running) < most_in_flight:
                job = waiting.popleft()
                # Dask must not unpickle our classes itself: without kapitza, its worker would die.
                # A lambda travels as code, and raises an ordinary error there.
                task = pickle.dumps(partial(_do, self._setup, job, version))
                future = self._client.submit(lambda task: pickle.loads(task)(), task, pure=False)
                running[future] = job
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=2)
            except queue.Empty:
                continue  # to see whether workers have joined
            try:
                outcomes = future.result(timeout=_SECONDS_TO_FETCH)
            except TimeoutError:  # Its worker has died with the result, which Dask computes again.
                finished.put(future)
                continue
            except KilledWorker:
                job = running[future]
                lost = job.failure("Dask lost every worker that it gave this cell to.")
                outcomes = [(point, lost) for point in job.points]
            except (ImportError, AttributeError) as error:
                raise InputError(
                    f"A Dask worker cannot load kapitza {version} ({error}). Install the same "
                    "version wherever a worker runs, and run the study again."
                ) from None
            del running[future]
            yield outcomes

    def _threads(self) -> int:
        """Of all workers. The first worker may wait long in a queue, so it has no time limit."""
        threads, now = sum(self._client.nthreads().values()), time.monotonic()
        if threads:
            self._last_saw_workers = now
        elif self._last_saw_workers and now > self._last_saw_workers + _SECONDS_WITHOUT_WORKERS:
            raise _WorkersLostError(
                f"All Dask workers at {self._address} have stopped, and none has joined for "
                f"{_SECONDS_WITHOUT_WORKERS} s. Their logs may say why. Start workers, and run the "
                "study again to finish it."
            )
        return threads


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs its attempts to reach a lost scheduler, of which we tell in one line."""
    return not record.exc_info


def _do(setup: Setup, job: Job, version: str) -> list[Outcome]:
    if (own := versions()["kapitza"]) != version:
        raise InputError(
            f"A worker has kapitza {own}, and not {version}. Install the same version on all "
            "workers."
        )
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    return list(_own.worker.run(setup, job))
