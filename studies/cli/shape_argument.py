"""A shape as the command line gives it: a name or a table of points, and KEY=VALUE settings."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from microstructures import Outline, Shape
from studies.case import CaseError, located, make_shape
from studies.case.keys.nesting import refuse_deep_toml
from studies.readers import tables

# The one built-in shape whose key has no default.
_ELLIPSE = {"aspect_ratio": 3}


def read_shape(name: str, settings: Sequence[str], own_shapes: Sequence[type[Shape]]) -> Shape:
    keys = dict(map(_key_and_value, settings))
    if Path(name).suffix:
        return _outline(name, keys)
    defaults = _ELLIPSE if name == "ellipse" else {}
    return make_shape(name, defaults | keys, own_shapes)


def _key_and_value(setting: str) -> tuple[str, Any]:
    key, equals, text = setting.partition("=")
    if not (key and equals):
        raise CaseError(f"{setting} is not a key with a value. Write it like aspect_ratio=3.")
    with located(key):
        refuse_deep_toml(text)
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        with suppress(ValueError):
            return key, float(text)  # such as .5, which TOML does not take
        return key, text  # the shell takes the quotes off text


def _outline(path: str, keys: dict[str, Any]) -> Shape:
    if path.endswith(".py"):
        raise CaseError(f"Give the shape's name, and its file as --shapes {path}.")
    if path.endswith(".toml"):
        raise CaseError(
            f"{path} is a case. Give a shape's name, or a table of an outline's points."
        )
    smooth = keys.pop("smooth", False)
    if keys or not isinstance(smooth, bool):
        raise CaseError("An outline has one key: smooth=true or smooth=false.")
    points = tables.read_outline(tables.TextFile.read(path), tables.Lengths())
    with located(path):
        return Outline(points, smooth)
