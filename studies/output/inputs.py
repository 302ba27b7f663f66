"""The files that a command has read, which it must therefore never replace or delete."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_inputs: ContextVar[set[Path]] = ContextVar("inputs")


@contextmanager
def protecting(paths: Iterable[str | Path] = ()) -> Iterator[None]:
    """Within the block, these files and all that are read are inputs."""
    token = _inputs.set(_inputs.get(set()) | set(map(Path, paths)))
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: str | Path) -> None:
    _inputs.get(set()).add(Path(path))


def is_input(path: Path) -> bool:
    """By any name, such as a link or another letter case."""
    for read in _inputs.get(()):
        with suppress(OSError, ValueError):  # one of the two does not exist
            if path.samefile(read):
                return True
    return False
