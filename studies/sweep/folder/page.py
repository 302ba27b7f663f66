"""A study's plots, and the page that shows them with its summary."""

from collections import Counter
from functools import partial
from pathlib import Path

from studies.output.files import as_json
from studies.output.labels import counted, short_label
from studies.output.report import Section, write_report
from studies.output.text_table import TextTable
from studies.output.warnings import distinct, so_far
from studies.sweep.folder.manifest import manifest
from studies.sweep.folder.own_files import CREATOR, PICTURES, REPORT, remove, write_or_substitute
from studies.sweep.models import model_of
from studies.sweep.results import Results

_MOST_LINES, _MOST_NOTES = 500, 5


def write_page(results: Results, folder: Path) -> None:
    study, summary = results.study, results.summary
    plots = model_of(study).plots().items()
    shown = {name: plot for name, plot in plots if plot.shows_something(study, summary)}
    sections = [
        Section(plot.title, [plot.caption], [_picture(results, name, folder)])
        for name, plot in shown.items()
    ]
    for picture in map(folder.joinpath, PICTURES):
        if picture.stem not in shown:
            remove(picture)
    if warnings := _warnings(results):
        sections.insert(0, Section("Warnings", warnings))
    if results.failures:
        counts = Counter(row.message for row in results.failures).most_common(_MOST_LINES)
        sections.insert(0, Section("Failures", tables=[TextTable(["message", "rows"], counts)]))
    settings = as_json(manifest(results.study))
    sections.append(Section("Summary", tables=[summary_table(results)], settings=settings))
    title = Path(results.study.case.source.name).name or "A study"
    write = partial(write_report, title=title, sections=sections, introduction=verdict(results))
    write_or_substitute(folder / REPORT, write)


def verdict(results: Results) -> list[str]:
    """What was solved, and whatever the user must know before trusting it."""
    lines, points = model_of(results.study).verdict(results.study, results.rows, results.summary)
    notes = Counter(point.message for point in points if point.message)
    lines += [
        f"At {count:,} of the points: {note}" for note, count in notes.most_common(_MOST_NOTES)
    ]
    return lines + ["summary.csv has the messages of the other points."] * (
        len(notes) > _MOST_NOTES
    )


def _warnings(results: Results) -> list[str]:
    """Those of the study and of the run, and then those of its points."""
    counts = Counter(each.warnings for each in results.rows or results.summary if each.warnings)
    lines = distinct(results.study.warnings, so_far())
    return lines + [
        f"In {counted(count, 'row')}: {text}"
        for text, count in counts.most_common(_MOST_LINES)
        if text not in lines
    ]


def summary_table(results: Results) -> TextTable:
    points = results.summary[:_MOST_LINES]
    columns, lines = model_of(results.study).table(points)
    caption = "Conductivities are in W/(m K)."
    if len(points) < len(results.summary):
        caption += f" These are the first {len(points)} points; summary.csv has all."
    return TextTable(
        [*(axis.key for axis in results.study.axes), *columns],
        [
            [*map(short_label, p.values.values()), *line]
            for p, line in zip(points, lines, strict=True)
        ],
        caption=caption,
    )


def _picture(results: Results, plot: str, folder: Path) -> Path:
    """Write the plot as PDF and PNG, and return the path of the PNG."""
    from studies.plots.saving import save

    write = partial(save, results.plot(kind=plot), creator=CREATOR)  # type: ignore[arg-type]
    write_or_substitute(folder / f"{plot}.pdf", write)
    return write_or_substitute(folder / f"{plot}.png", write)
