"""The plots of `Results.plot` as whole figures, for what `studies.run_study` returned."""

from typing import Any

from matplotlib.figure import Figure


def plot_conductivity(results: Any) -> Figure:
    """The finite elements' mean with its 95 % interval, in W/(m K), beside Mori-Tanaka.

    A sweep of estimates shows Mori-Tanaka alone.
    """
    return results.plot(kind="conductivity").figure


def plot_error(results: Any) -> Figure:
    """Mori-Tanaka's error against the finite elements, in per cent.

    It is a map if two keys have five or more values, and otherwise a set of curves.
    """
    return results.plot(kind="error").figure


def plot_scatter(results: Any) -> Figure:
    """How much cells differ from each other, and how anisotropic a single one is, in per cent."""
    return results.plot(kind="scatter").figure
