"""What is doubtful about a picture itself. It is known in seconds, before anything is solved."""

from collections.abc import Iterator

import numpy as np

from microstructures import FittedImage, TracedImage
from microstructures.images import doubts
from studies.case.keys import CaseKeys, CellKeys
from studies.case.keys.validation import family_labels
from studies.output.labels import counted

_MANY_THIN_FEATURES = 0.1  # of the boundaries' length
_MANY_SPECKS = 20
_MANY_FUSED, _FEWEST_FUSED = 0.25, 4  # share of the particles, and their number
_LEAST_FRACTION = 0.03  # of the picture, for a family to be searched for fused particles
_OTHER_AREA = 0.04  # of a family's own, by which its shapes may differ from its pixels
_DEEP_OVERLAP = 1.0  # pixels


def with_its_slice(warning: str, slices: int, keys: CellKeys) -> str:
    return f"Slice {keys.slice}: {warning}" if slices > 1 else warning


def of_the_pixels(image: TracedImage, keys: CaseKeys) -> Iterator[str]:
    if any(own.shape for own in keys.inclusions):  # Fitting is the cure for narrow gaps.
        if (specks := doubts.speck_count(image)) > _MANY_SPECKS:
            yield (
                f"The image has {specks:,} specks of a few pixels. If they are noise, "
                "remove them with cell.min_area_pixels."
            )
    else:
        yield from _on_narrow_places(image)

    fractions = image.pixel_counts / image.labels.size
    for number, (label, own) in enumerate(zip(family_labels(keys), keys.inclusions, strict=True)):
        if own.labels or own.split or own.shape or fractions[number] < _LEAST_FRACTION:
            continue
        fused, others = doubts.fused_particles(image, number)
        if fused >= max(_FEWEST_FUSED, _MANY_FUSED * (fused + others)):
            yield (
                f"{label}: {100 * fused / (fused + others):.0f} % of the particles look fused with "
                "a neighbour, and are solved as one body with it. If they are really apart, as "
                'fibres are, the result is far off: give shape = "circle" or "ellipse". If they '
                "touch, give split = true, which puts a contact between them."
            )


def _on_narrow_places(image: TracedImage) -> Iterator[str]:
    if (thin := image.thin_share) > _MANY_THIN_FEATURES:
        yield (
            f"{100 * thin:.0f} % of the boundaries lie along features or gaps that are one pixel "
            "wide. Use a higher resolution. If they are noise, remove it with cell.min_area_pixels."
        )
    if corners := doubts.doubtful_corners(image):
        yield (
            f"Pixels of one phase meet only diagonally at {counted(corners, 'corner')}, where the "
            "image cannot show which phase is connected. The matrix, or else the earlier family, "
            "is taken to pass there, which cuts a thin diagonal crack into pieces. Compare "
            "with cell.smoothing = 0, which lets no heat through a corner, or use a higher "
            "resolution."
        )


def of_the_fit(image: FittedImage, keys: CaseKeys) -> Iterator[str]:
    regions, areas = image.region_map.regions, image.region_map.areas
    for number, (label, own) in enumerate(zip(family_labels(keys), keys.inclusions, strict=True)):
        share = areas[(regions.family == number) & ~regions.is_coating].sum() / image.area
        in_pixels = image.image.pixel_counts[number] / image.labels.size
        if own.shape and abs(share - in_pixels) > _OTHER_AREA * in_pixels:
            yield (
                f"{label}: the fitted particles cover {100 * share:.3g} % of the image, but their "
                f"pixels cover {100 * in_pixels:.3g} %. Check the shapes with --plot."
            )
        if unfitted := int(image.unfitted[number]):
            yield (
                f"{label}: the shape fits {counted(unfitted, 'region')} badly, beside "
                f"{counted(len(image.cell.families[number]), 'particle')} that it fits. Such a "
                f"region keeps its traced boundary{', and has no coating' * bool(own.coating)}. "
                "Check the regions with --plot."
            )
    if deep := int(np.sum(doubts.overlaps_before_moving(image) > _DEEP_OVERLAP)):
        yield (
            f"{counted(deep, 'pair')} of fitted shapes overlapped by more than a pixel, and had to "
            "be moved or shrunk. Check the threshold. If the particles are really joined, give "
            "split = true in place of shape."
        )
    if pairs := doubts.overlapping_coatings(image):
        yield (
            f"The coatings overlap in {counted(pairs, 'pair')} of particles. A coating lies "
            "outside the fitted shape, and a later particle lies on top of an earlier one."
        )
