"""Run the bundled study of the grain size, and draw the plot of docs/polycrystals.md.

    python tests/benchmarks/grain_size.py FOLDER [--plot FILE]

A folder that already holds the study is carried on, so the plot can be drawn again at no cost.
"""

import argparse
from importlib.resources import files

import numpy as np

import studies
from microstructures.drawing import COLOURS, MARKERS, new_figure, styled
from studies.plots.saving import save

RADIUS, STEPS = "grains.radius", "packing.lloyd_steps"


@styled()
def plot(results):
    figure, (picture, conductivity, error) = new_figure(3, width=3.7, height=3.3)
    case = results.study.case.with_values({RADIUS: 50})
    studies.generate(case).plot(picture, unit=case.length_unit)

    for steps, colour, marker in zip((0, 30), COLOURS, MARKERS, strict=False):
        points = results.where({STEPS: steps})
        radii, mean, series, errors = np.array(
            [(p.values[RADIUS], p.mean, p.series, 100 * p.error_series) for p in points]
        ).T
        label = f"Cells with {steps} Lloyd steps"
        conductivity.loglog(radii, mean, marker, color=colour, fillstyle="none", label=label)
        conductivity.plot(radii, series, "--", color=colour, linewidth=0.8)
        error.semilogx(radii, errors, f"{marker}-", color=colour, label=label)
        print(f"{label}: the error of the series formula, in %, is", errors.round(2))
    conductivity.plot([], [], "k--", label="Series formula")
    conductivity.set(xlabel="Radius of the grains, nm", ylabel="Conductivity, W/(m K)")
    error.set(xlabel="Radius of the grains, nm", ylabel="Error of the series formula, %")
    error.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    conductivity.legend()
    error.legend()
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--plot", default="grain_size.png")
    options = parser.parse_args()
    study = studies.load_study(files("studies") / "examples/grain_size_study.toml")
    save(plot(studies.run_study(study, options.folder, workers=1)), options.plot)
