"""A short table of text, for the console, a notebook or a report."""

import html
import io
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    """A table of text, with a caption above it and notes below. Nothing is read as markup."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]  # each entry is shown as `str` gives it
    notes: Sequence[str] = ()
    caption: str = ""

    def __str__(self) -> str:
        # Imported here, since every worker of a sweep loads this module.
        from rich import box
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, heading in enumerate(self.header):
            table.add_column(Text(heading), justify="right" if index else "left")
        for row in self.rows:
            table.add_row(*(Text(str(entry)) for entry in row))
        # However narrow the terminal, a number is never cut short.
        stream = io.StringIO()
        Console(file=stream, width=10_000, color_system=None, force_jupyter=False).print(table)
        lines = [line.rstrip() for line in stream.getvalue().splitlines()]
        caption = [self.caption] if self.caption else []
        return "\n".join([*caption, *lines, *([""] if self.notes else []), *self.notes])

    def html(self) -> str:
        """The table and its notes as a piece of HTML."""

        def element(tag: str, entry: object) -> str:
            return f"<{tag}>{html.escape(str(entry))}</{tag}>"

        def row(tag: str, entries: Sequence[object]) -> str:
            return f"<tr>{''.join(element(tag, entry) for entry in entries)}</tr>"

        caption = element("caption", self.caption) if self.caption else ""
        rows = row("th", self.header) + "".join(row("td", entries) for entries in self.rows)
        return f"<table>{caption}{rows}</table><p>{'<br>'.join(map(html.escape, self.notes))}</p>"


class PrintsAsTable:
    """A result whose `summary` is what the console and a notebook show."""

    @property
    def summary(self) -> TextTable:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.summary)

    def _repr_html_(self) -> str:
        return self.summary.html()
