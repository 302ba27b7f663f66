"""Which keys go with `cell.image`, and the defaults that an image changes."""

from studies.case.errors import CaseError
from studies.case.geometry.base import OwnKeys
from studies.case.keys import CaseKeys
from studies.case.keys.validation import family_labels
from studies.case.keys.values import Keys

_TOLERANCE = 1e-3  # The picture itself is less certain than that.
OWN_KEYS = OwnKeys(
    {
        "cell": ("pixel_size", "smoothing", "slice", "crop", "min_area_pixels"),
        "matrix": ("pixels",),
        "solver": ("half_pixel",),
        "inclusions": ("pixels", "labels"),
    },
    are_for="an image",
    fix="Give cell.image",
)
_MATERIAL = ("name", "conductivity", "interface_conductance", "contact_conductance")


def with_image_defaults(keys: CaseKeys) -> CaseKeys:
    _refuse_keys_of_particles(keys)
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
            family.model_fields_set - {*_MATERIAL, *OWN_KEYS.by_table["inclusions"]}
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
