"""Running jobs on this machine's cores."""

import logging
import queue
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from fem.solver import available_cores, available_memory
from studies.sweep.execution.job import Job, Setup
from studies.sweep.execution.worker import Worker
from studies.sweep.records import Outcome

logger = logging.getLogger(__name__)

_IDLE_WORKER = 200e6  # bytes


class LocalRunner:
    """A thread for each worker hands it one job after another."""

    def __init__(self, setup: Setup, workers: int) -> None:
        self._setup = setup
        self._workers = [Worker() for _ in range(workers)]
        self._threads = ThreadPoolExecutor(len(self._workers))
        self._jobs: deque[Job] = deque()

    def run(self, jobs: Sequence[Job]) -> Iterator[list[Outcome]]:
        """The outcomes as they come, with all those together that are waiting."""
        self._jobs.extend(jobs)
        arrivals: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        feeders = [self._threads.submit(self._feed, worker, arrivals) for worker in self._workers]
        missing = sum(len(job.points) for job in jobs)
        while missing:
            try:
                outcomes = [arrivals.get(timeout=0.2)]
            except queue.Empty:
                for feeder in feeders:
                    if feeder.done():
                        feeder.result()  # raises, if no process could be started
                continue
            outcomes += [arrivals.get() for _ in range(arrivals.qsize())]
            missing -= len(outcomes)
            yield outcomes
        for feeder in feeders:
            feeder.result()

    def close(self) -> None:
        self._jobs.clear()
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()

    def _feed(self, worker: Worker, arrivals: queue.SimpleQueue[Outcome]) -> None:
        while True:
            try:
                job = self._jobs.popleft()
            except IndexError:
                return
            for outcome in worker.run(self._setup, job):
                arrivals.put(outcome)


def worker_count(job_memory: float, asked: int | None = None) -> int:
    """One for each core, or as many as the free memory holds. A number asked for is obeyed.

    `job_memory` is the peak of the largest job, in bytes.
    """
    needed, cores = _IDLE_WORKER + job_memory, available_cores()
    fitting = max(1, int(available_memory() / needed))
    if fitting < (asked or cores):
        logger.warning(
            "A worker may need %.1f GB, so the free memory is enough for %d.", needed / 1e9, fitting
        )
    return asked or min(cores, fitting)
