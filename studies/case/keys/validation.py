"""From pydantic's list of errors to one message, in the words of the case file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from studies.case.errors import CaseError, closest, shown, suggestion
from studies.case.keys.case_file import CaseKeys, InclusionKeys
from studies.case.keys.table_file import TableKeys
from studies.case.keys.values import Keys

# Words that users have for our keys. Where the value differs too, a bare suggestion would mislead.
_IN_OTHER_WORDS = {
    ("resistance", "interface_resistance", "kapitza_resistance", "thermal_resistance"): (
        "Give interface_conductance, which is 1 / resistance, in W/(m2 K)."
    ),
    ("conductance",): (
        "Did you mean interface_conductance (against the matrix), or contact_conductance (between "
        "particles)?"
    ),
    ("contact_resistance",): "Give contact_conductance, which is 1 / resistance, in W/(m2 K).",
    ("diameter",): "Give radius, which is half the diameter.",
    (
        "d10",
        "d50",
        "d90",
    ): "Give sizes with the radii a10, median and a90: half of D10, D50 and D90.",
    ("sheet",): 'Give it beside the file, as in sizes = { file = "data.xlsx", sheet = "Run 2" }.',
    ("angle", "rotation"): "Give orientation, in degrees.",
}


def validated(data: Mapping[str, Any]) -> CaseKeys:
    try:
        return CaseKeys.model_validate(data)
    except ValidationError as failure:
        found = (_Fault.of(error, data) for error in failure.errors())
        faults = list(islice(filter(None, found), 100))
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


def family_labels(keys: CaseKeys) -> list[str]:
    return [family_label(f.name, i, len(keys.inclusions)) for i, f in enumerate(keys.inclusions)]


def unknown_key(key: str, choices: list[str]) -> str:
    """The message for a key that does not belong among these choices."""
    word = key.rpartition(".")[2]
    if key == "sweep":
        return "[sweep] makes this file a study. Run it with kapitza sweep, or remove that table."
    for words, fix in _IN_OTHER_WORDS.items():
        if word.casefold() in words:
            return f"{key} is not a key. {fix}"
    for table, field in CaseKeys.model_fields.items():
        model = next(iter(_models_in(field.annotation)), None)
        if model and word in model.model_fields and not closest(word, choices):
            heading = f"[[{table}]]" if model is InclusionKeys else f"[{table}]"
            return f"{key} is in the wrong table. Move it below {heading}."
    if word in CaseKeys.model_fields and not closest(word, choices):
        return f"{key} is in the wrong table. Move it to the top of the file."
    return f"{key} is not a key. {suggestion(word, choices)}"


@dataclass(frozen=True)
class _Fault:
    """One of pydantic's errors, and the place in the case at which it lies."""

    kind: str  # pydantic's type of error
    depth: int  # how many steps pydantic took to reach it
    value: Any  # what was given at this place
    forms: tuple[type[Keys], ...]  # the kinds of table that the value can be, the likeliest first
    path: tuple[str, ...] = ()
    table: Any = None  # what was given for the table that holds the key
    model: type[Keys] = CaseKeys  # the keys that this table may have
    field: str = ""
    row: int | None = None  # in a list of rows

    @classmethod
    def of(cls, error: ErrorDetails, data: Mapping[str, Any]) -> "_Fault | None":
        """Follow the error's location from the top of the case.

        A step is a key, the number of a family or the number of a row. Any other step only names
        one of the forms that a value can take, and is passed over. There is no fault in failing to
        be a kind of table that was not meant.
        """
        steps = error["loc"]
        fault = cls(error["type"], len(steps), data, (CaseKeys,))
        for number, step in enumerate(steps, start=1):
            inner = next(iter(fault.forms), None)
            is_unknown_key = fault.kind == "extra_forbidden" and number == len(steps)
            if isinstance(step, str):
                if inner and (step in inner.model_fields or is_unknown_key):
                    fault = fault._at_key(step, inner)
                elif step in (form.__name__ for form in fault.forms[1:]):
                    return None
            elif inner is InclusionKeys and isinstance(fault.value, list):
                fault = fault._at_family(step)
            elif fault.row is None:
                fault = replace(fault, row=step)
        return fault

    def _at_key(self, key: str, model: type[Keys]) -> "_Fault":
        known, value = model.model_fields.get(key), self.value.get(key)
        forms = _models_in(known.annotation) if known else []
        if isinstance(value, Mapping):
            forms.sort(key=lambda form: -len(form.model_fields.keys() & value.keys()))
        return replace(
            self,
            value=value,
            forms=tuple(forms),
            path=(*self.path, key),
            table=self.value,
            model=model,
            field=key,
        )

    def _at_family(self, index: int) -> "_Fault":
        family = self.value[index]
        name = family.get("name") if isinstance(family, Mapping) else None
        return replace(self, value=family, path=(family_label(name, index, len(self.value)),))

    @property
    def key(self) -> str:
        return ".".join(self.path)

    def message(self) -> str:
        choices = list(self.model.model_fields)
        if self.kind == "extra_forbidden" and issubclass(self.model, TableKeys):
            return f"{self.key} is not a key. {suggestion(self.field, choices)}"
        if self.kind == "extra_forbidden":
            return unknown_key(self.key, choices)
        if not self.field:
            return "a case must be a table of keys, with [matrix] and [[inclusions]]."
        fix = f"Give {self.model.model_fields[self.field].description}."
        if self.field not in self.table:
            if typed := closest(self.field, (str(key) for key in self.table if key not in choices)):
                return unknown_key(self.key.removesuffix(self.field) + typed, [self.field])
            return f"{self.key} is missing. {fix}"
        value = self.table[self.field]
        if self.field in ("particles", "outline", "positions") and self.row is not None:
            return f"{self.key}, row {self.row + 1}, is {shown(value[self.row])}. {fix}"
        if isinstance(value, str) and self.kind in ("float_type", "int_type", "bool_type"):
            fix = f"{fix[:-1]}, with no quotes or unit."
        return f"{self.key} is {shown(value)}. {fix}"


def _models_in(annotation: Any) -> list[type[Keys]]:
    kinds = (annotation, *get_args(annotation))
    return [kind for kind in kinds if type(kind) is type(Keys) and issubclass(kind, Keys)]
