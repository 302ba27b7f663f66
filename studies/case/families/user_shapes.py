"""The user's own shapes: loading them from a file, and sending them to other processes."""

import inspect
import re
import sys
import traceback
import types
import uuid
from collections.abc import Iterable
from pathlib import Path

import cloudpickle

from microstructures import BUILT_IN_SHAPES, Shape, ShapeError
from studies.readers.tables import TextFile


def load_shapes(path: str | Path) -> tuple[type[Shape], ...]:
    """Run a Python file, and return the shapes that it defines.

    Parameters
    ----------
    path
        A file with classes derived from `microstructures.Shape`. It runs as any program does, so
        load only files that you trust.

    Returns
    -------
    tuple of classes
        For the argument `shapes` of `load_case`. A case names a class in snake case: `HenEgg` is
        "hen_egg". Abstract classes, and those whose names start with _, are left out.

    Raises
    ------
    InputError
        If the file cannot be read. A ShapeError if it fails or defines no shape.

    Examples
    --------
    >>> import tempfile
    >>> code = "import microstructures\\nclass Flower(microstructures.Star): pass"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "shapes.py").write_text(code)
    ...     [shape.__name__ for shape in load_shapes(Path(folder, "shapes.py"))]
    ['Flower']
    """
    text = TextFile.read(path).text
    module = types.ModuleType(f"shapes_{uuid.uuid4().hex}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # where dataclasses look, while the file runs
    try:
        exec(compile(text, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        raise ShapeError(
            f"{path}{lines[-1] if lines else ''}: {type(error).__name__}: {error}. Fix the file, "
            "so that Python can run it."
        ) from error
    finally:
        del sys.modules[module.__name__]
    shapes = tuple(
        kind
        for kind in vars(module).values()
        if inspect.isclass(kind) and issubclass(kind, Shape) and kind.__module__ == module.__name__
        if not inspect.isabstract(kind) and not kind.__name__.startswith("_")
    )
    if not shapes:
        raise ShapeError(
            f"{path} defines no shape. Derive a class from microstructures.Shape, and give it a "
            "method boundary(self, t)."
        )
    return shapes


def shape_name(kind: type[Shape]) -> str:
    """What a case file calls a shape: its class's name in snake case."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", kind.__name__).lower()


def shapes_by_name(shapes: Iterable[type[Shape]]) -> dict[str, type[Shape]]:
    """The built-in shapes and the user's, which win if they have the same name."""
    named: dict[str, type[Shape]] = {}
    for kind in shapes:
        if not (inspect.isclass(kind) and issubclass(kind, Shape)):
            raise ShapeError(f"shapes holds {kind!r}: give classes derived from Shape.")
        name = shape_name(kind)
        if named.setdefault(name, kind) is not kind:
            raise ShapeError(
                f'There is already a shape "{name}". Rename the class {kind.__name__}.'
            )
    return {**BUILT_IN_SHAPES, **named}


def pickled_with(value: object, shapes: Iterable[type[Shape]]) -> bytes:
    """A pickle that holds the code of these shapes, for a process that cannot import them."""
    names = {base.__module__ for kind in shapes for base in kind.__mro__ if issubclass(base, Shape)}
    names -= cloudpickle.list_registry_pickle_by_value()
    modules = [
        sys.modules[name]
        for name in names
        if name in sys.modules and not name.startswith("microstructures.")
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
