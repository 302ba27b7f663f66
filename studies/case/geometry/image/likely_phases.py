"""A guess at the phases of a picture, from its values and from where they lie."""

from dataclasses import dataclass, replace

import numpy as np

from microstructures.arrays import Flags, Floats, Integers, components
from studies.case.errors import CaseError
from studies.readers.images import Picture
from studies.readers.images.colours import FEW_COLOURED, are_grey, brightness, hues

_MOST_PHASES = 6
_LEAST_MATRIX = 0.1  # share of the darkest of several phases
_STRAY = 0.001  # share of the pixels, below which a colour is no phase
_SEGMENTED = 0.95  # share of the pixels that have the colours of the phases
_SAME_HUE = 10  # degrees

_FLAT = 0.6  # share of a label's pixels that equal their neighbour
_MOST_PIECES = 4  # of a grain, which a periodic border may cut
_FEWEST_GRAINS = 4
_SURROUNDS = 0.75  # share of the other labels that a background touches
_MUCH_LARGER = 3  # than the typical grain
_CONVEX = 0.85  # share of its convex hull that a particle fills
_SAMPLE = 2000  # pixels along each side of the part whose shapes are looked at

REST = '"rest"'


@dataclass(frozen=True)
class Phase:
    pixels: str  # the value of that key, in TOML
    share: float
    advice: str = ""
    labels: int = 0  # how many, if each value is a particle


Phases = tuple[Phase | None, list[Phase]]  # the matrix, if there is one, and the families


def likely_phases(picture: Picture) -> Phases:
    values, shares = picture.histogram
    if (transparent := picture.transparent) is not None and 0 < transparent.mean() < 1:
        return Phase('"transparent"', transparent.mean()), [Phase(REST, 1 - transparent.mean())]
    if not np.isfinite(values).any():
        return Phase(REST, 1), [Phase("[]", 0)]
    if labelled := _as_labels(picture):
        return labelled
    if not picture.is_colour and picture.palette is None:
        return _by_values(picture)

    is_grey = are_grey(picture.colours(values))
    coloured, has_texture = shares[~is_grey].sum(), is_grey.sum() > _MOST_PHASES
    if has_texture and coloured > FEW_COLOURED and (paints := _paints(picture, ~is_grey)):
        return Phase(REST, 1 - sum(paint.share for paint in paints)), paints
    if not picture.is_colour:
        return _by_values(picture)
    if is_grey.sum() > 1 and coloured <= (FEW_COLOURED if has_texture else _STRAY):
        return _as_if_grey(picture, is_grey)
    return _by_colours(picture)


def _phase(picture: Picture, index: int) -> Phase:
    values, shares = picture.histogram
    return Phase(picture.spelled(values[index]), shares[index])


def _by_values(picture: Picture) -> Phases:
    """The matrix is the darkest phase, unless that is a few pores or is shaped like particles."""
    values, shares = picture.histogram
    known = np.flatnonzero(np.isfinite(values))
    if len(known) > _MOST_PHASES:
        return _by_threshold(picture, known)
    if len(known) > 1 and (
        (len(known) > 2 and shares[0] < _LEAST_MATRIX)
        or _are_particles(picture.values == values[0])
    ):
        known = known[np.argsort(-shares[known] * (known > 0), kind="stable")]
    matrix, *families = (_phase(picture, index) for index in known.tolist())
    if not families or len(known) < len(values):
        return matrix, [Phase(REST, 1 - matrix.share)]
    return matrix, families


def _by_threshold(picture: Picture, known: Integers) -> Phases:
    """The range is open at its far end, so that it also suits a brighter or darker picture."""
    from skimage.filters import threshold_otsu

    values, shares = (column[known] for column in picture.histogram)
    is_bright = values > threshold_otsu(hist=(shares, values.astype(float)))
    middle = (float(values[~is_bright][-1]) + float(values[is_bright][0])) / 2
    dark: tuple[object, object]
    bright: tuple[object, object]
    if picture.values.dtype.kind == "f":
        dark, bright = ("-inf", picture.spelled(middle)), (picture.spelled(middle), "inf")
    else:
        limits = np.iinfo(picture.values.dtype)
        dark, bright = (limits.min, int(middle // 1)), (int(middle // 1) + 1, limits.max)
    takes_dark = _are_particles(picture.values <= middle)
    share = shares[is_bright != takes_dark].sum()
    advice = (
        f"The image has {len(values):,} values. This threshold is Otsu's: check it with --plot."
    )
    pixels = "{{ from = {}, to = {} }}".format(*(dark if takes_dark else bright))
    return Phase(REST, 1 - share), [Phase(pixels, share, advice)]


def _as_if_grey(picture: Picture, is_grey: Flags) -> Phases:
    """A colour picture with few coloured pixels, which ranges take by their brightness."""
    values = picture.histogram[0]
    levels = brightness(values)
    if len(own := np.unique(levels[is_grey])) <= _MOST_PHASES:  # so a stray pixel is no phase
        levels = own[np.abs(levels[:, None] - own).argmin(axis=1)]
    grey = Picture(picture.name, picture.mapped(levels.astype(np.uint8)))
    matrix, families = _by_values(grey)
    assert matrix
    advice = ""
    if not is_grey.all():
        advice = (
            f"These coloured pixels count as grey: {picture.listing(~is_grey)}. Crop them if they "
            "are a scale bar, or give their colours to a phase."
        )
    return replace(matrix, pixels=REST, advice=advice), families


def _paints(picture: Picture, is_coloured: Flags) -> list[Phase]:
    """A family for each hue that is painted on a grey picture. The paint may be see-through."""
    values, shares = picture.histogram
    common = is_coloured & (shares > _STRAY * shares[is_coloured].max())
    colours, shares = picture.colours(values)[common], shares[common]
    steps = (hues(colours) // _SAME_HUE).astype(int)
    used = np.unique(steps)
    following = (used + 1) % (360 // _SAME_HUE)
    paint = components(360 // _SAME_HUE, np.c_[used, following][np.isin(following, used)])[steps]
    found = []
    for number in np.unique(paint):
        spelled = [f'"#{colour:06x}"' for colour in np.unique(colours[paint == number])]
        if len(spelled) > 256 or len(np.unique(steps[paint == number])) > 4:
            return []  # Those are the colours of a photograph.
        pixels = spelled[0] if len(spelled) == 1 else f"[{', '.join(spelled)}]"
        found.append(Phase(pixels, shares[paint == number].sum()))
    return [phase for phase in found if phase.share > _STRAY]


def _by_colours(picture: Picture) -> Phases:
    """The matrix is the commonest colour, unless that is shaped like particles."""
    values, shares = picture.histogram
    order = np.argsort(-shares, kind="stable")
    if len(order) > _MOST_PHASES:
        order = order[shares[order] > _STRAY][: 2 * _MOST_PHASES]
    if shares[order].sum() < _SEGMENTED:
        raise CaseError(
            f"{picture.name} has {len(values):,} colours, so its phases cannot be told apart. "
            "Save it as a grey image, to which a threshold applies, or segment it first."
        )
    if len(order) > 1 and _are_particles(picture.values == values[order[0]]):
        order[:2] = order[1::-1]
    matrix, *families = (_phase(picture, index) for index in order)
    if not families:
        return matrix, [Phase(REST, 1 - matrix.share)]
    if len(order) < len(values):
        matrix = Phase(REST, 1 - sum(family.share for family in families))
    return matrix, families


def _are_particles(mask: Flags) -> bool:
    """Whether most of the mask is convex pieces. The gaps between dense fibres are not convex."""
    from skimage.measure import label, regionprops

    mask = mask[:_SAMPLE, :_SAMPLE]
    pieces = sorted(regionprops(label(mask, connectivity=1)), key=lambda piece: -piece.area)[:50]
    if not pieces or any(np.equal(piece.image.shape, mask.shape).any() for piece in pieces):
        return False
    others = regionprops(label(~mask, connectivity=1))
    is_surrounded = any(piece.image.shape == mask.shape for piece in others)
    areas, hulls = np.array([(piece.area, piece.area_convex) for piece in pieces]).sum(axis=0)
    return is_surrounded and bool(areas > _CONVEX * hulls)


def _as_labels(picture: Picture) -> Phases | None:
    """Labels each have an area of their own. One of them may be the background."""
    from skimage.measure import label

    values, shares = picture.histogram
    is_numbered = not picture.is_colour and bool((np.diff(values) == 1).all()) and values[0] <= 1
    if len(values) < _FEWEST_GRAINS or (len(values) <= _MOST_PHASES and not is_numbered):
        return None
    if not np.isfinite(values).all():
        return None
    index = picture.mapped(np.arange(len(values), dtype=np.int32))
    continued = np.bincount(index[:, 1:][index[:, 1:] == index[:, :-1]], minlength=len(values))
    if np.median(continued / (shares * index.size)) < _FLAT:
        return None
    piece, count = label(index, background=-1, connectivity=2, return_num=True)
    of_piece = np.zeros(count + 1, int)
    of_piece[piece] = index
    pieces = np.bincount(of_piece[1:])
    if len(values) <= _MOST_PHASES:
        if values[0] == 0 or pieces.max() > 1:
            return None
    elif np.median(pieces) > _MOST_PIECES or _are_steps(index):
        return None

    background = _background(values, shares, pieces, index)
    if background is None:
        return None, [Phase(REST, 1, labels=len(values))]
    matrix = _phase(picture, background)
    return matrix, [Phase(REST, 1 - matrix.share, labels=len(values) - 1)]


def _neighbours(index: Integers) -> Integers:
    """The two labels (edges, 2) beside each pixel edge at which they differ."""
    pairs = [(index[1:], index[:-1]), (index[:, 1:], index[:, :-1])]
    return np.concatenate([np.c_[a[a != b], b[a != b]] for a, b in pairs])


def _are_steps(index: Integers) -> bool:
    """Whether neighbours have neighbouring values, as in the smooth shading of a grey picture."""
    return index.max() > 20 and bool(np.mean(np.abs(np.diff(_neighbours(index))) == 1) > 0.8)


def _background(
    values: np.ndarray, shares: Floats, pieces: Integers, index: Integers
) -> int | None:
    """The label that surrounds the others. For 0, it is enough to be large or in many pieces."""
    is_large = shares > _MUCH_LARGER * np.median(shares)
    if values[0] == 0 and (is_large[0] or pieces[0] > _MOST_PIECES):
        return 0
    pairs = np.unique(np.sort(_neighbours(index)), axis=0)
    surrounds = np.bincount(pairs.ravel(), minlength=len(values)) >= _SURROUNDS * (len(values) - 1)
    found = np.flatnonzero(surrounds & (is_large | (values == 0) | (pieces > _MOST_PIECES)))
    return int(found[0]) if len(found) else None
