"""From pydantic's list of errors to one message, in the words of the case file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from studies.case.errors import CaseError, closest, shown, suggestion
from studies.case.keys import CaseKeys, InclusionKeys, Keys

# Words that users have for our keys. Where the value differs too, a bare suggestion would mislead.
_IN_OTHER_WORDS = {
    ("resistance", "interface_resistance", "kapitza_resistance", "thermal_resistance"): (
        "Give interface_conductance, which is 1 / resistance, in W/(m2 K)."
    ),
    ("diameter",): "Give radius, which is half the diameter.",
    (
        "d10",
        "d50",
        "d90",
    ): "Give sizes with the radii a10, median and a90: half of D10, D50 and D90.",
    ("angle", "rotation"): "Give orientation, in degrees.",
}


def validated(data: Mapping[str, Any]) -> CaseKeys:
    try:
        return CaseKeys.model_validate(data)
    except ValidationError as failure:
        faults = [_Fault.of(error, data) for error in failure.errors()[:100]]
    # A misspelt key explains a missing one. Of the forms that a value can take, the one that
    # pydantic got furthest with is the one that was meant.
    unknown = [fault for fault in faults if fault.kind == "extra_forbidden"]
    within = [fault for fault in faults if fault.key.startswith(faults[0].key)]
    raise CaseError((unknown[0] if unknown else max(within, key=lambda f: f.depth)).message())


def family_label(name: object, index: int, families: int) -> str:
    """What a family goes by in keys: its name, or else its place."""
    if name and isinstance(name, str) and name.isprintable():
        return name[:100]
    return "inclusions" if families == 1 else f"inclusions[{index + 1}]"


def unknown_key(key: str, choices: list[str]) -> str:
    """The message for a key that does not belong among these choices."""
    word = key.rpartition(".")[2]
    if key == "sweep":
        return "[sweep] makes this file a study. Run it with kapitza sweep, or remove that table."
    for words, mend in _IN_OTHER_WORDS.items():
        if word.casefold() in words:
            return f"{key} is not a key. {mend}"
    for table, field in CaseKeys.model_fields.items():
        model = _model_in(field.annotation)
        if model and word in model.model_fields and not closest(word, choices):
            heading = f"[[{table}]]" if model is InclusionKeys else f"[{table}]"
            return f"{key} is in the wrong table. Move it below {heading}."
    if word in CaseKeys.model_fields and not closest(word, choices):
        return f"{key} is in the wrong table. Move it to the top of the file."
    return f"{key} is not a key. {suggestion(word, choices)}"


@dataclass(frozen=True)
class _Fault:
    kind: str
    key: str  # dotted
    model: type[Keys]  # the table that holds the key
    table: Any  # what was given for that table
    field: str
    row: int | None
    depth: int

    @classmethod
    def of(cls, error: ErrorDetails, data: Mapping[str, Any]) -> "_Fault":
        """Follow the error's location, past the steps that only name a form of the value."""
        path: list[str] = []
        model: type[Keys] = CaseKeys
        inner: type[Keys] | None = CaseKeys
        table: Any = data
        value: Any = data
        field, row = "", None
        for step in error["loc"]:
            is_unknown = error["type"] == "extra_forbidden" and step is error["loc"][-1]
            if inner and isinstance(step, str) and (step in inner.model_fields or is_unknown):
                model, table, field, value = inner, value, step, value.get(step)
                inner = None if is_unknown else _model_in(model.model_fields[step].annotation)
                path.append(step)
            elif isinstance(step, int) and inner and isinstance(value, list):
                name = value[step].get("name") if isinstance(value[step], Mapping) else None
                path[-1], value = family_label(name, step, len(value)), value[step]
            elif isinstance(step, int) and row is None:
                row = step
        return cls(error["type"], ".".join(path), model, table, field, row, len(error["loc"]))

    def message(self) -> str:
        choices = list(self.model.model_fields)
        if self.kind == "extra_forbidden":
            return unknown_key(self.key, choices)
        if not self.field:
            return "a case must be a table of keys, with [matrix] and [[inclusions]]."
        mend = f"Give {self.model.model_fields[self.field].description}."
        if self.field not in self.table:
            if typed := closest(self.field, (str(key) for key in self.table if key not in choices)):
                return unknown_key(self.key.removesuffix(self.field) + typed, [self.field])
            return f"{self.key} is missing. {mend}"
        value = self.table[self.field]
        if self.field in ("particles", "outline", "positions") and self.row is not None:
            return f"{self.key}, row {self.row + 1}, is {shown(value[self.row])}. {mend}"
        if isinstance(value, str) and self.kind in ("float_type", "int_type", "bool_type"):
            mend = f"{mend[:-1]}, with no quotes or unit."
        return f"{self.key} is {shown(value)}. {mend}"


def _model_in(annotation: Any) -> type[Keys] | None:
    kinds = (annotation, *get_args(annotation))
    return next((k for k in kinds if type(k) is type(Keys) and issubclass(k, Keys)), None)
