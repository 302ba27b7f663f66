"""The conductivity of each slice of a stack."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from microstructures.arrays import Floats
from microstructures.drawing import MARKERS, new_figure, styled


@styled()
def plot_slices(numbers: Floats, tensors: Floats, axes: Axes | None = None) -> Axes:
    if axes is None:
        _, (axes,) = new_figure(width=5, height=3.2)
    order = numbers.argsort()
    for axis, name in enumerate(("$k_{xx}$", "$k_{yy}$")):
        values = tensors[order, axis, axis]
        [line] = axes.plot(numbers[order], values, marker=MARKERS[axis], label=name)
        axes.axhline(values.mean(), color=line.get_color(), ls="--", label=f"mean of {name}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Slice", ylabel="Conductivity (W/(m K))")
    axes.set_title("Each slice as a 2D material")
    axes.figure.legend(loc="outside lower center", ncols=4)
    return axes
