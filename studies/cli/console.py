"""Results go to standard output, by `print`. Messages go to standard error, by `logging`."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from studies.output.warnings import PACKAGES


class _Messages(logging.Handler):
    """Says each thing once, however many cases of a study lead to it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = "Warning: " * (record.levelno >= logging.WARNING) + record.getMessage()
        if message not in self._said:
            self._said.add(message)
            print(message, file=sys.stderr)


@contextmanager
def standard_streams() -> Iterator[None]:
    """UTF-8 whatever the locale, and our log on standard error. All is put back afterwards."""
    with ExitStack() as undo:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                undo.callback(_restore, stream, stream.encoding, stream.errors)
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        handler = _Messages()
        for logger in map(logging.getLogger, PACKAGES):
            undo.callback(logger.setLevel, logger.level)
            undo.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield


def _restore(stream: io.TextIOWrapper, encoding: str, errors: str | None) -> None:
    with suppress(BrokenPipeError):  # the reader has gone, as in `kapitza ... | head`
        stream.reconfigure(encoding=encoding, errors=errors)
