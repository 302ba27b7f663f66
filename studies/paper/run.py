"""From the numbers of figures to their files."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from microstructures import InputError
from microstructures.drawing import styled
from studies.case import Case
from studies.output import files
from studies.output.inputs import protecting
from studies.output.report import Section, write_report
from studies.output.warnings import distinct, so_far
from studies.paper import page
from studies.paper.data.composites import bonded_studies, imperfect_study
from studies.paper.data.settings import FULL, PACKING, QUICK, Settings
from studies.paper.data.simulations import Simulations
from studies.paper.figures import (
    figure_2,
    figure_4,
    figure_5,
    figure_6,
    figure_7,
    figure_8,
    figure_9,
    figure_10,
)
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.symbols import typeset_section
from studies.plots.saving import save
from studies.sweep import Row, Study, run_study

logger = logging.getLogger(__name__)

RECIPES = {
    2: figure_2.RECIPE,
    4: figure_4.RECIPE,
    5: figure_5.RECIPE,
    6: figure_6.RECIPE,
    7: figure_7.RECIPE,
    8: figure_8.RECIPE,
    9: figure_9.RECIPE,
    10: figure_10.RECIPE,
}
FORMAT_VERSION = 1

_SUFFIXES = (".png", ".pdf", ".csv", ".settings.json")
_NEED_MEASUREMENTS = {2: figure_2.SKIPPED, 4: figure_4.SKIPPED}


@dataclass(frozen=True)
class Figures:
    """What `draw_figures` did.

    Attributes
    ----------
    drawn : tuple of int
        The numbers of the figures that were written.
    report : Path
        The page report.html.
    skipped : tuple of str
        What was left out for lack of measurements, and how to supply them.
    failures : tuple
        The solutions that failed, each with its `values`, `seed` and `message`.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     done = draw_figures(folder, [2])
    >>> done.drawn, done.report.name, done.skipped[0][:19]
    ((), 'report.html', 'Figure 2 is skipped')
    """

    drawn: tuple[int, ...]
    report: Path
    skipped: tuple[str, ...]
    failures: tuple[Row, ...]


def draw_figures(
    folder: str | Path,
    numbers: Iterable[int] = (),
    *,
    quick: bool = False,
    rubber: tuple[Case, str | Path] | None = None,
    copper: str | Path | None = None,
    progress: bool = True,
) -> Figures:
    """Compute figures of the paper, and write them with their tables and a report.

    Parameters
    ----------
    folder : str or Path
        Where each figure's PNG, PDF, CSV and settings are written, with report.html.
    numbers : iterable of int
        The figures to draw, from 2 and 4 to 10. The default is all, which takes minutes.
    quick : bool
        Use fewer and smaller cells, for a first look.
    rubber : (Case, str or Path), optional
        For figure 2: a case with a family named rubber, and a table of measurements in W/(m K).
    copper : str or Path, optional
        For figure 4c: a table of measurements, with the columns that docs/figures.md lists.
    progress : bool
        Show the progress of the finite-element solutions.

    Returns
    -------
    Figures
        What was drawn. A cell that fails raises no error: look at `failures`.

    Raises
    ------
    InputError
        If a number, a table or the folder cannot be used. Nothing has been solved by then.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     draw_figures(folder, [9], quick=True).drawn
    (9,)
    """
    folder, settings = Path(folder), QUICK if quick else FULL
    wanted = _checked(list(numbers) or list(RECIPES), {2: rubber, 4: copper})
    specimens = {2: figure_2.read(*rubber)} if rubber else {}
    specimens |= {4: figure_4.read(copper)} if copper else {}
    skipped = [why for n, why in _NEED_MEASUREMENTS.items() if n in wanted and n not in specimens]
    recipes = {number: RECIPES[number] for number in wanted if number != 2 or rubber}
    report = folder / "report.html"
    measurements = [table for table in (copper, rubber[1] if rubber else None) if table]
    with protecting([*measurements, *(rubber[0].source.paths if rubber else ())]):
        _check_outputs(folder, report, recipes)

    results = []
    for study in studies_for(recipes.values(), settings):
        if progress:
            logger.info("Solving %s.", study)
        results.append(run_study(study, progress=progress))
    simulations = Simulations(results)

    inputs = Inputs(settings, simulations, specimens)
    with styled():
        sections = [_write(folder, n, recipe, inputs) for n, recipe in recipes.items()]
    front = [page.symbols()]
    if simulations.studies:
        front.append(page.method(settings, simulations))
    if simulations.failures:
        front.append(page.failures(simulations.failures))
    of_rows = (row.warnings for study in results for row in study.rows if row.warnings)
    if warnings := distinct(rubber[0].warnings if rubber else (), so_far(), of_rows):
        front.append(Section("Warnings", warnings))
    sections = [*front, *sections, page.absences(skipped)]
    introduction = page.introduction(settings, simulations, sections)
    write_report(report, page.TITLE, sections, introduction, contents=True)
    return Figures(tuple(recipes), report, tuple(skipped), tuple(simulations.failures))


def studies_for(recipes: Iterable[Recipe], settings: Settings) -> list[Study]:
    """All that these figures need, once."""
    recipes = list(recipes)
    bonded = bonded_studies(settings, {pair for recipe in recipes for pair in recipe.bonded})
    needs_radii = any(recipe.imperfect for recipe in recipes)
    return [*bonded, imperfect_study(settings)] if needs_radii else bonded


def _checked(numbers: Sequence[int], supplied: dict[int, object]) -> list[int]:
    for number in numbers:
        if number not in RECIPES:
            raise InputError(
                f"There is no figure {number!r} to compute: the paper's figures 1, 3 and 11 are "
                f"micrographs and sketches. Choose from {', '.join(map(str, RECIPES))}."
            )
    for number, measurements in supplied.items():
        if measurements and number not in numbers:
            raise InputError(
                f"There are measurements for figure {number}, which was not requested. Add "
                f"{number} to the figures, or leave them out."
            )
    return [number for number in RECIPES if number in numbers]


def _check_outputs(folder: Path, report: Path, numbers: Iterable[int]) -> None:
    """The user names only the folder, so a file in it is replaced only if it is one of ours."""
    files.check_writable(report)
    files.refuse_foreign([report], lambda path: files.holds(path, page.TITLE.encode()))
    for number in numbers:
        *_, settings = paths = [_path(folder, number, suffix) for suffix in _SUFFIXES]
        for path in paths:
            files.check_writable(path)
        if not files.is_record(settings):
            files.refuse_foreign(paths, lambda path: False)


def _write(folder: Path, number: int, recipe: Recipe, inputs: Inputs) -> Section:
    """The figure's files, and its part of the report."""
    plate = recipe.draw(inputs)
    png, pdf, table, settings = (_path(folder, number, suffix) for suffix in _SUFFIXES)
    columns = list(dict.fromkeys(column for row in plate.rows for column in row))
    record = _record(number, recipe, plate, inputs.settings)
    with files.replacing_together() as scratch:
        save(plate.picture, scratch(png))
        plate.picture.set_layout_engine("none")  # so that both files have the same layout
        save(plate.picture, scratch(pdf))
        rows = ([row.get(column) for column in columns] for row in plate.rows)
        files.write_csv(scratch(table), columns, rows)
        files.write_json(scratch(settings), record)
    title = f"Figure {number}. {recipe.title}"
    return typeset_section(
        Section(
            title,
            plate.paragraphs,
            [png],
            plate.tables,
            files.as_json(record),
            plate.caption,
            plate.conclusions,
        )
    )


def _record(number: int, recipe: Recipe, plate: Plate, settings: Settings) -> dict[str, Any]:
    record = {"format_version": FORMAT_VERSION, "versions": files.versions(), "figure": number}
    if recipe.bonded or recipe.imperfect:
        record |= {"quick": settings == QUICK, **asdict(settings), "packing": PACKING}
    return {**record, **plate.settings}


def _path(folder: Path, number: int, suffix: str) -> Path:
    return folder / f"figure_{number}{suffix}"
