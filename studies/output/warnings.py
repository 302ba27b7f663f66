"""Collecting the warnings that are logged, so that they are also kept beside the result."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

Step = TypeVar("Step")

PACKAGES = ("fem", "microstructures", "mt", "studies")

_collections: ContextVar[tuple[list[str], ...]] = ContextVar("collections", default=())


@contextmanager
def collected(into: list[str] | None = None) -> Iterator[list[str]]:
    """A list that gets each warning of the block once. The warnings are still logged.

    >>> with collected() as warnings:
    ...     recall(["The image is coarse."] * 2)
    >>> warnings
    ['The image is coarse.']
    """
    found = [] if into is None else into
    token = _collections.set((*_collections.get(), found))
    try:
        yield found
    finally:
        _collections.reset(token)


def while_collecting(steps: Iterable[Step], into: list[str]) -> Iterator[Step]:
    """The steps of a generator, with its warnings collected, but not those between the steps."""
    iterator = iter(steps)
    while True:
        with collected(into):
            taken = list(islice(iterator, 1))
        if not taken:
            return
        yield taken[0]


def recall(warnings: Iterable[str]) -> None:
    """Collect warnings that were logged earlier, and apply again."""
    for warning in warnings:
        for found in _collections.get():
            if warning not in found:
                found.append(warning)


def warn_of_result(logger: logging.Logger, warning: str) -> None:
    """Log a warning that the result must keep even if the program has turned logging off."""
    recall([warning])
    logger.warning("%s", warning)


def so_far() -> list[str]:
    """The warnings of the outermost block, which is the whole command."""
    return list(next(iter(_collections.get()), ()))


def distinct(*groups: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(warning for group in groups for warning in group))


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        recall([record.getMessage()])
        # Python prints a warning that no handler takes. This handler must not count as one.
        logger: logging.Logger | None = logging.getLogger(record.name)
        while logger and logger.handlers in ([], [self]):
            logger = logger.parent if logger.propagate else None
        if logger is None and logging.lastResort:
            logging.lastResort.handle(record)


_COLLECTOR = _Collector(logging.WARNING)
for _package in PACKAGES:
    logging.getLogger(_package).addHandler(_COLLECTOR)
