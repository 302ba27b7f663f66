"""How far a run has come, on standard error: a bar in a terminal, and elsewhere a line at times."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

_SECONDS_BETWEEN_LINES = 30
_SECONDS_IN_SILENCE = 10.0  # before the first line. A terminal shows one five times as soon


@contextmanager
def progress_bar(shown: bool, what: str = "rows") -> Iterator[Callable[[int, int], None]]:
    """A function to call with the rows that are done, and those that are planned so far."""
    console = Console(stderr=True, force_jupyter=False, quiet=not shown)
    bar = Progress(
        *([BarColumn()] if console.is_interactive else []),
        MofNCompleteColumn(),
        TextColumn(f"{what}, time left"),
        TimeRemainingColumn(),
        console=console,
        speed_estimate_period=24 * 3600,  # rows come in bursts, one for each cell
        refresh_per_second=2,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and console.is_interactive),
    )
    task, last_line = bar.add_task(""), time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last_line
        bar.update(task, completed=done, total=total)
        if bar.disable and time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
            console.print(bar)
            last_line = time.monotonic()

    with bar:
        yield show


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A function to call with what is being done. Nothing is shown of work that ends soon."""
    console = Console(stderr=True, force_jupyter=False)
    line = Live(console=console, transient=True, redirect_stdout=False, refresh_per_second=2)
    start = time.monotonic()
    next_line = _SECONDS_IN_SILENCE / (5 if console.is_interactive else 1)

    def show(text: str) -> None:
        nonlocal next_line
        if (seconds := time.monotonic() - start) < next_line:
            return
        shown = Text(f"Solving for {seconds:.0f} s. {text}")
        if console.is_interactive:
            line.update(shown)
            line.start()
        else:
            console.print(shown, soft_wrap=True)
            next_line = seconds + _SECONDS_BETWEEN_LINES

    try:
        yield show
    finally:
        line.stop()
