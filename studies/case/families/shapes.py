"""A shape from its name and parameters."""

import dataclasses
import inspect
import logging
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from microstructures import BUILT_IN_SHAPES, InputError, Shape, ShapeError
from studies.case.errors import CaseError, closest, shown, suggestion
from studies.case.families.user_shapes import shapes_by_name
from studies.case.keys import InclusionKeys
from studies.case.keys.case_file import LATER_KEYS, OF_THE_SHAPE
from studies.case.keys.values import LARGEST

logger = logging.getLogger(__name__)

_SCALARS: dict[str, tuple[tuple[type, ...], str]] = {
    "float": ((int, float), "a finite number"),
    "int": ((int,), "a whole number"),
    "bool": ((bool,), "true or false"),
    "str": ((str,), "text in quotes"),
}
_IN_OTHER_WORDS = {
    "square": 'Give "rectangle", which is square by default.',
    "triangle": 'Give "polygon", with sides = 3.',
    "hexagon": 'Give "polygon", with sides = 6.',
}


def make_shape(
    name: str, parameters: Mapping[str, Any], shapes: Iterable[type[Shape]] = ()
) -> Shape:
    """The built-in or user's shape of this name. Its boundary is checked on first use.

    >>> make_shape("ellipse", {"aspect_ratio": 3})
    Ellipse(aspect_ratio=3.0)
    """
    named = shapes_by_name(shapes)
    if name not in named:
        own = "" if closest(name, named) else " Load your own shapes with --shapes FILE.py."
        fix = _IN_OTHER_WORDS.get(name) or f"{suggestion(name, named)}{own}"
        raise CaseError(f"there is no shape {shown(name)}. {fix}")
    if named[name] is not BUILT_IN_SHAPES.get(name, named[name]):
        logger.info('Your own shape "%s" is used in place of the built-in one.', name)
    reserved = InclusionKeys.model_fields.keys() - LATER_KEYS
    if taken := [key for key in parameters_of(named[name]) if key in reserved]:
        raise ShapeError(
            f'"{name}" has a field {taken[0]}, which is a key of every family. Rename it.'
        )
    return _built(named[name], name, parameters, named)


def with_parameters(shape: Shape, parameters: Mapping[str, Any]) -> Shape:
    """A shape that was given as an object, with any of its parameters changed."""
    if not parameters:
        return shape
    own = {name: getattr(shape, name) for name in parameters_of(type(shape))}
    return _built(type(shape), type(shape).__name__, own | dict(parameters), {})


def with_parameters_marked(keys: Mapping[str, Any], shapes: Iterable[type[Shape]]) -> Any:
    """The unchecked keys, with a prefix on those of LATER_KEYS that belong to a family's shape."""

    def marked(family: Any) -> Any:
        if not isinstance(family, Mapping) or family.keys().isdisjoint(LATER_KEYS):
            return family
        shape = family.get("shape")
        kind = shapes_by_name(shapes).get(shape) if isinstance(shape, str) else type(shape)
        own = parameters_of(kind).keys() & LATER_KEYS if kind and issubclass(kind, Shape) else ()
        return {OF_THE_SHAPE + key if key in own else key: value for key, value in family.items()}

    families = keys.get("inclusions")
    is_list = isinstance(families, list)
    return {**keys, "inclusions": list(map(marked, keys["inclusions"]))} if is_list else keys


@lru_cache(maxsize=256)
def parameters_of(kind: type[Shape]) -> Mapping[str, inspect.Parameter]:
    parameters = inspect.signature(kind).parameters
    return {n: p for n, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def keys_of(shape: Shape) -> dict[str, Any]:
    """The parameters that would make this shape again."""
    if not dataclasses.is_dataclass(shape) and parameters_of(type(shape)):
        raise ShapeError(
            f"The parameters of {type(shape).__name__} cannot be read: make it a dataclass."
        )
    return {name: getattr(shape, name) for name in parameters_of(type(shape))}


def _built(
    kind: type[Shape], name: str, given: Mapping[str, Any], others: Mapping[str, type[Shape]]
) -> Shape:
    parameters = parameters_of(kind)
    for key in given:
        if key not in parameters:
            owners = [f'"{other}"' for other in others if key in parameters_of(others[other])]
            fix = suggestion(key, parameters) if parameters else "Leave it out."
            if owners:
                fix = f"Leave it out, or set shape to {' or '.join(owners)}."
            if key in inspect.get_annotations(kind) and key not in getattr(
                kind, "__dataclass_fields__", ()
            ):
                fix = f"Put @dataclass(frozen=True) above the class {kind.__name__}."
            raise CaseError(f'the shape "{name}" has no key {key}. {fix}')
    for key, parameter in parameters.items():
        if key not in given and parameter.default is parameter.empty:
            raise CaseError(f'{key} is missing. Give it for the shape "{name}".')
    values = {key: _typed(key, value, parameters[key]) for key, value in given.items()}
    try:
        return kind(**values)
    except InputError:
        raise
    except Exception as error:
        raise ShapeError(f'The shape "{name}" refused {shown(values)}: {error}') from error


def _typed(key: str, value: Any, parameter: inspect.Parameter) -> Any:
    """The value as the type that the shape's class declares, if that is a simple one."""
    declared = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    if declared not in _SCALARS:
        return value
    if declared == "int" and isinstance(value, float) and value.is_integer():
        value = int(value)
    types, wanted = _SCALARS[declared]
    if type(value) not in types or (declared in ("float", "int") and not abs(value) <= LARGEST):
        raise CaseError(f"{key} is {shown(value)}. Give {wanted}.")
    return float(value) if declared == "float" else value
