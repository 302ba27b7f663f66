"""A report: one page of HTML that needs no other file.

All text is escaped, unless it is `markupsafe.Markup`.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jinja2

from studies.output.files import versions, write_text
from studies.output.text_table import TextTable


class Conclusion(NamedTuple):
    claim: str
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order, but with the caption directly below the pictures."""

    title: str
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Path] = ()  # PNG files, which are put into the page
    tables: Sequence[TextTable] = ()
    settings: str = ""  # shown as typed, and folded away
    caption: str = ""
    conclusions: Sequence[Conclusion] = ()  # at the top of the page, with a link to the section


def write_report(
    path: str | Path,
    title: str,
    sections: Sequence[Section],
    introduction: Sequence[str] = (),
    *,
    contents: bool = False,
) -> None:
    """Write the page, whole or not at all.

    It opens with the introduction, the sections' conclusions and, if asked for, a list of
    contents. It ends with the versions that made it.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("studies.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda file: base64.b64encode(file.read_bytes()).decode()
    page = environment.get_template("report.html").render(
        title=title,
        introduction=introduction,
        sections=sections,
        contents=contents,
        versions=versions(),
    )
    write_text(path, page)
