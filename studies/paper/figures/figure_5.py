"""Figure 5 and its table: SiC spheres of log-normal sizes in aluminium."""

import tomllib
from importlib import resources

import numpy as np

import mt
from microstructures.arrays import Floats
from studies.analyses.fitting import fit, read_specimens
from studies.case import Case, make_case
from studies.mean_field import mori_tanaka_of_case
from studies.output.report import Conclusion
from studies.output.text_table import TextTable
from studies.paper.data.curves import Columns, Curve, rows_of
from studies.paper.presentation.panels import draw_in_black, label, row_of_panels
from studies.paper.presentation.plate import Inputs, Plate, Recipe
from studies.paper.presentation.specimens import Specimens, draw_correlation, draw_specimens
from studies.readers.tables import TextFile, read_measurements

SHOWN = (1, 7)  # the specimens whose distributions are drawn
PUBLISHED = (217.8, 212.3, 208.5, 199.9, 190.8, 182.5, 161.3)  # the paper's Mori-Tanaka, W/(m K)


def draw(inputs: Inputs) -> Plate:
    case, columns = _bundled()
    table = read_specimens(case, columns)
    cases, measured = table.cases, table.measured
    specimens = Specimens(
        {
            "median_radius_um": np.array([_sizes(each).median for each in cases]),
            "volume_fraction": [each.value("inclusions.volume_fraction") for each in cases],
        },
        measured,
        mt.isotropic_part([mori_tanaka_of_case(each) for each in cases]),
        {"specimens": [each.source.keys for each in cases]},
    )
    densities = [_density(number, _sizes(cases[number - 1])) for number in SHOWN]
    curves = specimens.curves("median_radius_um", "conductivity")

    picture, (a, b, c) = row_of_panels(3, height=2.6)
    draw_in_black(a, "(a)", densities, [f"Specimen {number}" for number in SHOWN])
    a.set_ylim(0, 1.35 * a.get_ylim()[1])
    a.legend()
    draw_specimens(b, *curves)
    label(b, "(b)", curves[0])
    b.set_xticks((5, 10, 20, 50, 100))
    b.legend(loc="lower right", handletextpad=0.2)
    draw_correlation(c, "(c)", specimens, "(W m⁻¹ K⁻¹)")

    caption = (
        "(a) Log-normal distributions of the radius, by volume. The area under each curve is the "
        "same. (b) Each specimen at its median radius and its own volume fraction. (c) The "
        "predictions against the measurements, which are those of Molina et al. as the paper "
        "quotes them."
    )
    claim, verdict, evidence = specimens.finding("SiC in aluminium")
    conclusion = Conclusion(
        claim,
        verdict,
        f"{evidence} This is not an independent test, because the material properties were fitted "
        "to the same specimens.",
    )
    rows = rows_of({"a": densities, "b": curves})
    tables = [_table(cases, specimens, _cause_of_difference(case, columns))]
    return Plate(picture, rows, specimens.origin, caption, [conclusion], tables=tables)


def _bundled() -> tuple[Case, dict[str, Floats]]:
    """The example al_sic, and the columns of its table of specimens."""
    keys, table = (
        (resources.files("studies") / "examples" / name).read_text(encoding="utf-8")
        for name in ("al_sic.toml", "al_sic.csv")
    )
    case = make_case(tomllib.loads(keys))
    return case, read_measurements(TextFile("al_sic.csv", table), case.length_unit)


def _sizes(case: Case) -> mt.LogNormal:
    sizes = case.families[0].sizes
    assert isinstance(sizes, mt.LogNormal)
    return sizes


def _density(number: int, sizes: mt.LogNormal) -> Curve:
    radii = np.geomspace(0.5, 500, 181)
    columns: Columns = {
        "specimen": number,
        "radius_um": radii,
        "density_per_um": sizes.density(radii),
        "density_per_log_radius": radii * sizes.density(radii),
    }
    return Curve("log_normal", "radius_um", "density_per_log_radius", columns)


def _table(cases: list[Case], specimens: Specimens, cause: str) -> TextTable:
    keys = ("sizes.a10", "sizes.a90", "sizes.span", "volume_fraction")
    differences = specimens.predicted - PUBLISHED
    rows = [
        [
            index + 1,
            *(f"{case.value(f'inclusions.{key}'):g}" for key in keys),
            f"{specimens.measured[index]:g}",
            f"{PUBLISHED[index]:.1f}",
            f"{specimens.predicted[index]:.2f}",
            f"{differences[index]:+.2f}",
        ]
        for index, case in enumerate(cases)
    ]
    columns = ["Specimen", "$a_10$ (µm)", "$a_90$ (µm)", "$S$", "$c$", "Measured"]
    columns += ["Paper's Mori-Tanaka", "Our Mori-Tanaka", "Difference"]
    note = (
        f"Our values are {-differences.max():.1f} to {-differences.min():.1f} W/(m K) lower than "
        f"the paper's. {cause}"
    )
    return TextTable(columns, rows, [note], caption="Conductivity of Al/SiC, in W/(m K)")


def _cause_of_difference(case: Case, columns: dict[str, Floats]) -> str:
    """Which conductance would give the paper's own predictions."""
    key = "inclusions.interface_conductance"
    matched = fit(case, {**columns, "measured": PUBLISHED}, [key])
    excess = matched.parameters[key].value / case.value(key) - 1
    remainder = np.abs(matched.predicted - matched.measured).max()
    return (
        "We do not know the cause for certain. The results depend on the radius and the "
        f"conductance only through their product $a k$. If that is {100 * excess:.1f} % larger, "
        f"all seven values match the paper's to {remainder:.2f} W/(m K), which is about their "
        "rounding. So the paper probably used a slightly different conductance, or slightly larger "
        "radii in its 1,000 size classes, which it does not describe in full. Our integral over "
        "the sizes is converged, and we have not adjusted it towards the paper's values."
    )


RECIPE = Recipe("SiC in aluminium", draw)
