"""Which keys go with `cell.image`, and the defaults that an image changes."""

from microstructures.images import FITTED_SHAPES
from studies.case.errors import CaseError, shown
from studies.case.families.materials import OTHER_PROPERTIES
from studies.case.geometry.base import OwnKeys
from studies.case.keys import CaseKeys
from studies.case.keys.case_file import InclusionKeys
from studies.case.keys.validation import family_labels
from studies.case.keys.values import Keys

_TOLERANCE = 1e-3  # The picture itself is less certain than that.
OWN_KEYS = OwnKeys(
    {
        "cell": ("pixel_size", "smoothing", "slice", "crop", "min_area_pixels"),
        "matrix": ("pixels",),
        "solver": ("half_pixel",),
        "inclusions": ("pixels", "labels", "split", "angles"),
    },
    are_for="an image",
    fix="Give cell.image",
)
_MATERIAL = ("name", "conductivity", "interface_conductance", "contact_conductance")


def with_image_defaults(keys: CaseKeys) -> CaseKeys:
    _refuse_keys_of_particles(keys)
    for label, family in zip(family_labels(keys), keys.inclusions, strict=True):
        _refuse_conflicts(family, label)
    return keys.model_copy(
        update={
            "cell": _with_defaults(keys.cell, boundary="mirror", overlaps="allow"),
            "solver": _with_defaults(keys.solver, tolerance=_TOLERANCE),
        }
    )


def _with_defaults(table: Keys, **defaults: object) -> Keys:
    given = table.model_fields_set
    return table.model_copy(update={key: v for key, v in defaults.items() if key not in given})


def _refuse_keys_of_particles(keys: CaseKeys) -> None:
    if keys.dimension == 3:
        raise CaseError(
            "cell.image is given, and an image is solved in 2D. Leave out dimension = 3, or give "
            "volume_fraction in place of the image and use kapitza estimate."
        )
    if keys.cell.overlaps == "refuse":
        raise CaseError("the particles of an image may always touch. Leave out cell.overlaps.")
    if packing := sorted(keys.packing.model_fields_set - {"seed"}):
        raise CaseError(f"packing.{packing[0]} cannot be used with cell.image. Leave it out.")
    for label, family in zip(family_labels(keys), keys.inclusions, strict=True):
        if "pixel_size" in family.model_fields_set:
            raise CaseError(f"{label}.pixel_size is in the wrong table. Move it below [cell].")
        if geometry := sorted(
            family.model_fields_set
            - {*_MATERIAL, *OTHER_PROPERTIES, "shape", "coating", *OWN_KEYS.by_table["inclusions"]}
        ):
            raise CaseError(
                f"{label}.{geometry[0]} cannot be used with cell.image, which gives the geometry. "
                "Leave it out."
            )
        if family.pixels is None:
            raise CaseError(
                f"{label}.pixels is missing. Give the values that this family has in the image, "
                'such as 255, { from = 128, to = 255 } or "rest".'
            )


def _refuse_conflicts(family: InclusionKeys, label: str) -> None:
    if family.shape is not None and family.shape not in FITTED_SHAPES:
        raise CaseError(
            f"{label}.shape is {shown(family.shape)}, which cannot be fitted to an image. Give "
            '"circle" or "ellipse", or give split = true for particles of any shape.'
        )
    if family.shape and family.given("split") and not family.split:
        raise CaseError(f"{label}.shape always splits the particles. Leave out split = false.")
    if family.coating and not family.shape:
        raise CaseError(
            f'{label}.coating needs fitted particles. Give shape = "circle" or "ellipse", or show '
            "the coating in the image as a phase of its own."
        )
    if family.angles and not family.labels:
        raise CaseError(f"{label}.angles gives an angle to each label. Add labels = true.")
    if family.angles and family.shape:
        raise CaseError(
            f"{label}.angles cannot be used with shape, because a tensor turns with its fitted "
            "particle. Leave one of them out."
        )
