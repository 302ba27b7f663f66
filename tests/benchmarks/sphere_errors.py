"""The error of Mori-Tanaka and the other schemes for spheres, against solved boxes.

    python tests/benchmarks/sphere_errors.py map [--plot FILE]
    python tests/benchmarks/sphere_errors.py sizes
    python tests/benchmarks/sphere_errors.py measurements

The spheres are in equilibrium unless a table says otherwise, with `min_gap = 0.01`. An error is
scheme / boxes − 1 for a third of the trace, and ± is a 95 % confidence interval of the mean.
"""

import argparse
import logging

import numpy as np
from scipy import stats

import fem
import microstructures as ms
import mt

SPHERE = (1, 1, 1)
FRACTIONS = (0.1, 0.2, 0.3, 0.4, 0.45, 0.5, 0.55)
CONTRASTS = (0, 0.1, 0.3, 1, 3, 10, 30, 150, np.inf)
KAPITZA_RADII = (0.1, 0.3, 1, 2, 5, 15, 50, 200)  # the radius of perfect conductors, in these
SCHEMES = {
    "Mori-Tanaka": mt.mori_tanaka,
    "Differential": mt.differential,
    "Lewis-Nielsen": mt.lewis_nielsen,
    "Self-consistent": mt.self_consistent,
}

# Coarse readings from the EVF data set (Anastasiou 2026, CC BY 4.0, figshare 31408854): the matrix
# and the filler in W/(m K), the ratio of the two sizes, and the conductivity by volume fraction.
# The conductivity of alumina is our assumption.
MEASUREMENTS = {
    "Silica (Wong and Bollampally 1999)": (
        (0.195, 1.5, 1),
        {0.1: 0.23, 0.2: 0.28, 0.3: 0.32, 0.4: 0.38, 0.5: 0.50},
    ),
    "Alumina of 4.5 and 9 µm (Sanada et al. 2009)": (
        (0.208, 30, 2),
        {0.2: 0.45, 0.3: 0.6, 0.4: 0.9, 0.5: 1.2, 0.55: 1.6},
    ),
    "Alumina of 9 and 45 µm (Sanada et al. 2009)": (
        (0.208, 30, 5),
        {0.2: 0.5, 0.3: 0.7, 0.4: 1.1, 0.5: 1.8, 0.6: 2.6, 0.65: 3.0},
    ),
}


def solved(radii, fraction, materials, boxes, tolerance, method="equilibrium"):
    """The mean conductivity for each material, in a matrix of 1, and its relative uncertainty."""
    size = np.cbrt(4 / 3 * np.pi * (radii**3).sum() / fraction)
    values = []
    for seed in range(boxes):
        box = ms.pack_spheres(
            size, [ms.SphereFamily(radii)], seed=seed, min_gap=0.01, method=method
        )
        solver = fem.BoxSolver(box, tolerance)
        values.append([np.trace(solver.solve(1.0, each).conductivity) / 3 for each in materials])
    mean = np.mean(values, axis=0)
    return mean, stats.t.ppf(0.975, boxes - 1) * stats.sem(values) / mean


def estimated(scheme, materials, fraction, radius=1.0):
    families = (
        mt.Family(each.conductivity, fraction, SPHERE, conductance=each.conductance, radius=radius)
        for each in materials
    )
    return np.array([float(mt.isotropic_part(scheme(1.0, family))) for family in families])


def row(label, values, form="{:+z7.1f}"):
    print(f"{label:24}", *(form.format(value) for value in values), flush=True)


def error_map(plot):
    """Equal spheres: bonded ones by their contrast, and perfect conductors by their size."""
    materials = [fem.Material(k) for k in CONTRASTS]
    materials += [fem.Material(np.inf, size) for size in KAPITZA_RADII]
    errors = {name: [] for name in SCHEMES}
    row("Contrast, then a / a_K", CONTRASTS + KAPITZA_RADII, "{:7g}")
    for fraction in FRACTIONS:
        mean, uncertainty = solved(np.ones(64), fraction, materials, boxes=6, tolerance=2e-3)
        row(f"Boxes at {fraction:.0%}", mean, "{:7.3f}")
        row("  ± %", 100 * uncertainty, "{:7.1f}")
        for name, scheme in SCHEMES.items():
            errors[name].append(100 * (estimated(scheme, materials, fraction) / mean - 1))
            row(f"  {name}, %", errors[name][-1].clip(max=999))
    if plot:
        draw(plot, errors)


def draw(path, errors):
    from microstructures.drawing import COLOURS, MARKERS, new_figure, styled
    from studies.plots.saving import save

    halves = [
        ("bonded", "Contrast", CONTRASTS, slice(len(CONTRASTS))),
        ("resistive", "Radius / Kapitza radius", KAPITZA_RADII, slice(len(CONTRASTS), None)),
    ]
    with styled():
        figure, panels = new_figure(len(SCHEMES), 2, width=2.7, height=2.7)
        for (kind, label, ticks, part), panels_of_row in zip(
            halves, np.reshape(panels, (2, -1)), strict=True
        ):
            # Voids and perfect conductors stand at the two ends of the logarithmic axis.
            places = np.clip(ticks, 0.02, 1000)
            named = {0.02: "0", 1: "1", 10: "10", 100: "100", 1000: "∞"}
            for (name, table), axes in zip(errors.items(), panels_of_row, strict=True):
                axes.axhline(0, color="grey", linewidth=0.6)
                for fraction, values, colour, marker in zip(
                    FRACTIONS, table, COLOURS, MARKERS, strict=True
                ):
                    style = {"color": colour, "marker": marker, "markersize": 3.5}
                    axes.semilogx(
                        places, values[part].clip(max=999), label=f"{fraction:.0%}", **style
                    )
                axes.set(xlabel=label, ylabel="Error (%)", title=f"{name}, {kind}", ylim=(-40, 40))
                if ticks is CONTRASTS:
                    axes.set_xticks(list(named), list(named.values()))
                    axes.minorticks_off()
        panels[0].legend(title="Volume fraction", ncols=2, fontsize="small")
    save(figure, path)


def log_normal_radii(sizes, count):
    """One sphere for each of `count` classes of equal number, with the class's mean volume."""
    edges = stats.norm.ppf(np.linspace(0, 1, count + 1))
    shares = np.diff(stats.norm.cdf(edges - 3 * sizes.sigma))
    return sizes.median * np.exp(-1.5 * sizes.sigma**2) * np.cbrt(count * shares)


def size_distributions():
    """Does the paper's average over the sizes give the change that a spread of sizes causes?"""
    fraction, medians = 0.5, np.array([0.3, 1, 3, 10])
    for contrast in (252.5 / 187, 150):  # the first is that of SiC in aluminium
        materials = [fem.Material(contrast, size * contrast / (contrast - 1)) for size in medians]
        row(f"Contrast {contrast:.3g}: a50 / a_K", medians, "{:7g}")
        equal, _ = solved(np.ones(150), fraction, materials, boxes=3, tolerance=5e-4)
        of_equal = estimated(mt.mori_tanaka, materials, fraction)
        row("Span 0: error, %", 100 * (of_equal / equal - 1), "{:+z7.2f}")
        for span in (1.0, 1.5):
            sizes = mt.LogNormal(1.0, span)
            radii = log_normal_radii(sizes, 150)
            mean, uncertainty = solved(radii, fraction, materials, boxes=3, tolerance=5e-4)
            estimate = estimated(mt.mori_tanaka, materials, fraction, sizes)
            row(f"Span {span:g}: error, %", 100 * (estimate / mean - 1), "{:+z7.2f}")
            row("  ± %", 100 * uncertainty, "{:7.2f}")
            row("  change in boxes, %", 100 * (mean / equal - 1), "{:+z7.2f}")
            row("  change in scheme, %", 100 * (estimate / of_equal - 1), "{:+z7.2f}")


def measurements():
    """Bonded spheres. The ratio of the two sizes' volumes is not known: a quarter is small here."""
    for name, ((matrix, filler, ratio), measured) in MEASUREMENTS.items():
        large = {1: 48, 2: 24, 5: 6}[ratio]
        radii = np.repeat([ratio, 1.0], [large, round(large * ratio**3 / 3)])
        material, values = [fem.Material(filler / matrix)], np.array(list(measured.values()))
        print(name)
        row("Volume fraction", measured, "{:7g}")
        row("Measured", values, "{:7.2f}")
        estimates = [estimated(mt.mori_tanaka, material, fraction)[0] for fraction in measured]
        row("Mori-Tanaka, %", 100 * (matrix * np.array(estimates) / values - 1))
        for method in ("equilibrium", "relaxation"):
            found = [solved(radii, fraction, material, 3, 1e-2, method) for fraction in measured]
            mean, uncertainty = np.array(found)[..., 0].T
            row(f"Boxes, {method}, %", 100 * (matrix * mean / values - 1))
            row("  ± %", 100 * uncertainty, "{:7.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["map", "sizes", "measurements"])
    parser.add_argument("--plot", help="draw the map")
    options = parser.parse_args()
    logging.disable(logging.WARNING)  # that dense spheres keep their neighbours
    if options.study == "map":
        error_map(options.plot)
    else:
        {"sizes": size_distributions, "measurements": measurements}[options.study]()
