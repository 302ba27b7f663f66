"""The keys of a case and their values, as a journal would print them on a plot."""

import re

from studies.case import Case
from studies.case.keys.paths import RESERVED, owner_and_path

# Any other key says what it is, once its underscores are spaces. {} stands for the family.
_WORDS = {
    "cell.size": "Side of the cell",
    "cell.boundary": "Boundary condition",
    "packing.method": "Packing method",
    "packing.min_gap": "Minimum gap, relative to the particle size",
    "packing.seed": "Seed of the random cell",
    "packing.lloyd_steps": "Number of Lloyd steps",
    "solver.order": "Order of the elements",
    "count": "Number of {}",
    "axes": "Axis ratios of the {}",
    "coating.thickness": "Thickness of the coating of the {}",
    "coating.conductivity": "Conductivity of the coating of the {}",
    "sizes.median": "Median radius of the {}",
    "sizes.span": "Span of the sizes of the {}",
    "sizes.a10": "10th percentile radius of the {}",
    "sizes.a90": "90th percentile radius of the {}",
    "orientation.mean": "Mean angle of the {}",
    "orientation.spread": "Spread of the angles of the {}",
    "max_packing": "Maximum packing fraction of the {}",
}


def key_in_words(case: Case, key: str) -> str:
    """What a dotted key stands for, without its unit.

    >>> from studies import make_case
    >>> fibres = {"name": "fibres", "conductivity": 3, "volume_fraction": 0.4}
    >>> case = make_case({"matrix": {"conductivity": 1}, "inclusions": [fibres]})
    >>> key_in_words(case, "inclusions.volume_fraction"), key_in_words(case, "cell.pixel_size")
    ('Volume fraction of the fibres', 'Pixel size')
    """
    owner, path = owner_and_path(key, [family.label for family in case.families])
    spelled_out = re.sub(r"[._]", " ", path or owner).capitalize()
    if owner in RESERVED and owner != "matrix":
        return _WORDS.get(f"{owner}.{path}", spelled_out)
    if numbered := re.fullmatch(r"inclusions\[(\d+)\]", owner):
        family = f"inclusions of family {numbered[1]}"
    else:
        family = owner
    return _WORDS[path].format(family) if path in _WORDS else f"{spelled_out} of the {family}"


def with_powers_of_ten(label: str) -> str:
    """A number as it is typeset.

    >>> with_powers_of_ten("3e+07"), with_powers_of_ten("1e-05"), with_powers_of_ten("inf")
    ('3 × 10⁷', '10⁻⁵', '∞')
    """
    label = re.sub(r"^(-?\d)00000$", r"\1e5", label)  # which is otherwise written out
    factor, _, exponent = label.replace("inf", "∞").partition("e")
    if not exponent:
        return factor
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if factor == "1" else f"{factor} × {power}"
