"""Our own threads, in place of a BLAS that would fight over small matrices."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from fem.solver.machine import available_cores, whole_variable

LARGE_ARRAY = 10_000  # rows, from which even simple operations pay for a thread
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


@contextmanager
def own_threads() -> Iterator[None]:
    """Hold BLAS to one thread, and let `in_parallel` use as many as BLAS had, if there are cores.

    So whatever limits BLAS, such as OMP_NUM_THREADS=1 or a sweep's worker, limits us too.
    """
    if _threads.get():
        yield
        return
    blas, cores = _blas(), available_cores()
    # threadpoolctl does not see Apple's Accelerate, whose only limit is this variable.
    of_accelerate = whole_variable("VECLIB_MAXIMUM_THREADS") or cores
    allowed = max((library["num_threads"] for library in blas.info()), default=of_accelerate)
    token = _threads.set(min(allowed, cores))
    try:
        with blas.limit(limits=1):
            yield
    finally:
        _threads.reset(token)


def in_parallel(
    work: Callable[[Item], Outcome], items: Iterable[Item], pays: bool = True
) -> list[Outcome]:
    """If there are more threads than items, each item's work may use its share of them in turn.

    Threads do not pay for work on small arrays, where they mostly wait for Python's lock.
    """
    items, threads = list(items), _threads.get() or 1
    if (workers := min(threads, len(items))) < 2 or not pays:
        return [work(item) for item in items]
    share = threads // workers
    pool = ThreadPoolExecutor(workers - 1, initializer=_threads.set, initargs=(share,))
    token = _threads.set(share)
    try:
        futures = {pool.submit(work, item): item for item in items}
        # This thread works too, from the other end of the list, and so reuses its free memory.
        own = {future: work(futures[future]) for future in reversed(futures) if future.cancel()}
        return [own[future] if future in own else future.result() for future in futures]
    finally:
        _threads.reset(token)
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C does not wait for the rest


def in_background(work: Callable[[], Outcome], pays: bool = True) -> Callable[[], Outcome]:
    """Start the work, and return a function that waits for its outcome.

    The work may use all the threads, so the caller should soon wait.
    """
    if (threads := _threads.get() or 1) < 2 or not pays:
        outcome = work()
        return lambda: outcome
    pool = ThreadPoolExecutor(1, initializer=_threads.set, initargs=(threads,))
    future = pool.submit(work)
    pool.shutdown(wait=False)
    return future.result


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
