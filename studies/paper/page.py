"""The parts of the report that belong to no one figure."""

from collections.abc import Sequence

from studies.output.report import Section
from studies.output.text_table import TextTable
from studies.paper.data.settings import PACKING, QUICK, Settings
from studies.paper.data.simulations import Simulations
from studies.paper.presentation.symbols import MEANINGS, typeset_section
from studies.paper.presentation.verdicts import BORDERLINE, CLOSE, FAILS, HOLDS, IN_PART, UNDECIDED
from studies.sweep import Row

TITLE = "Mori-Tanaka compared with finite elements and measurements"
_VERBS = {
    HOLDS: ("holds", "hold"),
    IN_PART: ("holds in part", "hold in part"),
    BORDERLINE: ("is borderline", "are borderline"),
    FAILS: ("does not hold", "do not hold"),
    UNDECIDED: ("is undecided", "are undecided"),
}


def introduction(
    settings: Settings, simulations: Simulations, sections: Sequence[Section]
) -> list[str]:
    verdicts = [each.verdict for section in sections for each in section.conclusions]
    paragraphs = [_tally(verdicts)] if verdicts else []
    paragraphs.append(
        "The paper is J. Stránský, J. Vorel, J. Zeman and M. Šejnoha, “Mori-Tanaka based estimates "
        "of effective thermal conductivity of various engineering materials”, Micromachines 2 "
        "(2011) 129-149. This report recomputes its figures. The contrast is the conductivity of "
        "the particles divided by that of the matrix."
    )
    if simulations.studies and settings == QUICK:
        paragraphs.append(
            "This is a quick run, with few and small cells. Do not publish its numbers."
        )
    if simulations.failures:
        paragraphs.append("Some solutions failed. Read the section Failures first.")
    return paragraphs


def _tally(verdicts: Sequence[str]) -> str:
    counts = [
        f"{count} {one if count == 1 else several}"
        for verdict, (one, several) in _VERBS.items()
        if (count := verdicts.count(verdict))
    ]
    return (
        f"This run tests {len(verdicts)} of the paper's claims: {', '.join(counts)}. The paper "
        f"does not say how close is close, so we chose a limit of {100 * CLOSE:.0f} % at every "
        "point. A claim is borderline if the uncertainty (±) reaches across that limit."
    )


def symbols() -> Section:
    table = TextTable(["Symbol", "Meaning"], list(MEANINGS.items()))
    return typeset_section(Section("Symbols", tables=[table]))


def method(settings: Settings, simulations: Simulations) -> Section:
    rows = [row for results in simulations.studies for row in results.rows]
    solutions = f"Of {len(rows):,} solutions, {len(simulations.failures):,} failed."
    if widths := [row.gap for row in rows if row.status == "ok"]:
        solutions += (
            " Each solution has a lower and an upper bound. The largest relative width of these "
            f"bounds is {100 * max(widths):.2g} %."
        )
    return Section(
        "Method",
        [
            "A finite-element point is half the trace of the effective tensor, averaged over "
            f"{settings.realizations} random periodic cells. Each cell has {settings.count} "
            f"inclusions, packed by {PACKING['method']}. {solutions}",
            "An error bar is Student's 95 % confidence interval of that mean. In the text and in "
            "the panels of errors, the uncertainty (±) also includes the bound on the "
            "discretisation error. Points share their cells or their seeds, so their errors are "
            "not independent.",
            "The error of Mori-Tanaka is Mori-Tanaka / finite elements − 1. Mori-Tanaka is always "
            "computed for the distribution of angles, and not for the particles of one cell. "
            "“As printed” means the paper's equations for equivalent circles, which lose the "
            "effect of the shape.",
        ],
    )


def failures(rows: Sequence[Row]) -> Section:
    def point(row: Row) -> str:
        return ", ".join(f"{key} = {value:g}" for key, value in row.values.items())

    entries = [[point(row), row.seed, row.message] for row in rows]
    return Section(
        "Failures",
        ["The means leave these out, and may be biased. A point with no cell left is not drawn."],
        tables=[TextTable(["Point", "Seed", "Message"], entries)],
    )


def absences(skipped: Sequence[str]) -> Section:
    return Section(
        "What is not included",
        [
            *skipped,
            "We do not have the paper's plotted values, its axis ranges or its numbers of "
            "inclusions. The ranges and the cells are our own choice, and nothing here is compared "
            "with the paper's pictures. Its figures 1, 3 and 11 are micrographs and sketches.",
        ],
    )
