"""Pictures of dense fibres whose true places are known. Lengths are in pixels."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from microstructures import Cell, Circle, Ellipse, Family, pack
from microstructures.arrays import norm, turned

_FINER = 4  # a blurred picture is drawn this much finer first


@dataclass(frozen=True)
class Ply:
    mask: np.ndarray  # with row 0 at the top
    cell: Cell  # the true fibres in the same window


def drawn(cell, blur=0.0, noise=0.0, seed=0):
    """The mask of a cell of ellipses. A camera blurs by some pixels, and adds noise."""
    finer, margin = _FINER if blur else 1, int(np.ceil(4 * blur))
    shape = finer * (np.rint(cell.size).astype(int) + 2 * margin)
    picture = np.zeros(shape)
    for family in cell.families:
        for centre, axes, angle in zip(family.centres, family.scales, family.angles, strict=True):
            reach = finer * (int(axes.max()) + 2)
            near = np.mgrid[-reach:reach, -reach:reach].reshape(2, -1).T
            near += (finer * (centre + margin)).astype(int)
            near = near[norm(turned((near + 0.5) / finer - margin - centre, -angle) / axes) < 1]
            if cell.boundary == "mirror":
                near = near[((near >= 0) & (near < shape)).all(axis=1)]
            picture[tuple((near % shape).T)] = 1
    picture = ndimage.gaussian_filter(picture, finer * blur)
    picture = picture.reshape(-1, finer, shape[1] // finer, finer).mean(axis=(1, 3))
    picture = picture[margin : -margin or None, margin : -margin or None]
    picture += np.random.default_rng(seed).normal(0, noise, picture.shape)
    return picture.T[::-1] > 0.5


def ply(seed, diameter, fraction, *, gap=0.03, spread=0, aspect_ratio=1, across=7, **camera):
    """A window, `across` diameters wide, on fibres that are at least `gap` radii apart."""
    random = np.random.default_rng(seed)
    window, side = np.rint(diameter * np.array([across, across - 1])), diameter * (across + 3)
    radii = np.exp(random.normal(0, spread, round(fraction * (across + 3) ** 2 * 4 / np.pi)))
    radii *= side * np.sqrt(fraction / (np.pi * (radii**2).sum()))
    shape = Circle() if aspect_ratio == 1 else Ellipse(aspect_ratio)
    [fibres] = pack(side, [Family(shape, radii)], seed=seed, min_gap=gap).families
    fibres = replace(fibres, centres=fibres.centres - 1.5 * diameter)
    cell = Cell(window, [fibres], boundary="mirror")
    return Ply(drawn(cell, seed=seed, **camera), cell)


def random_ply(seed):
    """12 to 40 pixels to a diameter, and 50 to 70 % of fibres. Every other picture is blurred.

    Of five, three have equal circles, one has sizes that vary, and one has ellipses.
    """
    random = np.random.default_rng([seed, 1])
    diameter, fraction, gap = random.uniform([12, 0.5, 0.02], [40, 0.7, 0.05])
    blur, noise = random.uniform([0.4, 0.02], [1.0, 0.08]) * (seed % 2)
    kind = [{}, {}, {}, {"spread": 0.2}, {"aspect_ratio": 1.5}][seed % 5]
    return ply(seed, diameter, fraction, gap=gap, blur=blur, noise=noise, **kind)
