"""Figure 2: rubber in cement with air voids. The paper gives no data, so the user does."""

from pathlib import Path

import mt
from studies.analyses.fitting import read_specimens
from studies.case import Case, CaseError, located
from studies.mean_field import mori_tanaka_of_case
from studies.paper.data.curves import rows_of
from studies.paper.presentation.panels import label, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.specimens import Specimens, draw_correlation, draw_specimens

SKIPPED = (
    "Figure 2 is skipped: the paper gives neither the properties nor the measurements of its "
    "cement with rubber. Supply yours with --rubber CASE MEASUREMENTS."
)


def read(case: Case, measurements: str | Path) -> Specimens:
    """A case with a family named rubber, and a table as for `fit`. Raises InputError."""
    names = [family.name.casefold() for family in case.families]
    if "rubber" not in names:
        with located(case.source.name):
            raise CaseError(
                'figure 2 is plotted against the fraction of rubber. Set name = "rubber" for that '
                "family."
            )
    table = read_specimens(case, measurements)
    cases, measured = table.cases, table.measured
    predicted = mt.isotropic_part([mori_tanaka_of_case(specimen) for specimen in cases])
    rubber = [specimen.families[names.index("rubber")] for specimen in cases]
    fractions = [family.volume_fraction or 0.0 for family in rubber]
    origin = {"measurements": measurements, "specimens": [each.source.keys for each in cases]}
    return Specimens({"volume_fraction": fractions}, measured, predicted, origin)


def draw(inputs: Inputs) -> Plate:
    specimens = inputs.specimens[2]
    curves = specimens.curves("volume_fraction", "conductivity")

    picture, (a, b) = row_of_panels(2, height=3.2)
    draw_specimens(a, *curves)
    label(a, "(a)", curves[0])
    a.set_xlabel("Volume fraction of rubber $c$")
    a.legend()
    draw_correlation(b, "(b)", specimens, "(W m⁻¹ K⁻¹)")

    caption = (
        "(a) The supplied measurements, and Mori-Tanaka for each specimen of the supplied case, "
        "as a mean over directions. (b) The predictions against the measurements. Nothing is "
        "fitted."
    )
    return Plate(
        picture,
        rows_of({"a": curves}),
        specimens.origin,
        caption,
        [specimens.finding("cement with rubber")],
    )


RECIPE = Recipe("Rubber in cement", draw)
