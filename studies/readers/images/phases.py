"""Which pixels each phase takes, and the labels that follow from that."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from microstructures import InputError
from microstructures.arrays import Flags, Integers
from studies.readers.images.colours import FEW_COLOURED, are_grey, brightness
from studies.readers.images.picture import Picture

logger = logging.getLogger(__name__)

_FORMS = (
    'a number, a range such as { from = 128, to = 255 }, a colour such as "#ff0000", '
    'a list of these, "rest" or "transparent"'
)


@dataclass(frozen=True)
class Selection:
    """The pixels of one phase. A single stored value is a range from itself to itself."""

    ranges: tuple[tuple[float, float], ...] = ()
    colours: tuple[int, ...] = ()
    takes_rest: bool = False
    takes_transparent: bool = False
    has_labels: bool = False  # whether each value is a particle of its own
    name: str = ""  # of the phase, for messages


def parse_selection(pixels: object) -> Selection:
    """The value of the key `pixels`. Raises InputError if it has none of the allowed forms."""
    items = pixels if isinstance(pixels, list | tuple | range | np.ndarray) else [pixels]
    ranges, colours, words = [], [], set()
    for item in items:
        if _is_number(item):
            ranges.append((float(item), float(item)))  # type: ignore[arg-type]
        elif isinstance(item, Mapping) and set(item) == {"from", "to"}:
            if not (all(map(_is_number, item.values())) and item["from"] <= item["to"]):
                raise InputError("pixels needs numbers for from and to, with the lower one first.")
            ranges.append((float(item["from"]), float(item["to"])))
        elif isinstance(item, str) and re.fullmatch(r"#[0-9a-fA-F]{6}", item):
            colours.append(int(item[1:], 16))
        elif isinstance(item, str) and item in ("rest", "transparent"):
            words.add(item)
        else:
            raise InputError(f"pixels has {item!r}. Give {_FORMS}.")
    return Selection(tuple(ranges), tuple(colours), "rest" in words, "transparent" in words)


def _is_number(item: object) -> bool:
    return isinstance(item, Real | np.bool_) and not np.isnan(float(item))


def label_pixels(picture: Picture, phases: Sequence[Selection]) -> tuple[Integers, Integers]:
    """Labels (rows, columns), and the family of each label from 1. The first phase is the matrix.

    Raises InputError unless every pixel is taken exactly once.
    """
    for word, flags in (
        ("rest", [phase.takes_rest for phase in phases]),
        ("transparent", [phase.takes_transparent for phase in phases]),
    ):
        if sum(flags) > 1:
            raise InputError(f'Only one phase can have pixels = "{word}". List the values instead.')
    opaque, transparent = _split_by_alpha(picture, phases)
    values = opaque.histogram[0]
    taker = _takers(opaque, phases)

    label_of_value, first_labels = np.zeros(len(values), np.int32), [0]
    family_of_label: list[int] = []
    for family, phase in enumerate(phases[1:]):
        own = taker == family + 1
        count = max(int(own.sum()), 1) if phase.has_labels else 1
        first_labels.append(len(family_of_label) + 1)
        label_of_value[own] = first_labels[-1] + np.arange(own.sum()) * phase.has_labels
        family_of_label += [family] * count
        if not own.any() and not (phase.takes_transparent and transparent is not None):
            logger.warning(
                "%s takes no pixel of %s, whose values are %s.",
                phase.name,
                picture.name,
                opaque.listing(np.ones(len(values), bool)),
            )

    labels = opaque.mapped(label_of_value.astype(np.min_scalar_type(-len(family_of_label) - 1)))
    if transparent is not None:
        taking = next(number for number, phase in enumerate(phases) if phase.takes_transparent)
        visible, labels = labels, np.full(transparent.shape, first_labels[taking], labels.dtype)
        labels[~transparent] = visible.ravel()
    return labels, np.array(family_of_label, int)


def _split_by_alpha(picture: Picture, phases: Sequence[Selection]) -> tuple[Picture, Flags | None]:
    """The pixels that go by their values, and any that go to the phase of the transparent ones."""
    transparent = picture.transparent
    # A picture with no visible pixel has an alpha channel that was never filled in.
    if transparent is None or transparent.all() or not transparent.any():
        return picture, None
    if any(phase.takes_transparent for phase in phases):
        return replace(picture, values=picture.values[~transparent][:, None]), transparent
    if np.isin(np.unique(picture.values[transparent]), picture.values[~transparent]).any():
        raise InputError(
            f"{100 * transparent.mean():.3g} % of {picture.name} is transparent, and those pixels "
            'have the same values as visible ones. Give one phase pixels = "transparent", or save '
            "the image without transparency."
        )
    return picture, None


def _takers(picture: Picture, phases: Sequence[Selection]) -> Integers:
    """The phase of each value in the picture's histogram."""
    taker = np.full(len(picture.histogram[0]), -1)
    named = [colour for phase in phases for colour in phase.colours]
    for number, phase in enumerate(phases):
        taken = _taken(picture, phase, named)
        if (twice := taken & (taker >= 0)).any():
            other = taker[twice][0]
            raise InputError(
                f"Both {phases[other].name} and {phase.name} take these pixels of {picture.name}: "
                f"{picture.listing(twice & (taker == other))}. Give each value to one phase."
            )
        taker[taken] = number
    for number, phase in enumerate(phases):
        if phase.takes_rest:
            taker[taker < 0] = number
    if (taker < 0).any():
        ranges = "" if picture.is_colour else ", give a range such as { from = 128, to = 255 }"
        raise InputError(
            f"No phase takes these pixels of {picture.name}: {picture.listing(taker < 0)}. "
            f'Add them to the pixels of a phase{ranges}, or give one phase pixels = "rest".'
        )
    return taker


def _levels(picture: Picture, phase: Selection, named: Sequence[int]) -> np.ndarray:
    """What a range is compared with: the stored values, or the brightness of a grey colour picture.

    A colour that is `named` by some phase has no brightness, and does not count against grey.
    """
    values, shares = picture.histogram
    if not (phase.ranges and picture.is_colour):
        return values
    is_named = np.isin(values, named)
    if shares[~is_named & ~are_grey(values)].sum() > FEW_COLOURED:
        raise InputError(
            f"{picture.name} is a colour image, so give the pixels of {phase.name} as colours. "
            f"It has {picture.listing(np.ones(len(values), bool))}."
        )
    return np.where(is_named, np.nan, brightness(values))


def _taken(picture: Picture, phase: Selection, named: Sequence[int]) -> Flags:
    values = _levels(picture, phase, named)
    taken = np.zeros(len(values), bool)
    for low, high in phase.ranges:
        if picture.is_bilevel and high == 1:
            high = 255  # The set bit is 1 to most programs, and 255 to ImageJ.
        if values.dtype.kind == "f":
            # In the picture's own precision, 0.93 equals the 0.93 that it stores.
            with np.errstate(over="ignore"):
                low, high = np.array([low, high]).astype(values.dtype)
        taken |= (values >= low) & (values <= high)
    if phase.colours:
        taken |= np.isin(picture.colours(picture.histogram[0]), phase.colours)
    return taken
